"""The user's own line, with what apt lacks in it."""

from collections.abc import Iterator

from debconf_diag.advice.changes import acceptable, left_behind
from debconf_diag.advice.proposal import Aim, Case, Proposal
from debconf_diag.planning.arguments import as_path, with_flag, without
from debconf_diag.planning.inquiry import Inquiry
from debconf_diag.planning.simulated import Command
from debconf_diag.results.repairs import Action
from debconf_diag.system.choice.machine import slot_of


def propose(case: Case) -> Iterator[Proposal]:
    inquiry, decision = case.inquiry, case.decision
    refusal = decision.refusal
    if refusal is None or refusal.kind == "vital":
        return
    actions: tuple[Action, ...] = ()
    if refusal.kind == "bare-file":
        actions = (Action("replace-request", refusal.text, as_path(refusal.text)),)
    elif refusal.kind == "not-downloaded":
        actions = (Action("drop-option", "--no-download"),)
    elif refusal.kind == "not-trivial":
        actions = (Action("drop-option", "--trivial-only"),)
    elif refusal.kind == "no-remove":
        actions = (Action("drop-option", "--no-remove"),)
    if goal := decision.goal:
        if refusal.kind == "virtual-name":
            providers = [
                inquiry.machine.name(p) for p in goal.plan if inquiry.citer.ref(p) in refusal.packages
            ]
            actions = tuple(Action("replace-request", refusal.text, name) for name in providers[:1])
        yield Proposal(Aim.MEND, actions, goal)
    elif decision.is_change and decision.command and refusal.kind not in ("other", "needed-by-others"):
        if command := _permitted(inquiry, decision.command):
            yield Proposal(Aim.MEND, actions, command=command, forgoes=left_behind(inquiry, command))


def _permitted(inquiry: Inquiry, line: Command) -> Command | None:
    """An upgrade or a removal with the permissions that its moves need."""
    arguments = line.arguments
    if any(move.is_downgrade for move in line.moves):
        arguments = with_flag(arguments, "--allow-downgrades")
    if any(slot_of(move.package) in inquiry.machine.held for move in line.moves):
        arguments = with_flag(arguments, "--allow-change-held-packages")
    if any(move.after is None for move in line.moves):
        arguments = without(arguments, "--no-remove")
    return acceptable(inquiry, arguments)
