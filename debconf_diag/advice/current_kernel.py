"""In place of the parts of a kernel that is gone, the current kernel with its headers."""

from collections.abc import Iterator

from debconf_diag.advice.pick_versions import least_harmful
from debconf_diag.advice.proposal import Aim, Case, Proposal
from debconf_diag.results.repairs import Action


def propose(case: Case) -> Iterator[Proposal]:
    inquiry = case.inquiry
    findings = [finding for finding in case.found("kernel-gone") if finding.instead]
    gone = [item for finding in findings for item in finding.details]
    if not gone:
        return
    names = [package.package for finding in findings for package in finding.instead]
    request = [*(item for item in inquiry.question.request if item not in gone), *names]
    other = inquiry.about(list(dict.fromkeys(request)), inquiry.question.excluded)
    if goal := least_harmful(other, other.question.asked):
        yield Proposal(Aim.SUBSTITUTE, (Action("current-kernel", ""),), goal, forgoes=frozenset(gone))
