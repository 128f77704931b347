"""The lists are old, so the sources have moved on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime

from debconf_diag.results.findings import Finding, Sign
from debconf_diag.survey.evidence import refs
from debconf_diag.survey.trouble import Trouble, unaccounted_in
from debconf_diag.system.choice.machine import Machine

# The suites of updates change every few days.
_MOST_DAYS = 21


def find(machine: Machine) -> Iterator[Finding]:
    """With --fetch, only lists that would change are stale, and those of a few days are worth a note."""
    supply = machine.supply
    if supply.has_no_lists or (supply.update and not supply.update.has_news):
        return
    made, sign = _made(machine)
    days = (datetime.now(UTC) - made).days if made else 0
    if made and days > _MOST_DAYS:
        yield Finding("lists-stale", "fault", sign=sign, date=str(made.date()), days=days)
    elif supply.update and not any(source.entry.missing for source in supply.sources):
        yield Finding("lists-stale", "note", sign="changed-since")


def bearing(machine: Machine, found: Sequence[Finding], trouble: Trouble) -> Iterator[Finding]:
    """On an upgrade, and wherever a package or a version is lacking. With --fetch, wherever an update cures."""
    in_the_way = unaccounted_in(machine, trouble)
    is_lacking = any(atom.name not in trouble.guessed for atom in trouble.lacking)
    for finding in found:
        may_cure = finding.is_fault and (is_lacking or in_the_way or trouble.job.is_upgrade)
        if trouble.update_cures or (may_cure and trouble.update_cures is None):
            yield replace(finding, severity="fault", packages=refs(in_the_way))


def _made(machine: Machine) -> tuple[datetime | None, Sign]:
    """When the lists were made, and by which evidence. The date of a suite that never changes says nothing."""
    supply = machine.supply
    live = [s for s in supply.base if s.entry.release.exists and not s.entry.is_snapshot]
    if supply.lists is None or not supply.identity.id or not live:
        return None, ""
    changing = (
        s for s in live if s.pocket in ("updates", "security") and not (s.series and s.series.has_ended)
    )
    if dates := list(filter(None, (source.entry.release.date for source in changing))):
        return max(dates), ""
    if not supply.lists.last_update:
        return None, ""
    return datetime.fromtimestamp(supply.lists.last_update, UTC), "last-update"
