"""What keeps an automatic package on a system, and what `apt autoremove` would take."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from debconf_diag.control.package import Package, source_of
from debconf_diag.control.version import version_key
from debconf_diag.model.constraint import Form, Group
from debconf_diag.model.scope import Scope
from debconf_diag.results.kinds import Kind
from debconf_diag.system.choice.machine import Machine, Slot, slot_of


class Keeper(NamedTuple):
    """The relation that keeps an automatic package."""

    owner: Package
    field: str
    text: str


def unneeded(
    machine: Machine, scope: Scope, packages: Collection[Package], named: Collection[Slot] = ()
) -> list[Package]:
    """Those of a configuration. What is new in it counts as automatic, unless it is `named`."""
    kept = keepers(machine, scope, packages, named)
    return [package for package in packages if package not in kept]


def keepers(
    machine: Machine, scope: Scope, packages: Collection[Package], named: Collection[Slot] = ()
) -> dict[Package, Keeper | None]:
    """For each package that stays, the last link of a shortest chain of the firmest relations. A root has none."""
    present = set(packages)
    patterns = machine.config.items("apt::neverautoremove")

    def is_root(package: Package) -> bool:
        slot = slot_of(package)
        if (
            slot in named
            or slot in machine.held
            or (slot in machine.installed and slot not in machine.automatic)
        ):
            return True
        if (
            package.essential == "yes"
            or machine.is_protected(package)
            or package.field("Priority") == "required"
        ):
            return True
        with suppress(re.error):
            return any(re.search(pattern, package.name) for pattern in patterns)
        return False

    kept: dict[Package, Keeper | None] = dict.fromkeys(filter(is_root, packages))
    weaker = [
        f
        for f in ("Recommends", "Suggests")
        if machine.config.flag(f"apt::autoremove::{f.lower()}important", default=True)
    ]
    fields = ["Depends", *weaker]
    followed: set[Group] = set()
    for count, newest in enumerate(fields, 1):
        # Those that are kept already have had their firmer relations followed.
        queue = [(package, [newest]) for package in kept]
        for package, own_fields in queue:
            for field, text, group in (
                each for own in own_fields for each in _relations(scope, package, own)
            ):
                if group not in followed:
                    followed.add(group)
                    there = [member for member in group.members if member in present]
                    for member in _of_newest_sources(there):
                        if member not in kept:
                            kept[member] = Keeper(package, str(field), text)
                            queue.append((member, fields[:count]))
    return kept


def _of_newest_sources(providers: Sequence[Package]) -> Sequence[Package]:
    """Of providers from one source package, apt keeps only those of its newest version."""
    if len(providers) < 2:
        return providers
    sources = {package: source_of(package) for package in providers}
    newest = dict(sorted(sources.values(), key=lambda source: version_key(source[1])))
    return [package for package, (name, version) in sources.items() if version == newest[name]]


def _relations(scope: Scope, package: Package, field: str) -> Iterator[tuple[str, str, Group]]:
    """Field, text and group of each. Pre-Depends count among the Depends."""
    if field == "Suggests":
        return (
            (field, entry, scope.resolver.needed(entry, package.arch)) for entry in package.entries(field)
        )
    needs = scope.relations(package) if field == "Depends" else scope.recommends(package)
    return ((need.kind, need.text, need.group) for need in needs if need.form is Form.NEEDS)


def dependants(machine: Machine, scope: Scope) -> dict[Package, dict[Package, bool]]:
    """For each installed package, those that want it, and whether they depend on it or only recommend it."""
    users: dict[Package, dict[Package, bool]] = {}
    for _, package in sorted(machine.installed.items()):
        for need in (*scope.relations(package), *scope.recommends(package)):
            for member in filter(machine.is_installed, need.group.members if need.form is Form.NEEDS else ()):
                users.setdefault(member, {}).setdefault(package, need.kind != Kind.RECOMMENDS)
    return users
