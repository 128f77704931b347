"""The relations that do not hold among a set of installed packages."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.model.constraint import Constraint, Form, Origin, ban_on, need_of
from debconf_diag.model.scope import Scope
from debconf_diag.results.kinds import Kind


class Breakage(NamedTuple):
    """`broken` is the relation that does not hold, and `constraints` the cause that shows it.

    Of a conflict that both sides declare, only the first has a cause.
    """

    broken: Constraint
    constraints: list[Constraint]


def breakage(
    packages: Sequence[Package], scope: Scope, origin: Callable[[Package], Origin]
) -> Iterator[Breakage]:
    """Unmet needs, conflicts and twins that cannot coexist. `origin` says where a package's status is written."""
    installed = set(packages)

    def as_it_is(package: Package) -> Constraint:
        return need_of(Kind.INSTALLED, [package], repr(package), origin(package))

    first_of_name: dict[str, Package] = {}
    pairs: set[frozenset[Package]] = set()
    for package in packages:
        for relation in scope.relations(package):
            members = relation.group.members
            if relation.is_need and installed.isdisjoint(members):
                cause = [as_it_is(package), relation]
                if members:
                    cause.append(ban_on(Kind.ABSENT, members, relation.text, Origin(package)))
                yield Breakage(relation, cause)
            elif relation.form is Form.FORBIDS:
                for other in (p for p in members if p in installed and not relation.spares(p)):
                    if frozenset((package, other)) in pairs:
                        yield Breakage(relation, [])
                    else:
                        pairs.add(frozenset((package, other)))
                        yield Breakage(relation, [as_it_is(package), as_it_is(other), relation])
        twin = first_of_name.setdefault(package.name, package)
        if twin is not package and not twin.coexists_with(package):
            rule = scope.one_version(package.name)
            yield Breakage(rule, [as_it_is(twin), as_it_is(package), rule])
