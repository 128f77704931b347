"""Why a package stays on a machine, and what `apt autoremove` would take."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from debconf_diag.control.package import Package, source_of
from debconf_diag.control.version import version_key
from debconf_diag.model.constraint import Group
from debconf_diag.model.scope import Scope
from debconf_diag.results.kinds import Kind
from debconf_diag.system.choice.machine import Machine, Slot, slot_of


class Keeper(NamedTuple):
    """The relation that keeps an automatic package."""

    owner: Package
    field: str
    text: str


# For each package that stays, what keeps it. One that stays by itself has None.
Keepers = Mapping[Package, Keeper | None]


def unneeded(
    machine: Machine, scope: Scope, packages: Collection[Package], named: Collection[Slot] = ()
) -> list[Package]:
    """Those of a configuration that autoremove would take. What is new counts as automatic, unless it is `named`."""
    kept = keepers(machine, scope, packages, named)
    return [package for package in packages if package not in kept]


def keepers(
    machine: Machine, scope: Scope, packages: Collection[Package], named: Collection[Slot] = ()
) -> Keepers:
    """Each package that stays, with the last link of a shortest chain of the firmest relations."""
    present = set(packages)
    roots = (
        package for package in packages if slot_of(package) in named or _stays_by_itself(machine, package)
    )
    kept: dict[Package, Keeper | None] = dict.fromkeys(roots)
    followed: set[Group] = set()
    fields: list[str] = []
    for newest in _important_fields(machine):
        fields = [*fields, newest]
        # Those that are kept already have had their firmer relations followed.
        queue = [(package, [newest]) for package in kept]
        for package, own_fields in queue:
            for field, text, group in _relations(scope, package, own_fields):
                if group in followed:
                    continue
                followed.add(group)
                for member in _marked(machine, [each for each in group.members if each in present]):
                    if member not in kept:
                        kept[member] = Keeper(package, field, text)
                        queue.append((member, fields))
    return kept


def chain_to(package: Package, keeping: Keepers) -> list[Keeper]:
    """The links from a package that stays by itself down to this one. There are none if nothing keeps it."""
    links = []
    while keeper := keeping.get(package):
        links.append(keeper)
        package = keeper.owner
    return links[::-1]


def _stays_by_itself(machine: Machine, package: Package) -> bool:
    slot = slot_of(package)
    is_manual = slot in machine.installed and slot not in machine.automatic
    return (
        is_manual
        or slot in machine.held
        or machine.is_vital(package)
        or package.field("Priority") == "required"
        or machine.is_never_autoremoved(package)
    )


def _important_fields(machine: Machine) -> Iterator[str]:
    """The relations that keep a package, the firmest first."""
    yield "Depends"
    for field in ("Recommends", "Suggests"):
        if machine.config.flag(f"apt::autoremove::{field.lower()}important", default=True):
            yield field


def _marked(machine: Machine, providers: Sequence[Package]) -> Sequence[Package]:
    """Of the providers from one source package, apt keeps those of its newest version, and of kernels the protected."""
    if len(providers) < 2:
        return providers
    by_source: dict[str, list[Package]] = {}
    for package in providers:
        by_source.setdefault(source_of(package)[0], []).append(package)
    marked = []
    for family in by_source.values():
        newest = max((source_of(package)[1] for package in family), key=version_key)
        current = [package for package in family if source_of(package)[1] == newest]
        protected = list(filter(machine.kernels.is_protected, current))
        if protected and all(map(machine.kernels.is_versioned, current)):
            current = protected
        marked += current
    return marked


def _relations(scope: Scope, package: Package, fields: Collection[str]) -> list[tuple[str, str, Group]]:
    """The field, text and group of each relation in the `fields`. Pre-Depends count among the Depends."""
    needs = [need for need in scope.relations(package) if need.is_need] if "Depends" in fields else []
    if "Recommends" in fields:
        needs += scope.recommends(package)
    found = [(str(need.kind), need.text, need.group) for need in needs]
    for entry in package.entries("Suggests") if "Suggests" in fields else ():
        found.append(("Suggests", entry, scope.resolver.needed(entry, package.arch)))
    return found


def dependants(machine: Machine, scope: Scope) -> dict[Package, dict[Package, bool]]:
    """For each installed package, those that want it, and whether they depend on it or only recommend it."""
    users: dict[Package, dict[Package, bool]] = {}
    for _, package in sorted(machine.installed.items()):
        for need in (*scope.relations(package), *scope.recommends(package)):
            if need.is_need:
                for member in filter(machine.is_installed, need.group.members):
                    users.setdefault(member, {}).setdefault(package, need.kind != Kind.RECOMMENDS)
    return users
