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
from debconf_diag.system.apt.job import parse_job
from debconf_diag.system.choice.aftermath import after_moves, with_architecture
from debconf_diag.system.choice.machine import Machine, Move
from debconf_diag.system.disk.tree import Tree
from debconf_diag.system.shell.line import ShellCommand, commands_of
from debconf_diag.system.shell.words import Unknown
from debconf_diag.system.shell.wrappers import is_package_command, program_of, unknowable

# These cannot have touched a source or a package.
_HARMLESS = ("set", "true", ":", "exit", "yes", "sleep")


def answer_shell(
    line: str, inputs: Inputs, options: ExplainOptions, deadline: Deadline, progress: Progress | None = None
) -> Explanation:
    """The report of the first command that fails. Else that of an upgrade that keeps something back, or of the last."""
    commands = commands_of(line)
    ours = [_known_words(command) for command in commands if is_package_command(command.words)]
    jobs = [parse_job(words) for words in ours if not _added_architecture(words)]
    if not jobs:
        raise InputError("this line has no command of apt or dpkg to explain")
    tree: Tree | None = None
    done: list[str] = []
    reports: list[Explanation] = []
    for words in ours:
        if architecture := _added_architecture(words):
            setting = load(inputs, deadline, (), progress, tree=tree)
            assert isinstance(setting, MachineSetting)
            tree = with_architecture(setting.machine, architecture)
            done.append("dpkg --add-architecture")
            continue
        job = jobs[len(reports)]
        # Our options are about plans, and an update has none.
        is_prelude = job.verb == "update" and len(jobs) > 1
        report, machine = answer_line(job, inputs, None if is_prelude else options, deadline, progress, tree)
        reports.append(_in_line(report, done, commands))
        if machine is None or _fails(report):
            return reports[-1]
        if len(reports) < len(jobs):
            tree, inputs = (
                _after(report, machine),
                replace(inputs, fetch=inputs.fetch or job.verb == "update"),
            )
        done.append(f"{job.program} {job.action or job.verb}")
    return next((report for report in reports if report.verdict != "installable"), reports[-1])


def _known_words(command: ShellCommand) -> list[str]:
    words = []
    for word in command.words:
        if isinstance(word, Unknown):
            raise unknowable(word)
        is_file = word.endswith(".deb") and ("/" in word or program_of(command.words) == "dpkg")
        words.append(os.path.join(".", command.folder, word) if is_file and command.folder else word)
    return words


def _added_architecture(words: Sequence[str]) -> str:
    is_adding = program_of(words) == "dpkg" and len(words) == 3 and words[1] == "--add-architecture"
    return words[2] if is_adding and re.fullmatch(r"[a-z0-9][-a-z0-9]*", words[2]) else ""


def _fails(report: Explanation) -> bool:
    """An upgrade that only keeps something back goes through, and the line goes on."""
    only_keeps_back = report.apt_get and report.kept_back and not (report.lost or report.breaches)
    return report.verdict != "installable" and not only_keeps_back


def _in_line(report: Explanation, done: Sequence[str], commands: Sequence[ShellCommand]) -> Explanation:
    notices = [n for n in report.notices if not (done and n.kind == NoticeKind.UPDATE_IS_NO_CURE)]
    others = (program_of(command.words) for command in commands if not is_package_command(command.words))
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
