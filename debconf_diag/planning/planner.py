"""The least harmful plans for an installed system."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.diagnosis.stage_one import StageOne
from debconf_diag.logic.solver import Configuration
from debconf_diag.model.constraint import Constraint
from debconf_diag.planning.harm import HarmModel
from debconf_diag.results.kinds import OBSTACLES, Kind
from debconf_diag.search.choice import Chooser, Justified
from debconf_diag.search.guessing import first_guess
from debconf_diag.system.choice.machine import slot_of
from debconf_diag.system.choice.obstacles import Obstacles

# No plan goes against Protected packages, so they are not among these.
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


class Solution(NamedTuple):
    """The constraints that still bind, a model of them, and the packages that would add to its harm."""

    assumed: list[Constraint]
    model: Configuration
    absent: Collection[Package] = ()


class Planner:
    def __init__(self, stage: StageOne, obstacles: Obstacles) -> None:
        self.stage = stage
        self.obstacles = obstacles
        self.machine = obstacles.machine
        self.harm = HarmModel(stage.question.scope, obstacles)

    def preference(self, need: Constraint) -> Sequence[Package]:
        """What is installed comes first, then another version of something installed, then the order written."""
        if len(need.group.members) == 1:
            return need.group.members
        installed = self.machine.installed

        def rank(package: Package) -> int:
            there = installed.get(slot_of(package))
            return 0 if there is package else 1 if there is not None else 2

        return sorted(need.group.members, key=rank)

    def binding(self, asked: Sequence[Constraint]) -> list[Constraint]:
        """`asked` may be a part of the stage's request."""
        dropped = set(self.stage.question.asked).difference(asked)
        return [constraint for constraint in self.stage.switchable if constraint not in dropped]

    def solution(
        self,
        binding: Sequence[Constraint],
        yielding: Collection[Kind],
        absent: Collection[Package] = (),
        most_loss: int | None = None,
    ) -> Solution | None:
        """The least harmful model in which only constraints of the `yielding` kinds give way."""
        solver, packages = self.stage.solver, self.stage.problem.packages
        hard = [constraint for constraint in binding if constraint.kind not in yielding]
        model = self._guess(hard, absent) if not yielding else None
        if model is None:
            model = solver.solve(hard, absent).configuration
        if model is None or len(hard) == len(binding):
            return None if model is None else Solution(hard, model, absent)
        facts = self.harm.facts(packages, self.machine.installed.values())
        model = solver.least_harmful(facts, hard, absent, most_loss)
        if model is None:
            return None
        # What is installed is settled. Among new packages, the usual preferences may still choose.
        others = {p for p in packages if p not in model and slot_of(p) in self.machine.installed}
        if self.from_other_releases.isdisjoint(model):
            others |= self.from_other_releases
        return Solution([c for c in binding if not c.is_broken_by(model)], model, others.union(absent))

    def _guess(self, binding: Sequence[Constraint], absent: Collection[Package]) -> Configuration | None:
        """Most requests just add to what is there, and grounding a whole desktop is then the larger part of the work."""
        self.stage.deadline.check()
        question, off = self.stage.question, set(self.stage.switchable).difference(binding)
        return first_guess(
            question.scope,
            [*question.scope.standing, *question.asked],
            lambda constraint: constraint not in off,
            lambda need: [package for package in self.preference(need) if package not in absent],
        )

    def configure(self, solution: Solution) -> Justified:
        assumed, model, absent = solution
        problem, solver = self.stage.problem, self.stage.solver
        plan = Chooser(problem, solver, assumed, model, self.preference, absent).justified()
        removes = any(move.after is None for move in self.machine.moves(plan))
        if removes and self.harm.assess(plan).rank[:-1] > self.harm.assess(model).rank[:-1]:
            # A choice has passed over a successor, so only the model's packages will do.
            absent = {package for package in problem.packages if package not in model}
            plan = Chooser(problem, solver, assumed, model, self.preference, absent).justified()
        return plan

    @cached_property
    def from_other_releases(self) -> set[Package]:
        other, is_installed = self.machine.releases.other, self.machine.is_installed
        return {
            package for package in self.stage.problem.packages if other(package) and not is_installed(package)
        }

    def plans(self, asked: Sequence[Constraint], absent: Collection[Package] = ()) -> Iterator[Justified]:
        """The least harmful plan, and then each time the best that avoids one more kind of harm."""
        binding, yielding, absent = self.binding(asked), set(YIELDING), set(absent)
        found, most_loss = self.solution(binding, yielding, absent), None
        untried = dict(_AVOIDABLE)
        while found is not None:
            plan = self.configure(found)
            yield plan
            levels, found = self.harm.assess(plan).levels, None
            most_loss = most_loss or len(levels["loss"]) + MORE_LOSSES
            for level in [level for level in untried if levels[level]]:
                stricter = yielding.difference(untried.pop(level))
                without = absent | self.from_other_releases if level == "release" else absent
                if found := self.solution(binding, stricter, without, most_loss):
                    yielding, absent = stricter, without
                    break
