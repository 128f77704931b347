"""The survey: every kind of finding, in the order in which a machine's owner should see to them."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from debconf_diag.debug import log, step
from debconf_diag.results.findings import Finding, FindingKind
from debconf_diag.survey import (
    built_for_other_release,
    dependencies_broken,
    dpkg_interrupted,
    from_backports,
    kernel_gone,
    lists_missing,
    lists_stale,
    name_provided,
    other_distribution,
    other_release,
    pocket_missing,
    release_ended,
    source_fails,
    source_gone,
    upgrade_unfinished,
)
from debconf_diag.survey.trouble import Trouble
from debconf_diag.system.choice.machine import Machine


class Surveyor(Protocol):
    """A module for one kind of finding."""

    def find(self, machine: Machine) -> Iterable[Finding]:
        """What there is to find on the machine, whatever is asked of it."""

    def bearing(self, machine: Machine, found: Sequence[Finding], trouble: Trouble) -> Iterable[Finding]:
        """What of that bears on an answer, narrowed to the packages that take part. It may add what only a request shows."""


SURVEYORS: dict[FindingKind, Surveyor] = {
    "release-ended": release_ended,
    "source-fails": source_fails,
    "source-of-other-distribution": other_distribution,
    "source-for-other-release": other_release,
    "pocket-missing": pocket_missing,
    "lists-missing": lists_missing,
    "lists-stale": lists_stale,
    "dpkg-interrupted": dpkg_interrupted,
    "dependencies-broken": dependencies_broken,
    "upgrade-unfinished": upgrade_unfinished,
    "source-gone": source_gone,
    "kernel-gone": kernel_gone,
    "built-for-other-release": built_for_other_release,
    "name-provided": name_provided,
    "from-backports": from_backports,
}


@step("survey")
def survey(machine: Machine) -> tuple[Finding, ...]:
    """All that there is to find, also what only follows from something else."""
    findings = tuple(finding for surveyor in SURVEYORS.values() for finding in surveyor.find(machine))
    for finding in findings:
        log.debug("found: %s %s (%s)", finding.kind, finding.sign, finding.severity)
    return findings


def bearing(findings: Sequence[Finding], machine: Machine, trouble: Trouble) -> tuple[Finding, ...]:
    """The findings that an answer's trouble touches. The others stay out of its report."""
    touched: list[Finding] = []
    for kind, surveyor in SURVEYORS.items():
        touched += surveyor.bearing(machine, [each for each in findings if each.kind == kind], trouble)
    return root_findings(touched)


def root_findings(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    """Without those that only follow from another, so that each thing is said once."""
    faults = [finding for finding in findings if finding.is_fault]
    return tuple(finding for finding in findings if not any(_explains(fault, finding) for fault in faults))


def _explains(cause: Finding, finding: Finding) -> bool:
    is_every_source_wrong = cause.kind == "source-for-other-release" and cause.sign == "only"
    match finding.kind:
        case "source-gone" if not finding.sign:
            return is_every_source_wrong or cause.kind in ("pocket-missing", "lists-missing", "lists-stale")
        case "source-gone" | "upgrade-unfinished" | "kernel-gone":
            return is_every_source_wrong
        case "built-for-other-release":
            is_about_sources = cause.kind in ("source-for-other-release", "source-of-other-distribution")
            is_about_it = is_about_sources and finding.packages[0] in cause.packages
            return is_every_source_wrong or is_about_it or cause.kind == "upgrade-unfinished"
        case "source-fails" | "lists-missing":
            places = {(source.file, source.line) for source in cause.sources}
            return cause.kind == "release-ended" and all((s.file, s.line) in places for s in finding.sources)
        case _:
            return False
