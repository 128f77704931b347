"""Which values each argument of a predicate can have, as far as the text of the rules tells."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import clingo
from clingo.ast import AST, ASTType, ComparisonOperator, UnaryOperator

from debconf_diag.rules.language.rule_file import RuleFile, Source
from debconf_diag.rules.language.syntax import (
    WithConstants,
    constants_of,
    is_number,
    is_positive_atom,
    outermost,
)

_PLAIN = r'[a-z]\w*|-?\d+|"[^"\\]*"'
_ROW = re.compile(rf"([a-z]\w*)\(((?:{_PLAIN})(?:,(?:{_PLAIN}))*)\)\.")

Signature = tuple[str, int]
Place = tuple[Signature, int]


class Constant(NamedTuple):
    """Spelt as clingo prints it, with the rule where it is written."""

    text: str
    source: Source


class Given(NamedTuple):
    """Values from outside the rules. `complaint` says what is wrong with a constant, if it is not among them."""

    complaint: Callable[[str], str | None]


# None stands for values that cannot be told.
Value = Constant | Given | range | None


class Atom(NamedTuple):
    signature: Signature
    arguments: Sequence[AST]

    def places(self) -> Iterator[tuple[Place, AST]]:
        return (((self.signature, number), term) for number, term in enumerate(self.arguments))


class Statement(NamedTuple):
    """A rule or an objective with no pools and its constants filled in. `binding` are the atoms that must hold."""

    tree: AST
    source: Source
    derived: list[Atom]
    tested: list[Atom]
    binding: list[Atom]

    def places_of(self, variable: AST) -> list[Place]:
        if variable.ast_type != ASTType.Variable or variable.name == "_":
            return []
        return [place for atom in self.binding for place, term in atom.places() if term == variable]

    def comparisons(self) -> Iterator[tuple[AST, bool, AST]]:
        """Each two terms that are compared, either way round, and whether it is for their order."""
        for comparison in outermost(self.tree, ASTType.Comparison):
            left = comparison.term
            for guard in comparison.guards:
                for_order = guard.comparison not in (ComparisonOperator.Equal, ComparisonOperator.NotEqual)
                yield from ((left, for_order, guard.term), (guard.term, for_order, left))
                left = guard.term


class Row(NamedTuple):
    """A fact with plain arguments. Tables have thousands, and reading a tree is slow."""

    signature: Signature
    arguments: Sequence[Constant]


def statements_of(files: Sequence[RuleFile], given: Collection[str]) -> Iterator[Statement | Row]:
    constants = constants_of(directive for file in files for directive in file.directives)
    for file in files:
        for written in file.statements:
            row = _ROW.fullmatch(str(written.tree))
            if (
                row
                and row[1] not in given
                and constants.keys().isdisjoint(texts := re.findall(_PLAIN, row[2]))
            ):
                yield Row((row[1], len(texts)), [Constant(text, written.source) for text in texts])
                continue
            filled = WithConstants(constants)(written.tree) if constants else written.tree
            for tree in filled.unpool():
                yield _statement(tree, written.source)


def _statement(tree: AST, source: Source) -> Statement:
    derived: list[AST] = []
    tested = [literal for each in tree.body for literal in _literals(each)]
    for element in (
        outermost(tree.head, ASTType.ConditionalLiteral, ASTType.Literal)
        if tree.ast_type == ASTType.Rule
        else ()
    ):
        own, *conditions = _literals(element) or [element]
        (derived if is_positive_atom(own) else tested).append(own)
        tested += conditions
    return Statement(tree, source, _atoms(derived), _atoms(tested), _atoms(filter(is_positive_atom, tested)))


def _literals(node: AST) -> list[AST]:
    """Those of an aggregate are the literals within it."""
    found = []
    for literal in outermost(node, ASTType.Literal):
        is_aggregate = literal.atom.ast_type in (ASTType.Aggregate, ASTType.BodyAggregate)
        found += _literals(literal.atom) if is_aggregate else [literal]
    return found


def _atoms(literals: Iterable[AST]) -> list[Atom]:
    found = []
    for literal in literals:
        if literal.atom.ast_type == ASTType.SymbolicAtom:
            symbol, negated = literal.atom.symbol, False
            while symbol.ast_type == ASTType.UnaryOperation:
                symbol, negated = symbol.argument, not negated
            name = f"-{symbol.name}" if negated else symbol.name
            found.append(Atom((name, len(symbol.arguments)), list(symbol.arguments)))
    return found


def constant_text(term: AST) -> str | None:
    if term.ast_type == ASTType.UnaryOperation and term.operator_type == UnaryOperator.Minus:
        return str(-term.argument.symbol.number) if is_number(term.argument) else None
    if term.ast_type != ASTType.SymbolicTerm or term.symbol in (clingo.Infimum, clingo.Supremum):
        return None
    return str(term)


def values_of(
    statements: Sequence[Statement], rows: Sequence[Row], given: Mapping[Place, Given]
) -> dict[Place, dict[Value, None]]:
    """Never too few. A variable in a head has the values of all the places that bind it."""
    values: dict[Place, dict[Value, None]] = {place: {each: None} for place, each in given.items()}
    for row in rows:
        for number, constant in enumerate(row.arguments):
            values.setdefault((row.signature, number), {})[constant] = None
    flows: list[tuple[Place, Place]] = []
    for statement in statements:
        for place, term in (each for atom in statement.derived for each in atom.places()):
            if place not in given:
                origins = statement.places_of(term)
                flows += [(origin, place) for origin in origins]
                values.setdefault(place, {}).update({} if origins else {_value(term, statement.source): None})
    size = None
    while size != (size := sum(map(len, values.values()))):
        for origin, place in flows:
            values[place].update(values.get(origin, {None: None}))
    return values


def _value(term: AST, source: Source) -> Value:
    if (text := constant_text(term)) is not None:
        return Constant(text, source)
    if term.ast_type == ASTType.Interval and is_number(term.left) and is_number(term.right):
        return range(term.left.symbol.number, term.right.symbol.number + 1)
    return None
