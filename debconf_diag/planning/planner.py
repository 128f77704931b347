"""The least harmful plans for a machine."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

from debconf_diag.control.package import Package
from debconf_diag.logic.harm import Harm
from debconf_diag.logic.solver import Configuration
from debconf_diag.model.constraint import Constraint
from debconf_diag.planning.harm import HarmModel
from debconf_diag.planning.stage_one import Solution, StageOne
from debconf_diag.results.kinds import OBSTACLES, Kind
from debconf_diag.search.choice import Justified, Preference, as_written
from debconf_diag.search.guessing import first_guess
from debconf_diag.system.choice.machine import slot_of
from debconf_diag.system.choice.obstacles import Obstacles

# The obstacles that a repair may go against. No plan goes against a Protected package.
YIELDING = OBSTACLES - {Kind.PROTECTED, Kind.NEW, Kind.OCCUPIED}
# The harms that an administrator may rule out, the worst first, and the obstacles that stand for each.
_AVOIDABLE: dict[str, tuple[Kind, ...]] = {
    "release": (),
    "downgrade": (Kind.DOWNGRADE,),
    "hold": (Kind.HELD_VERSION, Kind.HELD_PACKAGE),
    "pin": (Kind.PIN,),
    "phasing": (Kind.PHASING,),
}
# To avoid a lesser harm, a few more losses may be worth a thought. The desktop is not.
MORE_LOSSES = 5


class Planner:
    def __init__(self, stage: StageOne, obstacles: Obstacles) -> None:
        self.stage = stage
        self.obstacles = obstacles
        self.machine = obstacles.machine
        self.harm = HarmModel(stage.question.scope, obstacles, stage.problem.packages)

    def preference(self, need: Constraint) -> Sequence[Package]:
        """A need's members: what is installed, then another version of something installed, then as written."""
        if len(need.group.members) == 1:
            return need.group.members
        installed = self.machine.installed

        def novelty(package: Package) -> tuple[bool, bool]:
            there = installed.get(slot_of(package))
            return there is not package, there is None

        return sorted(need.group.members, key=novelty)

    def binding(self, asked: Sequence[Constraint]) -> list[Constraint]:
        """The switchable constraints that bind when only this part of the request is `asked`."""
        dropped = set(self.stage.question.asked).difference(asked)
        return [constraint for constraint in self.stage.switchable if constraint not in dropped]

    def solution(
        self,
        binding: Sequence[Constraint],
        yielding: Collection[Kind] = (),
        absent: Collection[Package] = (),
        most_loss: int | None = None,
    ) -> Solution | None:
        """The least harmful one in which only constraints of the `yielding` kinds give way, if there is one."""
        solver, packages = self.stage.solver, self.stage.problem.packages
        hard = [constraint for constraint in binding if constraint.kind not in yielding]
        if Kind.DOWNGRADE in yielding:
            absent = {*absent, *self._past_return}
        if len(hard) == len(binding):
            model = None if yielding else self._guess(hard, absent, self.preference)
            if model is None:
                model = solver.solve(hard, absent).configuration
            return None if model is None else Solution(hard, model, absent)
        model = solver.least_harmful(self.harm, hard, absent, most_loss)
        if model is None:
            return None
        # What is installed is settled. Among new packages, the usual preferences may still choose.
        others = {p for p in packages if p not in model and slot_of(p) in self.machine.installed}
        if self.from_other_releases.isdisjoint(model):
            others |= self.from_other_releases
        return Solution([c for c in binding if not c.is_broken_by(model)], model, others.union(absent))

    def is_satisfiable(self, binding: Sequence[Constraint], absent: Collection[Package] = ()) -> bool:
        """Where little has to stay, a small system from scratch is found sooner than a way from the installed one."""
        return (
            self._guess(binding, absent, as_written) is not None
            or self.stage.solver.solve(binding, absent).configuration is not None
        )

    def _guess(
        self, binding: Sequence[Constraint], absent: Collection[Package], preference: Preference
    ) -> Configuration | None:
        """A model found without clingo, or None.

        Most requests just add to what is there, and grounding a whole desktop is then the larger part of the work.
        """
        self.stage.deadline.check()
        question, off = self.stage.question, set(self.stage.switchable).difference(binding)
        return first_guess(
            question.scope,
            [*question.scope.standing, *question.asked],
            lambda constraint: constraint not in off,
            lambda need: [package for package in preference(need) if package not in absent],
        )

    def plan(self, solution: Solution) -> Justified:
        """The configuration that a user would expect of a solution, with no more harm than its model has."""
        plan = self.stage.chooser(solution, self.preference).justified()
        removes = any(move.after is None for move in self.machine.moves(plan))
        if removes and self.harm.assess(plan).gravity > self.harm.assess(solution.model).gravity:
            # A choice has passed over a successor, so only the model's packages will do.
            absent = {package for package in self.stage.problem.packages if package not in solution.model}
            plan = self.stage.chooser(solution._replace(absent=absent), self.preference).justified()
        return plan

    @cached_property
    def from_other_releases(self) -> set[Package]:
        """The packages within reach that are not installed, and that only another release has."""
        other, is_installed = self.machine.releases.other, self.machine.is_installed
        return {p for p in self.stage.problem.packages if other(p) and not is_installed(p)}

    @cached_property
    def _past_return(self) -> set[Package]:
        return set(filter(self.machine.is_past_return, self.stage.problem.packages))

    def has_plan(self, asked: Sequence[Constraint], absent: Collection[Package]) -> bool:
        """Whether `plans` would find any, however harmful."""
        hard = [constraint for constraint in self.binding(asked) if constraint.kind not in YIELDING]
        return self.is_satisfiable(hard, {*absent, *self._past_return})

    def plans(self, asked: Sequence[Constraint], absent: Collection[Package] = ()) -> Iterator[Justified]:
        """The least harmful plan, and then each time the best that avoids one more kind of harm."""
        binding = self.binding(asked)
        solution = self.solution(binding, YIELDING, absent)
        if solution is None:
            return
        plan = self.plan(solution)
        yield plan
        harm = self.harm.assess(plan)
        most_loss = len(harm.levels["loss"]) + MORE_LOSSES
        yielding, absent = set(YIELDING), set(absent)
        untried = list(_AVOIDABLE)
        while level := _worst_of(untried, harm):
            untried.remove(level)
            stricter, without = yielding.difference(_AVOIDABLE[level]), set(absent)
            if level == "release":
                without |= self.from_other_releases
            if solution := self.solution(binding, stricter, without, most_loss):
                yielding, absent, plan = stricter, without, self.plan(solution)
                yield plan
                harm = self.harm.assess(plan)


def _worst_of(levels: Sequence[str], harm: Harm) -> str | None:
    return next((level for level in levels if harm.levels[level]), None)
