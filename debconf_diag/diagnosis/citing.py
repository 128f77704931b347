"""From constraints and packages to the plain values of a result."""

from collections.abc import Callable, Iterable, Sequence

from debconf_diag.archive import constraint as kinds
from debconf_diag.archive.constraint import Constraint, Form
from debconf_diag.archive.package import Package
from debconf_diag.archive.source_package import PREFIX as SOURCE_PREFIX
from debconf_diag.archive.universe import Universe
from debconf_diag.diagnosis.causes import Core
from debconf_diag.diagnosis.faults import clashes
from debconf_diag.diagnosis.proof import Case, Split, walk
from debconf_diag.diagnosis.results import (
    Cause,
    Citation,
    Fact,
    Fault,
    Hint,
    Notice,
    Offer,
    Option,
    PackageRef,
    Step,
)


def name_of(package: PackageRef) -> str:
    """The name under which a universe knows a cited package."""
    return SOURCE_PREFIX * (package.architecture == "source") + package.package.lower()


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
            self._citations[constraint] = Citation(constraint.kind, constraint.text, ref, file, line, detail)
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

    def cause(self, core: Core, hints: Sequence[Hint] = (), *, with_offers: bool = False) -> Cause:
        constraints = in_reading_order(core)

        def of_kind(*wanted: str) -> list[Constraint]:
            return [constraint for constraint in constraints if constraint.kind in wanted]

        involved = (p for split in walk(core.proof) for case in split.cases for p in case.packages)
        return Cause(
            request=tuple(dict.fromkeys(c.text for c in core.constraints if c.kind == kinds.REQUEST)),
            facts=tuple(self.fact(constraint) for constraint in constraints if constraint.is_field),
            proof=self._steps(core.proof),
            faults=self.faults(core),
            hints=tuple(hints),
            excluded=tuple(constraint.text for constraint in of_kind(kinds.EXCLUSION)),
            installed=self.citations(
                of_kind(kinds.INSTALLED, kinds.PROTECTED, kinds.ABSENT, kinds.UNFINISHED)
            ),
            holds=self.citations(of_kind(kinds.HELD, kinds.HOLD)),
            pins=self.citations(of_kind(*kinds.VERSION_CHOICES)),
            policy=tuple(dict.fromkeys(self.citations(of_kind(kinds.POLICY)))),
            offers=tuple(map(self.offer, dict.fromkeys(involved))) if with_offers else (),
            minimised=core.minimised,
        )

    def faults(self, core: Core) -> tuple[Fault, ...]:
        """Faults that differ only in whose relation it is are one."""
        found: dict[tuple[object, ...], tuple[dict[Constraint, None], dict[Package, None]]] = {}
        for constraint, hit, source in clashes(core.proof):
            key = (constraint.form, constraint.kind, constraint.text, constraint.origin)
            because, packages = found.setdefault(key, ({}, {}))
            because[constraint] = None
            if source is not None and constraint.owner is None:
                packages[source] = None
            packages[hit] = None
        for need in core.constraints:
            if need.is_unmet:
                found.setdefault(tuple(atom.name for atom in need.group.lacking), ({}, {}))[0][need] = None
        return tuple(self._fault(list(because), packages) for because, packages in found.values())

    def _fault(self, because: Sequence[Constraint], packages: Iterable[Package]) -> Fault:
        first, citations = because[0], self.citations(because)
        if first.form is Form.NEEDS:
            known = any(self.universe.knows(atom.name) for atom in first.group.lacking)
            return Fault("unmet" if known else "missing", citations)
        if first.form is Form.ONE_VERSION:
            return Fault("one-version", citations, self.refs(packages))
        return Fault("conflict" if first.owner else "barred", citations, self.refs(packages))

    def _steps(self, proof: Sequence[Split]) -> tuple[Step, ...]:
        steps = []
        for split in proof:
            options = [self._option(case) for case in split.cases]
            lacking = dict.fromkeys(atom for need in split.needs for atom in need.group.lacking)
            carried = bool(options) and options[-1].outcome == "taken"
            for known in (True, False):
                if wanted := tuple(str(atom) for atom in lacking if self.universe.knows(atom.name) == known):
                    options.insert(
                        len(options) - carried, Option("unmet" if known else "missing", wanted=wanted)
                    )
            steps.append(Step(self.citations(split.needs), tuple(options)))
        return tuple(steps)

    def _option(self, case: Case) -> Option:
        rival = self.ref(case.rival) if case.rival else None
        because = self.citations(case.constraints)
        return Option(case.outcome, self.refs(case.packages), (), because, rival, self._steps(case.proof))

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


def in_reading_order(core: Core) -> list[Constraint]:
    told: list[Constraint] = []
    for split in walk(core.proof):
        told += [*split.needs, *(constraint for case in split.cases for constraint in case.constraints)]
    return list(dict.fromkeys([*told, *core.constraints]))
