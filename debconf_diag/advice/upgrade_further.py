"""Get the packages upgraded that the user's upgrade keeps back: by a bolder verb, or by naming them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from debconf_diag.advice.changes import left_behind, other_change
from debconf_diag.advice.pick_versions import least_harmful
from debconf_diag.advice.proposal import Aim, Case, Proposal
from debconf_diag.planning.inquiry import Inquiry
from debconf_diag.planning.simulated import Command
from debconf_diag.results.repairs import Action, AffectedBy
from debconf_diag.system.disk import settings

# For each of these groups of reasons, asking for the packages by name finds a plan.
_BY_NAME = (("hold",), ("pin",), ("choice",), ("phasing",), ("removal", "capped"))
_MOST_NAMED = 40


def propose(case: Case) -> Iterator[Proposal]:
    inquiry = case.inquiry
    names = list(map(inquiry.machine.name, case.decision.kept_back))
    reasons = dict(zip(names, (each.reason for each in case.diagnosis.kept_back), strict=True))
    waiting = frozenset(names)
    for verb, command in _bolder(inquiry, set(reasons.values())):
        behind = left_behind(inquiry, command)
        if len(behind) < len(names):
            yield Proposal(Aim.MEET, (Action("other-upgrade", verb),), command=command, forgoes=behind)
            waiting &= behind
    for group in _BY_NAME:
        named = [name for name in names if name in waiting and reasons[name] in group][:_MOST_NAMED]
        if named and (proposal := _by_name(inquiry, named, frozenset(names))):
            if "phasing" in group:
                proposal = replace(
                    proposal, actions=(*(Action("hurry", n) for n in named), *proposal.actions)
                )
            yield proposal


def _bolder(inquiry: Inquiry, reasons: Collection[AffectedBy]) -> Iterator[tuple[str, Command]]:
    """The upgrades that allow what a plain one does not, each with its verb."""
    if inquiry.job.verb != "upgrade":
        return
    if "new-package" in reasons and (
        command := other_change(inquiry, "upgrade", adding={settings.ALLOW_NEW: "true"})
    ):
        yield "upgrade", command
    if ("removal" in reasons or "capped" in reasons) and (command := other_change(inquiry, "full-upgrade")):
        yield "full-upgrade", command


def _by_name(inquiry: Inquiry, names: Sequence[str], kept_back: frozenset[str]) -> Proposal | None:
    """An install of these names, if it upgrades any."""
    named = inquiry.about(names, inquiry.question.excluded)
    goal = least_harmful(named, named.question.asked)
    if goal is None:
        return None
    upgraded = {
        inquiry.machine.name(m.package): m.after
        for m in goal.moves
        if m.before and m.after and not m.is_downgrade
    }
    actions = tuple(Action("upgrade", name, upgraded[name].version) for name in names if name in upgraded)
    return Proposal(Aim.MEET, actions, goal, forgoes=kept_back.difference(upgraded)) if actions else None
