"""Questions about clingo's syntax trees."""

import re
from collections.abc import Iterable, Iterator, Mapping

import clingo
from clingo import ast
from clingo.ast import AST, ASTType

OPERATIONS = (ASTType.BinaryOperation, ASTType.UnaryOperation)
_STRING_OR_COMMENT = re.compile(r'"(?:\\.|[^"\\\n])*"|%\*(?s:.*?)\*%|%.*')


def code_of(text: str) -> str:
    """With spaces for its strings and comments, so that all else keeps its place."""
    return _STRING_OR_COMMENT.sub(lambda found: re.sub(".", " ", found[0]), text)


def children(node: AST) -> Iterator[AST]:
    for key in node.child_keys:
        child = getattr(node, key)
        yield from [child] if isinstance(child, AST) else child or ()


def nodes(tree: AST) -> Iterator[tuple[AST, int]]:
    """Every node of a tree, with its depth."""
    stack = [(tree, 0)]
    while stack:
        node, depth = stack.pop()
        yield node, depth
        stack += [(each, depth + 1) for each in children(node)]


def outermost(tree: AST, *kinds: ASTType) -> Iterator[AST]:
    """The nodes of these kinds that lie in no other such node, in the order written."""
    if tree.ast_type in kinds:
        yield tree
    else:
        for child in children(tree):
            yield from outermost(child, *kinds)


def variables(tree: AST, *outside: ASTType) -> set[str]:
    """But for those within nodes of the kinds `outside`."""
    found = outermost(tree, ASTType.Variable, *outside)
    return {node.name for node in found if node.ast_type == ASTType.Variable} - {"_"}


def is_positive_atom(literal: AST) -> bool:
    return bool(
        literal.ast_type == ASTType.Literal
        and literal.sign == ast.Sign.NoSign
        and literal.atom.ast_type == ASTType.SymbolicAtom
    )


def is_number(term: AST) -> bool:
    return bool(term.ast_type == ASTType.SymbolicTerm and term.symbol.type == clingo.SymbolType.Number)


def number_term(place: ast.Location, number: int) -> AST:
    return ast.SymbolicTerm(place, clingo.Number(number))


def is_safe(statement: AST) -> bool:
    """Whether the grounder can find the values of all its variables."""
    control = clingo.Control(logger=lambda *_: None)
    try:
        with ast.ProgramBuilder(control) as builder:
            builder.add(statement)
        control.ground([])
    except RuntimeError:
        return False
    return True


def constants_of(statements: Iterable[AST]) -> dict[str, AST]:
    return {each.name: each.value for each in statements if each.ast_type == ASTType.Definition}


class WithConstants(ast.Transformer):
    """Puts each #const's value in the place of its name."""

    def __init__(self, constants: Mapping[str, AST]) -> None:
        self._constants = constants

    def visit_SymbolicTerm(self, term: AST) -> AST:
        if (name := str(term)) not in self._constants:
            return term
        others = {other: value for other, value in self._constants.items() if other != name}
        return WithConstants(others)(self._constants[name])
