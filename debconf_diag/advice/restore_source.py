"""Put back the source that installed versions came from, where no line of it is left to enable."""

from collections.abc import Iterator

from debconf_diag.advice.amendments import amendment_for
from debconf_diag.advice.proposal import Aim, Case, Proposal
from debconf_diag.results.repairs import Action

_MOST_NAMED = 10


def propose(case: Case) -> Iterator[Proposal]:
    machine = case.inquiry.machine
    findings = (
        finding for finding in case.found("source-gone") if finding.sign in ("", "ppa", "vendor", "backports")
    )
    gone = [finding for finding in findings if amendment_for(machine, [finding]) is None]
    if gone and case.is_blocked_request:
        names = (package.package for finding in gone for package in finding.packages[:_MOST_NAMED])
        yield Proposal(Aim.MEND, tuple(Action("restore-source", name) for name in names), checked=False)
