"""Questions asked of an installed system."""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING

from debconf_diag.control.package import Package
from debconf_diag.control.relation import Atom
from debconf_diag.deadline import Deadline
from debconf_diag.indexes.files import File
from debconf_diag.model.constraint import Constraint, ban_on
from debconf_diag.model.request import meant_by, named_item, release_item
from debconf_diag.model.scope import Scope
from debconf_diag.model.universe import Universe
from debconf_diag.question.citing import Citer, name_of
from debconf_diag.question.setting import Question, Setting
from debconf_diag.results.causes import Offer
from debconf_diag.results.common import Inputs, Notice, PackageRef
from debconf_diag.results.kinds import Kind
from debconf_diag.system.choice.autoremove import Keepers, keepers
from debconf_diag.system.choice.machine import Machine, Slot, slot_of
from debconf_diag.system.choice.obstacles import Obstacles, installed_needs
from debconf_diag.system.choice.unpack_order import UnpackOrder
from debconf_diag.system.choice.upgrade_bans import UpgradeBans, UpgradeRules
from debconf_diag.system.disk.settings import ALLOW_DOWNGRADES
from debconf_diag.system.disk.tree import Tree

if TYPE_CHECKING:
    from debconf_diag.system.apt.head_start import HeadStart
    from debconf_diag.system.choice.file_clashes import FileClashes


class MachineSetting(Setting):
    """`what_if` gives the setting for a request on the same machine with other files."""

    def __init__(self, inputs: Inputs, machine: Machine, notices: Sequence[Notice] = ()) -> None:
        super().__init__(inputs, machine.universe, [*notices, *machine.notices])
        self.machine = machine
        self._installed_needs = installed_needs(machine, essential=not inputs.ignore_essential)
        self._obstacles: dict[Scope, Obstacles] = {}
        self.upgrade: UpgradeRules | None = None
        self.clashes: FileClashes | None = None
        self.what_if: Callable[[Tree, Sequence[str]], MachineSetting] | None = None
        self.head_start: HeadStart | None = None
        self._order = UnpackOrder(machine)

    def with_upgrade(self, rules: UpgradeRules | None) -> "MachineSetting":
        other = copy.copy(self)
        other.upgrade = rules
        return other

    @cached_property
    def keepers(self) -> Keepers:
        """Why each installed package is there. Those that autoremove would take are missing."""
        return keepers(self.machine, self.machine.scope, self.machine.installed.values())

    def citer(self) -> Citer:
        def offer(citer: Citer, package: Package) -> Offer:
            return Offer(
                citer.ref(package), tuple(self.machine.sources(package)), self.machine.is_installed(package)
            )

        return Citer(self.universe, offer)

    def is_installed(self, package: Package) -> bool:
        return self.machine.is_installed(package)

    def source_lists(self) -> Sequence[File]:
        return self.machine.files.source_lists if self.machine.files else ()

    def obstacles(self, question: Question) -> Obstacles:
        return self._obstacles[question.scope]

    def pose(self, request: Sequence[str], excluded: Sequence[str] = ()) -> Question:
        scope = self.scope()
        scope.adopt(self.machine.scope, ())
        return self._ask(scope, request, excluded)

    def citable(self, question: Question) -> list[Constraint]:
        machine = self.machine
        existing = [c for each in machine.breakage for c in each.constraints]
        existing += [*machine.unfinished_needs(), *machine.standstills]
        return list(dict.fromkeys([*super().citable(question), *existing]))

    def examine(self, coming: Iterable[PackageRef], deadline: Deadline) -> bool:
        machine = self.machine
        if machine.dpkg is None:
            return False
        if self.clashes is None:
            if not self.local and not machine.dpkg.cached():
                return False
            from debconf_diag.system.choice.file_clashes import FileClashes

            self.clashes = FileClashes(
                machine, machine.dpkg, {p: File(item) for item, p in self.local.items()}
            )
        packages = (
            package
            for ref in coming
            for package in self.universe.named(name_of(ref))
            if (package.version, package.architecture) == (ref.version, ref.architecture)
        )
        return self.clashes.examine([*self.local.values(), *packages], deadline)

    def _essential(self, universe: Universe) -> list[Constraint]:
        return []  # they come with the other installed packages

    def _special(self, request: Sequence[str]) -> Mapping[str, tuple[Sequence[Package], Atom]]:
        special = dict(super()._special(request))
        for item in request:
            if item not in special and (found := release_item(item)):
                atom, release = found
                versions = (
                    p for p in meant_by(self.universe, atom) if self.machine.is_in_release(p, release)
                )
                special[item] = list(versions)[:1], atom
        return special

    def _ask(self, scope: Scope, request: Sequence[str], excluded: Sequence[str]) -> Question:
        question = super()._ask(scope, request, excluded)
        named = self._named(
            need for need in question.asked if need.kind == Kind.REQUEST and need.group.members
        )
        removals = (c for c in question.asked if c.kind == Kind.EXCLUSION and c.text in request)
        removed = {slot_of(package) for removal in removals for package in removal.group.members}
        downgrades = self.upgrade is not None or self.machine.config.flag(ALLOW_DOWNGRADES)
        obstacles = Obstacles(self.machine, named, removed, downgrades=downgrades)
        for need in question.asked:
            if need.group.members and need.text not in self.local and (found := release_item(need.text)):
                self._follow_release(need.group.members[0], found[1], scope, obstacles)
        scope.standing += obstacles.standing(scope.universe, self._installed_needs)
        scope.extras += [obstacles.bans, self._order.constraints]
        if self.clashes is not None:
            scope.extras.append(partial(self.clashes.constraints, removed=removed))
        if self.upgrade is not None:
            scope.extras.append(UpgradeBans(self.machine, self.upgrade, named).bans)
        elif self.policy is not None and not question.asked and self.inputs.edsp is None:
            scope.extras.append(cache(self._keep_out))
        self._obstacles[scope] = obstacles
        return question

    def _named(self, needs: Iterable[Constraint]) -> dict[Slot, Package | None]:
        named: dict[Slot, Package | None] = {}
        for need in needs:
            members, atom = need.group.members, named_item(need.text)
            if need.text in self._special([need.text]) or (atom and atom.version):
                named[slot_of(members[0])] = self._as_apt_picks(members)
            elif atom and len({slot_of(package) for package in members}) == 1:
                named.setdefault(slot_of(members[0]), None)
        return named

    def _keep_out(self, package: Package) -> list[Constraint]:
        """With no request, a policy is judged on the system as it is."""
        if self.machine.is_installed(package) or package.is_stand_in:
            return []
        text = f"{self.machine.name(package)} {package.version}"
        return [ban_on(Kind.ABSENT, [package], text)]

    def _as_apt_picks(self, equal_versions: Sequence[Package]) -> Package:
        candidate = self.machine.candidate(slot_of(equal_versions[0]))
        return candidate if candidate in equal_versions and candidate else equal_versions[0]

    def _follow_release(self, first: Package, release: str, scope: Scope, obstacles: Obstacles) -> None:
        """For name/suite, apt also takes a dependency from that suite where no candidate meets it."""
        queue = [first]
        for package in queue:
            for relation in package.requirements():
                members = scope.resolver.needed(relation.effective, package.arch).members
                if not any(obstacles.candidate(slot_of(member)) is member for member in members):
                    there = (
                        m
                        for m in members
                        if slot_of(m) not in obstacles.chosen and self.machine.is_in_release(m, release)
                    )
                    if member := next(there, None):
                        obstacles.chosen[slot_of(member)] = member
                        queue.append(member)
