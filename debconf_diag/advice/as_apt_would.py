"""Let apt have its way. This stands where our search has found nothing better, in time or at all."""

from collections.abc import Iterator

from debconf_diag.advice.proposal import Aim, Case, Proposal
from debconf_diag.planning.faithfulness import serves


def propose(case: Case) -> Iterator[Proposal]:
    inquiry = case.inquiry
    arguments = inquiry.plain()
    if arguments is None or not case.is_blocked_request or case.decision.refusal:
        return
    command = inquiry.apt.planned(inquiry.planner, arguments)
    if command and command.moves and not command.error and serves(command, inquiry, inquiry.question.asked):
        yield Proposal(Aim.MEET, command=command)
