"""A package that is not the distribution's needs the libraries of another release."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.control.relation import Atom
from debconf_diag.control.version import version_key
from debconf_diag.model.constraint import Constraint
from debconf_diag.model.sonames import other_sonames, soname_order
from debconf_diag.results.findings import Finding, Sign
from debconf_diag.survey.evidence import refs
from debconf_diag.survey.trouble import Trouble
from debconf_diag.system.choice.machine import Machine, slot_of
from debconf_diag.system.choice.releases import LIBC

# Each release has one version of these, so a bound on one dates a build.
_DATING = (*LIBC, "libstdc++6", "python3")


def find(machine: Machine) -> Iterator[Finding]:
    """Those that were installed all the same."""
    yield from _findings(machine, (need for need in machine.broken if need.is_unmet))


def bearing(machine: Machine, found: Sequence[Finding], trouble: Trouble) -> Iterator[Finding]:
    yield from _findings(machine, (need for need in trouble.constraints if need.is_unmet))


def _findings(machine: Machine, unmet: Iterable[Constraint]) -> Iterator[Finding]:
    """One for each direction. Its `details` are the needs that show it, and `instead` what this release has."""
    supply = machine.supply
    owners = {need.owner for need in unmet if need.owner and not need.owner.is_source}
    strangers = (package for package in owners if _is_stranger(machine, package))
    clues = {package: list(_clues(machine, package)) for package in sorted(strangers, key=slot_of)}
    sign: Sign
    for sign in ("later", "earlier"):
        dated = {package: found for package, found in clues.items() if _direction(found) == sign}
        if telling := [clue for found in dated.values() for clue in found if clue.sign == sign]:
            yield Finding(
                "built-for-other-release",
                "fault",
                refs(dated),
                sign=sign,
                release=supply.title or machine.releases.own,
                instead=refs(dict.fromkeys(clue.instead for clue in telling)),
                details=tuple(dict.fromkeys(str(clue.need) for clue in telling)),
            )


def _is_stranger(machine: Machine, package: Package) -> bool:
    """Whether it is a third party's or a download. An orphan of a name that the sources have may just be old."""
    supply = machine.supply
    if supply.lists is None or supply.offering(package):
        return supply.is_third_party(package)
    return not machine.is_installed(package) or not any(
        map(supply.offering, machine.versions(slot_of(package)))
    )


class _Clue(NamedTuple):
    """A need that is of an earlier or a later release, and what this one has in its place."""

    sign: Sign
    need: Atom
    instead: Package


def _clues(machine: Machine, package: Package) -> Iterator[_Clue]:
    universe = machine.universe
    for need in machine.scope.relations(package):
        for atom in need.group.lacking[:1] if need.is_unmet else ():
            if (
                atom.name in _DATING
                and atom.operator not in ("", "=")
                and (there := universe.named(atom.name))
            ):
                if not atom.admits(there[0].version):
                    is_later = version_key(atom.version) > version_key(there[0].version)
                    yield _Clue("later" if is_later else "earlier", atom, there[0])
            elif not universe.knows(atom.name):
                if others := list(filter(universe.named, other_sonames(atom.name, universe))):
                    newest = max(others, key=soname_order)
                    is_later = soname_order(atom.name) > soname_order(newest)
                    yield _Clue("later" if is_later else "earlier", atom, universe.named(newest)[0])


def _direction(clues: Sequence[_Clue]) -> Sign:
    """Sonames are sometimes renumbered downwards, so the C library outweighs them. Otherwise they must agree."""
    signs = {clue.sign for clue in clues if clue.need.name in _DATING} or {clue.sign for clue in clues}
    return signs.pop() if len(signs) == 1 else ""
