"""All packages of some indexes, by name and by what they provide.

Stanzas become `Package` objects only when their name is asked for: one request needs little of an archive.
"""

import copy
import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, compress, repeat
from operator import is_not, itemgetter

from debconf_diag.control.index import ARCHITECTURE, ESSENTIAL, PACKAGE, PROVIDES, VERSION, Index, Row, column
from debconf_diag.control.package import Package
from debconf_diag.control.relation import Atom, parse_atom
from debconf_diag.control.version import version_key
from debconf_diag.results.kinds import RELATIONS

_PRIORITIES = {"required": 0, "important": 1, "standard": 2}
_PROVIDED_NAMES = re.compile(r"([^ ,:]++)[^,]*+")
_SMALL_INDEX = 500
_RELATION_FIELDS = {*RELATIONS, "Suggests", "Replaces", "Enhances"}

Provision = tuple[Package, Atom]


class Universe:
    """It never changes once it is built. Where a package stands in several indexes, the first is the one cited.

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
        self._names: dict[str, Row] = {}
        # Asking each of many small indexes, such as .deb files, for every name would be quadratic.
        self._scattered: dict[str, list[tuple[Index, Row]]] = {}
        self._places = {index: place for place, index in enumerate(self.indexes)}
        self._provider_names: dict[str, list[str]] = defaultdict(list)
        self._essential_names: set[str] = set()
        self._named: dict[str, tuple[Package, ...]] = {}
        self._unindexed: Mapping[str, tuple[Package, ...]] = {}
        self._providers: dict[str, list[Provision]] = {}
        self._provided: dict[Package, dict[str, list[str]]] = {}
        self._left_out: dict[str, set[str]] = {}
        for index in indexes:
            self._take_in(index)

    def _take_in(self, index: Index) -> None:
        """The loops over all stanzas are left to C."""
        rows = index.rows
        if self._architectures is not None and not self._architectures.issuperset(index.architectures()):
            rows = list(compress(rows, map(self._architectures.__contains__, column(rows, ARCHITECTURE))))
            for row in index.rows if len(rows) < len(index.rows) else ():
                if row[ARCHITECTURE] not in self._architectures:
                    self._left_out.setdefault(row[PACKAGE], set()).add(row[ARCHITECTURE])
        names = list(column(rows, PACKAGE))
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
        self._essential_names.update(compress(names, column(rows, ESSENTIAL)))
        provides = list(column(rows, PROVIDES))
        provider_names = self._provider_names
        for name, text in zip(compress(names, provides), filter(None, provides), strict=True):
            for provided in _PROVIDED_NAMES.findall(text):
                provider_names[provided].append(name)

    def with_packages(self, packages: Iterable[Package]) -> "Universe":
        """A universe that also has these, which are in no index and provide nothing. All else is shared."""
        unindexed = dict(self._unindexed)
        for package in packages:
            namesakes = unindexed.get(package.name) or self.named(package.name)
            unindexed[package.name] = self._in_order([*namesakes, package])
        wider = copy.copy(self)
        wider._unindexed = unindexed
        return wider

    def named(self, name: str) -> tuple[Package, ...]:
        """The real packages of a name: native ones first, and of those the newest."""
        packages = self._unindexed.get(name) or self._named.get(name)
        if packages is None:
            packages = self._named[name] = self._read(name)
        return packages

    def size(self) -> int:
        """How many names, versions and architectures its indexes have, without making a package of each."""
        identity = itemgetter(PACKAGE, VERSION, ARCHITECTURE)
        found = set(map(identity, chain.from_iterable(index.rows for index in self.indexes)))
        counts = Counter(map(itemgetter(2), found))
        return sum(counts[arch] for arch in self._architectures or counts)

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
        packages = [Package(index, row, self.native) for index, row in located]
        # Most names with several stanzas have one version, in several architectures or lists.
        is_one_version = len({package.version for package in packages}) == 1
        distinct: dict[tuple[str, str], list[Package]] = {}
        for package in packages:
            key = "" if is_one_version else version_key(package.version)
            namesakes = distinct.setdefault((package.architecture, key), [])
            for other in namesakes:
                if other.behaves_like(package):
                    other.copies += ((package.index, package.row),)
                    break
            else:
                namesakes.append(package)
        return self._in_order(list(chain.from_iterable(distinct.values())))

    def _in_order(self, packages: list[Package]) -> tuple[Package, ...]:
        if len({package.version for package in packages}) > 1:
            packages.sort(key=lambda package: version_key(package.version), reverse=True)
        packages.sort(key=lambda package: (package.arch != self.native, package.arch))
        return tuple(packages)

    def packages(self) -> Iterator[Package]:
        if len(self._tables) != 1 or self._scattered or self._named or self._unindexed:
            return chain.from_iterable(map(self.named, {**self._names, **self._unindexed}))
        # One large index, where nearly every name has one stanza: make those packages in bulk.
        [(index, last, earlier)] = self._tables
        self._named = dict(
            zip(last, zip(map(Package, repeat(index), last.values(), repeat(self.native))), strict=True)
        )
        self._named.update((name, self._read(name)) for name in earlier)
        return chain.from_iterable(list(self._named.values()))

    @cached_property
    def _sorted_names(self) -> list[str]:
        return sorted({**self._names, **self._provider_names})

    def names_starting(self, prefix: str) -> list[str]:
        """Real and virtual names, sorted."""
        names = self._sorted_names
        return names[bisect_left(names, prefix) : bisect_left(names, prefix + "\x7f")]

    def knows(self, name: str) -> bool:
        return name in self._names or name in self._provider_names or name in self._unindexed

    def mentions(self, name: str) -> bool:
        """Whether any relation has this name. apt then knows it, even if no package has or provides it."""
        mention = re.compile(rf" {re.escape(name)}(?= \(| \||,|:[a-z]|\n)")
        for text in (index.document.text for index in self.indexes):
            for found in mention.finditer(text):
                line = text[text.rfind("\n", 0, found.start()) + 1 : found.start()]
                if line.partition(":")[0] in _RELATION_FIELDS:
                    return True
        return False

    def sole(self, name: str) -> tuple[Package, ...]:
        """The package of a name, if it has been made already, and nothing else has or provides that name."""
        packages = self._named.get(name, ())
        shared = name in self._provider_names or name in self._unindexed
        return packages if len(packages) == 1 and not shared else ()

    def essential(self) -> Iterator[Package]:
        """For each native Essential name, the newest version that says so."""
        for name in sorted(self._essential_names):
            for package in self.named(name):
                if package.essential == "yes" and package.arch == self.native:
                    yield package
                    break

    def providers(self, name: str) -> Sequence[Provision]:
        """Who provides a name, with the entry that says so; those of higher Priority first."""
        if name not in self._provider_names:
            return ()
        provisions = self._providers.get(name)
        if provisions is None:
            provisions = self._providers[name] = [
                (package, parse_atom(entry))
                for provider in sorted(set(self._provider_names[name]))
                for package in self.named(provider)
                for entry in self._provided_by(package).get(name, ())
            ]
            if provisions and provisions[0][0].name != provisions[-1][0].name:
                rank = {
                    package.name: _PRIORITIES.get(package.field("Priority"), 3) for package, _ in provisions
                }
                provisions.sort(
                    key=lambda provision: (provision[0].arch != self.native, rank[provision[0].name])
                )
        return provisions

    def _provided_by(self, package: Package) -> dict[str, list[str]]:
        """Its entries by name. Most are never asked for, and so never parsed."""
        provided = self._provided.get(package)
        if provided is None:
            provided = self._provided[package] = {}
            for found in _PROVIDED_NAMES.finditer(package.provides):
                provided.setdefault(found[1], []).append(found[0])
        return provided
