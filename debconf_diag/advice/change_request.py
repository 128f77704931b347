"""For a request that is impossible: leave something out, ask for another version, or change the rules."""

from collections.abc import Iterator

from debconf_diag.advice.on_paper import PaperRepairs
from debconf_diag.advice.pick_versions import least_harmful
from debconf_diag.advice.proposal import Aim, Case, Proposal
from debconf_diag.planning.inquiry import Goal, Inquiry
from debconf_diag.question.setting import Question


def propose(case: Case) -> Iterator[Proposal]:
    inquiry, diagnosis = case.inquiry, case.diagnosis
    if case.decision.verdict != "impossible" or diagnosis.finder is None or inquiry.machine.standstills:
        return
    paper = PaperRepairs(
        inquiry.setting, inquiry.question, diagnosis.cores, diagnosis.finder, inquiry.deadline
    )
    for actions, changed in paper.repairs():
        if changed is None:
            yield Proposal(Aim.REFER, actions)
        else:
            aim = Aim.SUBSTITUTE if actions[0].kind == "replace-request" else Aim.FORGO
            forgoes = frozenset(action.subject for action in actions)
            yield Proposal(aim, actions, _goal(inquiry, changed), forgoes=forgoes)


def _goal(inquiry: Inquiry, changed: Question) -> Goal | None:
    """The least harmful plan for the changed request. A part of the old one needs no new grounding."""
    items, question = {*changed.request, *changed.excluded}, inquiry.question
    if items <= {*question.request, *question.excluded}:
        return least_harmful(inquiry, [c for c in question.asked if c.text in items])
    other = inquiry.about(changed.request, changed.excluded)
    return least_harmful(other, other.question.asked)
