"""A guess at a configuration that learns from a few failures. It is far cheaper than grounding."""

from collections import deque
from collections.abc import Callable, Container, Sequence

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.model.constraint import Binds, Constraint, Form, Group
from debconf_diag.model.scope import Scope

_ATTEMPTS = 12


def is_guessable(
    scope: Scope, roots: Sequence[Constraint], binds: Binds, avoided: Container[Package], deadline: Deadline
) -> bool:
    """True proves that there is a configuration, because the guess is checked in full. False proves nothing."""
    failed: set[Package] = set()
    for _ in range(_ATTEMPTS):
        deadline.check()
        attempt = _Attempt(scope, binds, lambda package: package in failed or package in avoided)
        dead_end = attempt.run(roots)
        if dead_end is None:
            break
        failed.add(dead_end)
    chosen = attempt.chosen
    constraints = [*roots, *(c for package in chosen for c in scope.constraints(package))]
    return not any(constraint.is_broken_by(chosen) and binds(constraint) for constraint in constraints)


class _Attempt:
    """`chosen` has, for each package, the last free choice on the way to it. They can all coexist."""

    def __init__(self, scope: Scope, binds: Binds, avoids: Callable[[Package], bool]) -> None:
        self.chosen: dict[Package, Package | None] = {}
        self._scope = scope
        self._binds = binds
        self._avoids = avoids
        self._by_name: dict[str, list[Package]] = {}
        self._bans: dict[Package, Constraint] = {}
        self._seen: set[Group] = set()
        self._needs: deque[Constraint] = deque()

    def run(self, roots: Sequence[Constraint]) -> Package | None:
        """The choice that led to a dead end, if one did."""
        self._take_on(roots)
        while self._needs:
            need = self._needs.popleft()
            if not self.chosen.keys().isdisjoint(need.group.members):
                continue
            choice = self.chosen[need.owner] if need.owner else None
            ways = [package for package in need.group.members if not self._avoids(package)]
            package = next((way for way in ways if not self._blockers(way)), None)
            if package is None:
                blockers = (blocker for way in ways for blocker in self._blockers(way) if blocker)
                return choice or next(filter(None, map(self.chosen.get, blockers)), None)
            self.chosen[package] = package if len(ways) > 1 else choice
            self._by_name.setdefault(package.name, []).append(package)
            self._take_on(self._scope.constraints(package))
        return None

    def _take_on(self, constraints: Sequence[Constraint]) -> None:
        """Needs that leave no choice go first."""
        for constraint in constraints:
            group = constraint.group
            if group not in self._seen and self._binds(constraint):
                self._seen.add(group)
                if constraint.form is Form.NEEDS:
                    (self._needs.append if len(group.members) > 1 else self._needs.appendleft)(constraint)
                else:
                    self._bans.update((p, constraint) for p in group.members if not constraint.spares(p))

    def _blockers(self, package: Package) -> list[Package | None]:
        found: list[Package | None] = [self._bans[package].owner] if package in self._bans else []
        found += (other for other in self._by_name.get(package.name, ()) if not other.coexists_with(package))
        for ban in self._scope.constraints(package):
            if ban.form is Form.FORBIDS and ban.group not in self._seen and self._binds(ban):
                found += (p for p in ban.group.members if p in self.chosen and not ban.spares(p))
        return found
