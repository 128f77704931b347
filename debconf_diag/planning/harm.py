"""The facts about a system on which logic/harm.lp ranks its plans."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache, cached_property

from debconf_diag.control.package import Package
from debconf_diag.control.relation import Atom, parse_atom
from debconf_diag.deadline import Deadline
from debconf_diag.logic.harm import Harm, HarmFact, assess
from debconf_diag.model.constraint import Constraint, Form, Group
from debconf_diag.model.scope import Scope
from debconf_diag.results.kinds import Kind
from debconf_diag.system.choice.autoremove import dependants
from debconf_diag.system.choice.machine import Move, Slot, slot_of
from debconf_diag.system.choice.obstacles import Obstacles
from debconf_diag.system.choice.releases import is_core

_VERSION_BANS = (Kind.HELD_VERSION, Kind.PIN, Kind.PHASING, Kind.CANDIDATE, Kind.DOWNGRADE, Kind.OUTDATED)


class HarmModel:
    """`reach` are all packages that a plan can have."""

    def __init__(self, scope: Scope, obstacles: Obstacles, reach: Collection[Package]) -> None:
        self._reach = reach
        self._scope = scope
        self._obstacles = obstacles
        self._machine = obstacles.machine
        self._assessed: dict[tuple[Move, ...], Harm] = {}
        self._replaced = cache(_replaced_by)

    def assess(self, plan: Collection[Package]) -> Harm:
        """The harm of a plan. Only what it changes is put to the model, which takes no search and no deadline."""
        moves = tuple(self._machine.moves(plan))
        if moves not in self._assessed:
            removed = [move.before for move in moves if move.before and not move.after]
            packages = [move.package for move in moves]
            if removed:  # whether a removal is a loss depends on all that stays
                packages = self._machine.after(moves)
            self._assessed[moves] = assess(packages, self.facts(packages, removed), Deadline())
        return self._assessed[moves]

    def facts_for(self, packages: Collection[Package]) -> Iterator[HarmFact]:
        installed = self._machine.installed.values()
        removable = [package for package in installed if package in packages or package not in self._reach]
        return self.facts(
            packages, removable, lambda package: package in packages or package not in self._reach
        )

    def successors(self, package: Package) -> Sequence[Package]:
        return self._successors.get(package, ())

    @cached_property
    def _successors(self) -> dict[Package, list[Package]]:
        found: dict[Package, list[Package]] = {}
        for package in self._reach:
            for old in self._succeeded(package, self._machine.installed):
                found.setdefault(old, []).append(package)
        return found

    def witnesses(self, plan: Collection[Package]) -> Iterator[Package]:
        """Both sides of each Recommends that names something automatic which the plan removes."""
        machine = self._machine
        staying = [package for package in plan if slot_of(package) in machine.installed]
        removed = machine.automatic.intersection(machine.installed).difference(map(slot_of, staying))
        for owner in staying if removed else ():
            for need in self._scope.recommends(owner):
                if not removed.isdisjoint(map(slot_of, need.group.members)):
                    yield from (owner, *need.group.members)

    def facts(
        self,
        packages: Collection[Package],
        removable: Collection[Package],
        is_known: Callable[[Package], bool] = lambda _: True,
    ) -> Iterator[HarmFact]:
        """The facts for plans that are made of `packages`, and that may lack the installed `removable`.

        A Recommends counts only if it `is_known` of all who could meet it whether they are there.
        """
        machine = self._machine
        at_stake = {slot_of(package): package for package in removable}
        for slot, package in at_stake.items():
            yield "installed", package
            if slot in machine.held:
                yield "held", package
            if slot in self._obstacles.removed:
                yield "unwanted", package
            if machine.is_vital(package):
                yield "vital", package
        for package in packages:
            if slot_of(package) in at_stake:
                yield "fills", package, at_stake[slot_of(package)]
            if not (package.is_stand_in or package.is_source):
                yield from (("against", package, level) for level in self._levels(package))
        if at_stake:
            yield from self._automatic(at_stake)
            for package in packages:
                yield from (("successor", package, old) for old in self._succeeded(package, at_stake))
            owners = (package for package in packages if slot_of(package) in machine.installed)
            needs = (need for owner in owners for need in self._scope.recommends(owner))
            yield from self._recommends((n for n in needs if all(map(is_known, n.group.members))), at_stake)

    def _levels(self, package: Package) -> Iterator[str]:
        """The kinds of harm that it does to have this package."""
        machine = self._machine
        bans = {c.kind for extra in self._scope.extras for c in extra(package) if c.kind in _VERSION_BANS}
        yield from sorted(map(str, bans))
        if machine.is_installed(package):
            return
        yield "change"
        if Kind.DOWNGRADE in bans and machine.releases.is_security_update(
            machine.installed[slot_of(package)]
        ):
            yield "security"
        if machine.releases.other(package):
            yield "release"
            if is_core(package):
                yield "core"

    @cached_property
    def dependants(self) -> dict[Package, dict[Package, bool]]:
        return dependants(self._machine, self._scope)

    def _automatic(self, at_stake: dict[Slot, Package]) -> Iterator[HarmFact]:
        """Which packages are there only for others, and for whom. One that apt never autoremoves is wanted anyway."""
        removable = set(at_stake.values())
        for slot, package in self._machine.installed.items():
            owners = self.dependants.get(package, {})
            is_touched = slot in at_stake or not removable.isdisjoint(owners)
            if (
                is_touched
                and slot in self._machine.automatic
                and not self._machine.is_never_autoremoved(package)
            ):
                yield "automatic", package
                yield from (("needed", owner, package) for owner in owners if owner is not package)

    def _recommends(self, needs: Iterable[Constraint], at_stake: dict[Slot, Package]) -> Iterator[HarmFact]:
        """The Recommends that name a package at stake."""
        named: dict[Group, list[Package]] = {}
        for need in needs:
            group = need.group
            if group not in named:
                named[group] = [at_stake[slot] for slot in map(slot_of, group.members) if slot in at_stake]
                yield from (("names", group, package) for package in named[group])
                yield from (("option", group, package) for package in group.members if named[group])
            if named[group] and need.owner is not None:
                yield "advises", need.owner, group

    def _succeeded(self, package: Package, at_stake: dict[Slot, Package]) -> Iterator[Package]:
        """Those whose successor it is: it Replaces them by name, and also Provides, Breaks or Conflicts with them."""
        if not (package.provides or package.breaks or package.conflicts):
            return
        for atom in self._replaced(package):
            old = at_stake.get((atom.name, package.arch))
            if old is None or old.name == package.name or not atom.admits(old.version):
                continue
            provides = any(provider is package for provider, _ in self._machine.universe.providers(old.name))
            bans = (c for c in self._scope.relations(package) if c.form is Form.FORBIDS)
            opposed = {member for ban in bans for member in ban.group.members}
            if provides or (old in opposed and not self._lives_on(old, opposed)):
                yield old

    def _lives_on(self, old: Package, opposed: Collection[Package]) -> bool:
        """Whether a newer version of it is spared, and is no dummy. Then only some files have moved."""
        newest = self._machine.versions(slot_of(old))[0]
        about = f"{newest.field('Section')} {newest.field('Description')}".lower()
        return newest not in opposed and "oldlibs" not in about and "transitional" not in about


def _replaced_by(package: Package) -> list[Atom]:
    return list(map(parse_atom, package.entries("Replaces")))
