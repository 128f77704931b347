"""From constraints and packages to the plain values of a result."""

from collections.abc import Callable, Iterable

from debconf_diag.control.package import SOURCE_PREFIX, Package
from debconf_diag.model.constraint import Constraint
from debconf_diag.model.universe import Universe
from debconf_diag.results.causes import Offer
from debconf_diag.results.common import Citation, Fact, Notice, PackageRef


def name_of(package: PackageRef) -> str:
    """The name under which a universe knows a cited package."""
    return (SOURCE_PREFIX if package.is_source else "") + package.package.lower()


class Citer:
    """Remembers what it has cited, because looking up a line costs a search of the stanza."""

    def __init__(self, universe: Universe, offer: Callable[["Citer", Package], Offer] | None = None) -> None:
        self.universe = universe
        self._offer = offer
        self._refs: dict[Package, PackageRef] = {}
        self._citations: dict[Constraint, Citation] = {}
        self._facts: dict[Constraint, Fact] = {}

    def ref(self, package: Package) -> PackageRef:
        if package not in self._refs:
            self._refs[package] = PackageRef(package.spelling, package.version, package.architecture)
        return self._refs[package]

    def refs(self, packages: Iterable[Package]) -> tuple[PackageRef, ...]:
        return tuple(map(self.ref, packages))

    def offer(self, package: Package) -> Offer:
        if self._offer is not None:
            return self._offer(self, package)
        return Offer(self.ref(package), tuple(dict.fromkeys(index.source for index, _ in package.stanzas)))

    def citation(self, constraint: Constraint) -> Citation:
        if constraint not in self._citations:
            about, file, line, detail = constraint.origin
            package = constraint.owner or about
            if constraint.is_field and package is not None:
                file, line = package.index.file, package.line(constraint.kind)
            ref = self.ref(package) if package else None
            self._citations[constraint] = Citation(
                str(constraint.kind), constraint.text, ref, file, line, detail
            )
        return self._citations[constraint]

    def citations(self, constraints: Iterable[Constraint]) -> tuple[Citation, ...]:
        return tuple(map(self.citation, constraints))

    def fact(self, constraint: Constraint) -> Fact:
        if constraint not in self._facts:
            cited = self.citation(constraint)
            assert cited.package is not None
            self._facts[constraint] = Fact(
                **vars(cited.package), field=cited.kind, relation=cited.text, file=cited.file, line=cited.line
            )
        return self._facts[constraint]

    def oddities(self, names: Iterable[str] | None = None) -> list[Notice]:
        """What apt accepts in the input although it is wrong; with `names`, only about those packages."""
        wanted = None if names is None else set(names)
        notices = []
        for index in self.universe.indexes:
            for kind, row, field, detail in index.oddities:
                ref = PackageRef(*row.groups("")[:3])
                if wanted is None or ref.package in wanted:
                    notices.append(Notice(kind, "", detail, ref, index.file, index.line(row, field)))
        return notices
