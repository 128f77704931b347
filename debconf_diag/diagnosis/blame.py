"""The cause for each package that a command keeps back or loses."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.model.constraint import Constraint
from debconf_diag.model.scope import Problem
from debconf_diag.planning.planner import Planner
from debconf_diag.results.kinds import STAYING, Kind
from debconf_diag.search.causes import CauseFinder, Core
from debconf_diag.search.minimise import Minimiser
from debconf_diag.search.network import Network
from debconf_diag.search.proof import prove
from debconf_diag.search.propagation import exclusions
from debconf_diag.system.choice.machine import Move, slot_of

# What propagation does not settle costs a search each, so only so many get one.
_MOST_SEARCHES = 25
# Each set is lifted while a cause is sought, so that the first found is one that no other verb gets around.
_LIFTED: tuple[set[Kind], ...] = ({Kind.INSTALLED, Kind.NEW}, {Kind.NEW}, set())


class Blame(NamedTuple):
    """`core` is None where apt could have done better, or where that is not `decided`."""

    core: Core | None
    decided: bool = True


class Blamer:
    """Each cause ends in a demand that apt did not meet: that a package be upgraded, or that it stay."""

    def __init__(self, planner: Planner) -> None:
        self._stage = stage = planner.stage
        self._waived = planner.machine.broken
        self._searches = _MOST_SEARCHES
        constraints = stage.problem.constraints
        self._network = Network(constraints)
        self._outdated = {c.origin.package: c for c in constraints if c.kind == Kind.OUTDATED}
        kinds = (*STAYING, Kind.ESSENTIAL)
        self._staying = {slot_of(c.group.members[0]): c for c in constraints if c.kind in kinds}

    def kept_back(self, packages: Sequence[Package]) -> dict[Package, Blame]:
        """For each, why it cannot both stay and be upgraded."""
        demands = {p: [self._staying[slot_of(p)], self._outdated[p]] for p in packages if p in self._outdated}
        found: dict[Package, Blame] = {}
        for lifted in _LIFTED:
            waived = self._waived.union(
                c for c in self._network.constraints if c.kind in (*lifted, Kind.OUTDATED)
            )
            open_demands = {package: demand for package, demand in demands.items() if package not in found}
            found |= self._propagated(open_demands, waived)
        return {p: found.get(p) or self._searched(demands.get(p), waived) for p in packages}

    def lost(self, packages: Collection[Package], moves: Sequence[Move]) -> dict[Package, Blame]:
        """For each, why it cannot stay beside what the command sets out to do: its upgrades and its request."""
        upgraded = {move.before for move in moves if move.before and move.after}
        slots = set(map(slot_of, upgraded))
        waived = self._waived.union(
            (ban for package, ban in self._outdated.items() if package not in upgraded),
            (
                need
                for slot, need in self._staying.items()
                if need.kind == Kind.INSTALLED and slot not in slots
            ),
        )
        demands = {
            p: [self._staying[slot_of(p)]]
            for p in sorted(packages, key=slot_of)
            if slot_of(p) in self._staying
        }
        found = self._propagated(demands, waived)
        return {
            p: found.get(p) or self._searched(demands.get(p), waived) for p in sorted(packages, key=slot_of)
        }

    def _propagated(
        self, demands: dict[Package, list[Constraint]], waived: Collection[Constraint]
    ) -> dict[Package, Blame]:
        """The causes that one propagation finds for all the demands."""
        if not demands:
            return {}
        versions = (
            [p for p in need.group.members if not any(p in ban.group.members for ban in bans)]
            for need, *bans in demands.values()
        )
        supports = exclusions(self._network, waived, versions, self._stage.deadline)
        pairs = zip(demands.items(), supports, strict=True)
        return {
            package: self._blame([*demand, *support])
            for (package, demand), support in pairs
            if support is not None
        }

    def _searched(self, demand: Sequence[Constraint] | None, waived: Collection[Constraint]) -> Blame:
        """The cause of one demand, by a search of its own."""
        if demand is None:
            return Blame(None)
        stage, off = self._stage, set(waived).difference(demand)
        if not self._searches:
            return Blame(None, decided=False)
        self._searches -= 1
        if stage.solver.is_satisfiable(c for c in stage.switchable if c not in off):
            return Blame(None)
        problem = Problem(stage.problem.packages, [c for c in stage.problem.constraints if c not in off])
        return Blame(next(CauseFinder(problem, stage.deadline).causes()))

    def _blame(self, constraints: Sequence[Constraint]) -> Blame:
        deadline = self._stage.deadline
        names = {package.name for constraint in constraints for package in constraint.group.members}
        rules = [self._stage.question.scope.one_version(name) for name in sorted(names)]
        background = [rule for rule in rules if len(rule.group.members) > 1]
        core = Minimiser(constraints, background, deadline).run()
        return Blame(Core(core, prove(core, deadline)))
