"""Put back the source that installed versions came from, where no line of it is left to enable."""

from collections.abc import Iterator

from debconf_diag.advice.amendments import amendment_for
from debconf_diag.advice.proposal import Aim, Case, Proposal
from debconf_diag.results.repairs import Action
from debconf_diag.survey.trouble import ahead_in

_MOST_NAMED = 10


def propose(case: Case) -> Iterator[Proposal]:
    machine = case.inquiry.machine
    findings = (
        finding for finding in case.found("source-gone") if finding.sign in ("", "ppa", "vendor", "backports")
    )
    gone = [finding for finding in findings if amendment_for(machine, [finding]) is None]
    if gone and case.is_blocked_request:
        names = (package.package for finding in gone for package in finding.packages[:_MOST_NAMED])
        # Where nothing says that a downgrade would undo an update, it is better than a source that nobody can name.
        is_update = any(
            machine.ahead[p].mark == "update" for p in ahead_in(machine, case.diagnosis.cores, ())
        )
        actions = tuple(Action("restore-source", name) for name in names)
        yield Proposal(Aim.MEND if is_update else Aim.MEET, actions, checked=False)
