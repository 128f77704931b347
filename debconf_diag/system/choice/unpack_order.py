"""What no order of unpacking can achieve: a Pre-Depends that can be met only after its own package is there."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from debconf_diag.control.package import Package
from debconf_diag.control.relation import parse_entry
from debconf_diag.model.constraint import Constraint, Form, Group, Origin, ban_on
from debconf_diag.results.kinds import Kind
from debconf_diag.system.choice.machine import Machine, slot_of

# For each package that has to wait, the relation that makes it, and whom it waits for.
_Waiting = dict[Package, tuple[Constraint, Package] | None]


class UnpackOrder:
    """A need that an installed package meets holds nothing up, so this errs on the side of apt finding an order."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._scope = machine.scope
        self._found: dict[Package, list[Constraint]] = {}

    def constraints(self, package: Package) -> Sequence[Constraint]:
        if not (package.pre_depends or package.conflicts) or self._machine.is_installed(package):
            return ()
        if package not in self._found:
            self._found[package] = list(self._made(package))
        return self._found[package]

    def _open_needs(self, package: Package) -> list[Constraint]:
        needs = (c for c in self._scope.relations(package) if c.is_need and c.group.members)
        return [need for need in needs if not any(map(self._machine.is_installed, need.group.members))]

    def _made(self, package: Package) -> Iterator[Constraint]:
        first = [need for need in self._open_needs(package) if need.kind == Kind.PRE_DEPENDS]
        waiting = self._waiting(package, first) if first else {}
        # With a sole way to meet a need, that package's needs must be met beforehand too.
        paths, seen = [[need] for need in first if waiting], set()
        for path in paths:
            members = path[-1].group.members
            free = [member for member in members if member not in waiting]
            if len(free) < len(members):
                late = next(member for member in members if member in waiting)
                yield self._constraint(package, [*path, *_chain(late, waiting)], free)
            elif len(members) == 1 and members[0] not in seen:
                seen.add(members[0])
                paths += [[*path, need] for need in self._open_needs(members[0])]
        yield from self._deadlocks(package)

    def _waiting(self, package: Package, first: Sequence[Constraint]) -> _Waiting:
        """Those of its prerequisites that cannot be configured before it is unpacked."""
        users: dict[Package, list[Constraint]] = {}
        needs = list(first)
        for need in needs:
            for member in need.group.members:
                if member not in users and slot_of(member) != slot_of(package):
                    needs += self._open_needs(member)
                users.setdefault(member, []).append(need)
        waiting: _Waiting = {p: None for p in users if slot_of(p) == slot_of(package)}
        old = self._machine.installed.get(slot_of(package))
        conflicts = {p: ban for p in users if old and p not in waiting and (ban := self._conflict(p, old))}
        if conflicts and old and self._is_indispensable(old):
            waiting |= {p: (ban, old) for p, ban in conflicts.items()}
        # dpkg configures nothing that the installed version breaks, and apt does not get that out of the way.
        if old is not None:
            for ban in (c for c in self._scope.relations(old) if c.kind == Kind.BREAKS):
                waiting |= {p: (ban, package) for p in ban.group.members if p in users and not ban.spares(p)}
        queue = list(waiting)
        for late in queue:
            for need in users[late]:
                owner = need.owner
                if owner in users and owner not in waiting and all(p in waiting for p in need.group.members):
                    waiting[owner] = need, late
                    queue.append(owner)
        return waiting

    def _deadlocks(self, package: Package) -> Iterator[Constraint]:
        """Two vital packages that each conflict with the other's installed version."""
        machine = self._machine
        old = machine.installed.get(slot_of(package))
        if old is None:
            return
        bans = (c for c in self._scope.relations(package) if c.kind == Kind.CONFLICTS)
        pairs = [(c, p) for c in bans for p in c.group.members if machine.is_installed(p)]
        for ban, other in pairs:
            versions = [p for p in machine.versions(slot_of(other)) if p not in ban.group.members]
            back = {p: found for p in versions if (found := self._conflict(p, old))}
            if (
                back
                and not ban.spares(other)
                and self._is_indispensable(old)
                and self._is_indispensable(other)
            ):
                text = _words([ban, next(iter(back.values()))])
                origin = Origin(package, package.index.file, package.line(Kind.CONFLICTS), text)
                yield Constraint(
                    Form.FORBIDS, Kind.ORDER, package, Group(other.name, back), other.name, origin
                )

    def _conflict(self, one: Package, other: Package) -> Constraint | None:
        """For a Breaks dpkg only deconfigures. For a Conflicts apt has to take the old package away for a while."""
        for owner, target in ((one, other), (other, one)):
            for ban in self._scope.relations(owner):
                if ban.kind == Kind.CONFLICTS and target in ban.group.members and not ban.spares(target):
                    return ban
        return None

    def _is_indispensable(self, package: Package) -> bool:
        """Whether apt refuses to do without it even for a moment, as it does for what a vital package depends on."""
        return not self._machine.config.flag("apt::force-loopbreak") and package.name in self._indispensable

    @cached_property
    def _indispensable(self) -> set[str]:
        vital = list(filter(self._machine.is_vital, self._machine.installed.values()))
        needs = (need for package in vital for need in package.requirements())
        return {package.name for package in vital} | {
            a.name for need in needs for a in parse_entry(need.effective)
        }

    def _constraint(
        self, package: Package, loop: Sequence[Constraint], free: Sequence[Package]
    ) -> Constraint:
        origin = Origin(package, package.index.file, package.line(Kind.PRE_DEPENDS), _words(loop))
        if not free:
            return ban_on(Kind.ORDER, [package], package.name, origin)
        text = " | ".join(dict.fromkeys(member.name for member in free))
        return Constraint(Form.NEEDS, Kind.AROUND_LOOP, package, Group(text, free), text, origin)


def _chain(late: Package, waiting: _Waiting) -> Iterator[Constraint]:
    while link := waiting.get(late):
        yield link[0]
        late = link[1]


def _words(loop: Sequence[Constraint]) -> str:
    return "; ".join(f"{link.owner.name} {link.kind}: {link.text}" for link in loop if link.owner)
