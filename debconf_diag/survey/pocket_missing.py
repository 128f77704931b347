"""The release's security suite is off, or its updates are, though some are installed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from debconf_diag.control.package import Package
from debconf_diag.results.findings import Finding
from debconf_diag.survey.evidence import refs, with_sources
from debconf_diag.survey.trouble import Trouble, unaccounted_in
from debconf_diag.system.choice.machine import Machine, slot_of
from debconf_diag.system.choice.provenance import is_update
from debconf_diag.system.choice.sources import Role, Source
from debconf_diag.system.disk.channel import Channel
from debconf_diag.system.disk.distro_info import Series


def find(machine: Machine) -> Iterator[Finding]:
    """Its `sources` are the line that lacks the `suites`, with the components that do."""
    supply = machine.supply
    series = supply.series
    if series is None or not series.is_released or series.is_archived:
        return
    updates = [package for package, origin in machine.ahead.items() if origin.mark == "update"]
    finding = Finding("pocket-missing", "fault", refs(updates), release=series.title)
    main = [source for source in supply.base if source.series == series and not source.pocket]
    if not supply.base and supply.identity.is_stated and not any(s.entry.missing for s in supply.sources):
        yield replace(finding, packages=(), suites=(series.codename,))
    # A mirror under a name of its own may have merged the pockets.
    if not main or any(source.title.lower() != series.distribution for source in main):
        return
    in_use = {c.component or "" for p in updates for c in _channels_of_others(machine, p)}
    suites, components = [], set()
    for pocket in ("updates", "security"):
        enabled = {
            component for source in _of_pocket(machine, series, pocket) for component in _components(source)
        }
        if lacking := in_use - enabled:
            suites.append(series.suite(pocket))
            components |= lacking
        elif pocket == "security" and not enabled:
            suites.append(series.suite(pocket))
    if suites:
        like = sorted(
            main, key=lambda source: (_is_disc(source), components.isdisjoint(_components(source)))
        )[0]
        yield with_sources(replace(finding, suites=tuple(suites)), machine, [like])


def bearing(machine: Machine, found: Sequence[Finding], trouble: Trouble) -> Iterator[Finding]:
    """Where an installed update is in the way, or one is needed. With no source of the release, on all that is lacking."""
    for finding in found:
        in_the_way = unaccounted_in(machine, trouble)
        needs_an_update = any(is_update(atom.version, machine.supply) for atom in trouble.lacking)
        if not finding.sources and (trouble.lacking or trouble.job.is_upgrade):
            yield finding
        elif needs_an_update or (in_the_way and finding.packages):
            yield replace(finding, packages=refs(in_the_way))


def _of_pocket(machine: Machine, series: Series, pocket: str) -> Iterator[Source]:
    """A line of another release counts too, since that is another finding. So does a mirror that we cannot place."""
    for source in machine.supply.sources:
        if source.line.suite == series.suite(pocket) or (
            source.role is Role.BASE and source.pocket == pocket
        ):
            yield source


def _components(source: Source) -> set[str]:
    return {component.rpartition("/")[2] for component in source.line.components}


def _channels_of_others(machine: Machine, package: Package) -> Iterator[Channel]:
    """Those in which the distribution offers its other versions."""
    for other in machine.versions(slot_of(package)):
        if any(source.role is Role.BASE for source in machine.supply.offering(other)):
            yield from machine.channels(other)[:1]


def _is_disc(source: Source) -> bool:
    return source.line.uri.startswith("cdrom:")
