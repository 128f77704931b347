"""dpkg has not finished its work."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from debconf_diag.results.findings import Finding
from debconf_diag.results.kinds import Kind
from debconf_diag.survey.evidence import refs
from debconf_diag.survey.trouble import Trouble
from debconf_diag.system.choice.machine import Machine


def find(machine: Machine) -> Iterator[Finding]:
    """What stops every command of apt, or else the packages that are not set up."""
    for standstill in machine.standstills:
        if standstill.kind == Kind.JOURNAL:
            yield Finding("dpkg-interrupted", "fault", file=standstill.origin.file, line=1, sign="journal")
    if stranded := [each.origin.package for each in machine.standstills if each.origin.package]:
        yield Finding("dpkg-interrupted", "fault", refs(stranded), sign="no-archive")
    if machine.unfinished and not machine.standstills:
        finding = Finding("dpkg-interrupted", "fault", refs(machine.unfinished), sign="unconfigured")
        yield finding if can_configure(machine) else replace(finding, sign="stuck")


def bearing(machine: Machine, found: Sequence[Finding], trouble: Trouble) -> Iterable[Finding]:
    """All, since apt has dpkg finish whenever it runs."""
    return found


def can_configure(machine: Machine) -> bool:
    """Whether dpkg --configure -a would succeed: all is unpacked whole, and has what it needs."""
    for relation in machine.broken:
        parties = [relation.owner]
        if not relation.is_need:
            parties += relation.group.members
        if any(package in machine.unfinished for package in parties):
            return False
    return not machine.damaged()
