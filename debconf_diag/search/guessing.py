"""A guess at a configuration that learns from a few failures. It is far cheaper than grounding."""

from collections import deque
from collections.abc import Callable, Container, Sequence

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.logic.solver import Configuration
from debconf_diag.model.constraint import Binds, Constraint, Form, Group
from debconf_diag.model.scope import Scope

_ATTEMPTS = 12
_Ways = Callable[[Constraint], Sequence[Package]]


def guessed(
    scope: Scope, roots: Sequence[Constraint], binds: Binds, avoided: Container[Package], deadline: Deadline
) -> Configuration | None:
    """A configuration, if one is easily found. None proves nothing."""
    failed: set[Package] = set()

    def ways(need: Constraint) -> list[Package]:
        return [package for package in need.group.members if package not in failed and package not in avoided]

    for _ in range(_ATTEMPTS):
        deadline.check()
        attempt = _Attempt(scope, binds, ways)
        if attempt.run(roots):
            return dict.fromkeys(attempt.chosen)
        if attempt.dead_end is None:
            break
        failed.add(attempt.dead_end)
    return None


def first_guess(scope: Scope, roots: Sequence[Constraint], binds: Binds, ways: _Ways) -> Configuration | None:
    """The configuration that takes the first of the `ways` that fits for each need, if that is one."""
    attempt = _Attempt(scope, binds, ways)
    return dict.fromkeys(attempt.chosen) if attempt.run(roots) else None


class _Attempt:
    """`chosen` has, for each package, the last free choice on the way to it. They can all coexist."""

    def __init__(self, scope: Scope, binds: Binds, ways: _Ways) -> None:
        self.chosen: dict[Package, Package | None] = {}
        self._scope = scope
        self._binds = binds
        self._ways = ways
        # The choice that a failure is put down to.
        self.dead_end: Package | None = None
        self._by_name: dict[str, list[Package]] = {}
        self._bans: dict[Package, Constraint] = {}
        self._seen: set[Group] = set()
        self._needs: deque[Constraint] = deque()

    def run(self, roots: Sequence[Constraint]) -> bool:
        """Whether `chosen` has become a configuration, which is then checked in full."""
        self._take_on(roots)
        chosen = self.chosen
        while self._needs:
            need = self._needs.popleft()
            if not chosen.keys().isdisjoint(need.group.members):
                continue
            choice = chosen[need.owner] if need.owner else None
            ways = self._ways(need)
            package = next((way for way in ways if not self._blockers(way)), None)
            if package is None:
                blockers = (blocker for way in ways for blocker in self._blockers(way) if blocker)
                self.dead_end = choice or next(filter(None, map(chosen.get, blockers)), None)
                return False
            chosen[package] = package if len(ways) > 1 else choice
            self._by_name.setdefault(package.name, []).append(package)
            self._take_on(self._scope.constraints(package))
        constraints = [*roots, *(c for package in chosen for c in self._scope.constraints(package))]
        return not any(
            constraint.is_broken_by(chosen) and self._binds(constraint) for constraint in constraints
        )

    def _take_on(self, constraints: Sequence[Constraint]) -> None:
        """Needs that leave no choice go first."""
        for constraint in constraints:
            group = constraint.group
            if group not in self._seen and self._binds(constraint):
                self._seen.add(group)
                if constraint.is_need:
                    (self._needs.append if len(group.members) > 1 else self._needs.appendleft)(constraint)
                else:
                    self._bans.update((p, constraint) for p in group.members if not constraint.spares(p))

    def _blockers(self, package: Package) -> list[Package | None]:
        found: list[Package | None] = [self._bans[package].owner] if package in self._bans else []
        found += (other for other in self._by_name.get(package.name, ()) if not other.coexists_with(package))
        for ban in self._scope.constraints(package):
            if ban.form is Form.FORBIDS and ban.group not in self._seen and self._binds(ban):
                found += (p for p in ban.group.members if p in self.chosen and not ban.spares(p))
                if ban.owner is None and package in ban.group.members:
                    found.append(None)  # such as a pin, which comes to light only with the package
        return found
