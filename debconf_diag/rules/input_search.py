"""Finding an input where formulas hold, with the constraint solver."""

from collections.abc import Iterable, Sequence

from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.logic.arithmetic import LARGEST, ArithmeticSolver
from debconf_diag.rules.formula import Formula, bottom_up
from debconf_diag.rules.linear import Linear, Quotient
from debconf_diag.rules.space import AtMost, Box, Is, Space


class Search:
    """Looks for inputs where `count` of the `candidates` hold. `rule_out` narrows what is left."""

    def __init__(self, space: Space, candidates: Sequence[Formula], count: int, deadline: Deadline) -> None:
        self._whole = space.whole
        self._solver = ArithmeticSolver(deadline)
        self._seen: set[Formula] = set()
        self._numbers: dict[Formula, int] = {}
        self._variables: dict[str | Quotient, str] = {}
        self._lines = ["#show picked/1. #show is/2. { go }.", f":- not {count} {{ picked(_) }} {count}."]
        for number, values in enumerate(self._whole.choices.values()):
            self._lines.append(f"1 {{ is({number},0..{len(values) - 1}) }} 1.")
        for name in self._whole.ranges:
            self._variable(name)
        for number, candidate in enumerate(candidates):
            atom = self._atom(candidate)
            self._lines.append(f"{{ picked({number}) }} :- {atom}.")

    def rule_out(self, picks: Iterable[int], where: Formula) -> None:
        atom = self._atom(where)
        self._lines.append(f":- {''.join(f'picked({number}), ' for number in picks)}{atom}.")

    def at_most_one(self, parties: Sequence[Sequence[int]]) -> None:
        """Picks come from no more than one of these parties."""
        elements = "; ".join(
            f"{place}: picked({pick})" for place, picks in enumerate(parties) for pick in picks
        )
        self._lines.append(f":- 2 #count {{ {elements} }}.")

    def next(self) -> tuple[list[int], Box] | None:
        self._solver.add(self._lines)
        self._lines = []
        found = self._solver.solve("go")
        if found is None:
            return None
        atoms, values = found
        chosen = set(atoms)
        choices = {
            name: tuple(value for place, value in enumerate(options) if f"is({number},{place})" in chosen)
            for number, (name, options) in enumerate(self._whole.choices.items())
        }
        ranges = {name: (values[self._variables[name]],) * 2 for name in self._whole.ranges}
        return sorted(int(atom[7:-1]) for atom in atoms if atom.startswith("picked(")), Box(choices, ranges)

    def _atom(self, formula: Formula) -> str:
        for node in bottom_up(formula, self._seen):
            own = f"holds({self._numbers.setdefault(node, len(self._numbers))})"
            parts = [f"holds({self._numbers[part]})" for part in node.parts]
            bodies = [self._leaf(node.leaf)] if node.kind == "leaf" else parts
            if node.kind in ("and", "not"):
                bodies = [", ".join(parts or ["#true"]) if node.kind == "and" else f"not {parts[0]}"]
            self._lines += [f"{own} :- {body}." for body in bodies]
        return f"holds({self._numbers[formula]})"

    def _leaf(self, leaf: object) -> str:
        if isinstance(leaf, Is):
            return f"is({list(self._whole.choices).index(leaf.input)},{self._whole.choices[leaf.input].index(leaf.value)})"
        expression = Linear(-leaf.limit, ((leaf.input, 1),)) if isinstance(leaf, AtMost) else leaf
        assert isinstance(expression, Linear)
        return self._not_positive(expression)

    def _not_positive(self, expression: Linear) -> str:
        _check_size(expression, expression.constant, *(factor for _, factor in expression.terms))
        terms = "; ".join(f"({factor})*{self._variable(term)}" for term, factor in expression.terms)
        return f"&sum {{ {terms} }} <= {-expression.constant}"

    def _variable(self, term: str | Quotient) -> str:
        if term not in self._variables:
            self._variables[term] = name = f"x({len(self._variables)})"
            itself = Linear(0, ((term, 1),))
            low, high = itself.bounds(self._whole.ranges)
            _check_size(itself, low, high)
            self._lines.append(f"&dom {{ ({low})..({high}) }} = {name}.")
            if isinstance(term, Quotient):
                # The remainder is smaller than the divisor, and never of the other sign than the dividend.
                remainder, slack = term.dividend - itself * term.divisor, Linear(term.divisor - 1)
                negative = self._not_positive(term.dividend + Linear(1))
                for sign, condition in ((1, f"not {negative}"), (-1, negative)):
                    limits = [
                        self._not_positive(each) for each in (remainder * -sign, remainder * sign - slack)
                    ]
                    self._lines += [f":- {condition}, not {limit}." for limit in limits]
        return self._variables[term]


def _check_size(expression: Linear, *numbers: int) -> None:
    if any(abs(number) > LARGEST for number in numbers):
        raise InputError(f"the constraint solver takes numbers up to {LARGEST:,}, which {expression} exceeds")
