"""Short refutations that need no case split: unit propagation, cheapest derivation first."""

import heapq
from collections.abc import Collection, Container, Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.model.constraint import Constraint, Form, Group
from debconf_diag.search.network import Network

# A package and whether it must be there. `(None, False)` says that the request itself is out.
Literal = tuple[Package | None, bool]

_CANDIDATES = 4
# Costs count a shared step once for each use, so a slightly dearer derivation may have fewer facts.
_SLACK = 2
# Among refutations this long, a step more or less is not worth looking for.
_LONG = 200


class _Derivation(NamedTuple):
    cost: int
    constraint: Constraint | None
    premises: tuple[Literal, ...]


def refutations(
    network: Network, waived: Container[Constraint], deadline: Deadline
) -> list[list[Constraint]]:
    """A few sets of constraints that each make the request impossible. None found proves nothing."""
    return Propagation(network, waived).run(deadline)


def exclusions(
    network: Network, waived: Container[Constraint], wanted: Iterable[Sequence[Package]], deadline: Deadline
) -> Iterator[list[Constraint] | None]:
    """For each set of packages, constraints that rule out all of it, if one propagation for all finds any."""
    propagation = Propagation(network, waived)
    propagation.run(deadline)
    for packages in wanted:
        out: list[Literal] = [(package, False) for package in packages]
        yield propagation.support(out) if all(literal in propagation.known for literal in out) else None


