"""A machine: what is installed on it, and which version of each package apt would pick."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache, cached_property
from typing import NamedTuple

from debconf_diag.control.index import Index
from debconf_diag.control.package import Package
from debconf_diag.control.version import version_key
from debconf_diag.errors import InputError
from debconf_diag.indexes.files import File
from debconf_diag.model.constraint import Constraint, Origin, need_of
from debconf_diag.model.scope import Scope
from debconf_diag.model.universe import Universe
from debconf_diag.results.common import Notice, PackageRef
from debconf_diag.results.kinds import Kind
from debconf_diag.system.choice.breakage import Breakage, breakage
from debconf_diag.system.choice.kernels import Kernels, matches_any, running_kernel
from debconf_diag.system.choice.phasing import Phasing
from debconf_diag.system.choice.provenance import Provenance, provenance_of
from debconf_diag.system.choice.releases import Releases, is_core
from debconf_diag.system.choice.sources import Source
from debconf_diag.system.choice.supply import Supply
from debconf_diag.system.disk.apt_config import AptConfig
from debconf_diag.system.disk.channel import Channel
from debconf_diag.system.disk.lists import Listing
from debconf_diag.system.disk.pins import Pin
from debconf_diag.system.disk.tree import Tree

# A name and an architecture: the place that one package at a time can fill.
Slot = tuple[str, str]


def slot_of(package: Package) -> Slot:
    return package.name, package.arch


def _is_marked_vital(package: Package) -> bool:
    return "yes" in (package.essential, package.field("Protected"), package.field("Important"))


class Move(NamedTuple):
    """What is in a slot before and after. One of the two may be None."""

    before: Package | None
    after: Package | None

    @property
    def package(self) -> Package:
        package = self.after or self.before
        assert package is not None
        return package

    @property
    def is_downgrade(self) -> bool:
        before, after = self
        return bool(before and after and version_key(after.version) < version_key(before.version))


class Priority(NamedTuple):
    """`pin` is what set it, if anything did. `phased` says that phasing holds it down."""

    value: int
    pin: Pin | None = None
    phased: bool = False


class AptFiles(NamedTuple):
    """What a system was read from. `added` are indexes that apt cannot be given as a file.

    `settings` are those that apt-get starts with, before any option.
    """

    status: File | None
    listings: Sequence[Listing] = ()
    preferences: Sequence[File] = ()
    automatic_marks: Sequence[File] = ()
    added: Sequence[tuple[Index, Channel]] = ()
    source_lists: Sequence[File] = ()
    settings: Sequence[tuple[str, str]] = ()


class DpkgFiles(NamedTuple):
    """Where in a system dpkg has its folder, and apt its cache of .deb files."""

    tree: Tree
    folder: str
    archives: str

    def cached(self) -> list[str]:
        with suppress(InputError):
            return [name for name in self.tree.names(self.archives) if name.endswith(".deb")]
        return []

    def journal(self) -> str:
        """The first file of changes that dpkg has not taken in, if there is one."""
        folder = f"{self.folder}/updates"
        with suppress(InputError):
            for name in self.tree.names(folder):
                if name.isascii() and name.isdigit():
                    return self.tree.path(f"{folder}/{name}")
        return ""


class Machine(ABC):
    """`places` says where the status of each installed or held slot is written.

    `phased_priorities` says that phasing lowers a version's priority, and so also bears on `install`. `options` are
    the settings of the user's apt command, which every printed command keeps. `protected` adds to what the stanzas say.
    `leftovers` are the names of which only the configuration is left.
    """

    def __init__(self, universe: Universe, architectures: Sequence[str], phasing: Phasing) -> None:
        self.universe = universe
        self.architectures = architectures
        self.phasing = phasing
        self.installed: dict[Slot, Package] = {}
        self.places: dict[Slot, tuple[str, int]] = {}
        self.held: set[Slot] = set()
        self.automatic: set[Slot] = set()
        self.unfinished: dict[Package, str] = {}
        self.notices: list[Notice] = []
        self.phased_priorities = False
        self.config = AptConfig()
        self.options: dict[str, str] = {}
        self.protected: set[Slot] = set()
        self.leftovers: set[str] = set()
        self.files: AptFiles | None = None
        self.dpkg: DpkgFiles | None = None
        self.must_be_reinstalled: list[Package] = []
        self.supply = Supply(universe, self.installed.values())
        self._is_marked = cache(_is_marked_vital)

    @cached_property
    def releases(self) -> Releases:
        supply, installed = self.supply, self.installed.values()
        own, series = supply.identity.series, supply.series
        is_stated = supply.identity.is_stated and any(source.series for source in supply.base)
        if own and series and own.is_released and is_stated:
            return Releases(self.universe, installed, self.channels, series.codename, float(own.number))
        return Releases(self.universe, installed, self.channels)

    @cached_property
    def orphans(self) -> list[Package]:
        """The installed versions that no enabled source offers."""
        return [package for package in self.installed.values() if not self.sources(package)]

    @cached_property
    def ahead(self) -> dict[Package, Provenance]:
        """The orphans of which a source offers an older version, each with where it came from."""
        found = (package for package in self.orphans if self.versions(slot_of(package))[-1] is not package)
        return {package: provenance_of(package, self.supply, self.releases) for package in found}

    @cached_property
    def kernels(self) -> Kernels:
        return Kernels(self.installed.values(), self.config, running_kernel())

    @cached_property
    def scope(self) -> Scope:
        """The relations alone. A question's scope starts from it, and so has the very constraints of `breakage`."""
        scope = Scope(self.universe)
        for package in self.installed.values():
            scope.relations(package)
        for name, count in Counter(name for name, _ in self.installed).items():
            if count > 1:
                scope.one_version(name)
        return scope

    @cached_property
    def breakage(self) -> list[Breakage]:
        """What is broken before anything is asked."""
        return list(
            breakage([package for _, package in sorted(self.installed.items())], self.scope, self.origin)
        )

    @cached_property
    def broken(self) -> set[Constraint]:
        """The relations that do not hold now."""
        return {each.broken for each in self.breakage}

    @property
    def needs_mending(self) -> bool:
        """Whether apt installs nothing that it was not told to, short of --fix-broken."""
        return bool(self.breakage or self.damaged())

    @cached_property
    def standstills(self) -> list[Constraint]:
        """What makes apt refuse every command, each as a need that nothing meets. A simulation sees no journal."""
        found = []
        if self.dpkg is not None and (journal := self.dpkg.journal()):
            found.append(need_of(Kind.JOURNAL, (), "updates", Origin(None, journal, 1)))
        for package in self.must_be_reinstalled:
            if not any(self.sources(p) for p in (package, self.candidate(slot_of(package))) if p):
                found.append(need_of(Kind.NO_ARCHIVE, (), self.name(package), self.origin(package)))
        return found

    def unfinished_needs(self) -> list[Constraint]:
        """The packages that dpkg was interrupted on, each as a need that nothing meets."""
        return [need_of(Kind.UNFINISHED, (), state, self.origin(p)) for p, state in self.unfinished.items()]

    def versions(self, slot: Slot) -> list[Package]:
        """The newest first."""
        return [package for package in self.universe.named(slot[0]) if package.arch == slot[1]]

    def is_installed(self, package: Package) -> bool:
        return self.installed.get((package.name, package.arch)) is package

    def origin(self, package: Package, detail: str = "") -> Origin:
        """Where the status of its slot is written."""
        return Origin(package, *self.places[slot_of(package)], detail)

    def is_vital(self, package: Package) -> bool:
        """Whether apt refuses to remove it: it is Essential or Protected, or apt itself."""
        return self._is_marked(package) or package.name == "apt" or slot_of(package) in self.protected

    def is_past_return(self, package: Package) -> bool:
        """Whether it would take the C library or an Essential package back to an earlier release, which few systems survive."""
        installed = self.installed.get(slot_of(package))
        if installed is None or not is_core(installed) or not Move(installed, package).is_downgrade:
            return False
        return self.releases.is_release_apart(installed, package)

    def best_offer(self, slot: Slot) -> Package | None:
        """The version that apt would pick if none were installed."""
        offered = (p for p in self.versions(slot) if self.sources(p) and self.priority(p).value > 0)
        return max(offered, key=lambda package: self.priority(package).value, default=None)

    def is_never_autoremoved(self, package: Package) -> bool:
        """Whether apt's settings keep it though it is automatic, as they do the fallback kernel."""
        patterns = self.config.items("apt::neverautoremove")
        return matches_any(patterns, package.name) or self.kernels.is_protected(package)

    def apt_is_before(self, version: str) -> bool:
        """Whether the machine's own apt is known to be older than that."""
        apt = self.installed.get(("apt", self.universe.native))
        return apt is not None and version_key(apt.version) < version_key(version)

    def name(self, package: Package) -> str:
        """As apt spells it."""
        return self._spelt(slot_of(package))

    def arch_of(self, package: PackageRef) -> str:
        """The architecture of its slot."""
        return self.universe.native if package.architecture == "all" else package.architecture

    def _spelt(self, slot: Slot) -> str:
        name, arch = slot
        return name if arch == self.universe.native else f"{name}:{arch}"

    def moves(self, plan: Iterable[Package]) -> list[Move]:
        """What leads from the installed packages to those of `plan`."""
        before = self.installed
        after = {slot_of(p): p for p in plan if not (p.is_stand_in or p.is_source)}
        slots = sorted(slot for slot in {*before, *after} if before.get(slot) is not after.get(slot))
        return [Move(before.get(slot), after.get(slot)) for slot in slots]

    def held_names(self) -> tuple[str, ...]:
        return tuple(map(self._spelt, sorted(self.held)))

    def damaged(self) -> list[Package]:
        """Those whose files are only partly there. dpkg cannot configure them, and apt would rather remove them."""
        return [
            p
            for p, state in self.unfinished.items()
            if state == "half-installed" or p in self.must_be_reinstalled
        ]

    def after(self, moves: Iterable[Move]) -> list[Package]:
        """What is installed once the moves are made."""
        packages = {**self.installed, **{slot_of(move.package): move.after for move in moves}}
        return [package for package in packages.values() if package is not None]

    @abstractmethod
    def candidate(self, slot: Slot) -> Package | None: ...

    @abstractmethod
    def priority(self, package: Package) -> Priority: ...

    def priority_of(self, channel: Channel) -> Priority:
        """That of the packages of a list which no pin names."""
        return Priority(channel.priority)

    def is_pinned_low(self, source: Source) -> bool:
        """Whether apt prefers the machine's own release to it."""
        own = (each for each in self.supply.base if each.series == self.supply.series)
        highest = max(map(self._priority_of_source, own), default=Channel().priority)
        return self._priority_of_source(source) < highest

    def _priority_of_source(self, source: Source) -> int:
        channels = [listing.channel for listing in source.entry.listings] or [source.entry.channel]
        return max(self.priority_of(channel).value for channel in channels)

    @abstractmethod
    def sources(self, package: Package) -> list[str]:
        """The enabled sources that offer it."""

    @abstractmethod
    def channels(self, package: Package) -> list[Channel]:
        """Those of the lists that offer it."""

    @abstractmethod
    def is_in_release(self, package: Package, release: str) -> bool: ...
