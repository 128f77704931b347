"""Why each broken package is broken, by the code that `explain` uses, and which root causes they share."""

import itertools
from collections.abc import Iterable
from itertools import islice
from typing import Literal, NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.control.relation import parse_atom
from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.cited_causes import in_reading_order
from debconf_diag.errors import OutOfTimeError
from debconf_diag.model.constraint import Constraint, Form
from debconf_diag.model.request import request_of
from debconf_diag.model.scope import Problem
from debconf_diag.repository.decider import Decider
from debconf_diag.results.kinds import Kind
from debconf_diag.search.causes import CauseFinder, Core
from debconf_diag.search.faults import Clash, clashes, needs_for_other_versions, reverse_conflicts
from debconf_diag.search.network import Network

_LONGEST_CHAIN = 24
_MOST_CAUSES = 10
# A cause with thousands of alternatives is not thousands of root causes.
_MOST_ROOTS = 50
_CACHED_DECIDERS = 64


class Root(NamedTuple):
    """A fault that many packages can share."""

    kind: Literal["missing", "conflict", "one-version", "policy"]
    name: str


class Relaxation(NamedTuple):
    """Names that are supplied, and constraints that are dropped."""

    supplied: frozenset[str] = frozenset()
    dropped: frozenset[Constraint] = frozenset()

    def binds(self, constraint: Constraint) -> bool:
        lacking = constraint.group.lacking
        return constraint not in self.dropped and not (
            lacking and any(a.name in self.supplied for a in lacking)
        )


def all_of(relaxation: Iterable[Relaxation]) -> Relaxation:
    each = list(relaxation)
    supplied: frozenset[str] = frozenset()
    dropped: frozenset[Constraint] = frozenset()
    if len(each) == 1:
        return each[0]
    return Relaxation(supplied.union(*(m.supplied for m in each)), dropped.union(*(m.dropped for m in each)))


class FirstCause:
    """A cause, found for the package where it first shows."""

    def __init__(self, package: Package | None, core: Core, network: Network) -> None:
        self.package = package
        self.core = core
        roots = _roots(core, network)
        self.roots = dict(islice(roots.items(), _MOST_ROOTS))
        self.facts = tuple(c for c in in_reading_order(core) if not c.is_background)
        self.key = frozenset(self.roots)
        self.relaxation = all_of(roots.values())
        self.names = {p.name for c in core.constraints if c.form is Form.NEEDS for p in c.group.members}


class Finding(NamedTuple):
    """A cause as it reaches one package. A long chain stops at `rest`, whose own findings carry it on."""

    origin: FirstCause
    chain: tuple[Constraint, ...]
    length: int
    rest: tuple[Package, ...] = ()


_Findings = dict[Package, list[Finding]]


