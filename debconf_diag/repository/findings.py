"""The causes of broken packages, the root causes that they share, and what mending one means."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Literal, NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.control.relation import parse_atom
from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.cited_causes import in_reading_order
from debconf_diag.model.constraint import Constraint, Form
from debconf_diag.model.request import request_of
from debconf_diag.results.kinds import Kind
from debconf_diag.search.causes import Core
from debconf_diag.search.faults import Clash, clashes, needs_for_other_versions, reverse_conflicts
from debconf_diag.search.network import Network
from debconf_diag.search.proof import prove

LONGEST_CHAIN = 24
MOST_CAUSES = 10
# A cause with thousands of alternatives is not thousands of root causes.
_MOST_ROOTS = 50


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

    def covers(self, other: "Relaxation") -> bool:
        return self.supplied >= other.supplied and self.dropped >= other.dropped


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
        self.names = {p.name for c in core.constraints if c.is_need for p in c.group.members} - {""}

    @cached_property
    def opposed(self) -> set[str]:
        """The names that its conflicts hit."""
        return {p.name for c in self.core.constraints if c.form is Form.FORBIDS for p in c.group.members}

    def carried(
        self,
        package: Package,
        way: Sequence[Constraint],
        real: Mapping[Constraint, Sequence[Constraint]],
        deadline: Deadline,
    ) -> "FirstCause":
        """The same cause for another package, which comes by the `way` to the `real` needs that this one's stand for."""
        rest = (real[c][0] if c in real else c for c in self.core.constraints if c.kind != Kind.REQUEST)
        constraints = [request_of(package), *way, *rest]
        other = copy.copy(self)
        other.package, other.core = package, Core(constraints, prove(constraints, deadline))
        other.facts = tuple(c for c in in_reading_order(other.core) if not c.is_background)
        other.names = (self.names | {package.name, *(need.group.members[0].name for need in way)}) - {""}
        if not self.relaxation.dropped.isdisjoint(real):
            other.roots = {
                root: each._replace(
                    dropped=frozenset(c for old in each.dropped for c in real.get(old, [old]))
                )
                for root, each in self.roots.items()
            }
            other.relaxation = all_of(
                [
                    self.relaxation._replace(dropped=self.relaxation.dropped.difference(real)),
                    *other.roots.values(),
                ]
            )
        return other


class Finding(NamedTuple):
    """A cause as it reaches one package. A long chain stops at `rest`, whose own findings carry it on."""

    origin: FirstCause
    chain: tuple[Constraint, ...]
    length: int
    rest: tuple[Package, ...] = ()


class Causes:
    """Those of one package, and the `relaxation` that mends them all. Of two with the same roots, one often says it all."""

    def __init__(self, findings: Iterable[Finding] = ()) -> None:
        self._findings: list[Finding] = []
        self._keys: set[frozenset[Root]] = set()
        self._supplied: set[str] = set()
        self._dropped: set[Constraint] = set()
        for finding in findings:
            self.add(finding)

    def __len__(self) -> int:
        return len(self._findings)

    @property
    def relaxation(self) -> Relaxation:
        return Relaxation(frozenset(self._supplied), frozenset(self._dropped))

    @property
    def dropped_bans(self) -> list[Constraint]:
        return [constraint for constraint in self._dropped if constraint.form is Form.FORBIDS]

    def has(self, origin: FirstCause) -> bool:
        supplied, dropped = origin.relaxation
        return origin.key in self._keys and self._supplied >= supplied and self._dropped >= dropped

    def add(self, finding: Finding) -> None:
        if not self.has(finding.origin):
            self._findings.append(finding)
            self._keys.add(finding.origin.key)
            self._supplied |= finding.origin.relaxation.supplied
            self._dropped |= finding.origin.relaxation.dropped

    def add_other_roots(self, findings: Iterable[Finding]) -> None:
        for finding in [finding for finding in findings if finding.origin.key not in self._keys]:
            self.add(finding)

    def shortest_first(self) -> list[Finding]:
        return sorted(self._findings, key=lambda finding: finding.length)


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
