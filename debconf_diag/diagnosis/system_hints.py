"""Hints that only an installed system can give: why a package is there, and where its version came from."""

from collections.abc import Iterator
from functools import cached_property

from debconf_diag.control.package import Package
from debconf_diag.diagnosis.hidden_names import with_source_hints
from debconf_diag.diagnosis.hints import Hinter, lacking_in
from debconf_diag.model.scope import Scope
from debconf_diag.question.citing import Citer
from debconf_diag.results.causes import Hint
from debconf_diag.results.kinds import Kind
from debconf_diag.search.causes import Core
from debconf_diag.system.choice.autoremove import dependants
from debconf_diag.system.choice.machine import Machine, slot_of

_MOST_NAMES = 4


class MachineHints:
    def __init__(self, machine: Machine, scope: Scope, citer: Citer) -> None:
        self._machine = machine
        self._scope = scope
        self._citer = citer
        self._hinter = Hinter(citer)

    def for_cause(self, core: Core, *, existing: bool) -> list[Hint]:
        hints = self._hinter.for_cause(core)
        for atom, need in [(atom, need) for atom, need in lacking_in(core) if need.is_unmet][:_MOST_NAMES]:
            hints = with_source_hints(self._machine, atom, need, hints)
        return list(dict.fromkeys([*hints, *self._about_installed(core, existing=existing)]))

    def _about_installed(self, core: Core, *, existing: bool) -> Iterator[Hint]:
        for package in self.orphans(core):
            if not self._machine.releases.is_later(package):
                yield Hint("orphaned", package.name, (self._citer.offer(package),))
        for constraint in () if existing else core.constraints:
            if constraint.kind in (Kind.INSTALLED, Kind.HELD_PACKAGE) and constraint.origin.package:
                yield self._why_there(constraint.origin.package)

    def orphans(self, core: Core) -> list[Package]:
        """Installed versions in a cause that no source offers, though one offers an older version."""
        machine = self._machine
        involved = [c.origin.package for c in core.constraints if c.kind == Kind.DOWNGRADE]
        involved += [p for c in core.constraints if c.kind == Kind.ONE_VERSION for p in c.group.members]
        wanted = (atom.name for c in core.constraints if c.is_unmet for atom in c.group.lacking)
        involved += [package for name in wanted for package in machine.universe.named(name)]
        return [
            package
            for package in dict.fromkeys(involved)
            if package and machine.is_installed(package) and not machine.sources(package)
            if machine.versions(slot_of(package))[-1] is not package
        ]

    @cached_property
    def _users(self) -> dict[Package, dict[Package, bool]]:
        return dependants(self._machine, self._scope)

    def _why_there(self, package: Package) -> Hint:
        if slot_of(package) not in self._machine.automatic:
            users = (user.name for user, firm in self._users.get(package, {}).items() if firm)
            return Hint("manual", package.name, names=tuple(dict.fromkeys(users)))
        chains: list[tuple[Package, ...]] = [(package,)]
        seen = {package}
        for chain in chains:
            if slot_of(chain[0]) not in self._machine.automatic or chain[0].essential == "yes":
                return Hint("needed-by", package.name, names=tuple(link.name for link in chain))
            for user in self._users.get(chain[0], ()):
                if user not in seen:
                    seen.add(user)
                    chains.append((user, *chain[: len(chain) if len(chain) < 50 else 1]))
        return Hint("unused", package.name)
