"""The machine's release gets no free support any more."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from debconf_diag.results.findings import Finding
from debconf_diag.survey.evidence import with_sources
from debconf_diag.survey.trouble import Trouble
from debconf_diag.system.choice.machine import Machine
from debconf_diag.system.choice.sources import Source
from debconf_diag.system.disk.distro_info import Series

_ARCHIVES = ("archive.debian.org", "old-releases.ubuntu.com")


def find(machine: Machine) -> Iterator[Finding]:
    """Its `sources` are those that still point at a mirror which has dropped the release."""
    supply = machine.supply
    series = supply.series
    if series is None or series.end is None or not series.has_ended:
        return
    following = "".join(each.title for each in supply.info.after(series)[:1])
    finding = Finding("release-ended", "fault", release=series.title, other=following, date=str(series.end))
    if not series.is_archived and any(source.pocket == "esm" for source in supply.sources):
        yield replace(finding, severity="note", sign="esm")
    elif stranded := [source for source in supply.base if _is_stranded(machine, source, series)]:
        yield with_sources(replace(finding, sign="archived"), machine, stranded)
    else:
        yield finding


def bearing(machine: Machine, found: Sequence[Finding], trouble: Trouble) -> Iterator[Finding]:
    """On an upgrade, which gets nothing new, and on whatever lacks the lists that the mirrors have dropped."""
    supply = machine.supply
    lacks_lists = bool(trouble.lacking) and any(source.entry.missing for source in supply.base)
    for finding in found:
        if trouble.job.is_upgrade or (finding.sources and (lacks_lists or supply.update)):
            yield finding


def _is_stranded(machine: Machine, source: Source, series: Series) -> bool:
    """Whether the release has left this source. Without --fetch, the dates must tell."""
    if source.series != series or source.distribution != series.distribution:
        return False
    if source.entry.channel.site in _ARCHIVES or source.entry.is_snapshot:
        return False
    if update := machine.supply.update:
        return any(line == source.line and failure.fault == "no-release" for line, failure in update.failures)
    return series.is_archived and not source.line.uri.startswith(("file:", "cdrom:"))
