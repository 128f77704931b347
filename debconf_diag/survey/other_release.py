"""A source is for another release than the one that the machine is on, or is moving to."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from debconf_diag.control.index import PACKAGE
from debconf_diag.control.package import Package
from debconf_diag.model.constraint import Constraint
from debconf_diag.results.findings import Finding
from debconf_diag.results.kinds import Kind
from debconf_diag.survey.evidence import only_from, refs, with_sources
from debconf_diag.survey.trouble import Trouble
from debconf_diag.system.choice.corrections import corrected
from debconf_diag.system.choice.machine import Machine, slot_of
from debconf_diag.system.choice.releases import is_core
from debconf_diag.system.choice.sources import Role, Source
from debconf_diag.system.disk.distro_info import Series


def find(machine: Machine) -> Iterator[Finding]:
    """One for each other release of the distribution's own sources, and one for each vendor."""
    supply = machine.supply
    series = supply.series
    if series is None:
        return
    groups: dict[tuple[str, str], list[Source]] = {}
    for source in supply.sources:
        if other := _other_release(machine, source, series):
            groups.setdefault((other, "" if source.role is Role.BASE else source.title), []).append(source)
    for (other, vendor), sources in groups.items():
        finding = Finding("source-for-other-release", "fault", release=series.codename, other=other)
        finding = with_sources(finding, machine, sources)
        if vendor:
            yield _of_vendor(machine, finding, sources)
        elif not any(source.series == series and not source.pocket for source in supply.base):
            yield replace(finding, sign="only")
        elif all(map(machine.is_pinned_low, sources)):
            yield replace(finding, severity="note", sign="pinned")
        else:
            yield finding


def bearing(machine: Machine, found: Sequence[Finding], trouble: Trouble) -> Iterator[Finding]:
    """A vendor's bears where a cause has a package of its that does not fit. The rest is about the distribution's."""
    for finding in found:
        if finding.sign in ("vendor", "no-release", "fits"):
            if unfit := [p for p in only_from(machine, trouble.owners, finding) if not _fits(machine, p)]:
                yield _as_unfit(machine, finding, unfit)
        elif finding.sign == "only" and (trouble.cores or trouble.moves or trouble.job.is_upgrade):
            yield finding
    if not any(finding.sign == "only" for finding in found):
        yield from _mixing(machine, found, trouble)


def _other_release(machine: Machine, source: Source, own: Series) -> str:
    """The codename that a source is for, if that is not the machine's."""
    identity, series = machine.supply.identity, source.series
    if source.role is Role.OTHER_DISTRIBUTION or (source.role is Role.PPA and identity.base == "debian"):
        return ""
    if series is None:
        # A derivative such as Mint has codenames of its own.
        has_own_codenames = source.role is Role.DERIVATIVE and identity.codename not in ("", own.codename)
        suite = source.line.suite
        is_other = suite == source.entry.channel.codename and suite.isalpha() and suite != identity.codename
        return suite if has_own_codenames and source.distribution == identity.id and is_other else ""
    if not own.is_released and not series.is_released and source.is_own:
        return ""  # testing and sid call themselves alike
    return "" if series == own else series.codename


def _of_vendor(machine: Machine, finding: Finding, sources: Sequence[Source]) -> Finding:
    """It is judged by what is installed from it, or failing that by whether any of its packages could be."""
    if sources[0].is_own and sources[0].series is None:
        finding = replace(finding, release=machine.supply.identity.codename)
        return _as_unfit(machine, finding, ())
    installed = only_from(machine, machine.installed.values(), finding)
    if unfit := [package for package in installed if not _fits(machine, package)]:
        return _as_unfit(machine, finding, unfit)
    offered = [] if installed else only_from(machine, _offered(machine, sources), finding)
    if offered and not any(_fits(machine, package) for package in offered):
        return _as_unfit(machine, finding, offered)
    return replace(finding, severity="note", sign="fits")


def _as_unfit(machine: Machine, finding: Finding, packages: Sequence[Package]) -> Finding:
    supply = machine.supply
    finding = replace(finding, severity="fault", sign="vendor", packages=refs(packages))
    if supply.fetcher is None:
        return finding
    lines = filter(None, (corrected(supply.source_of(ref), supply) for ref in finding.sources))
    suites = tuple(line.suite for line in lines)
    return replace(finding, suites=suites, sign="vendor" if suites else "no-release")


def _offered(machine: Machine, sources: Sequence[Source]) -> Iterator[Package]:
    files = {listing.file.name for source in sources for listing in source.entry.listings}
    for index in (index for index in machine.universe.indexes if index.file in files):
        for name in dict.fromkeys(row[PACKAGE] for row in index.rows):
            yield from machine.universe.named(name)


def _fits(machine: Machine, package: Package) -> bool:
    """Whether there is something for each of its needs. On the way to the next release, only what that has counts."""
    is_moving = machine.supply.series != machine.supply.identity.series
    for need in machine.scope.relations(package):
        members = need.group.members
        if need.is_need and not (any(map(machine.sources, members)) if is_moving else members):
            return False
    return True


def _mixing(machine: Machine, found: Sequence[Finding], trouble: Trouble) -> Iterator[Finding]:
    """Where the best command takes packages from another release, or where those in a cause do not fit."""

    def other(package: Package) -> str:
        is_foreign = any(
            source.role is Role.OTHER_DISTRIBUTION for source in machine.supply.offering(package)
        )
        return "" if is_foreign else machine.releases.other(package)

    pulled = sorted(filter(other, trouble.coming), key=lambda p: (p.name != "libc6", not is_core(p)))
    unfit = [package for package in trouble.involved if other(package) and not machine.is_installed(package)]
    if not pulled and (not unfit or trouble.job.is_upgrade):
        return
    release = Counter(map(other, pulled or unfit)).most_common(1)[0][0]
    # A machine that does not say what it is has no such finding yet.
    finding = Finding("source-for-other-release", "fault", release=machine.releases.own, other=release)
    finding = next((each for each in found if each.other == release and each.sign in ("", "pinned")), finding)
    instead = refs(_own_versions(machine, trouble.asked, pulled))
    yield replace(finding, severity="fault", packages=refs(pulled), instead=instead)


def _own_versions(
    machine: Machine, asked: Sequence[Constraint], pulled: Sequence[Package]
) -> Iterator[Package]:
    """What the machine's own release has of the requested packages that would be pulled from the other."""
    requested = (need.group.members[0] for need in asked if need.kind == Kind.REQUEST and need.group.members)
    for slot in dict.fromkeys(map(slot_of, requested)):
        if slot in map(slot_of, pulled):
            versions = machine.versions(slot)
            yield from [p for p in versions if machine.sources(p) and not machine.releases.other(p)][:1]
