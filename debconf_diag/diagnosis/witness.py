"""A quick attempt at a configuration, without search. Success proves installability; failure proves nothing."""

from collections import deque
from collections.abc import Callable, Container, Iterable

from debconf_diag.archive.constraint import Constraint, Form, Group
from debconf_diag.archive.package import Package
from debconf_diag.archive.scope import Scope


def witness(
    scope: Scope, roots: Iterable[Constraint], binds: Callable[[Constraint], bool], *liked: Container[Package]
) -> dict[Package, None] | None:
    """Each need takes a member from the first of `liked` that has one. The result is then checked in full."""
    chosen: dict[Package, None] = {}
    by_name: dict[str, list[Package]] = {}
    bans: dict[Group, list[Constraint]] = {}
    queue = deque(roots)
    met: set[Group] = set()
    while queue:
        constraint = queue.popleft()
        group = constraint.group
        if group in met or not binds(constraint):
            continue
        if constraint.form is not Form.NEEDS:
            bans.setdefault(group, []).append(constraint)
            continue
        met.add(group)
        if not chosen.keys().isdisjoint(group.members):
            continue
        choices = (p for these in (*liked, group.members) for p in group.members if p in these)
        package = next(choices, None)
        if package is None or not all(map(package.coexists_with, by_name.get(package.name, ()))):
            return None
        chosen[package] = None
        by_name.setdefault(package.name, []).append(package)
        queue += scope.constraints(package)
    for group, constraints in bans.items():
        present = chosen.keys() & group.members
        if not all(constraint.spares(package) for constraint in constraints for package in present):
            return None
    return chosen
