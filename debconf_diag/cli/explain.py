"""The explain command."""

import argparse
import shlex

from debconf_diag.cli import status
from debconf_diag.cli.output import terminal_traits, write
from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.explain import explain
from debconf_diag.diagnosis.loading import load
from debconf_diag.diagnosis.results import Explanation, Inputs
from debconf_diag.diagnosis.setting import Setting
from debconf_diag.diagnosis.stage_one import Wishes
from debconf_diag.errors import InputError
from debconf_diag.report.formats import render
from debconf_diag.report.words import printable


def run(arguments: argparse.Namespace) -> int:
    deadline = Deadline(arguments.timeout)
    if not arguments.items or not arguments.packages:
        raise InputError("say what to install and from where, as in: explain postfix -p Packages")
    inputs = Inputs(
        indexes=tuple(arguments.packages),
        architecture=arguments.arch,
        ignore_essential=arguments.ignore_essential,
    )
    wishes = Wishes(arguments.with_recommends, arguments.configurations, arguments.why, arguments.max_causes)
    setting = load(inputs, deadline)
    report = explain(setting, arguments.items, arguments.exclude, wishes, deadline)
    if arguments.reproducer and report.causes:
        write(_reproducer(report, setting), arguments.reproducer)
    width, colour, unicode = terminal_traits(arguments.output)
    text = render(report, arguments.format, full=arguments.full, width=width, colour=colour, unicode=unicode)
    write(text, arguments.output)
    return status.OF_VERDICT[report.verdict]


def _reproducer(report: Explanation, setting: Setting) -> str:
    from debconf_diag.diagnosis.reproducer import reproducer

    excluded = [word for item in report.excluded for word in ("--exclude", item)]
    command = [
        "debconf-diag",
        "explain",
        *report.request,
        *excluded,
        "--arch",
        report.architecture,
        "-p",
        "FILE",
    ]
    return f"# {printable(shlex.join(command))}\n\n{reproducer(report, setting)}"
