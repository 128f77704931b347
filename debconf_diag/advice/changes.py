"""Variations of the user's upgrade or removal, which several proposers try."""

from collections.abc import Iterable, Mapping

from debconf_diag.planning.arguments import arguments_for, typed_items
from debconf_diag.planning.decision import breaches, kept_back
from debconf_diag.planning.estimates import estimated_change
from debconf_diag.planning.faithfulness import is_survivable
from debconf_diag.planning.inquiry import Inquiry
from debconf_diag.planning.simulated import Command
from debconf_diag.system.apt.scratch_apt import Arguments


def other_change(
    inquiry: Inquiry,
    verb: str,
    names: Iterable[str] = (),
    *,
    adding: Mapping[str, str] | None = None,
    target: str = "",
) -> Command | None:
    """The user's upgrade with another verb, more names or other settings, if it is fit to be shown."""
    question = inquiry.question
    items = typed_items([c for c in question.asked if c.text in question.request]) or ()
    arguments = arguments_for(
        inquiry.job, inquiry.machine, verb, [*names, *items], adding=adding, target=target
    )
    return acceptable(inquiry, arguments)


def acceptable(inquiry: Inquiry, arguments: Arguments) -> Command | None:
    """What this command does. None if apt refuses it, or if it breaks a rule of the user's or wrecks the machine."""
    command = inquiry.apt.simulated(inquiry.planner, arguments) or estimated_change(inquiry, arguments)
    if command is None or command.error or breaches(inquiry, command):
        return None
    return command if is_survivable(command, inquiry.machine) else None


def left_behind(inquiry: Inquiry, command: Command) -> frozenset[str]:
    """The names that an upgrade is for, and that this command leaves behind their candidates."""
    return frozenset(map(inquiry.machine.name, kept_back(inquiry, command)))
