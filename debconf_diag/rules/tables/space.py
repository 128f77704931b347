"""The inputs of a decision rule set, boxes of them, and what a formula says throughout a box."""

from bisect import bisect_left
from collections.abc import Hashable, Iterator, Mapping
from typing import NamedTuple

from debconf_diag.rules.arithmetic.linear import Bounds, Linear
from debconf_diag.rules.tables.formula import FALSE, TRUE, Formula, all_of, any_of, negated

Value = int | str


class Is(NamedTuple):
    input: str
    value: Value


class AtMost(NamedTuple):
    input: str
    limit: int


class Box(NamedTuple):
    """Listed values for some inputs and a range for the others. `assumed` settles leaves that no box can."""

    choices: Mapping[str, tuple[Value, ...]]
    ranges: Mapping[str, Bounds]
    assumed: Mapping[Formula, bool] = {}

    def choosing(self, name: str, values: tuple[Value, ...]) -> "Box":
        return self._replace(choices={**self.choices, name: values})

    def ranging(self, name: str, low: int, high: int) -> "Box":
        return self._replace(ranges={**self.ranges, name: (low, high)})


class Space:
    """Makes the leaves of formulas: `Is`, `AtMost`, and a `Linear` that stands for its being at most 0."""

    def __init__(self, whole: Box) -> None:
        self.whole = whole
        self._leaves: dict[Hashable, Formula] = {}

    def _leaf(self, leaf: Is | AtMost | Linear) -> Formula:
        return self._leaves.setdefault((type(leaf).__name__, leaf), Formula("leaf", leaf=leaf))

    def has_value(self, name: str, value: Value) -> Formula:
        values = self.whole.choices[name]
        return FALSE if value not in values else TRUE if len(values) == 1 else self._leaf(Is(name, value))

    def at_most(self, name: str, limit: int) -> Formula:
        low, high = self.whole.ranges[name]
        return FALSE if limit < low else TRUE if limit >= high else self._leaf(AtMost(name, limit))

    def not_positive(self, expression: Linear) -> Formula:
        """Where one input pulls one way, this is a plain limit on that input, found by halving."""
        low, high = expression.bounds(self.whole.ranges)
        if high <= 0 or low > 0:
            return TRUE if high <= 0 else FALSE
        pulls = set(expression.pulls())
        if len(pulls) > 1:
            return self._leaf(expression)
        [(name, rises)] = pulls
        first, last = self.whole.ranges[name]
        turn = first + bisect_left(
            range(first, last + 1), True, key=lambda x: (expression.bounds({name: (x, x)})[0] > 0) == rises
        )
        return self.at_most(name, turn - 1) if rises else negated(self.at_most(name, turn - 1))


class Reading:
    """True or False where a formula is so throughout a box, and None where that is not evident."""

    def __init__(self, box: Box) -> None:
        self._box = box
        self._known: dict[Formula, bool | None] = dict(box.assumed)
        self._remainders: dict[Formula, Formula] = {}

    def __call__(self, formula: Formula) -> bool | None:
        if formula in self._known:
            return self._known[formula]
        value: bool | None
        if formula.kind == "leaf":
            value = self._leaf(formula.leaf)
        elif formula.kind == "not":
            value = self(formula.parts[0])
            value = None if value is None else not value
        else:
            deciding = formula.kind == "or"
            value = not deciding
            for part in formula.parts:
                own = self(part)
                if own is deciding:
                    value = deciding
                    break
                value = None if own is None else value
        self._known[formula] = value
        return value

    def _leaf(self, leaf: Hashable) -> bool | None:
        if isinstance(leaf, Is):
            values = self._box.choices[leaf.input]
            return False if leaf.value not in values else True if len(values) == 1 else None
        if isinstance(leaf, AtMost):
            low, high = (end - leaf.limit for end in self._box.ranges[leaf.input])
        else:
            assert isinstance(leaf, Linear)
            low, high = leaf.bounds(self._box.ranges)
        return True if high <= 0 else False if low > 0 else None

    def remainder(self, formula: Formula) -> Formula:
        """What is left of a formula once everything that is settled here has been filled in."""
        value = self(formula)
        if value is not None or formula.kind == "leaf":
            return formula if value is None else TRUE if value else FALSE
        if formula not in self._remainders:
            parts = [self.remainder(part) for part in formula.parts if self(part) is None]
            joined = all_of if formula.kind == "and" else any_of
            self._remainders[formula] = negated(parts[0]) if formula.kind == "not" else joined(parts)
        return self._remainders[formula]

    def reasons(self, formula: Formula) -> Iterator[Formula]:
        """The leaves that give a formula its value here; where it has none, those that leave it open."""
        stack, seen = [formula], {formula}
        while stack:
            node = stack.pop()
            if node.kind == "leaf":
                yield node
                continue
            value = self(node)
            parts = [part for part in node.parts if node.kind == "not" or self(part) is value]
            for part in parts[:1] if value is (node.kind == "or") else parts:
                if part not in seen:
                    seen.add(part)
                    stack.append(part)
