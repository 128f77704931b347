"""All packages of some indexes, and who satisfies or is hit by a relation.

Stanzas become `Package` objects only when their name is asked for: one request needs little of an archive.
"""

import copy
import re
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, compress, repeat
from operator import is_not, itemgetter

from debconf_diag.archive import architecture
from debconf_diag.archive.index import ARCHITECTURE, ESSENTIAL, PACKAGE, PROVIDES, VERSION, Index, Row
from debconf_diag.archive.package import Package
from debconf_diag.archive.relation import COMPARISONS, Atom, parse_atom, parse_entry
from debconf_diag.archive.version import version_key

_WIDER = {"i386": "amd64", "x32": "amd64", "armhf": "arm64", "armel": "arm64"}
_PRIORITIES = {"required": 0, "important": 1, "standard": 2}
_PROVIDED_NAMES = re.compile(r"([^ ,:]++)[^,]*+")
_PLAIN_NAME = re.compile(r"[-a-z0-9+.]++(?=$| \([^|]*$)")
_MANY_VERSIONS = 16
_SMALL_INDEX = 500

Offer = tuple[Package, Atom]


def _column(rows: Iterable[Row], column: int) -> Iterator[str]:
    return map(itemgetter(column), rows)


def architectures_of(indexes: Sequence[Index]) -> Counter[str]:
    """How many stanzas each real architecture has."""
    counts = Counter(chain.from_iterable(_column(index.rows, ARCHITECTURE) for index in indexes))
    del counts["all"]
    return counts


def likeliest_native(counts: Counter[str]) -> str:
    """The commonest architecture, but never the 32-bit companion of one that is there too."""
    plausible = sorted(arch for arch in counts if _WIDER.get(arch) not in counts)
    return max(
        plausible, key=lambda arch: (counts[arch], arch in architecture.DEBIAN), default=architecture.DEFAULT
    )


