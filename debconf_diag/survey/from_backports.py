"""One of a family of packages comes from backports, so the rest must too."""

from collections.abc import Iterable, Iterator, Sequence

from debconf_diag.results.findings import Finding
from debconf_diag.survey.evidence import refs
from debconf_diag.survey.trouble import Trouble
from debconf_diag.system.choice.machine import Machine, slot_of


def find(machine: Machine) -> Iterable[Finding]:
    """Nothing, since a backport by itself is no trouble."""
    return ()


def bearing(machine: Machine, found: Sequence[Finding], trouble: Trouble) -> Iterator[Finding]:
    """A backport that is installed or asked for takes part, and the best command has to take more from its suite."""
    if trouble.job.target or not trouble.cores:
        return
    chosen = list(trouble.chosen.values())
    unusual = (p for p in trouble.coming if p not in chosen and p is not machine.candidate(slot_of(p)))
    suites = {channel.name for package in unusual for channel in machine.channels(package)}
    needed = (
        p for new in trouble.involved for need in machine.scope.relations(new) for p in need.group.members
    )
    for package in (*chosen, *filter(machine.is_installed, (*trouble.involved, *needed))):
        channels = machine.channels(package)
        if channels and all(channel.is_backports for channel in channels) and channels[0].name in suites:
            yield Finding("from-backports", "note", refs([package]), other=channels[0].name)
            return
