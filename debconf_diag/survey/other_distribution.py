"""A source is another distribution's."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from debconf_diag.results.findings import Finding
from debconf_diag.survey.evidence import only_from, refs, with_sources
from debconf_diag.survey.trouble import Trouble
from debconf_diag.system.choice.machine import Machine
from debconf_diag.system.choice.releases import is_core
from debconf_diag.system.choice.sources import Role, Source


def find(machine: Machine) -> Iterator[Finding]:
    """One for each such distribution or PPA. Its `packages` are those that are installed from there."""
    identity = machine.supply.identity
    groups: dict[str, list[Source]] = {}
    for source in machine.supply.sources:
        if source.role is Role.OTHER_DISTRIBUTION or (source.role is Role.PPA and identity.base == "debian"):
            groups.setdefault(source.title, []).append(source)
    for title, sources in groups.items():
        finding = Finding("source-of-other-distribution", "fault", release=identity.title, other=title)
        if sources[0].role is Role.PPA:
            finding = replace(finding, sign="ppa")
        if all(machine.is_pinned_low(source) for source in sources):
            finding = replace(finding, severity="note")
        finding = with_sources(finding, machine, sources)
        yield replace(finding, packages=refs(only_from(machine, machine.installed.values(), finding)))


def bearing(machine: Machine, found: Sequence[Finding], trouble: Trouble) -> Iterator[Finding]:
    """Where its packages take part. A PPA is built on another distribution, but brings none of it."""
    for finding in found:
        if finding.sign == "ppa":
            packages = [need.owner for need in trouble.constraints if need.is_unmet and need.owner]
        else:
            packages = [*trouble.coming, *trouble.owners, *trouble.involved]
        if taking_part := only_from(machine, packages, finding):
            yield replace(
                finding, packages=refs(sorted(taking_part, key=lambda package: not is_core(package)))
            )
