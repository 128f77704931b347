"""What is broken on a system before anything is asked of it."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.errors import InputError
from debconf_diag.model.constraint import Constraint, Form, Origin, ban_on, need_of
from debconf_diag.model.scope import Scope
from debconf_diag.results.kinds import Kind
from debconf_diag.system.choice.machine import Machine, slot_of


class Breakage(NamedTuple):
    """`broken` is the relation that does not hold, and `constraints` the cause that shows it."""

    broken: Constraint
    constraints: list[Constraint]


def breakage(machine: Machine, scope: Scope) -> Iterator[Breakage]:
    installed = set(machine.installed.values())

    def as_it_is(package: Package) -> Constraint:
        return need_of(Kind.INSTALLED, [package], repr(package), machine.origin(package))

    first_of_name: dict[str, Package] = {}
    pairs: set[frozenset[Package]] = set()
    for _, package in sorted(machine.installed.items()):
        for constraint in scope.relations(package):
            members = constraint.group.members
            if constraint.form is Form.NEEDS and installed.isdisjoint(members):
                absent = [ban_on(Kind.ABSENT, members, constraint.text, Origin(package))] if members else []
                yield Breakage(constraint, [as_it_is(package), constraint, *absent])
            elif constraint.form is Form.FORBIDS:
                for other in members:
                    if other in installed and not constraint.spares(other):
                        known = frozenset((package, other)) in pairs
                        pairs.add(frozenset((package, other)))
                        yield Breakage(
                            constraint, [] if known else [as_it_is(package), as_it_is(other), constraint]
                        )
        twin = first_of_name.setdefault(package.name, package)
        if twin is not package and not twin.coexists_with(package):
            rule = scope.one_version(package.name)
            yield Breakage(rule, [as_it_is(twin), as_it_is(package), rule])


def unfinished(machine: Machine) -> Iterator[Constraint]:
    """Packages that dpkg was interrupted on, each as a need that nothing meets."""
    for package, state in machine.unfinished.items():
        yield need_of(Kind.UNFINISHED, (), state, machine.origin(package))


def standstills(machine: Machine) -> Iterator[Constraint]:
    """What makes apt refuse every command, each as a need that nothing meets. A simulation sees no journal."""
    if machine.dpkg is not None:
        tree, folder = machine.dpkg.tree, f"{machine.dpkg.folder}/updates"
        with suppress(InputError):
            for name in [name for name in tree.names(folder) if name.isascii() and name.isdigit()][:1]:
                yield need_of(Kind.JOURNAL, (), "updates", Origin(None, tree.path(f"{folder}/{name}"), 1))
    for package in machine.must_be_reinstalled:
        if not any(machine.sources(p) for p in (package, machine.candidate(slot_of(package))) if p):
            yield need_of(Kind.NO_ARCHIVE, (), machine.name(package), machine.origin(package))
