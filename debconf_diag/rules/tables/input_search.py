"""Finding an input where formulas hold, with the arithmetic solver. No word of a rule file reaches it."""

from collections.abc import Iterable, Sequence

from debconf_diag.deadline import Deadline
from debconf_diag.logic.arithmetic import ArithmeticSolver, numeral
from debconf_diag.rules.arithmetic.linear import Linear, Quotient
from debconf_diag.rules.tables.formula import Formula, bottom_up
from debconf_diag.rules.tables.space import AtMost, Box, Is, Space

_NEUTRAL = {"and": "true", "or": "false", "not": ""}


class Search:
    """Looks for inputs where `count` of the `candidates` hold. `rule_out` narrows what is left.

    An input with listed values is a number too: the place of its value in the list.
    """

    def __init__(self, space: Space, candidates: Sequence[Formula], count: int, deadline: Deadline) -> None:
        self._whole = whole = space.whole
        self._solver = ArithmeticSolver(deadline)
        self._commands: list[str] = []
        self._seen: set[Formula] = set()
        self._names: dict[Formula, str] = {}
        ranges = {name: (0, len(values) - 1) for name, values in whole.choices.items()} | dict(whole.ranges)
        self._inputs = {name: f"input{number}" for number, name in enumerate(ranges)}
        for name, (low, high) in ranges.items():
            self._commands.append(f"(declare-const {self._inputs[name]} Int)")
            self._demand(f"(<= {numeral(low)} {self._inputs[name]} {numeral(high)})")
        self._picks = [f"picked{number}" for number in range(len(candidates))]
        for pick, candidate in zip(self._picks, candidates, strict=True):
            self._commands.append(f"(declare-const {pick} Bool)")
            self._demand(f"(=> {pick} {self._name(candidate)})")
        for bound in ("at-least", "at-most"):
            self._demand(f"((_ {bound} {count}) false {' '.join(self._picks)})")

    def rule_out(self, picks: Iterable[int], where: Formula) -> None:
        self._demand(f"(not (and {self._name(where)} {self._picked(picks)}))")

    def at_most_one(self, parties: Sequence[Sequence[int]]) -> None:
        """Picks come from no more than one of these parties."""
        present = " ".join(f"(or false {self._picked(picks)})" for picks in parties)
        self._demand(f"((_ at-most 1) false {present})")

    def next(self) -> tuple[list[int], Box] | None:
        self._solver.add(self._commands)
        self._commands = []
        found = self._solver.solve(list(self._inputs.values()), self._picks)
        if found is None:
            return None
        values = dict(zip(self._inputs, found[0], strict=True))
        point = Box(
            {name: (options[values[name]],) for name, options in self._whole.choices.items()},
            {name: (values[name], values[name]) for name in self._whole.ranges},
        )
        return [number for number, picked in enumerate(found[1]) if picked], point

    def _demand(self, condition: str) -> None:
        self._commands.append(f"(assert {condition})")

    def _picked(self, picks: Iterable[int]) -> str:
        return " ".join(self._picks[number] for number in picks)

    def _name(self, formula: Formula) -> str:
        for node in bottom_up(formula, self._seen):
            self._names[node] = name = f"holds{len(self._names)}"
            if node.kind == "leaf":
                meaning = self._leaf(node.leaf)
            else:
                parts = " ".join(self._names[part] for part in node.parts)
                meaning = f"({node.kind} {_NEUTRAL[node.kind]} {parts})"
            self._commands.append(f"(define-const {name} Bool {meaning})")
        return self._names[formula]

    def _leaf(self, leaf: object) -> str:
        if isinstance(leaf, Is):
            return f"(= {self._inputs[leaf.input]} {self._whole.choices[leaf.input].index(leaf.value)})"
        if isinstance(leaf, AtMost):
            return f"(<= {self._inputs[leaf.input]} {numeral(leaf.limit)})"
        assert isinstance(leaf, Linear)
        return f"(<= {self._sum(leaf)} 0)"

    def _sum(self, expression: Linear) -> str:
        terms = " ".join(f"(* {numeral(factor)} {self._term(term)})" for term, factor in expression.terms)
        return f"(+ {numeral(expression.constant)} {terms})"

    def _term(self, term: str | Quotient) -> str:
        if isinstance(term, str):
            return self._inputs[term]
        # SMT-LIB divides downwards, and the rule language toward zero.
        toward_zero = f"(ite (>= d 0) (div d {term.divisor}) (- (div (- d) {term.divisor})))"
        return f"(let ((d {self._sum(term.dividend)})) {toward_zero})"
