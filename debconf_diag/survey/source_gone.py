"""Installed versions are ahead of every source, so the one that they came from is gone."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from debconf_diag.control.package import Package
from debconf_diag.results.findings import Finding
from debconf_diag.results.kinds import Kind
from debconf_diag.search.causes import Core
from debconf_diag.survey.trouble import Trouble, refs
from debconf_diag.survey.upgrade_unfinished import left_behind
from debconf_diag.system.choice.machine import Machine, Slot, slot_of
from debconf_diag.system.choice.releases import commonest_number, is_core


def find(machine: Machine) -> Iterator[Finding]:
    if not left_behind(machine):
        yield from _findings(machine, [package for package in machine.orphans if _is_ahead(machine, package)])


def bearing(machine: Machine, found: Sequence[Finding], trouble: Trouble) -> Iterator[Finding]:
    """Those with a version that stands in a cause's way, which then comes first."""
    in_the_way = refs(ahead_in(machine, trouble.cores, trouble.chosen))
    for finding in found:
        if touched := tuple(package for package in in_the_way if package in finding.packages):
            # Of a later release all count, since they have to go back together.
            others = finding.packages if finding.sign == "later-release" else ()
            yield replace(finding, packages=tuple(dict.fromkeys(touched + others)))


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
    return [
        package for package in installed if _is_ahead(machine, package) and slot_of(package) not in chosen
    ]


def _is_ahead(machine: Machine, installed: Package) -> bool:
    """Whether no source offers this version, though one offers an older."""
    return not machine.sources(installed) and machine.versions(slot_of(installed))[-1] is not installed


def _findings(machine: Machine, ahead: Sequence[Package]) -> Iterator[Finding]:
    releases = machine.releases
    finding = Finding("source-gone", "fault", release=releases.own)
    later = sorted(filter(releases.is_later, ahead), key=lambda package: not is_core(package))
    if later:
        number = commonest_number(later) or releases.later_number or 0.0
        name = f"Debian {number:.0f}" if number.is_integer() else f"Ubuntu {number:.2f}"
        yield replace(finding, packages=refs(later), sign="later-release", other=name)
    rest = [package for package in ahead if not releases.is_later(package)]
    if backports := [package for package in rest if "bpo" in package.version]:
        yield replace(finding, packages=refs(backports), sign="backports", other="backports")
    if others := [package for package in rest if "bpo" not in package.version]:
        yield replace(finding, packages=refs(others))
