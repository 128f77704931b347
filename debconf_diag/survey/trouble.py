"""What an answer is about, so that it can be told which findings bear on it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from debconf_diag.control.package import Package
from debconf_diag.model.constraint import Constraint
from debconf_diag.results.common import PackageRef
from debconf_diag.results.walking import walk
from debconf_diag.search.causes import Core
from debconf_diag.system.apt.job import Job
from debconf_diag.system.choice.machine import Move, Slot


@dataclass(frozen=True)
class Trouble:
    """`chosen` are the versions that the request names. `moves` are those of the best command that is known."""

    job: Job
    asked: Sequence[Constraint] = ()
    chosen: Mapping[Slot, Package] = field(default_factory=dict)
    cores: Sequence[Core] = ()
    moves: Sequence[Move] = ()

    @cached_property
    def involved(self) -> list[Package]:
        """The packages that the proofs try."""
        cases = (case for core in self.cores for split in walk(core.proof) for case in split.options)
        return list(dict.fromkeys(package for case in cases for package in case.packages))

    @property
    def coming(self) -> list[Package]:
        return [move.after for move in self.moves if move.after]


def refs(packages: Iterable[Package]) -> tuple[PackageRef, ...]:
    return tuple(PackageRef(package.spelling, package.version, package.architecture) for package in packages)
