"""Hints that only a machine can give: why a package is there, and where its version came from."""

from collections.abc import Iterator

from debconf_diag.control.package import Package
from debconf_diag.diagnosis.hidden_names import with_source_hints
from debconf_diag.diagnosis.hints import Hinter, lacking_in
from debconf_diag.planning.inquiry import Inquiry
from debconf_diag.results.causes import Hint
from debconf_diag.results.kinds import Kind
from debconf_diag.search.causes import Core
from debconf_diag.survey.trouble import ahead_in
from debconf_diag.system.choice.autoremove import chain_to
from debconf_diag.system.choice.machine import slot_of

_MOST_NAMES = 4
_LONGEST_CHAIN = 50


class MachineHints:
    def __init__(self, inquiry: Inquiry) -> None:
        self._inquiry = inquiry
        self._machine = inquiry.machine
        self._hinter = Hinter(inquiry.citer)

    def for_cause(self, core: Core) -> list[Hint]:
        """The hints on its faults, and why each installed package in its way is there."""
        in_the_way = (
            c.origin.package for c in core.constraints if c.kind in (Kind.INSTALLED, Kind.HELD_PACKAGE)
        )
        return list(dict.fromkeys([*self.for_faults(core), *map(self._why_there, filter(None, in_the_way))]))

    def for_faults(self, core: Core) -> list[Hint]:
        """What there is instead of what the cause lacks."""
        hints = self._hinter.for_cause(core)
        unmet = [(atom, need) for atom, need in lacking_in(core) if need.is_unmet]
        for atom, need in unmet[:_MOST_NAMES]:
            hints = with_source_hints(self._machine, atom, need, hints)
        return list(dict.fromkeys([*hints, *self._orphaned(core), *self._third_parties(core)]))

    def _orphaned(self, core: Core) -> Iterator[Hint]:
        for package in ahead_in(self._machine, [core], self._inquiry.planner.obstacles.chosen):
            if not self._machine.releases.is_later(package):
                yield Hint("orphaned", package.name, (self._inquiry.citer.offer(package),))

    def _third_parties(self, core: Core) -> Iterator[Hint]:
        """The sources beside the distribution's whose packages take part, each with the first of those."""
        supply, told = self._machine.supply, set()
        packages = (p for c in core.constraints for p in (c.owner, c.origin.package) if p)
        for package in filter(supply.is_third_party, packages):
            source = supply.ref(supply.offering(package)[0])
            if source not in told:
                told.add(source)
                offers = (self._inquiry.citer.offer(package),)
                yield Hint("third-party", package.name, offers, (source.name,), source.file, source.line)

    def _why_there(self, package: Package) -> Hint:
        """The answer of `apt why`, in brief."""
        if slot_of(package) not in self._machine.automatic:
            users = self._inquiry.planner.harm.dependants.get(package, {})
            names = dict.fromkeys(user.name for user, is_firm in users.items() if is_firm)
            return Hint("manual", package.name, names=tuple(names))
        keeping = self._inquiry.setting.keepers
        if package not in keeping:
            return Hint("unused", package.name)
        owners = [link.owner.name for link in chain_to(package, keeping)]
        return Hint("needed-by", package.name, names=(*owners[:_LONGEST_CHAIN], package.name))
