"""Trying a change of sources: the question is asked again of the machine that it would make."""

from collections.abc import Sequence

from debconf_diag.advice.amendments import Amendment
from debconf_diag.advice.pick_versions import least_harmful
from debconf_diag.errors import InputError
from debconf_diag.planning.confirmation import confirm
from debconf_diag.planning.decision import Decision, decide
from debconf_diag.planning.inquiry import Inquiry, inquire
from debconf_diag.planning.simulated import Command
from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.system.disk.overlay import Overlay


def can_be_tried(setting: MachineSetting, amendment: Amendment) -> bool:
    return setting.machine.supply.fetcher is not None and not amendment.has_new_host


def amended(setting: MachineSetting, amendment: Amendment, request: Sequence[str]) -> MachineSetting | None:
    """The setting after the amendment and its update. None if a source that it changes or adds would fail."""
    supply = setting.machine.supply
    assert supply.lists is not None
    assert supply.fetcher is not None
    assert setting.what_if is not None
    try:
        update = supply.fetcher.update(supply.lists.of_tree(Overlay(supply.lists.tree, amendment.files)))
        known = {line.folder for line in supply.lists.lines}
        if any(line.folder not in known for line, _ in update.failures):
            return None
        return setting.what_if(update.tree, request)
    except InputError:
        return None  # as where -t names the suite that has gone


def cure(before: Decision, amendment: Amendment) -> tuple[Inquiry, Command] | None:
    """The job on the amended machine, with its confirmed command. None if the job fares no better there."""
    inquiry = before.inquiry
    setting = amended(inquiry.setting, amendment, inquiry.options.request)
    if setting is None:
        return None
    with inquire(inquiry.job, setting, inquiry.options, inquiry.deadline) as other:
        after = decide(other)
        is_better = after.verdict == "installable" or _trouble(after) < _trouble(before)
        command = _command(after) if is_better else None
    return (other, command) if command and not command.error else None


def _trouble(decision: Decision) -> tuple[bool, bool, int, int]:
    """The lower, the better."""
    losses = len(decision.command.harm.lost) if decision.is_change and decision.command else 0
    has_no_solution = decision.verdict in ("impossible", "undecided")
    return has_no_solution, decision.is_unmet_request, losses, len(decision.kept_back)


def _command(decision: Decision) -> Command | None:
    """The job's own if it will do, and else one that does no grave harm."""
    if decision.verdict == "installable":
        return decision.command
    if decision.is_change:
        return None if decision.refusal or decision.breaches else decision.command
    goal = decision.goal or least_harmful(decision.inquiry, decision.inquiry.question.asked)
    return confirm(goal) if goal and not goal.harm.is_grave else None