class Universe:
    """Where a package stands in several indexes, the first is the one cited.

    With `architectures`, stanzas of any other are left out.
    """

    def __init__(
        self, indexes: Sequence[Index], native: str, architectures: Collection[str] | None = None
    ) -> None:
        self.indexes = list(indexes)
        self.native = native
        self._architectures = None if architectures is None else {*architectures, native, "all"}
        # For each index, the last stanza of each name, and any before it.
        self._tables: list[tuple[Index, dict[str, Row], dict[str, list[Row]]]] = []
        self._names: dict[str, Row | None] = {}
        # Asking each of many small indexes, such as .deb files, for every name would be quadratic.
        self._scattered: dict[str, list[tuple[Index, Row]]] = {}
        self._places = {index: place for place, index in enumerate(self.indexes)}
        self._provider_names: dict[str, list[str]] = defaultdict(list)
        self._essential_names: set[str] = set()
        self._named: dict[str, tuple[Package, ...]] = {}
        # A widened copy must hand out the very packages that its base does.
        self._base: Universe | None = None
        self._providers: dict[str, list[Offer]] = {}
        self._provided: dict[Package, dict[str, list[Atom]]] = {}
        self._sorted_names: list[str] = []
        self._left_out: dict[str, set[str]] = {}
        for index in indexes:
            self._add(index)

    def _add(self, index: Index) -> None:
        """The loops over all stanzas are left to C."""
        rows = index.rows
        if self._architectures is not None:
            rows = list(compress(rows, map(self._architectures.__contains__, _column(rows, ARCHITECTURE))))
            for row in index.rows if len(rows) < len(index.rows) else ():
                if row[ARCHITECTURE] not in self._architectures:
                    self._left_out.setdefault(row[PACKAGE], set()).add(row[ARCHITECTURE])
        names = list(_column(rows, PACKAGE))
        last = dict(zip(names, rows, strict=True))
        earlier: dict[str, list[Row]] = {}
        if len(last) < len(rows):
            for row in compress(rows, map(is_not, rows, map(last.get, names))):
                earlier.setdefault(row[PACKAGE], []).append(row)
        if len(rows) > _SMALL_INDEX:
            self._tables.append((index, last, earlier))
        else:
            for name, row in zip(names, rows, strict=True):
                self._scattered.setdefault(name, []).append((index, row))
        self._names.update(last)
        self._essential_names.update(compress(names, _column(rows, ESSENTIAL)))
        provides = list(_column(rows, PROVIDES))
        provider_names = self._provider_names
        for name, text in zip(compress(names, provides), filter(None, provides), strict=True):
            for provided in _PROVIDED_NAMES.findall(text):
                provider_names[provided].append(name)

    def add(self, packages: Iterable[Package]) -> None:
        """Take in packages that are in none of the indexes, and that provide nothing."""
        for package in packages:
            self._named[package.name] = self._in_order([*self.named(package.name), package])
            self._names.setdefault(package.name, None)
        self._sorted_names = []

    def with_packages(self, packages: Iterable[Package]) -> "Universe":
        wider = copy.copy(self)
        wider._named, wider._names, wider._base = dict(self._named), dict(self._names), self
        wider.add(packages)
        return wider

    def named(self, name: str) -> tuple[Package, ...]:
        """The real packages of a name: native ones first, and of those the newest."""
        packages = self._named.get(name)
        if packages is None:
            packages = self._named[name] = self._base.named(name) if self._base else self._read(name)
        return packages

    def size(self) -> int:
        """How many names, versions and architectures its indexes have, without making a package of each."""
        identity = itemgetter(PACKAGE, VERSION, ARCHITECTURE)
        found = set(map(identity, chain.from_iterable(index.rows for index in self.indexes)))
        return sum(self._architectures is None or arch in self._architectures for _, _, arch in found)

    def left_out(self, name: str) -> list[str]:
        """The architectures for which the indexes have this name, but this universe does not."""
        return sorted(self._left_out.get(name, ()))

    def _read(self, name: str) -> tuple[Package, ...]:
        if name not in self._names:
            return ()
        located: list[tuple[Index, Row]] = []
        for index, last, earlier in self._tables:
            if name in earlier:
                located += [(index, row) for row in earlier[name]]
            if name in last:
                located.append((index, last[name]))
        if name in self._scattered:
            located = sorted(located + self._scattered[name], key=lambda stanza: self._places[stanza[0]])
        if len(located) == 1:
            return (Package(*located[0], self.native),)
        distinct: dict[tuple[str, str], list[Package]] = {}
        for index, row in located:
            package = Package(index, row, self.native)
            namesakes = distinct.setdefault((package.architecture, version_key(package.version)), [])
            for other in namesakes:
                if other.behaves_like(package):
                    other.copies += ((index, row),)
                    break
            else:
                namesakes.append(package)
        return self._in_order(list(chain.from_iterable(distinct.values())))

    def _in_order(self, packages: list[Package]) -> tuple[Package, ...]:
        packages.sort(key=lambda package: version_key(package.version), reverse=True)
        packages.sort(key=lambda package: (package.arch != self.native, package.arch))
        return tuple(packages)

    def packages(self) -> Iterator[Package]:
        if len(self._tables) != 1 or self._scattered or self._named or self._base:
            return chain.from_iterable(map(self.named, self._names))
        # One large index, where nearly every name has one stanza: make those packages in bulk.
        [(index, last, earlier)] = self._tables
        self._named = dict(
            zip(last, zip(map(Package, repeat(index), last.values(), repeat(self.native))), strict=True)
        )
        self._named.update((name, self._read(name)) for name in earlier)
        return chain.from_iterable(list(self._named.values()))

    def names(self) -> Collection[str]:
        return self._names.keys()

    def names_starting(self, prefix: str) -> list[str]:
        """Real and virtual names, sorted."""
        if not self._sorted_names:
            self._sorted_names = sorted({**self._names, **self._provider_names})
        names = self._sorted_names
        return names[bisect_left(names, prefix) : bisect_left(names, prefix + "\x7f")]

    def knows(self, name: str) -> bool:
        return name in self._names or name in self._provider_names

    def essential(self) -> Iterator[Package]:
        """For each native Essential name, the newest version that says so."""
        for name in sorted(self._essential_names):
            for package in self.named(name):
                if package.essential == "yes" and package.arch == self.native:
                    yield package
                    break

    def providers(self, name: str) -> Sequence[Offer]:
        """Who provides a name, with the entry that says so; those of higher Priority first."""
        if name not in self._provider_names:
            return ()
        offers = self._providers.get(name)
        if offers is None:
            offers = self._providers[name] = [
                (package, atom)
                for provider in sorted(set(self._provider_names[name]))
                for package in self.named(provider)
                for atom in self._provided_by(package).get(name, ())
            ]
            if offers and offers[0][0].name != offers[-1][0].name:
                rank = {package.name: _PRIORITIES.get(package.field("Priority"), 3) for package, _ in offers}
                offers.sort(key=lambda offer: (offer[0].arch != self.native, rank[offer[0].name]))
        return offers

    def _provided_by(self, package: Package) -> dict[str, list[Atom]]:
        provided = self._provided.get(package)
        if provided is None:
            provided = self._provided[package] = {}
            for entry in package.provides.split(", ") if package.provides else ():
                atom = parse_atom(entry)
                provided.setdefault(atom.name, []).append(atom)
        return provided

    def satisfiers(self, atom: Atom, arch: str) -> list[Package]:
        """Who meets one alternative of a dependency from a package of `arch`, the preferred first."""
        qualifier = self.native if atom.qualifier == "native" else atom.qualifier
        found = [package for package in self._admitted(atom) if _serves(package, qualifier, arch)]
        for package, provided in self.providers(atom.name):
            if atom.admits(provided.version) and (
                provided.qualifier == (qualifier or arch)
                if provided.qualifier
                else _serves(package, qualifier, arch)
            ):
                found.append(package)
        return found

    def resolve(self, entry: str, arch: str) -> tuple[Package, ...]:
        """Who meets a dependency with all its alternatives, the preferred first."""
        name, _, bound = entry.partition(" (")
        packages = self._named.get(name)
        if packages and len(packages) == 1 and packages[0].arch == arch and name not in self._provider_names:
            # Nine entries in ten name one real package, and a whole archive has 70,000 entries.
            if not bound:
                return packages
            operator, _, version = bound.partition(" ")
            if (
                operator in COMPARISONS
                and version[-1:] == ")"
                and " " not in version
                and "|" not in version
                and version != ")"
            ):
                offered, version = packages[0].version, version[:-1]
                fits = (
                    "=" in operator
                    if offered == version
                    else COMPARISONS[operator](version_key(offered), version_key(version))
                )
                return packages if fits else ()
        found: list[Package] = []
        for atom in parse_entry(entry):
            found += self.satisfiers(atom, arch)
        return tuple(found) if len(found) < 2 else tuple(dict.fromkeys(found))

    def hit_by(self, entry: str) -> tuple[Package, ...]:
        """Whom a Conflicts or Breaks entry names. Its declarer's own name is not yet left out."""
        if (plain := _PLAIN_NAME.match(entry)) and not self.knows(plain[0]):
            return ()
        found: list[Package] = []
        for atom in parse_entry(entry):
            arch = {"native": self.native, "any": ""}.get(atom.qualifier, atom.qualifier)
            found += [package for package in self._admitted(atom) if arch in ("", package.arch)]
            found += [
                package
                for package, provided in self.providers(atom.name)
                if arch in ("", provided.qualifier or package.arch) and atom.admits(provided.version)
            ]
        return tuple(found) if len(found) < 2 else tuple(dict.fromkeys(found))

    def _admitted(self, atom: Atom) -> Sequence[Package]:
        packages = self.named(atom.name)
        if not atom.operator:
            return packages
        if len(packages) < _MANY_VERSIONS:
            return [package for package in packages if atom.admits(package.version)]
        return _bisected(packages, atom, self.native)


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
