"""From findings to the broken packages and the root causes of a report."""

import itertools
from collections.abc import Iterator, Sequence
from itertools import islice

from debconf_diag.control.package import Package
from debconf_diag.diagnosis.cited_causes import cite_cause
from debconf_diag.diagnosis.hints import Hinter
from debconf_diag.model.constraint import Constraint
from debconf_diag.question.citing import Citer
from debconf_diag.repository.baseline import Baseline
from debconf_diag.repository.diagnoser import Diagnoser
from debconf_diag.repository.findings import Finding, FirstCause, Root, all_of, root_of
from debconf_diag.results.causes import Cause, Fault
from debconf_diag.results.check import Broken, Chain, End, RootCause
from debconf_diag.results.kinds import Kind
from debconf_diag.results.walking import walk
from debconf_diag.search.faults import clashes

_MOST_CHANGES = 20
_MOST_ENDS = 50


class Grouping:
    """`prefix` keeps the ids of one run apart from those of others in the same report."""

    def __init__(
        self,
        packages: Sequence[Package],
        diagnoser: Diagnoser | None,
        citer: Citer,
        baseline: Baseline | None,
        prefix: str,
    ) -> None:
        self._diagnoser = diagnoser
        self._citer = citer
        self._baseline = baseline
        self._prefix = prefix
        self._findings = {p: diagnoser.findings.get(p, []) if diagnoser else [] for p in packages}
        roots = {root for found in self._findings.values() for each in found for root in each.origin.roots}
        lacked = (root.name for root in roots if root.kind == "missing")
        self._hinter = Hinter(citer, sum(not citer.universe.knows(name) for name in lacked))
        self._ends: dict[FirstCause, tuple[tuple[str, ...], list[End]]] = {}
        self._examples: dict[FirstCause, Cause] = {}

    def broken(self) -> list[Broken]:
        return [self._broken(package, findings) for package, findings in self._findings.items()]

    def root_causes(self) -> list[RootCause]:
        victims: dict[Root, dict[Package, list[Finding]]] = {}
        for package, findings in self._findings.items():
            for finding in findings:
                for root in finding.origin.roots:
                    victims.setdefault(root, {}).setdefault(package, []).append(finding)
        return [self._root_cause(root, found) for root, found in victims.items()]

    def _id(self, root: Root) -> str:
        return f"{self._prefix}{root.kind}:{root.name}"

    def _broken(self, package: Package, findings: Sequence[Finding]) -> Broken:
        chains = tuple(map(self._chain, findings))
        return Broken(
            **vars(self._citer.ref(package)),
            native=self._citer.universe.native,
            file=package.index.file,
            line=package.line(),
            causes=tuple(dict.fromkeys(cause for chain in chains for cause in chain.causes)),
            chains=chains,
            new=self._baseline.is_new(package) if self._baseline else None,
            complete=self._diagnoser is not None and package in self._diagnoser.completed,
        )

    def _chain(self, finding: Finding) -> Chain:
        citer, origin = self._citer, finding.origin
        if origin not in self._ends:
            self._ends[origin] = (
                tuple(map(self._id, origin.roots)),
                list(islice(self._ends_of(origin), _MOST_ENDS)),
            )
        ids, ends = self._ends[origin]
        if lead := len(finding.chain) - (0 if finding.rest else len(origin.facts)):
            before = tuple(range(sum(constraint.kind != Kind.POLICY for constraint in finding.chain[:lead])))
            ends = [_led_to(end, before, cut=bool(finding.rest)) for end in ends]
        return Chain(
            ids,
            tuple([citer.fact(constraint) for constraint in finding.chain if constraint.kind != Kind.POLICY]),
            tuple(ends),
            tuple(dict.fromkeys(citer.citation(c) for c in finding.chain if c.kind == Kind.POLICY)),
            citer.refs(finding.rest),
        )

    def _ends_of(self, origin: FirstCause) -> Iterator[End]:
        places = {fact: place for place, fact in enumerate(c for c in origin.facts if c.kind != Kind.POLICY)}
        needed_for: dict[Package, Constraint] = {}
        for split in walk(origin.core.proof):
            for case in split.options:
                for package in case.packages:
                    needed_for.setdefault(package, split.needs[0])

        def route(package: Package | None) -> tuple[int, ...]:
            links: dict[Constraint, None] = {}
            while package in needed_for and needed_for[package] not in links:
                links[needed_for[package]] = None
                package = needed_for[package].owner
            return tuple(places[need] for need in reversed(links) if need in places)

        unmet = ((need, None, need.owner) for need in origin.facts if need.is_unmet)
        for constraint, hit, source in itertools.chain(unmet, clashes(origin.core.proof)):
            parties = [package for package in (source, hit) if package is not None]
            if (root := root_of(constraint, hit, source)) not in origin.roots:
                continue
            cause = self._id(root)
            yield End(
                cause, self._citer.citation(constraint), self._citer.refs(parties), tuple(map(route, parties))
            )

    def _root_cause(self, root: Root, victims: dict[Package, list[Finding]]) -> RootCause:
        findings = [finding for found in victims.values() for finding in found]
        origins = list(dict.fromkeys(finding.origin for finding in findings))
        nearest = min(
            origins,
            key=lambda o: (len(o.roots), len(o.core.constraints), o.package not in victims, repr(o.package)),
        )
        if nearest not in self._examples:
            self._examples[nearest] = cite_cause(
                nearest.core, self._citer, self._hinter.for_cause(nearest.core)
            )
        assert self._diagnoser is not None
        changes = {}
        if self._baseline is not None:
            new = [finding for p, found in victims.items() if self._baseline.is_new(p) for finding in found]
            changes = dict.fromkeys(self._baseline.changes(sorted(new, key=lambda finding: finding.length)))
        return RootCause(
            self._id(root),
            root.kind,
            root.name,
            self._citer.universe.native,
            len(victims),
            self._diagnoser.restored(all_of(origin.roots[root] for origin in origins), victims),
            self._fault(root, nearest, origins),
            self._examples[nearest],
            tuple(islice(changes, _MOST_CHANGES)),
        )

    def _fault(self, root: Root, nearest: FirstCause, origins: Sequence[FirstCause]) -> Fault:
        """For a missing name, with every relation that wants it."""
        citer = self._citer
        if root.kind == "missing":
            unmet = (c for origin in (nearest, *origins) for c in origin.core.constraints if c.is_unmet)
            wanting = dict.fromkeys(
                need for need in unmet if need.group.lacking and need.group.lacking[0].name == root.name
            )
            return Fault("unmet" if citer.universe.knows(root.name) else "missing", citer.citations(wanting))
        dropped = set(citer.citations(nearest.roots[root].dropped))
        for fault in self._examples[nearest].faults:
            if (
                fault.because[0].text == root.name
                if root.kind == "one-version"
                else not dropped.isdisjoint(fault.because)
            ):
                return fault
        return Fault("barred", tuple(sorted(dropped, key=lambda citation: citation.text)))


def _led_to(end: End, before: tuple[int, ...], *, cut: bool) -> End:
    """The end of a chain that has gained the facts `before` at its start, and, if `cut`, lost all others."""
    routes = tuple(
        before if cut else (*before, *(place + len(before) for place in route)) for route in end.routes
    )
    return End(end.cause, end.because, end.packages, routes)
