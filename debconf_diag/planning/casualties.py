"""Why an upgrade keeps a package back, and why a command loses one."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.diagnosis.cited_causes import in_reading_order
from debconf_diag.model.constraint import Constraint
from debconf_diag.model.scope import Problem
from debconf_diag.planning.planner import Planner
from debconf_diag.results.kinds import CONFLICTS, STAYING, Kind
from debconf_diag.results.repairs import AffectedBy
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
_BY_BAN: dict[Kind, AffectedBy] = {Kind.HELD_VERSION: "hold", Kind.PHASING: "phasing", Kind.PIN: "pin"}


class Blame(NamedTuple):
    """`core` is None where apt could have done better, or where that is not `decided`."""

    core: Core | None
    decided: bool = True


class Casualties:
    """Each cause ends in a demand that apt did not meet: that a package be upgraded, or that it stay."""

    def __init__(self, planner: Planner, waived: Collection[Constraint]) -> None:
        self._stage = stage = planner.stage
        self._machine = planner.machine
        self._waived = set(waived)
        self._searches = _MOST_SEARCHES
        constraints = stage.problem.constraints
        self._network = Network(constraints)
        self._outdated = {c.origin.package: c for c in constraints if c.kind == Kind.OUTDATED}
        kinds = (*STAYING, Kind.ESSENTIAL)
        self._staying = {slot_of(c.group.members[0]): c for c in constraints if c.kind in kinds}

    def kept_back(self, packages: Sequence[Package]) -> dict[Package, Blame]:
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
        """A loss is forced if what the command sets out to do, its upgrades and its request, cannot be had otherwise."""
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
        if not demands:
            return {}
        ways = (
            [p for p in need.group.members if not any(p in ban.group.members for ban in bans)]
            for need, *bans in demands.values()
        )
        supports = exclusions(self._network, waived, ways, self._stage.deadline)
        pairs = zip(demands.items(), supports, strict=True)
        return {
            package: self._blame([*demand, *support])
            for (package, demand), support in pairs
            if support is not None
        }

    def _searched(self, demand: Sequence[Constraint] | None, waived: Collection[Constraint]) -> Blame:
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


def reason_for(core: Core, package: Package) -> tuple[AffectedBy, str]:
    """Why a package is kept back, by what would have to give way, and the name that this is about."""
    first: dict[Kind, Constraint] = {}
    for constraint in in_reading_order(core):
        about = constraint.origin.package
        is_own = about is not None and slot_of(about) == slot_of(package)
        if not (is_own and constraint.kind in (*STAYING, Kind.CANDIDATE, Kind.DOWNGRADE, Kind.OUTDATED)):
            first.setdefault(constraint.kind, constraint)

    def name(kind: Kind) -> str:
        about = first[kind].origin.package
        return about.name if about else ""

    if Kind.NEW in first:
        return "new-package", name(Kind.NEW)
    for kind, reason in _BY_BAN.items():
        if kind in first:
            return reason, name(kind)
    if staying := next(
        (kind for kind in (Kind.INSTALLED, Kind.HELD_PACKAGE, Kind.PROTECTED) if kind in first), None
    ):
        # Either something new conflicts with what is there, or what is there does not take the new version.
        there = {c.origin.package for c in core.constraints if c.kind in STAYING}
        ousts = any(c.kind in (*CONFLICTS, Kind.OVERWRITE) and c.owner not in there for c in core.constraints)
        return "removal" if ousts else "capped", name(staying)
    if unmet := next((c for c in core.constraints if c.is_unmet and c.group.lacking), None):
        return "unpublished", unmet.group.lacking[0].name
    return ("pin", name(Kind.CANDIDATE)) if Kind.CANDIDATE in first else ("conflict", "")
