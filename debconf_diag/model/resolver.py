"""From a relation to the packages that it names. Nothing else reads Provides and Multi-Arch for that."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from debconf_diag.control.package import Package
from debconf_diag.control.relation import COMPARISONS, Atom, parse_entry, within_bound
from debconf_diag.control.version import version_key
from debconf_diag.model.constraint import Group
from debconf_diag.model.universe import Universe

_PLAIN_NAME = re.compile(r"[-a-z0-9+.]++(?=$| \([^|]*$)")
_MANY_VERSIONS = 16


class Resolver:
    """Equal relations get the same group. `arch` is always the architecture that a need is to be met in."""

    def __init__(self, universe: Universe) -> None:
        self.universe = universe
        self._groups: dict[tuple[str, str | None], Group] = {}

    def adopt(self, earlier: "Resolver", changed_names: Sequence[str]) -> set[Group]:
        """Take over the groups of `earlier`, but for those that may mention a changed name, which it gives."""
        for key, group in earlier._groups.items():
            if not any(name in key[0].lower() for name in changed_names):
                self._groups[key] = group
        return set(earlier._groups.values()).difference(self._groups.values())

    def needed(self, entry: str, arch: str) -> Group:
        group = self._groups.get((entry, arch))
        if group is None:
            label = entry if arch == self.universe.native else f"{entry} [for {arch}]"
            group = self._groups[entry, arch] = Group(label, *self.resolve(entry, arch))
        return group

    def resolve(self, entry: str, arch: str) -> tuple[tuple[Package, ...], Sequence[Atom]]:
        """Who meets a dependency, the preferred first, and those of its alternatives that nobody meets."""
        # A shortcut for the nine entries in ten that the one package of a name meets.
        name, _, bound = entry.partition(" (")
        if (packages := self.universe.sole(name)) and packages[0].arch == arch and "|" not in bound:
            if not bound:
                return packages, ()
            operator, _, version = bound[:-1].partition(" ")
            if (
                operator in COMPARISONS
                and version
                and " " not in version
                and within_bound(packages[0].version, operator, version)
            ):
                return packages, ()
        members: list[Package] = []
        lacking = []
        for atom in parse_entry(entry):
            if found := self.satisfiers(atom, arch):
                members += found
            else:
                lacking.append(atom)
        return _distinct(members), lacking

    def forbidden(self, entry: str) -> Group:
        if (entry, None) not in self._groups:
            self._groups[entry, None] = Group(f"{entry} [anywhere]", self.hit_by(entry))
        return self._groups[entry, None]

    def satisfiers(self, atom: Atom, arch: str) -> list[Package]:
        """Who meets one alternative of a dependency from a package of `arch`, the preferred first."""
        qualifier = self.universe.native if atom.qualifier == "native" else atom.qualifier
        found = [package for package in self._admitted(atom) if _serves(package, qualifier, arch)]
        for package, provided in self.universe.providers(atom.name):
            if atom.admits(provided.version) and (
                provided.qualifier == (qualifier or arch)
                if provided.qualifier
                else _serves(package, qualifier, arch)
            ):
                found.append(package)
        return found

    def hit_by(self, entry: str) -> tuple[Package, ...]:
        """Whom a Conflicts or Breaks entry names. Its declarer's own name is not yet left out."""
        if (plain := _PLAIN_NAME.match(entry)) and not self.universe.knows(plain[0]):
            return ()
        found: list[Package] = []
        for atom in parse_entry(entry):
            arch = {"native": self.universe.native, "any": ""}.get(atom.qualifier, atom.qualifier)
            found += [package for package in self._admitted(atom) if arch in ("", package.arch)]
            found += [
                package
                for package, provided in self.universe.providers(atom.name)
                if arch in ("", provided.qualifier or package.arch) and atom.admits(provided.version)
            ]
        return _distinct(found)

    def _admitted(self, atom: Atom) -> Sequence[Package]:
        packages = self.universe.named(atom.name)
        if not atom.operator:
            return packages
        if len(packages) < _MANY_VERSIONS:
            return [
                package for package in packages if within_bound(package.version, atom.operator, atom.version)
            ]
        return _bisected(packages, atom, self.universe.native)


def _distinct(packages: list[Package]) -> tuple[Package, ...]:
    return tuple(packages if len(packages) < 2 else dict.fromkeys(packages))


def _serves(package: Package, qualifier: str, arch: str) -> bool:
    if not qualifier:
        return package.arch == arch or package.multi_arch == "foreign"
    return package.multi_arch == "allowed" if qualifier == "any" else package.arch == qualifier


def _bisected(packages: tuple[Package, ...], atom: Atom, native: str) -> list[Package]:
    """Those within the bound, of packages in the order of `Universe.named`, without looking at each."""
    bound = version_key(atom.version)
    found: list[Package] = []
    start = 0
    while start < len(packages):
        arch = packages[start].arch
        end = bisect_right(packages, (arch != native, arch), start, key=lambda p: (p.arch != native, p.arch))
        equal = bisect_left(packages, True, start, end, key=lambda p: version_key(p.version) <= bound)
        older = bisect_left(packages, True, equal, end, key=lambda p: version_key(p.version) < bound)
        first, last = {
            ">>": (start, equal),
            ">=": (start, older),
            "=": (equal, older),
            "<=": (equal, end),
            "<<": (older, end),
        }[atom.operator]
        found += packages[first:last]
        start = end
    return found
