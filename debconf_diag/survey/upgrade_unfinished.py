"""The sources are a release ahead of most installed packages."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from debconf_diag.control.package import Package
from debconf_diag.results.findings import Finding
from debconf_diag.survey.evidence import refs
from debconf_diag.survey.trouble import Trouble
from debconf_diag.system.apt.options import FULL_UPGRADES
from debconf_diag.system.choice.machine import Machine, slot_of
from debconf_diag.system.choice.releases import commonest_number

# Fewer packages than this are not a release behind, whatever their share.
_FEWEST_BEHIND = 20


def find(machine: Machine) -> Iterator[Finding]:
    if behind := left_behind(machine):
        releases = Counter(channel.release for new in behind.values() for channel in machine.channels(new))
        yield Finding("upgrade-unfinished", "fault", refs(behind), other=releases.most_common(1)[0][0])


def bearing(machine: Machine, found: Sequence[Finding], trouble: Trouble) -> Iterable[Finding]:
    """It bears wherever a package of the earlier release takes part, but not on the upgrade that finishes it."""
    if trouble.job.verb in FULL_UPGRADES or machine.standstills:
        return ()
    taking_part = (*trouble.involved, *(move.package for move in trouble.moves))
    slots = {slot_of(package) for package in machine.orphans}
    return found if trouble.job.is_upgrade or any(slot_of(p) in slots for p in taking_part) else ()


def left_behind(machine: Machine) -> dict[Package, Package]:
    """The installed packages that are a release behind, each with its candidate. Empty unless they are many."""
    if len(machine.orphans) < _FEWEST_BEHIND:
        return {}
    candidates = ((old, machine.candidate(slot_of(old))) for old in machine.orphans)
    behind = {old: new for old, new in candidates if new is not None and machine.sources(new)}
    ours, theirs = commonest_number(behind), commonest_number(behind.values())
    # Without release numbers in the versions, only their share tells an upgrade from a batch of updates.
    is_ahead = ours < theirs if ours and theirs else 2 * len(behind) > len(machine.installed)
    return behind if is_ahead and len(behind) >= _FEWEST_BEHIND else {}
