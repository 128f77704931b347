"""Meet the request by the plans of least harm: with other versions, against a hold, or with removals."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

from debconf_diag.advice.proposal import Aim, Case, Proposal
from debconf_diag.control.package import Package
from debconf_diag.model.constraint import Constraint
from debconf_diag.planning.inquiry import Goal, Inquiry
from debconf_diag.system.choice.machine import Move, slot_of

_MOST_PLANS = 3


def propose(case: Case) -> Iterator[Proposal]:
    inquiry, decision = case.inquiry, case.decision
    asked = inquiry.question.asked
    if case.is_blocked_request:
        machine = inquiry.machine
        beyond_repair = {package for package in machine.damaged() if not machine.sources(package)}
        for plan in islice(inquiry.planner.plans(asked, no_newer(inquiry) | beyond_repair), _MOST_PLANS):
            goal = Goal(inquiry, plan, asked)
            # Where dpkg only has to configure, a command of apt would add nothing.
            if goal.moves or asked or not any(each.sign == "unconfigured" for each in case.findings):
                yield Proposal(Aim.MEET, goal=goal)
    elif decision.goal and decision.command and inquiry.job.is_typed and not decision.refusal:
        if decision.breaches or len(decision.command.harm.lost) > len(decision.goal.harm.lost):
            yield Proposal(Aim.MEET, goal=decision.goal)


def least_harmful(inquiry: Inquiry, asked: Sequence[Constraint]) -> Goal | None:
    """The one best plan for these items of the inquiry's request, if there is any."""
    planner = inquiry.planner
    if solution := planner.solution(planner.binding(asked)):
        return Goal(inquiry, planner.plan(solution), asked)
    plan = next(chain(planner.plans(asked, no_newer(inquiry)), planner.plans(asked)), None)
    return None if plan is None else Goal(inquiry, plan, asked)


def to_upgrade(inquiry: Inquiry) -> list[Package]:
    """The installed packages that the request names, and for which apt would take a newer version."""
    obstacles = inquiry.planner.obstacles
    moves = (Move(inquiry.machine.installed.get(slot), obstacles.candidate(slot)) for slot in obstacles.named)
    return [
        m.before for m in moves if m.before and m.after and m.after is not m.before and not m.is_downgrade
    ]


def no_newer(inquiry: Inquiry) -> set[Package]:
    """The versions that do not meet the request, since to ask for an installed package is to ask for a newer one."""
    pairs = ((old, other) for old in to_upgrade(inquiry) for other in inquiry.machine.versions(slot_of(old)))
    return {other for old, other in pairs if other is old or Move(old, other).is_downgrade}
