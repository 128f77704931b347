"""The survey: every kind of finding, in the order in which a machine's owner should see to them."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from debconf_diag.debug import log, step
from debconf_diag.results.findings import Finding, FindingKind
from debconf_diag.survey import (
    dependencies_broken,
    dpkg_interrupted,
    from_backports,
    name_provided,
    other_release,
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
    "dpkg-interrupted": dpkg_interrupted,
    "dependencies-broken": dependencies_broken,
    "upgrade-unfinished": upgrade_unfinished,
    "source-gone": source_gone,
    "name-provided": name_provided,
    "source-for-other-release": other_release,
    "from-backports": from_backports,
}


@step("survey")
def survey(machine: Machine) -> tuple[Finding, ...]:
    findings = tuple(finding for surveyor in SURVEYORS.values() for finding in surveyor.find(machine))
    for finding in findings:
        log.debug("found: %s %s (%s)", finding.kind, finding.sign, finding.severity)
    return findings


def bearing(findings: Sequence[Finding], machine: Machine, trouble: Trouble) -> tuple[Finding, ...]:
    """The findings that an answer's trouble touches. The others stay out of its report."""
    touched: list[Finding] = []
    for kind, surveyor in SURVEYORS.items():
        touched += surveyor.bearing(machine, [each for each in findings if each.kind == kind], trouble)
    return tuple(touched)
