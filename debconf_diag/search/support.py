"""The fixpoint of unmet needs: a package falls when the last member of one of its needs has fallen."""

from collections.abc import Container, Iterable

from debconf_diag.control.package import Package
from debconf_diag.model.constraint import Constraint, Group
from debconf_diag.model.scope import Problem
from debconf_diag.search.network import Network


class Support:
    """Counts the members that each of `needs` has left. With `present`, only those count from the start.

    None stands for the owner of the needs that always bind.
    """

    def __init__(self, needs: Iterable[Constraint], present: Container[Package] | None = None) -> None:
        self.fallen: dict[Package | None, None] = {}
        self._owners: dict[Group, list[Package | None]] = {}
        for need in needs:
            self._owners.setdefault(need.group, []).append(need.owner)
        self._left: dict[Group, int] = {}
        self._groups: dict[Package | None, list[Group]] = {}
        for group in self._owners:
            members = group.members if present is None else [p for p in group.members if p in present]
            self._left[group] = len(members)
            for package in members:
                self._groups.setdefault(package, []).append(group)

    def holds(self, group: Group) -> bool:
        return bool(self._left.get(group))

    def withdraw(self, packages: Iterable[Package | None], necessary: Container[Package | None] = ()) -> bool:
        """Let these fall, with all that follows. If that would reach something `necessary`, nothing falls."""
        before = len(self.fallen)
        queue = list(packages)
        for package in queue:
            if package in necessary:
                self._restore(before)
                return False
            if package not in self.fallen:
                self.fallen[package] = None
                for group in self._groups.get(package, ()):
                    self._left[group] -= 1
                    if not self._left[group]:
                        queue += self._owners[group]
        return True

    def _restore(self, count: int) -> None:
        while len(self.fallen) > count:
            for group in self._groups.get(self.fallen.popitem()[0], ()):
                self._left[group] += 1


def without_safe_needs(problem: Problem) -> Problem:
    """No cause contains a need that can always be met: one that stands when all parties to conflicts fall."""
    others = [c for c in problem.constraints if not c.is_need or not c.group.members]
    parties = [p for group in {c.group for c in others} for p in group.members]
    support = Support(c for c in problem.constraints if c.is_need)
    support.withdraw([*parties, *(c.owner for c in others)])
    return Network(c for c in problem.constraints if not support.holds(c.group)).problem()
