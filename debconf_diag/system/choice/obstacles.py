"""What an installed system adds to a question: packages that must stay, holds, and apt's choice of version."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from debconf_diag.control.package import Package
from debconf_diag.control.version import version_key
from debconf_diag.model.constraint import Constraint, Origin, ban_on
from debconf_diag.model.scope import must_stay
from debconf_diag.model.universe import Universe
from debconf_diag.results.kinds import Kind
from debconf_diag.system.choice.machine import Machine, Slot, slot_of
from debconf_diag.system.choice.phasing import percentage
from debconf_diag.system.disk.pins import Pin

_DEFAULT_PRIORITY = 500


def installed_needs(machine: Machine, *, essential: bool) -> dict[Slot, Constraint]:
    """Each installed package's claim to stay. apt's install brings in no Essential package that is not there."""
    universe = machine.universe
    needs = {}
    for slot, package in sorted(machine.installed.items()):
        marked = next((p for p in (package, *machine.versions(slot)) if p.essential == "yes"), None)
        if marked is not None and essential and package.arch == universe.native:
            needs[slot] = must_stay(universe, package, Kind.ESSENTIAL, "yes", Origin(marked))
            continue
        if marked is not None or machine.is_vital(package):
            kind, detail = Kind.PROTECTED, ""
        elif slot in machine.held:
            kind, detail = Kind.HELD_PACKAGE, ""
        elif slot in machine.automatic:
            kind, detail = Kind.INSTALLED, "automatically"
        else:
            kind, detail = Kind.INSTALLED, ""
        needs[slot] = must_stay(universe, package, kind, package.name, machine.origin(package, detail))
    return needs


class Obstacles:
    """`named` are the slots that the request names, with the version that apt takes for each.

    Naming a package overrides its hold, as it does for apt. With `downgrades`, an older version is no
    obstacle if the request or a pin has made it the candidate.
    """

    def __init__(
        self,
        machine: Machine,
        named: Mapping[Slot, Package | None],
        removed: Collection[Slot],
        *,
        downgrades: bool,
    ) -> None:
        self._downgrades = downgrades
        self.machine = machine
        self.named = named
        self.removed = removed
        self.chosen: dict[Slot, Package] = {slot: package for slot, package in named.items() if package}
        self._bans: dict[Slot, dict[Package, list[Constraint]]] = {}

    def candidate(self, slot: Slot) -> Package | None:
        return self.chosen.get(slot) or self.machine.candidate(slot)

    def standing(
        self, universe: Universe, installed_needs: Mapping[Slot, Constraint]
    ) -> Iterator[Constraint]:
        """The needs of `installed_needs` as this request leaves them."""
        for slot, need in installed_needs.items():
            if slot in self.removed and need.kind in (Kind.INSTALLED, Kind.HELD_PACKAGE):
                continue
            if need.kind == Kind.HELD_PACKAGE and slot in self.named:
                need = Constraint(need.form, Kind.INSTALLED, None, need.group, need.text, need.origin)
            if universe.named(slot[0]) is not self.machine.universe.named(slot[0]):
                need = must_stay(universe, need.group.members[0], need.kind, need.text, need.origin)
            yield need

    def bans(self, package: Package) -> Iterable[Constraint]:
        """What keeps apt from taking this version."""
        slot = slot_of(package)
        if slot not in self._bans and not self._stays(package, slot):
            banned: dict[tuple[Kind, str, Origin], list[Package]] = {}
            for version in self.machine.versions(slot):
                for reason in self._reasons(version, slot):
                    banned.setdefault(reason, []).append(version)
            self._bans[slot] = {}
            for (kind, text, origin), versions in banned.items():
                ban = ban_on(kind, versions, text, origin)
                for version in versions:
                    self._bans[slot].setdefault(version, []).append(ban)
        return self._bans[slot].get(package, ()) if slot in self._bans else ()

    def _stays(self, package: Package, slot: Slot) -> bool:
        return self.machine.installed.get(slot) is package and slot not in self.named

    def _reasons(self, package: Package, slot: Slot) -> Iterator[tuple[Kind, str, Origin]]:
        machine = self.machine
        installed = machine.installed.get(slot)
        if self._stays(package, slot):
            return
        if slot in machine.held and slot not in self.named:
            if installed is None:
                yield Kind.HELD_VERSION, slot[0], machine.origin(machine.versions(slot)[0])
            else:
                yield Kind.HELD_VERSION, slot[0], machine.origin(installed, installed.version)
        if installed is not None and version_key(package.version) < version_key(installed.version):
            if not (package is self.candidate(slot) and self._downgrades):
                yield Kind.DOWNGRADE, installed.version, machine.origin(installed)
        elif package is not (candidate := self.candidate(slot)):
            yield self._passed_over(package, candidate)

    def _passed_over(self, package: Package, candidate: Package | None) -> tuple[Kind, str, Origin]:
        """Why apt takes the candidate and not this version: phasing, a pin, or its usual rules."""
        machine = self.machine
        ours = machine.priority(package)
        if ours.phased:
            return Kind.PHASING, package.version, Origin(package, detail=f"{percentage(package)}%")
        if candidate is None:
            return _by_priority(
                machine.versions(slot_of(package))[0], "none", ours.pin, f"priority {ours.value}"
            )
        if candidate is not machine.candidate(slot_of(package)):
            return Kind.CANDIDATE, candidate.version, Origin(candidate, detail="as the request says")
        theirs = machine.priority(candidate)
        if theirs.value == ours.value:
            return Kind.CANDIDATE, candidate.version, Origin(candidate, detail="the newest version")
        # The pin at work is the one that raised the winner, or else the one that lowered this version.
        pin = ours.pin or theirs.pin
        if ours.value > 0 and theirs.value > _DEFAULT_PRIORITY:
            pin = theirs.pin or ours.pin
        return _by_priority(
            candidate, candidate.version, pin, f"priority {theirs.value} against {ours.value}"
        )


def _by_priority(about: Package, text: str, pin: Pin | None, priorities: str) -> tuple[Kind, str, Origin]:
    if pin is None:
        return Kind.CANDIDATE, text, Origin(about, detail=f"by {priorities}")
    if pin.is_target_release:
        return Kind.CANDIDATE, text, Origin(about, detail=f"from the target release, {priorities}")
    return Kind.PIN, text, Origin(about, pin.file, pin.line, priorities)
