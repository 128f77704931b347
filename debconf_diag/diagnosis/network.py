"""Constraints indexed by the packages they mention, and a selection of packages checked against them."""

from collections.abc import Iterable, Iterator

from debconf_diag.archive.constraint import Constraint, Form, Group
from debconf_diag.archive.package import Package
from debconf_diag.archive.scope import Problem


class Network:
    """`members` holds of each group only the packages that some constraint here can bring in."""

    def __init__(self, constraints: Iterable[Constraint]) -> None:
        self.constraints = list(constraints)
        self.owned: dict[Package | None, list[Constraint]] = {}
        self.users: dict[Group, list[Constraint]] = {}
        for constraint in self.constraints:
            self.owned.setdefault(constraint.owner, []).append(constraint)
            self.users.setdefault(constraint.group, []).append(constraint)
        # A group serves one form of constraint only, so its first user speaks for all.
        needed = [group for group, users in self.users.items() if users[0].form is Form.NEEDS]
        self.groups: dict[Package, list[Group]] = {p: [] for group in needed for p in group.members}
        self.members = {group: [p for p in group.members if p in self.groups] for group in self.users}
        for group, members in self.members.items():
            for package in members:
                self.groups[package].append(group)

    def problem(self) -> Problem:
        """With distances from the request, and without what it does not reach."""
        depths: dict[Package, int] = {}
        seen: set[Group] = set()
        queue: list[Package | None] = [None]
        for owner in queue:
            for constraint in self.owned.get(owner, ()):
                if constraint.form is Form.NEEDS and constraint.group not in seen:
                    seen.add(constraint.group)
                    for package in constraint.group.members:
                        if package not in depths:
                            depths[package] = 0 if owner is None else depths[owner] + 1
                            queue.append(package)
        return Problem(depths, [c for owner in queue for c in self.owned.get(owner, ())])


def troubled_part(problem: Problem) -> Problem:
    """The problem without the needs that can always be met, which no cause can contain.

    A package is troubled if it is party to a conflict or has a need that only troubled packages meet.
    """
    troubled: dict[Package, None] = {}
    users: dict[Group, list[Constraint]] = {}
    for constraint in problem.constraints:
        users.setdefault(constraint.group, []).append(constraint)
    groups: dict[Package, list[Group]] = {}
    calm_members: dict[Group, int] = {}
    for group, constraints in users.items():
        if constraints[0].form is Form.NEEDS:
            calm_members[group] = len(group.members)
            for package in group.members:
                groups.setdefault(package, []).append(group)
            if group.members:
                continue
        troubled.update(dict.fromkeys(p for p in group.members if p in problem.packages))
        troubled.update(dict.fromkeys(c.owner for c in constraints if c.owner is not None))
    queue = list(troubled)
    for package in queue:
        for group in groups.get(package, ()):
            calm_members[group] -= 1
            if not calm_members[group]:
                for constraint in users[group]:
                    if constraint.owner is not None and constraint.owner not in troubled:
                        troubled[constraint.owner] = None
                        queue.append(constraint.owner)
    return Network(c for c in problem.constraints if not calm_members.get(c.group)).problem()


class Selection:
    """A set of packages, to which adding or removing one costs only what that package touches."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.chosen: dict[Package, None] = {}
        self._present: dict[Group, dict[Package, None]] = {group: {} for group in network.users}
        self._binding: dict[Group, dict[Constraint, None]] = {group: {} for group in network.users}
        for constraint in network.owned.get(None, ()):
            self._binding[constraint.group][constraint] = None

    def add(self, package: Package) -> None:
        self.chosen[package] = None
        for group in self.network.groups.get(package, ()):
            self._present[group][package] = None
        for constraint in self.network.owned.get(package, ()):
            self._binding[constraint.group][constraint] = None

    def remove(self, package: Package) -> None:
        del self.chosen[package]
        for group in self.network.groups.get(package, ()):
            del self._present[group][package]
        for constraint in self.network.owned.get(package, ()):
            del self._binding[constraint.group][constraint]

    def toggle(self, package: Package) -> None:
        (self.remove if package in self.chosen else self.add)(package)

    def present(self, group: Group) -> Iterable[Package]:
        return self._present[group]

    def meets(self, need: Constraint) -> bool:
        return bool(self._present[need.group])

    def objection(self, package: Package) -> tuple[Constraint, Package | None] | None:
        """A constraint that adding `package` would break, and the chosen package on its other side."""
        for group in self.network.groups.get(package, ()):
            for constraint in self._binding[group]:
                if constraint.form is Form.NEEDS:
                    break
                if constraint.form is Form.ONE_VERSION:
                    for rival in self._present[group]:
                        if not rival.coexists_with(package):
                            return constraint, rival
                elif not constraint.spares(package):
                    return constraint, constraint.owner
        for constraint in self.network.owned.get(package, ()):
            if constraint.form is Form.FORBIDS:
                for rival in self._present[constraint.group]:
                    if not constraint.spares(rival):
                        return constraint, rival
        return None

    def breaks(self, constraint: Constraint) -> bool:
        if constraint.owner is not None and constraint.owner not in self.chosen:
            return False
        present = self._present[constraint.group]
        if constraint.form is Form.NEEDS:
            return not present
        if constraint.form is Form.FORBIDS:
            return not all(map(constraint.spares, present))
        return any(one is not other and not one.coexists_with(other) for one in present for other in present)

    def broken_around(self, package: Package) -> Iterator[Constraint]:
        """The broken constraints among those that toggling `package` can have changed; some twice."""
        here = package in self.chosen
        if here:
            yield from filter(self.breaks, self.network.owned.get(package, ()))
        for group in self.network.groups.get(package, ()):
            needed = self.network.users[group][0].form is Form.NEEDS
            if (needed and not self._present[group]) or (here and not needed):
                yield from filter(self.breaks, self._binding[group])
