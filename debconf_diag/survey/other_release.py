"""The sources have another release than the machine's own."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from debconf_diag.control.package import Package
from debconf_diag.model.constraint import Constraint
from debconf_diag.results.findings import Finding
from debconf_diag.results.kinds import Kind
from debconf_diag.survey.trouble import Trouble, refs
from debconf_diag.system.choice.machine import Machine, slot_of
from debconf_diag.system.choice.releases import is_core


def find(machine: Machine) -> Iterable[Finding]:
    return ()


def bearing(machine: Machine, found: Sequence[Finding], trouble: Trouble) -> Iterator[Finding]:
    """It bears where the best command takes packages from there, or where those in a cause do not fit."""
    other = machine.releases.other
    pulled = sorted(filter(other, trouble.coming), key=lambda p: (p.name != "libc6", not is_core(p)))
    unfit = [package for package in trouble.involved if other(package) and not machine.is_installed(package)]
    if pulled or (unfit and not trouble.job.is_upgrade):
        release = Counter(map(other, pulled or unfit)).most_common(1)[0][0]
        yield Finding(
            "source-for-other-release",
            "fault",
            refs(pulled),
            release=machine.releases.own,
            other=release,
            instead=refs(_own_versions(machine, trouble.asked, pulled)),
        )


def _own_versions(
    machine: Machine, asked: Sequence[Constraint], pulled: Sequence[Package]
) -> Iterator[Package]:
    """What the machine's own release has of the requested packages that would be pulled from the other."""
    requested = (need.group.members[0] for need in asked if need.kind == Kind.REQUEST and need.group.members)
    for slot in dict.fromkeys(map(slot_of, requested)):
        if slot in map(slot_of, pulled):
            versions = machine.versions(slot)
            yield from [p for p in versions if machine.sources(p) and not machine.releases.other(p)][:1]
