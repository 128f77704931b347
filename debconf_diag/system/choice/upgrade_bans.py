"""What an upgrade adds to a question: old versions should go, and some new ones may not come."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.model.constraint import Constraint, Origin, ban_on
from debconf_diag.results.kinds import Kind
from debconf_diag.system.choice.machine import Machine, Slot, slot_of
from debconf_diag.system.choice.phasing import percentage


class UpgradeRules(NamedTuple):
    """With `only_candidates`, an installed package has no other version to move to."""

    upgrades: bool = True
    forbids_new: bool = False
    forbids_removal: bool = False
    only_candidates: bool = False


class UpgradeBans:
    def __init__(self, machine: Machine, rules: UpgradeRules, named: Collection[Slot]) -> None:
        self._machine = machine
        self._rules = rules
        self._named = named
        self._bans: dict[Package, list[Constraint]] = {}

    def bans(self, package: Package) -> Sequence[Constraint]:
        if package not in self._bans:
            self._bans[package] = list(self._made(package))
        return self._bans[package]

    def _made(self, package: Package) -> Iterator[Constraint]:
        machine, rules, slot = self._machine, self._rules, slot_of(package)
        if slot in self._named or package.is_stand_in:
            return
        installed, candidate = machine.installed.get(slot), machine.candidate(slot)
        if installed is None:
            if rules.forbids_new:
                yield ban_on(Kind.NEW, [package], package.name, Origin(package))
        elif package is installed:
            if rules.upgrades and candidate not in (None, installed):
                yield ban_on(Kind.OUTDATED, [package], package.name, Origin(package))
        elif package is not candidate:
            if rules.only_candidates:
                yield ban_on(Kind.ABSENT, [package], package.name, Origin(package))
        elif rules.upgrades and self._is_phased(installed, package):
            yield ban_on(
                Kind.PHASING, [package], package.version, Origin(package, detail=f"{percentage(package)}%")
            )

    def _is_phased(self, installed: Package, candidate: Package) -> bool:
        """apt does not withhold an update that is, or supersedes, a security fix."""
        machine = self._machine
        if not machine.phasing.withholds(candidate):
            return False
        versions = machine.versions(slot_of(candidate))
        between = versions[versions.index(candidate) : versions.index(installed)]
        return not any(map(machine.releases.is_security_update, between))
