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
    return _Propagation(network, waived).run(deadline)


def exclusions(
    network: Network, waived: Container[Constraint], wanted: Iterable[Sequence[Package]], deadline: Deadline
) -> Iterator[list[Constraint] | None]:
    """For each set of packages, constraints that rule out all of it, if one propagation for all finds any."""
    propagation = _Propagation(network, waived)
    propagation.run(deadline)
    for packages in wanted:
        out: list[Literal] = [(package, False) for package in packages]
        yield propagation.support(out) if all(literal in propagation.known for literal in out) else None


class _Propagation:
    def __init__(self, network: Network, waived: Container[Constraint]) -> None:
        self.network = network
        self.waived = waived
        self.known: dict[Literal, _Derivation] = {}
        self.open_members = {group: len(members) for group, members in network.members.items()}
        # Two firings of a group with different names reach all its members, and more would be quadratic.
        self.fired: dict[tuple[Group, bool], list[str]] = {}
        self.heap: list[tuple[int, int, Literal, _Derivation]] = []
        self.order = count()

    def run(self, deadline: Deadline) -> list[list[Constraint]]:
        self.derive((None, True), 0, None, ())
        for constraint in self.network.unmet:
            self.revisit(constraint)
        clashes: list[tuple[int, Package | None]] = []
        best = None
        while self.heap:
            cost, order, literal, derivation = heapq.heappop(self.heap)
            if best is not None and cost > best + _SLACK:
                break
            if literal in self.known:
                continue
            if not order % 256:
                deadline.check()
            self.known[literal] = derivation
            package, there = literal
            if opposite := self.known.get((package, not there)):
                clashes.append((cost + opposite.cost, package))
                best = clashes[-1][0] if best is None else min(best, clashes[-1][0])
            elif there:
                self.brought_in(package, cost)
            if not there and package is not None:
                self.ruled_out(package)
        clashes.sort(key=lambda clash: clash[0])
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
        premises = ((package, True),)
        for constraint in self.network.owned.get(package, ()):
            if constraint.form is Form.NEEDS:
                self.revisit(constraint)
            elif constraint.form is Form.FORBIDS and constraint not in self.waived:
                if package is None or self.may_fire(constraint.group, True, package.name):
                    for member in self.network.members[constraint.group]:
                        if not constraint.spares(member):
                            self.derive((member, False), cost + _price(constraint), constraint, premises)
        if package is not None:
            self.rule_out_opponents(package, cost)

    def rule_out_opponents(self, package: Package, cost: int) -> None:
        """Those that declare a conflict with it, and its other versions."""
        premises = ((package, True),)
        for group in self.network.groups[package]:
            users = self.network.users[group]
            if users[0].form is Form.FORBIDS and self.may_fire(group, False, package.name):
                for constraint in users:
                    if constraint not in self.waived and not constraint.spares(package):
                        self.derive(
                            (constraint.owner, False), cost + _price(constraint), constraint, premises
                        )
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
            if self.open_members[group] <= 1 and users[0].form is Form.NEEDS:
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
