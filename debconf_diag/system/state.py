"""An installed system: what is on it, and which version of each package apt would pick."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from debconf_diag.archive.package import Package
from debconf_diag.archive.universe import Universe
from debconf_diag.system.phasing import Phasing
from debconf_diag.system.pins import Pin

# A name and an architecture: the place that one package at a time can fill.
Slot = tuple[str, str]


def slot_of(package: Package) -> Slot:
    return package.name, package.arch


class Priority(NamedTuple):
    """`pin` is what set it, if anything did. `phased` says that phasing holds it down."""

    value: int
    pin: Pin | None = None
    phased: bool = False


class Remark(NamedTuple):
    """Something about a system's files that its owner should know."""

    kind: str
    subject: str = ""
    file: str = ""
    line: int = 0


class System(ABC):
    """`places` says where the status of each installed or held slot is written."""

    def __init__(self, universe: Universe, architectures: Sequence[str], phasing: Phasing) -> None:
        self.universe = universe
        self.architectures = architectures
        self.phasing = phasing
        self.installed: dict[Slot, Package] = {}
        self.places: dict[Slot, tuple[str, int]] = {}
        self.held: set[Slot] = set()
        self.automatic: set[Slot] = set()
        self.unfinished: dict[Package, str] = {}
        self.remarks: list[Remark] = []

    def versions(self, slot: Slot) -> list[Package]:
        """The newest first."""
        return [package for package in self.universe.named(slot[0]) if package.arch == slot[1]]

    def is_installed(self, package: Package) -> bool:
        return self.installed.get((package.name, package.arch)) is package

    @abstractmethod
    def candidate(self, slot: Slot) -> Package | None: ...

    @abstractmethod
    def priority(self, package: Package) -> Priority: ...

    @abstractmethod
    def sources(self, package: Package) -> list[str]:
        """The enabled sources that offer it."""

    @abstractmethod
    def is_in_release(self, package: Package, release: str) -> bool: ...
