"""Installed versions are ahead of every source, so the one that they came from is gone."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from debconf_diag.control.package import Package
from debconf_diag.results.findings import Finding, Sign
from debconf_diag.survey.evidence import refs, with_sources
from debconf_diag.survey.trouble import Trouble, ahead_in
from debconf_diag.survey.upgrade_unfinished import left_behind
from debconf_diag.system.choice.machine import Machine
from debconf_diag.system.choice.provenance import Provenance, provenance_of
from debconf_diag.system.choice.releases import commonest_number, is_core
from debconf_diag.system.choice.sources import Role, Source


def find(machine: Machine) -> Iterator[Finding]:
    """One for each place that they came from. With no evidence of one it is a note: a .deb may have been installed by hand."""
    if left_behind(machine):
        return
    groups: dict[tuple[Sign, str], list[Package]] = {}
    sources: dict[tuple[Sign, str], Source] = {}
    for package, (mark, source) in _origins(machine).items():
        sign: Sign = "" if mark == "update" else mark
        if source in machine.supply.dropped and mark != "later-release":
            sign = "dropped"
        key = sign, source.address if source and sign not in ("", "later-release") else ""
        groups.setdefault(key, []).append(package)
        if source and key[1]:
            sources[key] = source
    for key, packages in groups.items():
        yield _finding(machine, key[0], packages, sources.get(key))


def bearing(machine: Machine, found: Sequence[Finding], trouble: Trouble) -> Iterator[Finding]:
    """Those with a version that stands in a cause's way, which then comes first."""
    in_the_way = refs(ahead_in(machine, trouble.cores, trouble.chosen))
    for finding in found:
        if touched := tuple(package for package in in_the_way if package in finding.packages):
            # Those of a known source all count, since they go back together.
            others = finding.packages if finding.sign else ()
            yield replace(finding, severity="fault", packages=tuple(dict.fromkeys(touched + others)))


def _origins(machine: Machine) -> dict[Package, Provenance]:
    """Those that are ahead, and all that only a dropped source has."""
    supply, origins = machine.supply, dict(machine.ahead)
    for package in machine.orphans if supply.dropped else ():
        if supply.once_offering(package) in supply.dropped:
            origins[package] = provenance_of(package, supply, machine.releases)
    return origins


def _finding(machine: Machine, sign: Sign, packages: Sequence[Package], source: Source | None) -> Finding:
    releases, supply = machine.releases, machine.supply
    core_first = sorted(packages, key=lambda package: not is_core(package))
    finding = Finding("source-gone", "fault", refs(core_first), sign=sign, release=releases.own)
    if sign == "later-release":
        return replace(finding, other=_later_release(machine, packages))
    if sign == "backports":
        finding = replace(finding, other="backports")
    if source is not None:
        return with_sources(finding, machine, [source])
    # These are only suspects, so they give the finding no place.
    suspects = [each for each in supply.idle if each.role is Role.PPA or (not sign and not each.is_own)]
    if sign == "ppa" or (not sign and any(not machine.ahead[package].mark for package in packages)):
        finding = replace(finding, details=tuple(dict.fromkeys(each.title for each in suspects)))
    return finding if sign else replace(finding, severity="note")


def _later_release(machine: Machine, packages: Sequence[Package]) -> str:
    number = commonest_number(packages) or machine.releases.later_number
    if number is None:
        return "a later release"
    return f"Debian {number:.0f}" if number.is_integer() else f"Ubuntu {number:.2f}"
