"""What an installed system adds to a question: packages that must stay, holds, and apt's choice of version."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from debconf_diag.archive import constraint as kinds
from debconf_diag.archive.constraint import Constraint, Form, Group, Origin
from debconf_diag.archive.package import Package
from debconf_diag.archive.scope import must_stay
from debconf_diag.archive.universe import Universe
from debconf_diag.archive.version import version_key
from debconf_diag.system.phasing import percentage
from debconf_diag.system.state import Slot, System, slot_of

_DEFAULT_PRIORITY = 500


def residents(system: System, *, essential: bool) -> dict[Slot, Constraint]:
    """Each installed package's claim to stay. apt's install brings in no Essential package that is not there."""
    universe = system.universe
    needs = {}
    for slot, package in sorted(system.installed.items()):
        marked = next((p for p in (package, *system.versions(slot)) if p.essential == "yes"), None)
        if marked is not None and essential and package.arch == universe.native:
            needs[slot] = must_stay(universe, package, kinds.ESSENTIAL, "yes", Origin(marked))
            continue
        if marked is not None or _is_protected(package):
            kind, detail = kinds.PROTECTED, ""
        elif slot in system.held:
            kind, detail = kinds.HELD, ""
        else:
            kind, detail = kinds.INSTALLED, "automatically" * (slot in system.automatic)
        needs[slot] = must_stay(
            universe, package, kind, package.name, Origin(package, *system.places[slot], detail)
        )
    return needs


class Obstacles:
    """`named` are the slots that the request names, with the version that apt takes for each.

    Naming a package overrides its hold, as it does for apt.
    """

    def __init__(
        self, system: System, named: Mapping[Slot, Package | None], removed: Collection[Slot]
    ) -> None:
        self.system = system
        self.named = named
        self.removed = removed
        self.chosen: dict[Slot, Package] = {slot: package for slot, package in named.items() if package}
        self._bars: dict[Slot, dict[Package, list[Constraint]]] = {}

    def candidate(self, slot: Slot) -> Package | None:
        return self.chosen.get(slot) or self.system.candidate(slot)

    def standing(self, universe: Universe, residents: Mapping[Slot, Constraint]) -> Iterator[Constraint]:
        """The needs of `residents` as this request leaves them."""
        for slot, need in residents.items():
            if slot in self.removed and need.kind in (kinds.INSTALLED, kinds.HELD):
                continue
            if need.kind == kinds.HELD and slot in self.named:
                need = Constraint(need.form, kinds.INSTALLED, None, need.group, need.text, need.origin)
            if universe.named(slot[0]) is not self.system.universe.named(slot[0]):
                need = must_stay(universe, need.group.members[0], need.kind, need.text, need.origin)
            yield need

    def bars(self, package: Package) -> Iterable[Constraint]:
        """What keeps apt from taking this version."""
        slot = slot_of(package)
        if slot not in self._bars:
            barred: dict[tuple[str, str, Origin], list[Package]] = {}
            for version in self.system.versions(slot):
                for reason in self._reasons(version, slot):
                    barred.setdefault(reason, []).append(version)
            self._bars[slot] = {}
            for (kind, text, origin), versions in barred.items():
                bar = Constraint(
                    Form.FORBIDS, kind, None, Group(f"{kind} {slot[0]}:{slot[1]}", versions), text, origin
                )
                for version in versions:
                    self._bars[slot].setdefault(version, []).append(bar)
        return self._bars[slot].get(package, ())

    def _reasons(self, package: Package, slot: Slot) -> Iterator[tuple[str, str, Origin]]:
        system = self.system
        installed = system.installed.get(slot)
        if package is installed and slot not in self.named:
            return
        if slot in system.held and slot not in self.named:
            yield (
                kinds.HOLD,
                slot[0],
                Origin(
                    installed or system.versions(slot)[0],
                    *system.places[slot],
                    installed.version if installed else "",
                ),
            )
        if installed is not None and version_key(package.version) < version_key(installed.version):
            yield kinds.DOWNGRADE, installed.version, Origin(installed, *system.places[slot])
        elif package is not (candidate := self.candidate(slot)):
            yield self._passed_over(package, candidate)

    def _passed_over(self, package: Package, candidate: Package | None) -> tuple[str, str, Origin]:
        system = self.system
        ours = system.priority(package)
        if ours.phased:
            return kinds.PHASING, package.version, Origin(package, detail=f"{percentage(package)}%")
        about = candidate or system.versions(slot_of(package))[0]
        text = candidate.version if candidate else "none"
        theirs = system.priority(candidate) if candidate else None
        if candidate is not system.candidate(slot_of(package)):
            return kinds.CANDIDATE, text, Origin(about, detail="as the request says")
        if theirs is not None and theirs.value == ours.value:
            return kinds.CANDIDATE, text, Origin(about, detail="the newest version")
        # The pin at work is the one that raised the winner, or else the one that lowered this version.
        pins = [
            theirs.pin if theirs and ours.value > 0 and theirs.value > _DEFAULT_PRIORITY else None,
            ours.pin,
            theirs.pin if theirs else None,
        ]
        pin = next(filter(None, pins), None)
        against = f"priority {theirs.value} against {ours.value}" if theirs else f"priority {ours.value}"
        if pin is not None and pin.file:
            return kinds.PIN, text, Origin(about, pin.file, pin.line, against)
        return (
            kinds.CANDIDATE,
            text,
            Origin(about, detail=f"from the target release, {against}" if pin else f"by {against}"),
        )


def _is_protected(package: Package) -> bool:
    """apt also guards itself."""
    return package.name == "apt" or "yes" in (package.field("Protected"), package.field("Important"))
