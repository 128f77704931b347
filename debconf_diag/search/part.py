"""The part of a system that a question has touched so far. All else stays as it is installed."""

from collections.abc import Callable, Collection, Iterable, Iterator

from debconf_diag.control.package import Package
from debconf_diag.logic.solver import Configuration, Surroundings
from debconf_diag.model.constraint import Constraint, Form, Group
from debconf_diag.model.scope import Problem
from debconf_diag.search.network import Network


class Part:
    """Its `packages` are whole names. Its constraints are all that mention no others, so they ask no more than the whole."""

    def __init__(self, whole: Problem, network: Network, installed: Iterable[Package]) -> None:
        self.packages: dict[Package, int] = {}
        self._whole = whole
        self._network = network
        self._installed = dict.fromkeys(package for package in installed if package in whole.packages)
        self._explored: set[Package] = set()
        self._by_name: dict[str, list[Package]] = {}
        for package in whole.packages:
            self._by_name.setdefault(package.name, []).append(package)
        self._already_broken = list(self._broken_among(network.users, self._installed))
        for constraint in self._already_broken:
            if constraint.owner is None:
                self.take_in(constraint, self._installed)

    def problem(self) -> tuple[Problem, Surroundings]:
        network, packages = self._network, self.packages
        groups = dict.fromkeys(group for package in packages for group in network.groups[package])
        inside = {g for g in groups if not network.users[g][0].is_need or self._has_all(network.members[g])}
        constraints = [c for c in network.owned.get(None, ()) if c.group in inside or c.is_unmet]
        for package in packages:
            constraints += (c for c in network.owned.get(package, ()) if c.group in inside or c.is_unmet)
        at_hand = [package for package in packages if package in self._installed]
        wanted = [package for package in packages if any(self._needs_outside(package))]
        return Problem(dict(packages), constraints), Surroundings(at_hand, wanted)

    def completed(self, model: Configuration) -> Configuration:
        """A model of the part, with the rest of the system beside it."""
        return {package: None for package in self._installed if package not in self.packages} | model

    def grow_to_fit(self, model: Configuration, binds: Callable[[Constraint], bool]) -> bool:
        """Take in what a completed model breaks, and what its packages could be there for. False if it is sound."""
        size, network = len(self.packages), self._network
        changed = [package for package in self.packages if (package in model) != (package in self._installed)]
        coming = [package for package in changed if package in model]
        groups = dict.fromkeys(group for package in changed for group in network.groups[package])
        own = (constraint for package in coming for constraint in network.owned.get(package, ()))
        doubtful = [c for c in (*self._already_broken, *own) if c.is_broken_by(model)]
        for constraint in filter(binds, [*doubtful, *self._broken_among(groups, model)]):
            self.take_in(constraint, model)
        if len(self.packages) == size:
            for need in [
                need for package in self._unjustified(coming, model) for need in self._needs_outside(package)
            ]:
                self.add([*filter(None, [need.owner]), *need.group.members])
        return len(self.packages) > size

    def take_in(self, constraint: Constraint, model: Collection[Package]) -> None:
        members = self._network.members.get(constraint.group, ())
        if constraint.owner is not None:
            self.explore(self._by_name.get(constraint.owner.name, ()))
        if constraint.is_need:
            self.explore(members)
        else:
            self.add(package for package in members if package in model)

    def add(self, packages: Iterable[Package]) -> None:
        for package in packages:
            if package not in self.packages:
                self.packages.update(dict.fromkeys(self._by_name.get(package.name, ()), 0))

    def explore(self, packages: Iterable[Package]) -> None:
        """Add them with all that they plainly bring along or run into, which would else take a round for each step."""
        network, installed = self._network, self._installed.keys()
        queue = [package for package in packages if package in self._whole.packages]
        for package in queue:
            self.add([package])
            if package in self._explored or package in installed:
                continue
            self._explored.add(package)
            for constraint in network.owned.get(package, ()):
                members = network.members[constraint.group]
                if not constraint.is_need:
                    queue += (
                        other
                        for member in members
                        if member in installed
                        for other in self._by_name[member.name]
                    )
                elif installed.isdisjoint(members):
                    queue += members
            queue += (other for owner in self._opposed_to(package) for other in self._by_name[owner.name])

    def _opposed_to(self, package: Package) -> Iterator[Package]:
        """The installed packages that conflict with it, or need the version whose place it takes."""
        network = self._network
        groups = [group for group in network.groups[package] if network.users[group][0].form is Form.FORBIDS]
        for old in (
            p for p in self._by_name[package.name] if p in self._installed and not p.coexists_with(package)
        ):
            needed = (group for group in network.groups[old] if network.users[group][0].is_need)
            groups += (group for group in needed if all(p is old for p in network.members[group]))
        return (
            c.owner
            for group in groups
            for c in network.users[group]
            if c.owner and c.owner in self._installed
        )

    def _has_all(self, packages: Iterable[Package]) -> bool:
        return all(map(self.packages.__contains__, packages))

    def _needs_outside(self, package: Package) -> Iterator[Constraint]:
        """The needs that it could meet, and that are not in the part."""
        network = self._network
        for group in network.groups[package]:
            if network.users[group][0].is_need:
                is_inside = self._has_all(network.members[group])
                yield from (
                    c
                    for c in network.users[group]
                    if not is_inside or (c.owner and c.owner not in self.packages)
                )

    def _broken_among(self, groups: Iterable[Group], model: Configuration) -> Iterator[Constraint]:
        for group in groups:
            users, is_met = self._network.users[group], not model.keys().isdisjoint(group.members)
            if is_met != users[0].is_need:
                yield from (constraint for constraint in users if constraint.is_broken_by(model))

    def _unjustified(self, coming: Collection[Package], model: Configuration) -> list[Package]:
        """Those of the model's new packages that no chain of needs leads to."""
        network, left = self._network, dict.fromkeys(coming)

        def is_needed(package: Package) -> bool:
            needs = (c for group in network.groups[package] for c in network.users[group] if c.is_need)
            return any(c.owner is None or (c.owner in model and c.owner not in left) for c in needs)

        while needed := list(filter(is_needed, left)):
            for package in needed:
                del left[package]
        return list(left)
