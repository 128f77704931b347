"""The faults at the ends of a proof, and what mending them means."""

from collections.abc import Iterable, Iterator, Sequence

from debconf_diag.control.package import Package
from debconf_diag.control.relation import Atom
from debconf_diag.model.constraint import Constraint, Form, Group
from debconf_diag.results.kinds import OBSTACLES, Kind
from debconf_diag.results.walking import walk
from debconf_diag.search.network import Network
from debconf_diag.search.proof import Split

Clash = tuple[Constraint, Package, Package | None]


def clashes(proof: Sequence[Split]) -> Iterator[Clash]:
    """Each use of a prohibition: the constraint, the package that it hits, and the one that it comes from."""
    for split in walk(proof):
        for case in split.options:
            by_owner = {constraint.owner: constraint for constraint in case.constraints}
            for package in case.packages if case.constraints else ():
                if package in by_owner and case.rival is not None:
                    yield by_owner[package], case.rival, package
                else:
                    yield case.constraints[0], package, case.rival


def is_fault(constraint: Constraint) -> bool:
    return constraint.form is Form.FORBIDS or constraint.is_unmet


def mended_with(cause: Sequence[Constraint], proof: Sequence[Split], network: Network) -> list[Constraint]:
    """The constraints that stop binding once a cause is mended.

    What the system or the site adds is lifted before the repository is changed.
    """
    if bans := [c for c in cause if c.kind in OBSTACLES and c.form is Form.FORBIDS]:
        return bans
    if rules := [constraint for constraint in cause if constraint.kind == Kind.POLICY]:
        return [rule for rule in rules if is_fault(rule)] or rules
    faults = [constraint for constraint in cause if is_fault(constraint)]
    return [
        *faults,
        *reverse_conflicts(clashes(proof), network),
        *met_by((fault for fault in faults if fault.is_unmet), network.constraints),
        *needs_for_other_versions(cause, proof, network),
    ]


def needs_for_other_versions(
    cause: Sequence[Constraint], proof: Sequence[Split], network: Network
) -> Iterator[Constraint]:
    """Where two packages of a name clash, one is kept, and the needs that insist on another give way.

    The one-version rule itself is never lifted, or later causes would be minimal only in its absence.
    """
    rivals: dict[str, dict[Package, None]] = {}
    for constraint, hit, source in clashes(proof):
        if constraint.form is Form.ONE_VERSION and source is not None:
            rivals.setdefault(hit.name, {}).update({source: None, hit: None})
    for name, parties in rivals.items():
        needs = [c for c in cause if c.is_need and not parties.keys().isdisjoint(c.group.members)]
        firmest = min(needs, key=lambda need: (need.owner is not None, not need.is_field))
        kept = next(package for package in firmest.group.members if package in parties)
        yield from [need for need in needs if kept not in need.group.members] or needs[-1:]
        for group in dict.fromkeys(group for party in parties for group in network.groups[party]):
            if kept not in group.members and all(package.name == name for package in group.members):
                yield from (c for c in network.users[group] if c.is_need and c.owner and c.is_field)


def reverse_conflicts(found: Iterable[Clash], network: Network) -> Iterator[Constraint]:
    """A conflict that both sides declare, or one side twice, is one fault."""
    members: dict[Group, set[Package]] = {}
    for constraint, hit, source in found:
        if constraint.is_field and source is not None:
            for owner, other in ((source, hit), (hit, source)):
                for twin in network.owned.get(owner, ()):
                    if twin.form is Form.FORBIDS and twin.is_field:
                        if twin.group not in members:
                            members[twin.group] = set(twin.group.members)
                        if other in members[twin.group]:
                            yield twin


def example(atom: Atom) -> Atom:
    """The atom pinned to a version that would meet it."""
    version = {"<<": atom.version + "~", ">>": atom.version + "+1"}.get(atom.operator, atom.version)
    return atom._replace(operator="=" if version else "", version=version)


def met_by(unmet: Iterable[Constraint], constraints: Iterable[Constraint]) -> Iterator[Constraint]:
    """The needs that could be met as well by what is supplied for the first alternatives of `unmet`."""
    supplied: dict[tuple[str, str], dict[Atom, None]] = {}
    for need in unmet:
        for atom in need.group.lacking[:1]:
            supplied.setdefault((atom.name, wanted_arch(atom, need)), {})[atom] = None
    for need in constraints if supplied else ():
        for atom in need.group.lacking:
            others = supplied.get((atom.name, wanted_arch(atom, need)), ())
            if atom in others or any(
                atom.admits(example(o).version) or o.admits(example(atom).version) for o in others
            ):
                yield need


def wanted_arch(atom: Atom, need: Constraint) -> str:
    """Empty for the native architecture of a request."""
    named = atom.qualifier not in ("", "any", "native", "all")
    return atom.qualifier if named else need.owner.arch if need.owner else ""
