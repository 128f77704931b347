"""What to do, as every format shows it: a heading, and each repair with its steps and their effects."""

import shlex
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from debconf_diag.report.wording.effects import (
    autoremove_words,
    command_words,
    effects_words,
)
from debconf_diag.report.wording.english import agreeing, printable
from debconf_diag.report.wording.repairs import repair_words
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.notices import NoticeKind
from debconf_diag.results.repairs import Repair
from debconf_diag.results.steps import RepairStep, Run

_MOST_REPAIRS = 3


class Fix(NamedTuple):
    """What to do, the lines that do it, and all that its command does. Each line is a command or a shell's comment."""

    text: str
    lines: Sequence[str] = ()
    effects: str = ""


def fixes(wording: Wording, report: Explanation) -> tuple[str, list[Fix]]:
    """A heading, and the repairs that are worth a reader's time. The heading is empty if there are none."""
    repairs = _advisable(wording, report)
    if not repairs:
        return "", []
    if report.planner:
        title = "Ways out"
    elif report.verdict == "installable" and repairs[0].mends_sources:
        title = agreeing(repairs, "Better", "Better, one of these")
    elif report.verdict == "installable" and any(change.release for change in report.effects or ()):
        title = "To stay on this system's own release"
    elif report.verdict == "installable":
        title = "With fewer losses"
    else:
        title = agreeing(repairs, "To fix it", "To fix it, do one of these")
    return headed(title, wording, repairs, report.simulator)


def first_fix(wording: Wording, report: Explanation) -> list[Fix]:
    """The best repair, with its heading in its text, unless that is what the user's own command does."""
    best = _advisable(wording, report)[:1]
    if report.apt_get and best and best[0].effects == report.effects:
        return []
    title, found = headed("Better" if report.apt_get else "To fix it", wording, best, report.simulator)
    return [fix._replace(text=f"{title}: {fix.text}") for fix in found]


def headed(title: str, wording: Wording, repairs: Sequence[Repair], simulator: str) -> tuple[str, list[Fix]]:
    """The heading says whether the commands are confirmed, or if they differ in that, each of them does."""
    found = [_fix(wording, repair) for repair in repairs]
    marks = [
        _confirmation(repair, simulator) if fix.lines else ""
        for repair, fix in zip(repairs, found, strict=True)
    ]
    distinct = set(marks) - {""}
    if len(distinct) == 1:
        return f"{title} ({distinct.pop()})", found
    for place, mark in enumerate(marks):
        if mark:
            found[place] = found[place]._replace(text=f"{found[place].text} ({mark})")
    return title, found


def _confirmation(repair: Repair, simulator: str) -> str:
    if repair.mends_sources and not repair.confirmed:
        is_untriable = any(action.kind == "use-archive" for action in repair.actions)
        return "not tried" if is_untriable else "not tried; --fetch tries it"
    if repair.mends_sources and repair.effects is None:
        return "tried on the sources as they are now"
    return _by_apt(simulator, simulated=repair.simulated)


def _by_apt(simulator: str, *, simulated: bool) -> str:
    return f"confirmed by {simulator}" if simulated else "not confirmed by apt"


def _fix(wording: Wording, repair: Repair) -> Fix:
    text, lines = repair_words(wording, repair), _lines(repair)
    if not lines or not wording.on_system:
        return Fix(text)
    if repair.effects is None:
        return Fix(text, lines)
    subject = "This" if repair.confirmed else "On today's lists, this"
    effects = effects_words(wording, repair.effects, repair.autoremove, subject)
    if pin := repair.undone_by:
        place = f"{pin.file.rpartition('/')[2]}:{pin.line}"
        effects += f" The pin at {place} would undo it at the next upgrade."
    return Fix(text, lines, effects)


def _lines(repair: Repair) -> list[str]:
    """There are none if nothing is to be run, or if the repair's sentence has its command."""
    if repair.mends_sources:
        return [line for step in repair.steps for line in _step_lines(step)]
    if repair.apt_get is None and repair.apt is not None:  # as in the first reports of format 1
        return [command_words(["install", *repair.apt])]
    if repair.apt_get is None:
        return [line for step in repair.steps if _is_apts(step) for line in _step_lines(step)]
    is_idle = repair.effects == () and any(action.kind in ("keep", "stay") for action in repair.actions)
    return [] if is_idle else [command_words(repair.apt_get)]


def _is_apts(step: RepairStep) -> bool:
    return isinstance(step, Run) and step.run[:1] == ("apt-get",)


def _step_lines(step: RepairStep) -> Iterator[str]:
    """An edit stands in comments, so that no text of a file runs when the whole block is pasted."""
    if isinstance(step, Run):
        yield shlex.join(map(printable, step.run))
        return
    new = step.new.split("\n")
    if new[0] == step.old:
        yield f"# in {step.file}, after line {step.line}, add:"
        yield from (f"#   {line}".rstrip() for line in new[1:])
    else:
        yield f"# in {step.file}, change line {step.line}"
        yield f"#   from: {step.old}"
        yield f"#     to: {new[0]}"
        yield from (f"#         {line}".rstrip() for line in new[1:])


def own_command(wording: Wording, report: Explanation) -> Fix | None:
    """The command of an installable request, if it changes anything."""
    arguments, changes = report.apt_get, report.effects
    if arguments is None and report.apt:  # as in the first reports of format 1
        arguments, changes = ("install", *report.apt), report.changes
    if report.planner or not arguments or not (changes or "--reinstall" in arguments):
        return None
    title = f"To do it ({_by_apt(report.simulator, simulated=report.simulated)})"
    lines = [command_words(arguments)]
    if any(notice.kind == NoticeKind.UPDATE_SUPPOSED for notice in report.notices):
        lines.insert(0, command_words(["update"]))
    return Fix(title, lines, autoremove_words(wording, report.autoremove))


def _advisable(wording: Wording, report: Explanation) -> list[Repair]:
    """The repairs for the short text.

    Where the user can help themselves, deleting a relation that someone declared on purpose is no advice.
    """
    if wording.full:
        return list(report.repairs)
    # Nor is it advice to supply the very name that was asked for.
    asked = set(report.request)
    repairs = [
        r for r in report.repairs if not any(a.kind == "supply" and a.subject in asked for a in r.actions)
    ]
    sound = [r for r in repairs if all(action.kind != "drop-relation" for action in r.actions)]
    chosen_by_user = any(len(cause.request) + len(cause.excluded) > 1 for cause in report.causes)
    return (sound if sound and chosen_by_user else repairs)[:_MOST_REPAIRS]
