"""A system whose candidates follow from its lists and pins, as apt works them out."""

from collections.abc import Mapping, Sequence

from debconf_diag.control.index import Index
from debconf_diag.control.package import Package
from debconf_diag.control.version import version_key
from debconf_diag.errors import InputError
from debconf_diag.model.universe import Universe
from debconf_diag.system.choice.machine import Machine, Priority, Slot
from debconf_diag.system.choice.phasing import Phasing
from debconf_diag.system.disk.channel import STATUS_CHANNEL, Channel
from debconf_diag.system.disk.pins import NEVER, Pin
from debconf_diag.system.disk.status import Status

ALLOWS_DOWNGRADE = 1000
_TARGET_RELEASE = 990


class PinnedMachine(Machine):
    def __init__(
        self,
        channels: Mapping[Index, Channel],
        status: Status,
        architectures: Sequence[str],
        pins: Sequence[Pin] = (),
        target_release: str | None = None,
        phasing: Phasing | None = None,
    ) -> None:
        super().__init__(
            Universe([*channels, *status.indexes], architectures[0]), architectures, phasing or Phasing()
        )
        self._channels = {**channels, **dict.fromkeys(status.indexes, STATUS_CHANNEL)}
        self._general = [*self._target(target_release), *(pin for pin in pins if pin.is_general)]
        self._specific = [pin for pin in pins if not pin.is_general]
        self._of_index = {index: self.priority_of(channel) for index, channel in self._channels.items()}
        self._candidates: dict[Slot, Package | None] = {}
        self.notices += status.notices
        self._take_status(status)

    def _target(self, release: str | None) -> list[Pin]:
        if not release:
            return []
        pin = Pin((), "release", release, _TARGET_RELEASE)
        if "=" not in release and not any(map(pin.matches_channel, self._channels.values())):
            raise InputError(f"the target release {release} is in none of the enabled sources")
        return [pin]

    def _take_status(self, status: Status) -> None:
        for entry in status.entries:
            slot = entry.name, self.universe.native if entry.architecture == "all" else entry.architecture
            if entry.state == "config-files":
                self.leftovers.add(entry.name)
            if entry.held:
                self.held.add(slot)
            if entry.held or entry.row is not None:
                self.places[slot] = entry.file, entry.line
            if entry.row is not None:
                package = next(
                    p for p in self.versions(slot) if any(row is entry.row for _, row in p.stanzas)
                )
                self.installed[slot] = package
                if entry.is_unfinished:
                    self.unfinished[package] = entry.state
                if entry.must_be_reinstalled:
                    self.must_be_reinstalled.append(package)

    def candidate(self, slot: Slot) -> Package | None:
        """The newest version of the highest priority. One older than the installed takes 1000 or more."""
        if slot not in self._candidates:
            installed = self.installed.get(slot)
            best, highest = None, 0
            for package in self.versions(slot):
                priority = self.priority(package).value
                older = installed is not None and version_key(package.version) < version_key(
                    installed.version
                )
                if priority > highest and (priority >= ALLOWS_DOWNGRADE or not older):
                    best, highest = package, priority
            self._candidates[slot] = best
        return self._candidates[slot]

    def priority(self, package: Package) -> Priority:
        """That of the first pin that names the package, or else the highest of its lists."""
        priority = max(
            (self._of_index.get(index, Priority(0)) for index, _ in package.stanzas),
            key=lambda each: each.value,
        )
        if priority.value == NEVER:
            return priority
        for pin in self._specific:
            if pin.names(package, self.universe.native) and self._matches(pin, package):
                priority = Priority(pin.priority, pin)
                break
        if self.phased_priorities and priority.value > 1 and self.phasing.withholds(package):
            return Priority(1, phased=True)
        return priority

    def priority_of(self, channel: Channel) -> Priority:
        """That of the first general pin that matches, but `never` wins wherever it stands."""
        matching = [pin for pin in self._general if pin.matches_channel(channel)]
        if not matching:
            return Priority(channel.priority)
        pin = next((pin for pin in matching if pin.priority == NEVER), matching[0])
        return Priority(pin.priority, pin)

    def _matches(self, pin: Pin, package: Package) -> bool:
        if pin.kind in ("version", "source-version"):
            return pin.matches_version(package)
        return any(
            pin.matches_channel(channel)
            for index, _ in package.stanzas
            if (channel := self._channels.get(index))
        )

    def sources(self, package: Package) -> list[str]:
        offering = (index for index, _ in package.stanzas if self._channels.get(index) is not STATUS_CHANNEL)
        return list(dict.fromkeys(index.source for index in offering))

    def channels(self, package: Package) -> list[Channel]:
        channels = (self._channels.get(index, STATUS_CHANNEL) for index, _ in package.stanzas)
        return [channel for channel in channels if channel is not STATUS_CHANNEL]

    def is_in_release(self, package: Package, release: str) -> bool:
        return self._matches(Pin((), "release", release, 0), package)
