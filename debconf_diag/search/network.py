"""Constraints indexed by the packages that they mention."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from debconf_diag.control.package import Package
from debconf_diag.model.constraint import Constraint, Group
from debconf_diag.model.scope import Problem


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
        needed = [group for group, users in self.users.items() if users[0].is_need]
        self.groups: dict[Package, list[Group]] = {p: [] for group in needed for p in group.members}
        self.members: dict[Group, Sequence[Package]] = {
            group: group.members if users[0].is_need else [p for p in group.members if p in self.groups]
            for group, users in self.users.items()
        }
        for group, members in self.members.items():
            for package in members:
                self.groups[package].append(group)

    @cached_property
    def unmet(self) -> list[Constraint]:
        return [c for c in self.constraints if not c.group.members and c.is_need]

    def needs(self, owner: Package | None) -> list[Constraint]:
        return [c for c in self.owned.get(owner, ()) if c.is_need]

    def problem(self) -> Problem:
        """With distances from the request, and without what it does not reach."""
        depths: dict[Package, int] = {}
        seen: set[Group] = set()
        queue: list[Package | None] = [None]
        for owner in queue:
            for constraint in self.owned.get(owner, ()):
                if constraint.group not in seen and constraint.is_need:
                    seen.add(constraint.group)
                    for package in constraint.group.members:
                        if package not in depths:
                            depths[package] = 0 if owner is None else depths[owner] + 1
                            queue.append(package)
        return Problem(depths, [c for owner in queue for c in self.owned.get(owner, ())])
