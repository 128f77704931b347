"""What mends a finding and takes no command of ours: a key, a subscription, another build, the next release."""

from collections.abc import Iterable, Iterator

from debconf_diag.advice.proposal import Aim, Case, Proposal
from debconf_diag.results.findings import Finding
from debconf_diag.results.repairs import Action


def propose(case: Case) -> Iterator[Proposal]:
    if case.decision.verdict != "installable" or case.inquiry.job.is_upgrade:
        yield from to_do_by_hand(case.findings)
    if case.decision.verdict == "impossible":
        for finding in case.found("built-for-other-release"):
            actions = (Action("get-build", package.package, finding.release) for package in finding.packages)
            yield Proposal(Aim.MEND, tuple(actions), checked=False)


def to_do_by_hand(findings: Iterable[Finding]) -> Iterator[Proposal]:
    for finding in findings:
        if finding.is_fault and (action := _action(finding)):
            yield Proposal(Aim.MEND, (action,), checked=False)


def _action(finding: Finding) -> Action | None:
    match finding.kind, finding.sign:
        case "release-ended", _:
            return Action("upgrade-release", finding.other)
        case "source-fails", "key-missing" | "key-expired":
            return Action("renew-key", finding.sources[0].name)
        case "source-gone", "esm":
            return Action("attach-subscription", "")
        case _:
            return None
