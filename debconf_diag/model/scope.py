"""The constraints of a universe, made on demand, and the part of them that a request can reach."""

from collections.abc import Callable, Collection, Container, Iterable, Mapping, Sequence
from typing import NamedTuple

from debconf_diag.control.package import Package, Relation
from debconf_diag.model.constraint import Binds, Constraint, Form, Group, Origin
from debconf_diag.model.resolver import Resolver
from debconf_diag.model.universe import Universe
from debconf_diag.results.kinds import Kind

Extra = Callable[[Package], Iterable[Constraint]]
# A relation by owner, field and text, and the text that replaces it; an empty one drops it.
Edits = Mapping[tuple[Package, str, str], str]


class Problem(NamedTuple):
    """Constraints, and the packages that they can bring in, each with its distance from the request."""

    packages: dict[Package, int]
    constraints: list[Constraint]


class Scope:
    """`standing` constraints bind every request.

    Each of `extras` adds constraints that concern a package, and must give the same objects each time.
    """

    def __init__(
        self,
        universe: Universe,
        standing: Iterable[Constraint] = (),
        extras: Iterable[Extra] = (),
        edits: Edits | None = None,
    ) -> None:
        self.universe = universe
        self.resolver = Resolver(universe)
        self.standing = list(standing)
        self.extras = list(extras)
        self.given: dict[Package, list[Constraint]] = {}  # the relations of packages that have no stanza
        self._edits = edits or {}
        self._relations: dict[Package, list[Constraint]] = {}
        self._recommends: dict[Package, list[Constraint]] = {}
        self._one_version: dict[str, Constraint] = {}

    def adopt(self, earlier: "Scope", changed_names: Sequence[str]) -> None:
        """Reuse what `earlier` has resolved, except where it may mention a name that has changed."""
        edited = {package for package, _, _ in self._edits}
        stale = self.resolver.adopt(earlier.resolver, changed_names)
        self._relations = {
            package: constraints
            for package, constraints in earlier._relations.items()
            if package not in edited and not (stale and any(c.group in stale for c in constraints))
        }
        self._one_version = {n: rule for n, rule in earlier._one_version.items() if n not in changed_names}

    def constraints(self, package: Package) -> list[Constraint]:
        found = self.relations(package)
        for extra in self.extras:
            if more := extra(package):
                found = [*found, *more]
        return found

    def relations(self, package: Package) -> list[Constraint]:
        """Only what its stanza says."""
        found = self._relations.get(package)
        if found is None and package in self.given:
            return self.given[package]
        if found is None:
            found = self._relations[package] = self._needs(package, package.requirements())
            for field, written, effective in self._edited(package, package.prohibitions()):
                found.append(
                    Constraint(Form.FORBIDS, field, package, self.resolver.forbidden(effective), written)
                )
        return found

    def recommends(self, package: Package) -> list[Constraint]:
        if package not in self._recommends:
            self._recommends[package] = self._needs(package, package.recommendations())
        return self._recommends[package]

    def _needs(self, package: Package, relations: Iterable[Relation]) -> list[Constraint]:
        return [
            Constraint(Form.NEEDS, field, package, self.resolver.needed(effective, package.arch), written)
            for field, written, effective in self._edited(package, relations)
        ]

    def _edited(self, package: Package, relations: Iterable[Relation]) -> Iterable[Relation]:
        if not self._edits:
            return relations
        changed = (
            r._replace(effective=self._edits.get((package, r.field, r.written), r.effective))
            for r in relations
        )
        return [relation for relation in changed if relation.effective]

    def one_version(self, name: str) -> Constraint:
        if name not in self._one_version:
            group = Group(name, self.universe.named(name))
            self._one_version[name] = Constraint(Form.ONE_VERSION, Kind.ONE_VERSION, None, group, name)
        return self._one_version[name]

    def reach(
        self,
        roots: Sequence[Constraint],
        *,
        recommends: Callable[[Package], bool] | None = None,
        within: Container[Package] | None = None,
        binds: Binds | None = None,
        widest: int | None = None,
    ) -> Problem:
        """Everything that `roots` can bring in. Conflicts never widen it.

        Packages not `within` count as if they needed nothing, which can only make the problem easier.
        With `binds`, only the constraints that it accepts count. The Recommends of
        packages that `recommends` accepts are followed too. With `widest`, only so many members of each
        need are taken in, which can only make the problem harder.
        """
        depths: dict[Package, int] = {}
        roots = list(filter(binds, roots))
        constraints = dict.fromkeys(roots)
        seen: set[Group] = set()
        level = [root.group for root in roots if root.is_need]
        depth = 0
        while level:
            following: list[Group] = []
            for group in level:
                if group in seen:
                    continue
                seen.add(group)
                for package in group.members[:widest]:
                    if package in depths:
                        continue
                    depths[package] = depth
                    expand = within is None or package in within
                    for constraint in filter(binds, self.constraints(package)):
                        if not constraint.is_need:
                            constraints[constraint] = None
                        elif expand:
                            constraints[constraint] = None
                            following.append(constraint.group)
                    if recommends is not None and recommends(package):
                        following += [need.group for need in self.recommends(package)]
            level = following
            depth += 1
        first_of_name: dict[str, Package] = {}
        for package in depths:
            if first_of_name.setdefault(package.name, package) is not package:
                constraints[self.one_version(package.name)] = None
        return Problem(depths, _binding(constraints, depths))


def stand_ins(constraints: Iterable[Constraint], chosen: Collection[Package], scope: Scope) -> set[Package]:
    """The stand-ins of a policy that count as there beside `chosen`: those whose part of a rule holds."""
    pending, found = list(constraints), set()
    for constraint in pending:
        for package in constraint.group.members:
            if package.is_stand_in and package not in found:
                found.add(package)
                pending += scope.constraints(package)
    present = {*chosen, *found}
    while failing := {p for p in found if any(c.is_broken_by(present) for c in scope.constraints(p))}:
        found -= failing
        present -= failing
    return found


def _binding(constraints: Iterable[Constraint], packages: Mapping[Package, int]) -> list[Constraint]:
    """All but the prohibitions of packages that nothing brings in."""
    hits: dict[Group, bool] = {}
    binding = []
    for constraint in constraints:
        if constraint.form is Form.FORBIDS:
            group = constraint.group
            if group not in hits:
                hits[group] = not packages.keys().isdisjoint(group.members)
            if not hits[group]:
                continue
        binding.append(constraint)
    return binding


def essential_constraints(universe: Universe) -> list[Constraint]:
    """Some native version of every Essential name is in every configuration."""
    return [
        must_stay(universe, package, Kind.ESSENTIAL, "yes", Origin(package))
        for package in universe.essential()
    ]


def must_stay(universe: Universe, package: Package, kind: Kind, text: str, origin: Origin) -> Constraint:
    """Some version of `package`, in its architecture, must be there."""
    versions = [other for other in universe.named(package.name) if other.arch == package.arch]
    return Constraint(Form.NEEDS, kind, None, Group(f"{package.name}:{package.arch}", versions), text, origin)
