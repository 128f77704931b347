"""A selection of packages, checked against a network of constraints as it changes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from debconf_diag.control.package import Package
from debconf_diag.model.constraint import Constraint, Form, Group
from debconf_diag.search.network import Network


class Selection:
    """A set of packages, to which adding or removing one costs only what that package touches."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.chosen: dict[Package, None] = {}
        self._present: dict[Group, dict[Package, None]] = defaultdict(dict)
        self._binding: dict[Group, dict[Constraint, None]] = defaultdict(dict)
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
                if constraint.is_need:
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
        binds = constraint.owner is None or constraint.owner in self.chosen
        return binds and constraint.is_broken_with(self._present[constraint.group])

    def broken_around(self, package: Package) -> Iterator[Constraint]:
        """The broken constraints among those that toggling `package` can have changed; some twice."""
        here = package in self.chosen
        if here:
            yield from filter(self.breaks, self.network.owned.get(package, ()))
        for group in self.network.groups.get(package, ()):
            needed = self.network.users[group][0].is_need
            if (needed and not self._present[group]) or (here and not needed):
                yield from filter(self.breaks, self._binding[group])
