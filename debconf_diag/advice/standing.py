"""The repairs that stand: the best proposals whose commands apt confirms."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from debconf_diag.advice.proposal import Proposal
from debconf_diag.advice.ranking import outdoes, rank
from debconf_diag.debug import log, step
from debconf_diag.planning.arguments import install_part, without
from debconf_diag.planning.confirmation import confirm
from debconf_diag.planning.effects import changes, decisions_in, left_for_autoremove
from debconf_diag.planning.inquiry import Inquiry
from debconf_diag.results.repairs import Repair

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
        and one.command.arguments == other.command.arguments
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
    command, goal = proposal.command, proposal.goal
    if command is None:
        return Repair(proposal.actions, confirmed=proposal.checked)
    if goal is not None:
        inquiry = goal.inquiry
    arguments = command.arguments
    if command.harm.lost or command.error:
        arguments = without(arguments, "-y")  # apt is to ask first
    return Repair(
        tuple(dict.fromkeys([*proposal.actions, *decisions_in(command, inquiry, goal)])),
        install_part(arguments),
        proposal.checked,
        arguments,
        changes(inquiry, command.moves, command.harm),
        left_for_autoremove(inquiry, command),
        command.simulated and not command.error,
    )
