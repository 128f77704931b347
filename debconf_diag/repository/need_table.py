"""Diagnosing a need and not a package: thousands of packages are broken by the same few needs.

Each need is diagnosed once, and gets a witness that holds once its causes are mended. A package has the causes of
its needs. Where two witnesses clash, they are taken apart down to the two needs at fault, which are diagnosed
together, and again only once.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

from debconf_diag.control.package import Package, made_up
from debconf_diag.deadline import Deadline
from debconf_diag.model.constraint import Constraint, Form, Group
from debconf_diag.repository.decider import Decider
from debconf_diag.repository.findings import LONGEST_CHAIN, MOST_CAUSES, Causes, Finding
from debconf_diag.repository.witnesses import FAILED


class Outcome(NamedTuple):
    """What some needs come to.

    `findings` are those of a package that has just these `needs`: a made-up asker, if they took a search.
    `mask` is that of a witness once they are mended, or FAILED if none is known. If there is no way around a `member`,
    the outcomes of its needs can take this one's place.
    """

    needs: dict[Group, Constraint]
    mask: int
    findings: Sequence[Finding] = ()
    dropped_bans: Sequence[Constraint] = ()
    member: Package | None = None

    def has(self, bit: int) -> bool:
        return self.mask != FAILED and bool(self.mask & bit)


class NeedTable:
    """`search` completes the causes of an asker, and gives its mask."""

    def __init__(
        self, decider: Decider, search: Callable[[Package, Causes], int], deadline: Deadline
    ) -> None:
        assert decider.witnesses is not None
        self._scope = decider.scope
        self._witnesses = decider.witnesses
        self._conflicts = decider.witnesses.conflicts
        self._search = search
        self._deadline = deadline
        self._diagnosed_packages: dict[Package, tuple[Causes, int]] = {}
        self._firsts: dict[Group | tuple[Package, ...], Constraint] = {}
        self._needs: dict[Package, list[tuple[Constraint, Constraint]]] = {}
        self._singles: dict[Group, Outcome] = {}
        self._joints: dict[frozenset[Group], Outcome] = {}

    def note(self, package: Package, causes: Causes, mask: int) -> None:
        """What a package has turned out to have, for those that need it."""
        self._diagnosed_packages[package] = causes, mask

    def settle(self, package: Package, causes: Causes) -> int:
        """Add the causes of its needs. Gives the mask of a witness once they are mended, or FAILED if more may be left."""
        forced = _Forced(package)
        parts, own = self._opened(package, forced), self._conflicts.own(package)
        while True:
            parts = self._taken_apart(parts, self._clash(parts, own), forced)
            bits = self._clash(parts, own)
            is_enough = (
                len({finding.origin.key for part in parts for finding in part.findings}) >= MOST_CAUSES
            )
            joint = self._joint(parts, bits & -bits) if bits and not is_enough else None
            if joint is None:
                break
            parts = [joint, *(part for part in parts if not part.needs.keys() <= joint.needs.keys())]
        if not self._carry(parts, forced, causes) or bits or package in self._conflicts.excluded:
            return FAILED
        return reduce(or_, (part.mask for part in parts), own)

    def _clash(self, parts: Sequence[Outcome], own: int) -> int:
        """The first bits of the conflicts among the witnesses that the parts' causes leave unmended."""
        bits = self._witnesses.clash(reduce(or_, (part.mask for part in parts if part.mask != FAILED), own))
        if bits and (dropped := {ban for part in parts for ban in part.dropped_bans}):
            bits = self._witnesses.unmended(bits, lambda constraint: constraint not in dropped)
        return bits

    def _opened(self, package: Package, forced: "_Forced") -> list[Outcome]:
        """The outcomes of those of its needs that are new."""
        if package not in self._needs:
            needs = (need for need in self._scope.relations(package) if need.is_need)
            self._needs[package] = [(self._first_like(need), need) for need in needs]
        return [self._single(first) for first, need in self._needs[package] if forced.add(first.group, need)]

    def _first_like(self, need: Constraint) -> Constraint:
        """Needs that differ only in a bound which rules out nothing are one need here."""
        group = need.group
        return self._firsts.setdefault(group if group.lacking else group.members, need)

    def _taken_apart(self, parts: Sequence[Outcome], bits: int, forced: "_Forced") -> list[Outcome]:
        """Put its own needs in the place of each package that there is no way around, and that only leads to trouble."""
        sides = bits | bits << 1
        queue, kept = list(parts), []
        for part in queue:
            member = part.member if part.mask == FAILED or part.mask & sides else None
            if member is None or (own := self._conflicts.own(member)) & sides:
                kept.append(part)
                continue
            if own:
                kept.append(Outcome(part.needs, own))
            if forced.reach(member, next(iter(part.needs))):
                queue += self._opened(member, forced)
        return kept

    def _single(self, need: Constraint) -> Outcome:
        if need.group not in self._singles:
            self._singles[need.group] = self._of_need(need)
        return self._singles[need.group]

    def _of_need(self, need: Constraint) -> Outcome:
        needs, members = {need.group: need}, need.group.members
        sole = members[0] if len(members) == 1 and members[0] not in self._conflicts.excluded else None
        masks = [mask for mask in map(self._witnesses.known, members) if mask is not None and mask != FAILED]
        if masks:
            return Outcome(needs, 0 if 0 in masks else masks[0], member=sole)
        if sole is None:
            return self._diagnosed([need], ())
        if sole not in self._diagnosed_packages:
            return Outcome(needs, FAILED, member=sole)
        causes, mask = self._diagnosed_packages[sole]
        if any(finding.length >= LONGEST_CHAIN for finding in causes.shortest_first()):
            return Outcome(needs, FAILED)  # a long chain only points to the next, which is not done here
        findings = [Finding(f.origin, (need, *f.chain), f.length + 1) for f in causes.shortest_first()]
        return Outcome(needs, mask, findings, causes.dropped_bans, sole)

    def _joint(self, parts: Sequence[Outcome], bit: int) -> Outcome | None:
        """That of a need from each side of a clash. If those were put together before, of all that goes with them."""
        sides = [next((part for part in parts if part.has(side)), None) for side in (bit, bit << 1)]
        one, other = sides
        if one is None or other is None or one is other:
            return None
        for pieces in ((self._alone(one, bit), self._alone(other, bit << 1)), (one, other)):
            needs = pieces[0].needs | pieces[1].needs
            if not any(needs.keys() <= part.needs.keys() for part in parts):
                key = frozenset(needs)
                if key not in self._joints:
                    self._joints[key] = self._diagnosed(needs.values(), pieces)
                return self._joints[key]
        return None

    def _alone(self, part: Outcome, bit: int) -> Outcome:
        """The one of its needs that has this bit by itself, if any has."""
        singles = map(self._singles.__getitem__, part.needs)
        return next((single for single in singles if single.has(bit)), part)

    def _diagnosed(self, needs: Iterable[Constraint], pieces: Iterable[Outcome]) -> Outcome:
        [first, *_] = needs = list(needs)
        assert first.owner is not None
        asker = made_up(self._scope.universe.native, "", "1", first.owner.arch, "")
        own = {need.group: Constraint(Form.NEEDS, need.kind, asker, need.group, need.text) for need in needs}
        self._scope.given[asker] = list(own.values())
        causes, forced = Causes(), _Forced(asker)
        for group, need in own.items():
            forced.add(group, need)
        self._carry(pieces, forced, causes)
        mask = self._search(asker, causes)
        return Outcome(own, mask, causes.shortest_first(), causes.dropped_bans)

    def _carry(self, outcomes: Iterable[Outcome], forced: "_Forced", causes: Causes) -> bool:
        """Give a package the causes of some needs that it reaches. Whether they are all."""
        is_whole = True
        pairs = [(finding, outcome) for outcome in outcomes for finding in outcome.findings]
        for (origin, chain, length, rest), outcome in sorted(pairs, key=lambda pair: pair[0].length):
            if causes.has(origin):
                continue
            real = {theirs: forced.needs[group] for group, theirs in outcome.needs.items()}
            way = forced.way_to(real[link][0] for link in chain if link in real)
            # If the cause mentions a name on the way, some of the facts may be needless.
            names = [forced.package.name, *(need.group.members[0].name for need in way)]
            is_askers = origin.package is not None and not origin.package.name
            mentioned = origin.names | origin.opposed if is_askers else origin.names
            if len(set(names)) < len(names) or not mentioned.isdisjoint(names):
                is_whole = False
            elif is_askers:
                origin = origin.carried(forced.package, way, real, self._deadline)
                causes.add(Finding(origin, origin.facts, len(origin.facts)))
            else:
                causes.add(Finding(origin, (*way, real[chain[0]][0], *chain[1:]), len(way) + length, rest))
        return is_whole


class _Forced:
    """The `needs` that a package has no way around, by their groups, and how it comes to their owners."""

    def __init__(self, package: Package) -> None:
        self.package = package
        self.needs: dict[Group, list[Constraint]] = {}
        self._reasons: dict[Package | None, Constraint] = {}

    def add(self, group: Group, need: Constraint) -> bool:
        """Whether it is the first of its group."""
        self.needs.setdefault(group, []).append(need)
        return len(self.needs[group]) == 1

    def reach(self, member: Package, group: Group) -> bool:
        """Whether the group's sole member is new."""
        if member is self.package or member in self._reasons:
            return False
        self._reasons[member] = self.needs[group][0]
        return True

    def way_to(self, needs: Iterable[Constraint]) -> list[Constraint]:
        """The needs that lead from the package to the owners of these."""
        way: dict[Constraint, None] = {}
        for need in needs:
            links = []
            while link := self._reasons.get(need.owner):
                links.append(need := link)
            way |= dict.fromkeys(reversed(links))
        return list(way)
