"""What an answer is about, so that it can be told which findings bear on it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from debconf_diag.control.package import Package
from debconf_diag.control.relation import Atom
from debconf_diag.model.constraint import Constraint
from debconf_diag.results.kinds import Kind
from debconf_diag.results.walking import walk
from debconf_diag.search.causes import Core
from debconf_diag.system.apt.job import Job
from debconf_diag.system.choice.machine import Machine, Move, Slot, slot_of


@dataclass(frozen=True)
class Trouble:
    """`chosen` are the versions that the request names. `moves` are those of the best command that is known.

    `guessed` are the missing names that have a plain explanation, such as a typo. With --fetch, `update_cures`
    says whether fresh lists would do, once that has been tried.
    """

    job: Job
    asked: Sequence[Constraint] = ()
    chosen: Mapping[Slot, Package] = field(default_factory=dict)
    cores: Sequence[Core] = ()
    moves: Sequence[Move] = ()
    guessed: Collection[str] = ()
    update_cures: bool | None = None

    @cached_property
    def constraints(self) -> list[Constraint]:
        return list(dict.fromkeys(constraint for core in self.cores for constraint in core.constraints))

    @cached_property
    def owners(self) -> list[Package]:
        """The packages whose relations the causes cite."""
        return list(dict.fromkeys(c.owner for c in self.constraints if c.owner))

    @cached_property
    def lacking(self) -> list[Atom]:
        """What the causes need and no package is."""
        return [atom for need in self.constraints if need.is_unmet for atom in need.group.lacking]

    @cached_property
    def involved(self) -> list[Package]:
        """The packages that the proofs try."""
        cases = (case for core in self.cores for split in walk(core.proof) for case in split.options)
        return list(dict.fromkeys(package for case in cases for package in case.packages))

    @property
    def coming(self) -> list[Package]:
        return [move.after for move in self.moves if move.after]


def ahead_in(machine: Machine, cores: Sequence[Core], chosen: Collection[Slot]) -> list[Package]:
    """The installed versions in these causes that are ahead of every source, but for those that the request lowers."""
    involved: list[Package | None] = []
    for constraint in (constraint for core in cores for constraint in core.constraints):
        if constraint.kind == Kind.DOWNGRADE:
            involved.append(constraint.origin.package)
        elif constraint.kind == Kind.ONE_VERSION:
            involved += constraint.group.members
        elif constraint.is_unmet:
            involved += (p for atom in constraint.group.lacking for p in machine.universe.named(atom.name))
    installed = filter(machine.is_installed, filter(None, dict.fromkeys(involved)))
    return [package for package in installed if package in machine.ahead and slot_of(package) not in chosen]


def unaccounted_in(machine: Machine, trouble: Trouble) -> list[Package]:
    """Those of `ahead_in` that the distribution's own sources may well have had."""
    in_the_way = ahead_in(machine, trouble.cores, trouble.chosen)
    return [package for package in in_the_way if machine.ahead[package].mark in ("", "update")]
