"""Conflicts as bits, so that one AND tells whether two sets of packages may share a system.

A conflict has two sides and takes two neighbouring bits. A set of packages is the OR of the sides that
its members take, and it is conflict-free if it never has both bits of a pair. Bits may see a conflict where
there is none, which costs a search, but they never miss one.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence

from debconf_diag import limits
from debconf_diag.control.package import Package
from debconf_diag.control.version import version_key
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.model.constraint import Form, Group
from debconf_diag.model.scope import Scope


class ConflictBits:
    """Knows the conflicts that `population` declares. `excluded` are the packages that cannot join `base`."""

    def __init__(
        self, scope: Scope, population: Iterable[Package], base: Iterable[Package], deadline: Deadline
    ) -> None:
        self._deadline = deadline
        self.base = set(base)
        self.excluded: set[Package] = set()
        self.sides: dict[Package, list[tuple[int, int]]] = {}
        # Bits are handed out on first use, which keeps masks narrow.
        self._places: dict[int, int] = {}
        self._placed: list[int] = []
        self._declared: dict[int, tuple[str, list[Package]]] = {}
        self._first_bits = 0
        self._count = 0
        self._declare(scope, population)

    def clash(self, mask: int) -> int:
        return mask & (mask >> 1) & self._first_bits

    def declaration(self, bit: int) -> tuple[str, list[Package]] | None:
        """The relation behind a bit of a clash, and all who declare it, if it comes from a stanza."""
        return self._declared.get(self._placed[(bit.bit_length() - 1) // 2])

    def own(self, package: Package, *, claim: bool = True) -> int:
        """Without `claim`, conflicts that no mask has yet are left out: they cannot clash with any."""
        mask = 0
        for conflict, side in self.sides.get(package, ()):
            place = self._places.get(conflict)
            if place is None and claim:
                place = self._places[conflict] = 2 * len(self._places)
                self._placed.append(conflict)
                self._first_bits |= 1 << place
            if place is not None:
                mask |= 1 << (place + side)
        return mask

    def _declare(self, scope: Scope, population: Iterable[Package]) -> None:
        declarers: dict[str, list[Package]] = {}
        groups: dict[Group, list[Package]] = {}
        first_of_name: dict[str, Package] = {}
        namesakes: dict[str, list[Package]] = {}
        added = list(scope.standing)
        for package in population:
            for text in (package.conflicts, package.breaks):
                for entry in text.split(", ") if text else ():
                    declarers.setdefault(entry, []).append(package)
            if (earlier := first_of_name.setdefault(package.name, package)) is not package:
                namesakes.setdefault(package.name, [earlier]).append(package)
            for extra in scope.extras:
                added += extra(package)
        for ban in dict.fromkeys(c for c in added if c.form is Form.FORBIDS):
            if ban.owner is None:
                self.excluded.update(ban.group.members)
            else:
                groups.setdefault(ban.group, []).append(ban.owner)
        for entry, members in _hit_by(declarers, scope):
            self._deadline.check()
            first, owners = self._count + 1, declarers[entry]
            self._conflict(members, owners)
            for conflict in range(first, self._count + 1):
                self._declared[conflict] = entry, owners
        for group, owners in groups.items():
            self._conflict(group.members, owners)
        for packages in namesakes.values():
            self._exclusive(_editions(packages))

    def _conflict(self, members: Sequence[Package], owners: Sequence[Package]) -> None:
        if not members:
            return
        hit, declaring = set(members), set(owners)
        self._oppose([p for p in owners if p not in hit], members)
        both: dict[str, list[Package]] = {}
        for package in owners:
            if package in hit:
                both.setdefault(package.name, []).append(package)
        self._oppose([p for p in owners if p in hit], [p for p in members if p not in declaring])
        self._exclusive(list(both.values()))

    def _exclusive(self, parties: Sequence[Sequence[Package]]) -> None:
        """Any two parties differ in some binary digit of their numbers, so n parties need log n conflicts."""
        for digit in range((len(parties) - 1).bit_length() if parties else 0):
            sides: tuple[list[Package], list[Package]] = ([], [])
            for number, party in enumerate(parties):
                sides[number >> digit & 1].extend(party)
            self._oppose(*sides)

    def _oppose(self, these: Sequence[Package], those: Sequence[Package]) -> None:
        if not these or not those:
            return
        if not self.base.isdisjoint(these) or not self.base.isdisjoint(those):
            # The base is always there, so the other side is simply out, and no bits are needed.
            for ours, theirs in ((these, those), (those, these)):
                if not self.base.isdisjoint(ours):
                    self.excluded.update(package for package in theirs if package not in self.base)
            return
        self._count += 1
        for side, packages in enumerate((these, those)):
            for package in packages:
                self.sides.setdefault(package, []).append((self._count, side))


def _hit_by(declarers: Mapping[str, Sequence[Package]], scope: Scope) -> list[tuple[str, Sequence[Package]]]:
    """Thousands of versions that each break a range of thousands of others cost their product, so count first."""
    hits: list[tuple[str, Sequence[Package]]] = []
    total = 0
    for entry, [owner, *_] in declarers.items():
        if members := scope.resolver.hit_by(entry):
            hits.append((entry, members))
            total += len(members)
        if total > limits.CONFLICT_MATCHES:
            raise InputError(
                f"the Conflicts and Breaks up to {entry} match more than {limits.CONFLICT_MATCHES:,} versions "
                "in all, which is the limit of check; use --latest or --only, or drop old versions",
                owner.index.file,
                owner.line(),
            )
    return hits


def _editions(packages: Sequence[Package]) -> list[list[Package]]:
    """Packages of one name, in parties whose members can coexist."""
    parties: dict[Hashable, list[Package]] = {}
    for package in packages:
        key: Hashable = version_key(package.version) if package.multi_arch == "same" else package
        if not all(map(package.coexists_with, parties.get(key, ()))):
            key = package
        parties.setdefault(key, []).append(package)
    return list(parties.values())
