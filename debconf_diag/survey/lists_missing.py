"""An enabled source has no list, so apt knows nothing of its packages."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from debconf_diag.results.findings import Finding
from debconf_diag.survey.evidence import with_sources
from debconf_diag.survey.trouble import Trouble, unaccounted_in
from debconf_diag.system.choice.machine import Machine
from debconf_diag.system.choice.sources import Source


def find(machine: Machine) -> Iterator[Finding]:
    """One for all, since they have one cure. Its `details` are the architectures, where only foreign ones lack lists."""
    supply = machine.supply
    if supply.is_supposed:
        yield Finding("lists-missing", "fault")
        return
    failing = [line for line, _ in supply.update.failures] if supply.update else []
    lacking = [source for source in supply.sources if source.entry.missing and source.line not in failing]
    if not lacking:
        return
    finding = with_sources(Finding("lists-missing", "fault"), machine, lacking)
    sources = (replace(supply.ref(source), components=_components(source)) for source in lacking)
    architectures = dict.fromkeys(arch for source in lacking for _, arch in source.entry.missing)
    are_foreign = not architectures.keys() & {"", machine.universe.native}
    yield replace(finding, sources=tuple(sources), details=tuple(architectures) if are_foreign else ())


def bearing(machine: Machine, found: Sequence[Finding], trouble: Trouble) -> Iterable[Finding]:
    """On an upgrade, and wherever a package or a version is lacking."""
    if trouble.update_cures is False or machine.supply.is_supposed:
        return ()
    return found if trouble.lacking or unaccounted_in(machine, trouble) or trouble.job.is_upgrade else ()


def _components(source: Source) -> tuple[str, ...]:
    return tuple(dict.fromkeys(component for component, _ in source.entry.missing if component))
