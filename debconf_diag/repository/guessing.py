"""A guess at a configuration that learns from a few failures. It is far cheaper than grounding."""

from collections import deque
from collections.abc import Callable, Container, Sequence

from debconf_diag.archive.constraint import Constraint, Form, Group
from debconf_diag.archive.package import Package
from debconf_diag.archive.scope import Scope
from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.witness import witness

_ATTEMPTS = 12


def is_guessable(
    scope: Scope,
    roots: Sequence[Constraint],
    binds: Callable[[Constraint], bool],
    hopeless: Container[Package],
    deadline: Deadline,
) -> bool:
    """True proves that there is a configuration, because the guess is checked in full. False proves nothing."""
    regretted: set[Package] = set()
    for _ in range(_ATTEMPTS):
        deadline.check()
        attempt = _Attempt(scope, binds, lambda package: package in regretted or package in hopeless)
        regret = attempt.run(roots)
        if regret is None:
            break
        regretted.add(regret)
    return witness(scope, roots, binds, attempt.chosen) is not None


class _Attempt:
    """`chosen` has, for each package, the last free choice on the way to it."""

    def __init__(
        self, scope: Scope, binds: Callable[[Constraint], bool], avoids: Callable[[Package], bool]
    ) -> None:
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