class Diagnoser:
    """Causes of a package are sought until mending them all would make it installable, or it has ten."""

    def __init__(self, decider: Decider, deadline: Deadline) -> None:
        self.findings: _Findings = {}
        self._sketches: _Findings = {}
        self._own: _Findings = {}
        self.completed: set[Package] = set()
        self._decider = decider
        self._deadline = deadline
        self._relaxed: dict[Relaxation, Decider] = {}
        self._shared: list[Finding] = []
        if decider.witnesses is None:
            self._shared = self._find(None, decider.problem([]), search=True)

    def sketch(self, package: Package) -> None:
        """The causes that show without a search. They stand in if time runs out before `diagnose` has any."""
        found = list(self._evident(package, self._sketches).values())
        for problem in () if found else self._decider.narrowed(package):
            if found := self._find(package, problem, search=False):
                break
        self._sketches[package] = sorted(found, key=lambda finding: finding.length)

    def fall_back_on_sketches(self) -> None:
        self.findings |= {p: found for p, found in self._sketches.items() if not self.findings.get(p)}

    def _evident(self, package: Package, known: _Findings) -> dict[object, Finding]:
        self._deadline.check()
        if package not in self._own:
            unmet = [need for need in self._decider.scope.constraints(package) if need.is_unmet]
            problem = Problem({package: 0}, [request_of(package), *unmet])
            self._own[package] = self._find(package, problem, search=False) if unmet else []
        # Its own want of a name is a shorter story than a dependency's want of the same.
        return self._inherited(package, known) | {
            finding.origin.key: finding for finding in self._own[package]
        }

    def diagnose(self, package: Package) -> None:
        """Works best if the broken packages that it needs have been diagnosed before."""
        found = self._evident(package, self.findings)
        self.findings[package] = sorted(found.values(), key=lambda finding: finding.length)
        while True:
            relaxed = self.relaxed(all_of(finding.origin.relaxation for finding in found.values()))
            relaxed.decide([package])
            if package in relaxed.fine:
                self.completed.add(package)
            if package in relaxed.fine or len(found) >= _MOST_CAUSES:
                break
            attempts = itertools.chain(
                (self._find(package, problem, search=False) for problem in relaxed.narrowed(package)),
                (self._find(package, problem, search=True) for problem in relaxed.narrowed(package)),
            )
            more = next(filter(None, attempts), None)
            more = more or self._find(package, relaxed.problem([request_of(package)]), search=True)
            if not more:
                self._deadline.check()
                raise AssertionError(f"{package} was found broken, but it has no cause")
            for finding in more:
                key = finding.origin.key
                found[key if key not in found else (key, len(found))] = finding
            self.findings[package] = sorted(found.values(), key=lambda finding: finding.length)

    def relaxed(self, relaxation: Relaxation) -> Decider:
        if not relaxation.supplied and not relaxation.dropped:
            return self._decider
        decider = self._relaxed.pop(relaxation, None) or self._decider.relaxed(relaxation.binds)
        self._relaxed[relaxation] = decider
        if len(self._relaxed) > _CACHED_DECIDERS:
            del self._relaxed[next(iter(self._relaxed))]
        return decider

    def restored(self, relaxation: Relaxation, victims: Iterable[Package]) -> int | None:
        """How many of them become installable with only this mended, by solving again. None if time ran out."""
        touched: dict[FirstCause, bool] = {}

        def may_be_mended(finding: Finding) -> bool:
            origin = finding.origin
            if origin not in touched:
                touched[origin] = not all(map(relaxation.binds, origin.core.constraints))
            return touched[origin] or bool(finding.rest) or not all(map(relaxation.binds, finding.chain))

        hopeful = [package for package in victims if all(map(may_be_mended, self.findings[package]))]
        if not hopeful:
            return 0
        try:
            relaxed = self.relaxed(relaxation)
            relaxed.decide(hopeful)
        except OutOfTimeError:
            return None
        return len(relaxed.fine.intersection(hopeful))

    def _inherited(self, package: Package, findings: _Findings) -> dict[object, Finding]:
        """A package that has no way around a broken one has that one's causes, one step longer.

        Where the ways are several and long, and end in one cause, its chain only points to theirs.
        """
        found: dict[object, Finding] = {finding.origin.key: finding for finding in self._shared}
        for need in self._decider.scope.constraints(package):
            ways = need.group.members if need.form is Form.NEEDS else ()
            for origin, chain, length, rest in findings.get(ways[0], ()) if ways else ():
                known = found.get(origin.key)
                if (
                    not origin.package
                    or package.name in origin.names
                    or (known and known.length <= length + 1)
                ):
                    continue
                if len(ways) == 1 and len(chain) < _LONGEST_CHAIN:
                    found[origin.key] = Finding(origin, (need, *chain), length + 1, rest)
                elif length >= _LONGEST_CHAIN and all(
                    any(f.origin.key == origin.key for f in findings.get(way, ())) for way in ways
                ):
                    found[origin.key] = Finding(origin, (need,), length + 1, ways)
        return found

    def _find(self, package: Package | None, problem: Problem, *, search: bool) -> list[Finding]:
        finder = CauseFinder(problem, self._deadline)
        found = []
        # Whether a package has another cause is settled more cheaply by a relaxed decider than by a search.
        most = 1 if search and package is not None else _MOST_CAUSES
        for core in islice(finder.causes(search=search), most):
            if core.minimised:
                origin = FirstCause(package, core, finder.network)
                found.append(Finding(origin, origin.facts, len(origin.facts)))
        return found


def root_of(constraint: Constraint, hit: Package | None = None, source: Package | None = None) -> Root:
    """The root cause of an unmet need, or of a prohibition that `source` has against `hit`."""
    if constraint.kind == Kind.POLICY:
        return Root("policy", f"{constraint.origin.file}:{constraint.origin.line}")
    if hit is None or source is None:
        return Root("missing", constraint.group.lacking[0].name)
    if constraint.form is Form.ONE_VERSION:
        return Root("one-version", hit.name)
    several = constraint.group.members[0].name != constraint.group.members[-1].name
    names = [parse_atom(constraint.text).name] if several else sorted((source.name, hit.name))
    return Root("conflict", ",".join(names))


def _roots(core: Core, network: Network) -> dict[Root, Relaxation]:
    dropped: dict[Root, set[Constraint]] = {}
    roots: dict[Root, Relaxation] = {}
    for constraint in core.constraints:
        if constraint.kind == Kind.POLICY:
            dropped.setdefault(root_of(constraint), set()).add(constraint)
        elif constraint.is_unmet:
            root = root_of(constraint)
            roots[root] = Relaxation(frozenset([root.name]))
    giving_way = list(needs_for_other_versions(core.constraints, core.proof, network))
    by_root: dict[Root, list[Clash]] = {}
    for clash in clashes(core.proof):
        by_root.setdefault(root_of(*clash), []).append(clash)
    for root, found in by_root.items():
        if root.kind == "conflict":
            dropped[root] = set(reverse_conflicts(found, network))
        elif root.kind == "one-version":
            dropped[root] = {
                need for need in giving_way if any(p.name == root.name for p in need.group.members)
            }
    return roots | {root: Relaxation(dropped=frozenset(constraints)) for root, constraints in dropped.items()}
