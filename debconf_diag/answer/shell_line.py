"""The answer to a whole shell line: each package command sees the machine as those before it have left it."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace

from debconf_diag.answer.jobs import answer_line
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.progress import Progress
from debconf_diag.question.loading import load
from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.question.options import ExplainOptions
from debconf_diag.results.common import Inputs, Notice
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.notices import NoticeKind
from debconf_diag.results.repairs import Change
from debconf_diag.system.apt.job import Job, parse_job
from debconf_diag.system.choice.aftermath import after_moves
from debconf_diag.system.choice.machine import Machine, Move
from debconf_diag.system.disk.tree import Tree
from debconf_diag.system.shell.line import ShellCommand, commands_of, is_dockerfiles
from debconf_diag.system.shell.preparations import Preparation, preparation_of
from debconf_diag.system.shell.words import Unknown, Word
from debconf_diag.system.shell.wrappers import PACKAGE_PROGRAMS, is_package_command, program_of, unknowable

# These cannot have touched a source or a package.
_HARMLESS = ("set", "true", ":", "exit", "yes", "sleep", *PACKAGE_PROGRAMS)


def answer_shell(
    line: str, inputs: Inputs, options: ExplainOptions, deadline: Deadline, progress: Progress | None = None
) -> Explanation:
    """The report of the first command that fails. Else that of the first that loses or keeps back, or of the last."""
    commands = commands_of(line)
    # Nobody answers apt's question in a build, unless the line pipes an answer in.
    is_unattended = is_dockerfiles(line) and not re.search(r"\b(?:yes|echo \W?[Yy]\w*\W?)\s*\|", line)
    steps = [step for command in commands if (step := _step_of(command, inputs, is_unattended=is_unattended))]
    jobs = [step for step in steps if isinstance(step, Job)]
    if not jobs:
        raise InputError("this line has no command of apt or dpkg to explain")
    tree: Tree | None = None
    now, done = inputs, list[str]()
    reports: list[Explanation] = []
    for step in steps:
        if isinstance(step, Preparation):
            setting = load(replace(now, fetch=False), deadline, (), progress, tree=tree)
            assert isinstance(setting, MachineSetting)
            tree, now = step.apply(setting.machine), inputs if step.drops_lists else now
            done.append(step.name)
            continue
        # Our options are about plans, and an update has none.
        is_prelude = step.verb == "update" and len(jobs) > 1
        report, machine = answer_line(step, now, None if is_prelude else options, deadline, progress, tree)
        reports.append(_in_line(report, done, commands))
        later = jobs[len(reports) :]
        if machine is None or _fails(report):
            return _cut_short(reports[-1], later, commands)
        if not later:
            break
        tree, now = _after(report, machine), replace(now, fetch=now.fetch or step.verb == "update")
        done.append(_name_of(step))
    return next((report for report in reports if report.verdict != "installable"), reports[-1])


def _step_of(command: ShellCommand, inputs: Inputs, *, is_unattended: bool) -> Job | Preparation | None:
    if preparation := preparation_of(command.words):
        return preparation
    if not is_package_command(command.words):
        return None
    job = parse_job([_known_word(word, command, inputs.root or "/") for word in command.words])
    return replace(job, is_unattended=is_unattended and job.program != "dpkg")


def _known_word(word: Word, command: ShellCommand, root: str) -> str:
    """A file is looked for where cd has led, and one with an absolute path first inside the root."""
    if isinstance(word, Unknown):
        raise unknowable(word)
    if not (word.endswith(".deb") and ("/" in word or program_of(command.words) == "dpkg")):
        return word
    path = os.path.join(".", command.folder, word) if command.folder else word
    inside = Tree(root).file(path) if os.path.isabs(path) and os.path.isdir(root) else []
    return os.path.abspath(inside[0].name) if inside else path


def _name_of(job: Job) -> str:
    return f"{job.program} {job.action or job.verb}"


def _fails(report: Explanation) -> bool:
    """A command that apt carries out does not end the line, though it may lose packages or keep some back."""
    return report.verdict != "installable" and report.apt_get is None


def _cut_short(report: Explanation, later: Sequence[Job], commands: Sequence[ShellCommand]) -> Explanation:
    rest = [_name_of(job) for job in later]
    if any(command.has_fallback for command in commands):
        rest.append("what follows ||")
    if not rest:
        return report
    return replace(report, notices=(*report.notices, Notice(NoticeKind.NOT_REACHED, ", ".join(rest))))


def _in_line(report: Explanation, done: Sequence[str], commands: Sequence[ShellCommand]) -> Explanation:
    notices = [n for n in report.notices if not (done and n.kind == NoticeKind.UPDATE_IS_NO_CURE)]
    others = (program_of(command.words) for command in commands if not preparation_of(command.words))
    if passed_over := [name for name in dict.fromkeys(others) if name not in _HARMLESS]:
        notices.insert(0, Notice(NoticeKind.PASSED_OVER, ", ".join(passed_over)))
    if done:
        notices.insert(0, Notice(NoticeKind.AFTER_COMMANDS, ", ".join(done)))
    return replace(report, notices=tuple(notices))


def _after(report: Explanation, machine: Machine) -> Tree:
    if report.verb == "update":
        assert machine.supply.update is not None
        return machine.supply.update.tree
    moves = [_move(change, machine) for change in report.effects or ()]
    named = {(p.package.lower(), machine.arch_of(p)) for p in report.selected}
    return after_moves(machine, moves, named)


def _move(change: Change, machine: Machine) -> Move:
    ref = change.offer.package
    slot = ref.package.lower(), machine.arch_of(ref)
    versions = (package for package in machine.versions(slot) if package.version == ref.version)
    return Move(machine.installed.get(slot), None if change.kind == "remove" else next(versions))
