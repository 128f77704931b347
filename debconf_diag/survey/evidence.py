"""Putting packages and sources into a finding."""

from collections.abc import Iterable
from dataclasses import replace

from debconf_diag.control.package import Package
from debconf_diag.results.common import PackageRef
from debconf_diag.results.findings import Finding
from debconf_diag.system.choice.machine import Machine
from debconf_diag.system.choice.sources import Source


def with_sources(finding: Finding, machine: Machine, sources: Iterable[Source]) -> Finding:
    """The finding with these as its evidence. The first gives it its place."""
    named = tuple(dict.fromkeys(map(machine.supply.ref, sources)))
    if not named:
        return finding
    return replace(finding, sources=named, file=named[0].file, line=named[0].line)


def only_from(machine: Machine, packages: Iterable[Package], finding: Finding) -> list[Package]:
    """Those of the packages that the finding's sources offer, and no other does."""
    supply = machine.supply
    its_own = {source.entry.prefix for source in map(supply.source_of, finding.sources)}
    offers = ((package, supply.offering(package)) for package in dict.fromkeys(packages))
    return [
        package for package, sources in offers if sources and all(s.entry.prefix in its_own for s in sources)
    ]


def refs(packages: Iterable[Package]) -> tuple[PackageRef, ...]:
    return tuple(PackageRef(package.spelling, package.version, package.architecture) for package in packages)
