"""Put back the source that installed versions came from. That of a later release is never put back."""

from collections.abc import Iterator

from debconf_diag.advice.proposal import Aim, Case, Proposal
from debconf_diag.results.repairs import Action


def propose(case: Case) -> Iterator[Proposal]:
    gone = [finding for finding in case.found("source-gone") if finding.sign != "later-release"]
    if gone and case.is_blocked_request:
        names = (package.package for finding in gone for package in finding.packages)
        yield Proposal(Aim.MEND, tuple(Action("restore-source", name) for name in names), checked=False)
