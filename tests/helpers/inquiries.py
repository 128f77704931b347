"""The steps of an answer by themselves, on a scratch system and without apt."""

from debconf_diag.deadline import Deadline
from debconf_diag.planning.inquiry import Goal, inquire
from debconf_diag.planning.simulated import Command
from debconf_diag.question.loading import load
from debconf_diag.question.options import ExplainOptions
from debconf_diag.results.common import Inputs
from debconf_diag.system.apt.job import Job, parse_job
from debconf_diag.system.choice.machine import slot_of
from debconf_diag.system.disk.tree import Tree
from debconf_diag.system.reading import read_root


def read(machine, target=None):
    return read_root(Tree(str(machine.root)), None, (), target)


def inquiry_on(machine, *request, line="", policy=(), indexes=()):
    job = parse_job(line.split()) if line else Job()
    setting = load(Inputs(indexes, root=str(machine.root), policy=policy), Deadline(), request, job=job)
    with inquire(job, setting, ExplainOptions(request, simulate=False), Deadline()) as inquiry:
        return inquiry


def result_of(inquiry, *changes):
    """The installed packages after changes such as "lib=2", "app" and "old-"."""
    machine = inquiry.machine
    packages = dict(machine.installed)
    for change in changes:
        name, _, version = change.removesuffix("-").partition("=")
        package = next(p for p in machine.universe.named(name) if version in ("", p.version))
        packages[slot_of(package)] = None if change.endswith("-") else package
    return [package for package in packages.values() if package]


def harm_of(inquiry, *changes):
    return inquiry.planner.harm.assess(result_of(inquiry, *changes))


def goal_of(inquiry, *changes):
    return Goal(inquiry, dict.fromkeys(result_of(inquiry, *changes)), inquiry.question.asked)


def command_of(inquiry, *changes, arguments=("install",)):
    """A command that apt has said would make these changes."""
    moves = inquiry.machine.moves(result_of(inquiry, *changes))
    return Command(arguments, moves, harm_of(inquiry, *changes), simulated=True)


def names_in(packages):
    return sorted(package.name for package in packages)
