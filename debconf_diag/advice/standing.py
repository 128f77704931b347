"""The repairs that stand: the best proposals whose commands apt confirms."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from debconf_diag.advice.proposal import Proposal
from debconf_diag.advice.ranking import outdoes, rank
from debconf_diag.debug import log, step
from debconf_diag.planning.arguments import asking_first, install_part
from debconf_diag.planning.confirmation import confirm, work_ahead
from debconf_diag.planning.effects import changes, decisions_in, left_for_autoremove, undoing_pin
from debconf_diag.planning.inquiry import Inquiry
from debconf_diag.results.repairs import Repair
from debconf_diag.results.steps import UPDATE, Run

MOST_REPAIRS = 3


class Standing(NamedTuple):
    """`proposals` now have their commands. `refusal` is apt's, where it takes none and one is shown all the same."""

    proposals: list[Proposal]
    refusal: str = ""


@step("confirm")
def confirm_best(inquiry: Inquiry, ranked: Iterable[Proposal]) -> Standing:
    """Go down the ranks until three stand."""
    standing: list[Proposal] = []
    refused: list[Proposal] = []
    ranked = list(ranked)
    work_ahead(*[proposal.goal for proposal in ranked if proposal.goal and not proposal.command][:2])
    for proposal in ranked:
        if len(standing) == MOST_REPAIRS:
            fate = "three stand already"
        elif any(outdoes(earlier, proposal) for earlier in standing):
            fate = "outdone"
        elif (confirmed := _confirmed(inquiry, proposal)) is None:
            fate = "apt does it only with more harm"
        elif confirmed.command and confirmed.command.error:
            fate = f"apt refuses: {confirmed.command.error}"
            refused.append(confirmed)
        elif confirmed.command and any(_has_same_command(confirmed, earlier) for earlier in standing):
            fate = "the same command as an earlier one"
        else:
            fate = "stands"
            standing.append(confirmed)
        log.debug("%s: %s", _described(proposal), fate)
    if not refused or not refused[0].command or any(each.command for each in standing):
        return Standing(standing)
    # apt refuses for a reason that we do not model. Our best plan is still worth knowing.
    return Standing(sorted([*standing[: MOST_REPAIRS - 1], refused[0]], key=rank), refused[0].command.error)


def _confirmed(inquiry: Inquiry, proposal: Proposal) -> Proposal | None:
    if proposal.amended is not None:
        return proposal
    if proposal.command is not None:
        return replace(proposal, command=inquiry.apt.ordered(proposal.command))
    if proposal.goal is None:
        return proposal
    command = confirm(proposal.goal)
    return None if command is None else replace(proposal, command=command)


def _has_same_command(one: Proposal, other: Proposal) -> bool:
    return (
        one.command is not None
        and other.command is not None
        and (one.before, one.command.arguments) == (other.before, other.command.arguments)
    )


def _described(proposal: Proposal) -> str:
    """For the log: what it does, and the fields of its rank that are not zero."""
    actions = [f"{action.kind} {action.subject}".strip() for action in proposal.actions[:3]]
    if proposal.command:
        actions.append(f"apt-get {' '.join(proposal.command.arguments[:8])}")
    fields = rank(proposal)._asdict() | {"aim": proposal.aim.name.lower()}
    reasons = ", ".join(f"{name} {value}" for name, value in fields.items() if value)
    return f"{'; '.join(actions) or 'our plan'} [{reasons}]"


def repair_of(inquiry: Inquiry, proposal: Proposal) -> Repair:
    """A proposal that stands, as the report has it."""
    command, goal, steps = proposal.command, proposal.goal, proposal.before
    if inquiry.machine.supply.is_supposed and command and not steps:
        steps = (UPDATE,)
    if command is None:
        if proposal.untried:
            steps += (Run(("apt-get", *proposal.untried)),)
        return Repair(proposal.actions, confirmed=proposal.checked, steps=steps)
    inquiry = goal.inquiry if goal else proposal.amended or inquiry
    arguments = command.arguments
    if command.harm.lost or command.error or not proposal.checked:
        arguments = asking_first(arguments, inquiry.machine)
    repair = Repair(
        tuple(dict.fromkeys([*proposal.actions, *decisions_in(command, inquiry, goal)])),
        confirmed=proposal.checked,
        effects=changes(inquiry, command.moves, command.harm),
        autoremove=left_for_autoremove(inquiry, command),
        simulated=command.simulated and not command.error,
        steps=(*steps, Run(("apt-get", *arguments))),
        undone_by=undoing_pin(inquiry, command),
    )
    # A script that runs apt_get must not skip the steps before it.
    return repair if steps else replace(repair, apt=install_part(arguments), apt_get=arguments)
