"""Stage 1: is there a suitable configuration, and which one would a user expect?"""

from collections.abc import Collection, Container, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.errors import OutOfTimeError
from debconf_diag.logic.solver import Configuration, Solver
from debconf_diag.model.constraint import Constraint
from debconf_diag.model.scope import Problem
from debconf_diag.question.options import ExplainOptions
from debconf_diag.question.setting import Question
from debconf_diag.results.kinds import RELATIONS
from debconf_diag.search.causes import CauseFinder
from debconf_diag.search.choice import Chooser, Justified, Preference, as_written
from debconf_diag.search.lazy import LazySolver


class Solution(NamedTuple):
    """The switchable constraints that bind, a model of them, and the packages that a choice must do without."""

    assumed: Sequence[Constraint]
    model: Configuration
    absent: Collection[Package] = ()


class Choice(NamedTuple):
    """The configuration that a user would expect of a solution. `justified` is empty if time ran out before that.

    `left_out` are the Recommends that do not fit, and `others` further configurations, if they were asked for.
    """

    solution: Solution
    justified: Justified
    left_out: Sequence[Constraint] = ()
    others: Sequence[Configuration] = ()
    timed_out: bool = False

    @property
    def packages(self) -> Collection[Package]:
        if self.timed_out and not self.justified:
            return self.solution.model
        return self.justified


class StageOne:
    """A question as a problem for clingo, which is grounded only when something is asked of it."""

    def __init__(
        self,
        question: Question,
        options: ExplainOptions,
        deadline: Deadline,
        doubtful: Container[Constraint] = (),
        settled: Iterable[Package] = (),
        widest: int | None = None,
        *,
        lazily: bool = False,
    ) -> None:
        """`doubtful` relations can be switched off too. The Recommends of `settled` names are left alone.

        With `lazily`, the `settled` packages are taken to be nearly a model, and only what differs is grounded.
        """
        self.question = question
        self.options = options
        self.deadline = deadline
        self._installed = set(settled)
        self._settled = {package.name for package in self._installed}
        self._lazily = lazily
        self._follows_recommends = options.with_recommends or options.configurations > 1
        if self._follows_recommends:
            self.problem = question.problem(recommends=self._is_open, widest=widest)
        else:
            self.problem = question.problem(widest=widest)
        # Stage 2 will want to switch off all but the ordinary dependencies, which are the bulk.
        self.switchable = [c for c in self.problem.constraints if not _is_ordinary(c) or c in doubtful]

    def _is_open(self, package: Package) -> bool:
        return self._follows_recommends and package.name not in self._settled

    def _recommends_of(self, package: Package) -> list[Constraint]:
        return self.question.scope.recommends(package) if self._is_open(package) else []

    @cached_property
    def solver(self) -> Solver:
        if self._lazily and not self._follows_recommends:
            return LazySolver(self.problem, self.deadline, self.switchable, self._installed)
        packages, constraints = self.problem
        recommends = [need for package in packages for need in self._recommends_of(package)]
        return Solver(Problem(packages, constraints + recommends), self.deadline, self.switchable)

    def solve(self) -> Solution | None:
        """A solution in which every constraint binds, if there is one."""
        model = self.solver.solve(self.switchable).configuration
        return None if model is None else Solution(self.switchable, model)

    def chooser(self, solution: Solution, preference: Preference = as_written) -> Chooser:
        assumed, model, absent = solution
        return Chooser(self.problem, self.solver, assumed, model, preference, absent)

    def choose(self, solution: Solution, preference: Preference = as_written) -> Choice:
        """With all that the options ask for. If time runs out, the best configuration so far stands."""
        choice = Choice(solution, {})
        try:
            chooser = self.chooser(solution, preference)
            choice = choice._replace(justified=chooser.justified())
            if self.options.with_recommends:
                chooser.add_recommends(self._recommends_of)
                choice = choice._replace(justified=chooser.justified(), left_out=chooser.left_out)
            if self.options.configurations > 1:
                choice = choice._replace(
                    others=self.solver.enumerate(solution.assumed, self.options.configurations)
                )
        except OutOfTimeError:
            return choice._replace(timed_out=True)
        return choice

    def finder(
        self,
        waived: Collection[Constraint] = (),
        phases: Sequence[Collection[Constraint]] = (),
        deadline: Deadline | None = None,
    ) -> CauseFinder:
        """A search for causes that shares this stage's grounding."""
        return CauseFinder(self.problem, deadline or self.deadline, waived, self.solver, phases)


def _is_ordinary(constraint: Constraint) -> bool:
    return constraint.kind in RELATIONS and constraint.is_need and not constraint.group.lacking
