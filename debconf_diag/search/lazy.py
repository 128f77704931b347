"""Solving on a system with only a part of it grounded.

The part only leaves constraints out, so where it has no solution, the whole has none. A solution is checked against
the whole, and the part grows until one passes. The part never overstates harm, so its best plan that passes is the best.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.debug import log
from debconf_diag.logic.harm import Scales
from debconf_diag.logic.solver import Answer, Configuration, Correction, Solver
from debconf_diag.model.constraint import Constraint
from debconf_diag.model.scope import Problem
from debconf_diag.search.network import Network
from debconf_diag.search.part import Part

# Once the parts have come to so many times the whole, the trouble is as large as the machine.
_MOST_GROUNDED = 2
_SMALLEST_BUDGET = 500


class LazySolver(Solver):
    """What it does not answer from a part, it leaves to the plain solver."""

    def __init__(
        self,
        problem: Problem,
        deadline: Deadline,
        switchable: Iterable[Constraint],
        installed: Collection[Package],
    ) -> None:
        super().__init__(problem, deadline, switchable)
        self._installed = installed
        self._switches = set(self.switchable)
        self._budget = max(_SMALLEST_BUDGET, _MOST_GROUNDED * len(problem.packages))
        self._latest: Solver | None = None
        self._latest_size = -1

    @cached_property
    def _part(self) -> Part:
        return Part(self._problem, Network(self._problem.constraints), self._installed)

    def _rounds(self) -> Iterator[Solver]:
        """The solver of the part as it is each time. They end once it is cheaper to ground the whole."""
        while self._budget > 0:
            if self._latest is None or self._latest_size != len(self._part.packages):
                problem, surroundings = self._part.problem()
                switchable = filter(self._switches.__contains__, problem.constraints)
                self._latest = Solver(problem, self._deadline, switchable, surroundings)
                self._latest_size = len(problem.packages)
                self._budget -= self._latest_size
                log.debug("the part has %d of %d packages", self._latest_size, len(self._problem.packages))
            if self._budget > 0:
                yield self._latest

    def _holds(self, model: Configuration, assumed: Collection[Constraint | Package]) -> bool:
        """If not, the part has grown."""
        return not self._part.grow_to_fit(model, lambda c: c not in self._switches or c in assumed)

    def _prepare(self, assumed: Iterable[Constraint | Package], absent: Iterable[Package]) -> None:
        """Take in what is asked to be otherwise than it is installed."""
        self._part.explore(p for p in assumed if isinstance(p, Package) and p not in self._installed)
        self._part.add(package for package in absent if package in self._installed)

    def for_problem(self, problem: Problem, deadline: Deadline) -> Solver:
        return LazySolver(problem, deadline, problem.constraints, self._installed)

    def can_switch(self, constraints: Iterable[Constraint]) -> bool:
        return self._switches.issuperset(constraints)

    def solve(self, assumed: Iterable[Constraint | Package] = (), absent: Iterable[Package] = ()) -> Answer:
        assumed, absent = dict.fromkeys(assumed), list(absent)
        self._prepare(assumed, absent)
        for solver in self._rounds():
            inside = (each for each in assumed if each in self._part.packages or each not in self._installed)
            answer = solver.solve(inside, absent)
            if answer.configuration is None:
                return answer
            if self._holds(model := self._part.completed(answer.configuration), assumed):
                return Answer(model)
        return super().solve(assumed, absent)

    def is_satisfiable(self, assumed: Iterable[Constraint] = ()) -> bool:
        return self.solve(assumed).configuration is not None

    def corrections(
        self, hard: Iterable[Constraint], costs: Mapping[Constraint, int], most: int
    ) -> Iterator[Correction]:
        hard = dict.fromkeys(hard)
        for constraint in costs:
            self._part.take_in(constraint, self._installed)
        for solver in self._rounds():
            found = []
            inside = {
                constraint: cost for constraint, cost in costs.items() if solver.can_switch([constraint])
            }
            for given_up, model in solver.corrections(hard, inside, most):
                found.append(Correction(given_up, self._part.completed(model)))
                if not self._holds(found[-1].configuration, {*hard, *costs}.difference(given_up)):
                    break
            else:
                return iter(found)
        return super().corrections(hard, costs, most)

    def least_harmful(
        self,
        scales: Scales,
        hard: Iterable[Constraint],
        absent: Iterable[Package],
        most_loss: int | None = None,
    ) -> Configuration | None:
        hard, absent, part = dict.fromkeys(hard), list(absent), self._part
        self._prepare(hard, absent)
        self._add_successors(scales)
        for solver in self._rounds():
            model = solver.least_harmful(scales, hard, absent, most_loss)
            if model is None:
                return None
            model, size = part.completed(model), len(part.packages)
            self._holds(model, hard)
            part.add(scales.witnesses(model))
            if len(part.packages) == size:
                return model
            self._add_successors(scales)
        return super().least_harmful(scales, hard, absent, most_loss)

    def _add_successors(self, scales: Scales) -> None:
        """Without them, a rename would count as a loss."""
        size = -1
        while size < (size := len(self._part.packages)):
            self._part.add([new for old in self._part.packages for new in scales.successors(old)])
