"""Finish the upgrade to the next release, and get the request along with it."""

from collections.abc import Iterator

from debconf_diag.advice.proposal import Aim, Case, Proposal
from debconf_diag.planning.faithfulness import serves
from debconf_diag.results.repairs import Action


def propose(case: Case) -> Iterator[Proposal]:
    inquiry = case.inquiry
    arguments = inquiry.plain("full-upgrade")
    if arguments is None or not (case.is_blocked_request and case.found("upgrade-unfinished")):
        return
    command = inquiry.apt.simulated(inquiry.planner, arguments)
    if command and not command.error and serves(command, inquiry, inquiry.question.asked):
        # Where dpkg was interrupted, that is the cause to mend first.
        aim = Aim.MEET if inquiry.machine.unfinished else Aim.MEND
        yield Proposal(aim, (Action("finish-upgrade", ""),), command=command)