class Propagation:
    """The trail is kept from one `run` to the next, so a run costs only what has changed in `waived` since."""

    def __init__(self, network: Network, waived: Container[Constraint]) -> None:
        self.network = network
        self.waived = waived
        self.known: dict[Literal, _Derivation] = {}
        self.open_members = {group: len(members) for group, members in network.members.items()}
        # Two firings of a group with different names reach all its members, and more would be quadratic.
        self.fired: dict[tuple[Group, bool], list[str]] = {}
        self.heap: list[tuple[int, int, Literal, _Derivation]] = []
        self.order = count()
        self.clashes: dict[Package | None, int] = {}
        self.derive((None, True), 0, None, ())
        for constraint in self.network.unmet:
            self.revisit(constraint)

    def reinstate(self, constraints: Iterable[Constraint]) -> None:
        """Take in these, which are no longer waived."""
        for constraint in constraints:
            if constraint.group in self.open_members:
                self.apply(constraint)

    def retract(self) -> None:
        """Undo all that follows from what has been waived since the last run, and derive it anew where that can be."""
        undone: dict[Literal, None] = {}

        def falls(derivation: _Derivation) -> bool:
            return derivation.constraint in self.waived or not undone.keys().isdisjoint(derivation.premises)

        for literal, derivation in self.known.items():  # premises come first
            if falls(derivation):
                undone[literal] = None
        doubtful = undone | {literal: None for _, _, literal, derivation in self.heap if falls(derivation)}
        self.heap = sorted(entry for entry in self.heap if not falls(entry[3]))
        self.fired.clear()
        for package, there in undone:
            del self.known[package, there]
            self.clashes.pop(package, None)
            for group in self.network.groups[package] if package and not there else ():
                self.open_members[group] += 1
        self.derive_anew([literal for literal in doubtful if literal not in self.known])

    def derive_anew(self, literals: Sequence[Literal]) -> None:
        """Apply all that could lead to these, or that they have kept from being applied. Each group gets one turn."""
        network = self.network
        groups: dict[Group, None] = {}
        for package, there in literals:
            for constraint in () if there else network.owned.get(package, ()):
                if constraint.is_need:
                    self.revisit(constraint)
                else:
                    groups[constraint.group] = None
            for group in network.groups[package] if package else ():
                if not there or network.users[group][0].is_need:
                    groups[group] = None
        for group in groups:
            self.apply_group(group)
        for package, there in literals:
            if not there and package is not None and (brought := self.known.get((package, True))):
                self.brought_in(package, brought.cost)

    def apply_group(self, group: Group) -> None:
        """As if those of its owners and members that are in had just been brought in, the cheapest first."""
        users = self.network.users[group]
        if users[0].is_need:
            for need in users:
                self.revisit(need)
            return
        bans = [ban for ban in users if ban.form is Form.FORBIDS and (ban.owner, True) in self.known]
        for ban in sorted(bans, key=lambda ban: self.known[ban.owner, True].cost):
            self.rule_out_members(ban, self.known[ban.owner, True].cost)
        members = [member for member in self.network.members[group] if (member, True) in self.known]
        for member in sorted(members, key=lambda member: self.known[member, True].cost):
            self.rule_out_opponents(member, group, self.known[member, True].cost)

    def apply(self, constraint: Constraint) -> None:
        """Derive what follows from one constraint, whatever has fired before."""
        if constraint.is_need:
            self.revisit(constraint)
        elif constraint.form is Form.FORBIDS and constraint not in self.waived:
            owner = constraint.owner
            hit = [
                member for member in self.network.members[constraint.group] if not constraint.spares(member)
            ]
            opposed = [*((owner, member) for member in hit), *((member, owner) for member in hit if owner)]
            for one, other in opposed:
                if brought := self.known.get((one, True)):
                    self.derive((other, False), brought.cost + _price(constraint), constraint, ((one, True),))

    def run(self, deadline: Deadline) -> list[list[Constraint]]:
        """A few sets of constraints that each make the request impossible."""
        best = min(self.clashes.values(), default=None)
        while self.heap and (best is None or self.heap[0][0] <= best + _SLACK):
            cost, order, literal, derivation = heapq.heappop(self.heap)
            if literal in self.known:
                continue
            if not order % 256:
                deadline.check()
            self.known[literal] = derivation
            package, there = literal
            if opposite := self.known.get((package, not there)):
                self.clashes[package] = cost + opposite.cost
                best = self.clashes[package] if best is None else min(best, self.clashes[package])
            elif there:
                self.brought_in(package, cost)
            if not there and package is not None:
                self.ruled_out(package)
        clashes = sorted(
            ((cost, package) for package, cost in self.clashes.items()), key=lambda clash: clash[0]
        )
        distinct: dict[frozenset[Constraint], list[Constraint]] = {}
        for cost, package in clashes[: _CANDIDATES * 4]:
            if (
                len(distinct) < _CANDIDATES
                and cost <= clashes[0][0] + _SLACK
                and (not distinct or cost < _LONG)
            ):
                support = self.support([(package, True), (package, False)])
                distinct.setdefault(frozenset(support), support)
        return list(distinct.values())

    def derive(
        self, literal: Literal, cost: int, constraint: Constraint | None, premises: tuple[Literal, ...]
    ) -> None:
        if literal not in self.known:
            heapq.heappush(
                self.heap, (cost, next(self.order), literal, _Derivation(cost, constraint, premises))
            )

    def brought_in(self, package: Package | None, cost: int) -> None:
        for constraint in self.network.owned.get(package, ()):
            if constraint.is_need:
                self.revisit(constraint)
            elif constraint.form is Form.FORBIDS:
                self.rule_out_members(constraint, cost)
        if package is not None:
            for group in self.network.groups[package]:
                self.rule_out_opponents(package, group, cost)

    def rule_out_members(self, ban: Constraint, cost: int) -> None:
        """Those of a ban whose owner is in."""
        if ban not in self.waived and (ban.owner is None or self.may_fire(ban.group, True, ban.owner.name)):
            for member in self.network.members[ban.group]:
                if not ban.spares(member):
                    self.derive((member, False), cost + _price(ban), ban, ((ban.owner, True),))

    def rule_out_opponents(self, package: Package, group: Group, cost: int) -> None:
        """Those that declare a conflict with it as a member of this group, or its other versions."""
        premises, users = ((package, True),), self.network.users[group]
        if users[0].form is Form.FORBIDS and self.may_fire(group, False, package.name):
            for constraint in users:
                if constraint not in self.waived and not constraint.spares(package):
                    self.derive((constraint.owner, False), cost + _price(constraint), constraint, premises)
        elif users[0].form is Form.ONE_VERSION and users[0] not in self.waived:
            if self.may_fire(group, False, repr(package)):
                for member in self.network.members[group]:
                    if member is not package and not member.coexists_with(package):
                        self.derive((member, False), cost, users[0], premises)

    def may_fire(self, group: Group, outward: bool, name: str) -> bool:
        names = self.fired.setdefault((group, outward), [])
        if name in names or len(names) == 2:
            return False
        names.append(name)
        return True

    def ruled_out(self, package: Package) -> None:
        for group in self.network.groups.get(package, ()):
            self.open_members[group] -= 1
            users = self.network.users[group]
            if self.open_members[group] <= 1 and users[0].is_need:
                for constraint in users:
                    self.revisit(constraint)

    def revisit(self, need: Constraint) -> None:
        still_open = self.open_members[need.group]
        owner_in = self.known.get((need.owner, True))
        if still_open > 1 or (owner_in is None if still_open else (need.owner, False) in self.known):
            return
        if need in self.waived:
            return
        members = need.group.members
        if still_open and len(members) == 1 and owner_in is not None:
            # Nearly every need is of this kind.
            self.derive((members[0], True), _price(need) + owner_in.cost, need, ((need.owner, True),))
            return
        out: tuple[Literal, ...] = tuple((p, False) for p in members if (p, False) in self.known)
        cost = _price(need) + self.joint_cost(out)
        if not still_open:
            self.derive((need.owner, False), cost, need, out)
        elif owner_in is not None:
            last = next(p for p in members if (p, False) not in self.known)
            self.derive((last, True), cost + owner_in.cost, need, (*out, (need.owner, True)))

    def joint_cost(self, literals: Collection[Literal]) -> int:
        """Packages that one constraint rules out in one go are paid for once."""
        return sum(derivation.cost for derivation in {self.known[literal] for literal in literals})

    def support(self, goals: Iterable[Literal]) -> list[Constraint]:
        queue = list(goals)
        seen = set(queue)
        for literal in queue:
            derivation = self.known[literal]
            for premise in derivation.premises:
                if premise not in seen:
                    seen.add(premise)
                    queue.append(premise)
        return list(filter(None, dict.fromkeys(self.known[literal].constraint for literal in queue)))


def _price(constraint: Constraint) -> int:
    return 0 if constraint.is_background else 1
