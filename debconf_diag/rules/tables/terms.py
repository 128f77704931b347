"""Simple rules as plain Python values, for code that reasons about them without grounding."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import clingo
from clingo import ast
from clingo.ast import AST, ASTType

from debconf_diag.errors import InputError
from debconf_diag.rules.language.rule_file import RuleFile, Source
from debconf_diag.rules.language.syntax import constants_of

_OPERATORS = {
    ast.BinaryOperator.Plus: "+",
    ast.BinaryOperator.Minus: "-",
    ast.BinaryOperator.Multiplication: "*",
    ast.BinaryOperator.Division: "/",
    ast.BinaryOperator.Modulo: "\\",
}
_COMPARISONS = {
    ast.ComparisonOperator.Equal: "=",
    ast.ComparisonOperator.NotEqual: "!=",
    ast.ComparisonOperator.LessThan: "<",
    ast.ComparisonOperator.LessEqual: "<=",
    ast.ComparisonOperator.GreaterThan: ">",
    ast.ComparisonOperator.GreaterEqual: ">=",
}


class Variable(NamedTuple):
    name: str


class Operation(NamedTuple):
    """Arithmetic, a comparison, or with `..` a range."""

    operator: str
    left: "Term"
    right: "Term"


# A str is a symbol or a string, spelt as clingo prints it.
Term = int | str | Variable | Operation


class Predication(NamedTuple):
    name: str
    arguments: tuple[Term, ...]


class Condition(NamedTuple):
    positive: bool
    about: Predication | Operation


class SimpleRule(NamedTuple):
    head: Predication
    body: tuple[Condition, ...]
    source: Source


class _NotSimpleError(Exception):
    pass


def simple_rules(file: RuleFile) -> Iterator[SimpleRule]:
    """Pools such as (a; b) are spread over several rules, and constants are filled in."""
    constants = constants_of(file.directives)
    for tree, source in file.rules:
        try:
            for rule in tree.unpool():
                head = _conditions(rule.head, constants)
                if not isinstance(head[0].about, Predication) or not head[0].positive:
                    raise _NotSimpleError(rule.head)
                yield SimpleRule(
                    head[0].about,
                    tuple(c for each in rule.body for c in _conditions(each, constants)),
                    source,
                )
        except _NotSimpleError as error:
            problem = "a decision rule has one atom as its head, and atoms and linear comparisons in its body"
            found = "a rule with no head" if str(error.args[0]) == "#false" else error.args[0]
            raise InputError(f"{problem}, not {found}", source.file, source.line) from None


def _conditions(literal: AST, constants: Mapping[str, AST]) -> list[Condition]:
    if literal.ast_type != ASTType.Literal:
        raise _NotSimpleError(literal)
    atom, positive = literal.atom, literal.sign != ast.Sign.Negation
    if atom.ast_type == ASTType.Comparison and (positive or len(atom.guards) == 1):
        terms = [_term(term, constants) for term in (atom.term, *(guard.term for guard in atom.guards))]
        operators = (_COMPARISONS[ast.ComparisonOperator(guard.comparison)] for guard in atom.guards)
        return [
            Condition(positive, Operation(*each)) for each in zip(operators, terms, terms[1:], strict=False)
        ]
    if atom.ast_type == ASTType.SymbolicAtom and atom.symbol.ast_type == ASTType.Function:
        arguments = tuple(_term(term, constants) for term in atom.symbol.arguments)
        return [Condition(positive, Predication(atom.symbol.name, arguments))]
    raise _NotSimpleError(literal)


def _term(term: AST, constants: Mapping[str, AST]) -> Term:
    kind = term.ast_type
    if kind == ASTType.Variable:
        return Variable(term.name)
    if kind == ASTType.SymbolicTerm and (text := str(term)) in constants:
        return _term(constants[text], {name: value for name, value in constants.items() if name != text})
    if kind == ASTType.SymbolicTerm:
        return int(term.symbol.number) if term.symbol.type == clingo.SymbolType.Number else str(term)
    if kind == ASTType.UnaryOperation and term.operator_type == ast.UnaryOperator.Minus:
        return Operation("-", 0, _term(term.argument, constants))
    operator = ".." if kind == ASTType.Interval else None
    if kind == ASTType.BinaryOperation:
        operator = _OPERATORS.get(ast.BinaryOperator(term.operator_type))
    if operator is None:
        raise _NotSimpleError(term)
    return Operation(operator, _term(term.left, constants), _term(term.right, constants))
