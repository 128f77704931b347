"""Installed packages lack what they need, or conflict with each other."""

from collections.abc import Iterable, Iterator, Sequence

from debconf_diag.results.findings import Finding
from debconf_diag.survey.evidence import refs
from debconf_diag.survey.trouble import Trouble
from debconf_diag.system.choice.machine import Machine


def find(machine: Machine) -> Iterator[Finding]:
    """Where dpkg was interrupted, that is the reason, and has its own finding."""
    if machine.breakage and not machine.unfinished:
        owners = (each.constraints[0].origin.package for each in machine.breakage if each.constraints)
        yield Finding("dependencies-broken", "fault", refs(dict.fromkeys(filter(None, owners))))


def bearing(machine: Machine, found: Sequence[Finding], trouble: Trouble) -> Iterable[Finding]:
    """All, since apt refuses any command that leaves them broken."""
    return found
