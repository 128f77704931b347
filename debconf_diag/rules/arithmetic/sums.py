"""How large a #sum or an objective can get. Atoms that are never true list the weights that it may add up."""

from collections import Counter
from collections.abc import Iterator, Sequence

import clingo
from clingo import ast
from clingo.ast import AST, AggregateFunction, ASTType

from debconf_diag.limits import LARGEST_NUMBER
from debconf_diag.rules.arithmetic.exact import too_large
from debconf_diag.rules.language.syntax import is_positive_atom, is_safe, number_term, outermost, variables

# No rule file can spell this name.
WEIGHT = "weight in a sum"
_OBJECTIVES = -1
_ELEMENTS = (ASTType.BodyAggregateElement, ASTType.HeadAggregateElement, ASTType.ConditionalLiteral)


class Sums:
    def __init__(self) -> None:
        self._places: dict[int, tuple[str, int]] = {}

    def watchers(self, written: AST, file: str) -> Iterator[AST]:
        """For each element of a sum: #external weight(sum, element, (global variables), (tuple)) : conditions."""
        for statement in written.unpool():
            if statement.ast_type == ASTType.Minimize:
                # All objectives of one priority are one sum.
                self._places.setdefault(_OBJECTIVES, (file, written.location.begin.line))
                terms = [statement.weight, *statement.terms]
                watcher = _watcher(
                    written.location, _OBJECTIVES, 0, [statement.priority], terms, statement.body
                )
                yield from filter(is_safe, [watcher])
            for aggregate in outermost(statement, ASTType.BodyAggregate, ASTType.HeadAggregate):
                if AggregateFunction(aggregate.function) in (
                    AggregateFunction.Sum,
                    AggregateFunction.SumPlus,
                ):
                    number = len(self._places)
                    self._places[number] = file, written.location.begin.line
                    yield from filter(is_safe, _of_elements(statement, aggregate, number))

    def check(self, control: clingo.Control) -> None:
        totals: Counter[tuple[int, int, clingo.Symbol]] = Counter()
        for atom in control.symbolic_atoms.by_signature(WEIGHT, 4):
            number, element, shared, terms = atom.symbol.arguments
            for weight in terms.arguments[:1]:
                if weight.type == clingo.SymbolType.Number:
                    totals[number.number, element.number, shared] += abs(weight.number)
        most: dict[int, Counter[int]] = {}
        for (own, part, _), total in totals.items():
            elements = most.setdefault(own, Counter())
            elements[part] = max(elements[part], total)
        for own, elements in sorted(most.items()):
            if elements.total() > LARGEST_NUMBER:
                raise too_large(f"the weights of this sum come to {elements.total():,}", *self._places[own])


def _of_elements(statement: AST, aggregate: AST, number: int) -> Iterator[AST]:
    place = statement.location
    others = [each for each in statement.body if each.ast_type != ASTType.Literal or each.atom != aggregate]
    # As much of the body as does not need the value of the sum.
    body = [literal for literal in others if is_positive_atom(literal)]
    for literal in others * len(others):
        if literal not in body and is_safe(_watcher(place, 0, 0, [], [], [*body, literal])):
            body.append(literal)
    in_rule = variables(statement, *_ELEMENTS)
    for part, element in enumerate(aggregate.elements):
        shared = [ast.Variable(place, name) for name in sorted(variables(element) & in_rule)]
        condition = (
            element.condition.condition if aggregate.ast_type == ASTType.HeadAggregate else element.condition
        )
        yield _watcher(place, number, part, shared, element.terms, [*condition, *body])


def _watcher(
    place: ast.Location,
    number: int,
    part: int,
    shared: Sequence[AST],
    terms: Sequence[AST],
    body: Sequence[AST],
) -> AST:
    tuples = (ast.Function(place, "", each, 0) for each in (shared, terms))
    atom = ast.Function(place, WEIGHT, [number_term(place, number), number_term(place, part), *tuples], 0)
    return ast.External(
        place, ast.SymbolicAtom(atom), body, ast.SymbolicTerm(place, clingo.Function("false"))
    )
