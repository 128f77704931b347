"""What keeps an automatic package on a system, and what `apt autoremove` would take."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress

from debconf_diag.control.package import Package
from debconf_diag.model.constraint import Form, Group
from debconf_diag.model.scope import Scope
from debconf_diag.results.kinds import Kind
from debconf_diag.system.state import Slot, System, is_protected, slot_of


def unneeded(
    system: System, scope: Scope, packages: Collection[Package], named: Collection[Slot] = ()
) -> list[Package]:
    """Those of a configuration. What is new in it counts as automatic, unless it is `named`."""
    present = set(packages)
    patterns = system.config.items("apt::neverautoremove")

    def is_root(package: Package) -> bool:
        slot = slot_of(package)
        if (
            slot in named
            or slot in system.held
            or (slot in system.installed and slot not in system.automatic)
        ):
            return True
        if package.essential == "yes" or is_protected(package) or package.field("Priority") == "required":
            return True
        with suppress(re.error):
            return any(re.search(pattern, package.name) for pattern in patterns)
        return False

    queue = list(filter(is_root, packages))
    reached = set(queue)
    for package in queue:
        for group in _keeping(system, scope, package):
            fresh = [member for member in group.members if member in present and member not in reached]
            reached.update(fresh)
            queue += fresh
    return [package for package in packages if package not in reached]


def _keeping(system: System, scope: Scope, package: Package) -> Iterator[Group]:
    yield from (need.group for need in scope.relations(package) if need.form is Form.NEEDS)
    if system.config.flag("apt::autoremove::recommendsimportant", default=True):
        yield from (need.group for need in scope.recommends(package))
    if system.config.flag("apt::autoremove::suggestsimportant", default=True):
        yield from (scope.resolver.needed(entry, package.arch) for entry in package.entries("Suggests"))


def dependants(system: System, scope: Scope) -> dict[Package, dict[Package, bool]]:
    """For each installed package, those that want it, and whether they depend on it or only recommend it."""
    users: dict[Package, dict[Package, bool]] = {}
    for _, package in sorted(system.installed.items()):
        for need in (*scope.relations(package), *scope.recommends(package)):
            for member in filter(system.is_installed, need.group.members if need.form is Form.NEEDS else ()):
                users.setdefault(member, {}).setdefault(package, need.kind != Kind.RECOMMENDS)
    return users
