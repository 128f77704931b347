"""A source that apt-get update would fail on. Only --fetch can show it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from debconf_diag.results.findings import Finding
from debconf_diag.results.source_faults import SourceFault
from debconf_diag.survey.evidence import only_from, with_sources
from debconf_diag.survey.trouble import Trouble, unaccounted_in
from debconf_diag.system.choice.corrections import corrected
from debconf_diag.system.choice.machine import Machine
from debconf_diag.system.choice.sources import Source

# apt goes on after the first, and of the others we do not know what it would do.
_NOTES = ("no-component", "slow", "unsupported")


def find(machine: Machine) -> Iterator[Finding]:
    """One for the suites of an address that fail alike."""
    supply = machine.supply
    if supply.update is None or supply.lists is None:
        return
    groups: dict[tuple[str, SourceFault], dict[str, Source]] = {}
    details: dict[tuple[str, SourceFault], str] = {}
    for line, failure in sorted(supply.update.failures, key=lambda each: each[0].kind):
        key = line.uri.rstrip("/"), failure.fault
        groups.setdefault(key, {}).setdefault(line.folder, supply.judged(supply.lists.entry(line)))
        details.setdefault(key, failure.detail)
    for key, sources in groups.items():
        fault = key[1]
        finding = Finding("source-fails", "note" if fault in _NOTES else "fault", sign=fault)
        if details[key]:
            finding = replace(finding, details=(details[key],))
        if fault == "no-release":
            lines = filter(None, (corrected(source, supply) for source in sources.values()))
            finding = replace(finding, suites=tuple(line.suite for line in lines))
        yield with_sources(finding, machine, sources.values())


def bearing(machine: Machine, found: Sequence[Finding], trouble: Trouble) -> Iterator[Finding]:
    """All, since the user has asked for them. One that cannot be the cause is only a note."""
    lacks_something = trouble.lacking or unaccounted_in(machine, trouble) or trouble.job.is_upgrade
    for finding in found:
        lacks_lists = any(machine.supply.source_of(ref).entry.missing for ref in finding.sources)
        takes_part = only_from(machine, [*trouble.owners, *trouble.coming], finding)
        if takes_part or (lacks_lists and lacks_something):
            yield finding
        else:
            yield replace(finding, severity="note")
