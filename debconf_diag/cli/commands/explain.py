"""The explain command."""

import argparse
import os
import shlex

from debconf_diag.answer.entry import answer
from debconf_diag.cli import status
from debconf_diag.cli.inputs import filled, inputs_of
from debconf_diag.cli.output import write
from debconf_diag.cli.progress_bar import progress_bar
from debconf_diag.cli.reports import Destinations
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.indexes.files import read_document
from debconf_diag.indexes.source_packages import source_names
from debconf_diag.question.options import ExplainOptions
from debconf_diag.question.setting import Setting
from debconf_diag.report.wording.english import printable
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.kinds import STANDSTILLS, UNPACKING, Kind


def run(arguments: argparse.Namespace) -> int:
    deadline = Deadline(arguments.timeout)
    request, indexes = arguments.items, arguments.packages
    if arguments.build_deps:
        control = arguments.build_deps
        control = os.path.join(control, "debian", "control") if os.path.isdir(control) else control
        request, indexes = [_source_in(control), *request], [*indexes, control]
    if not request and indexes and not (arguments.root or arguments.status):
        raise InputError("say what to install, as in: explain postfix -p Packages")
    destinations = Destinations(arguments)
    inputs = inputs_of(arguments, indexes, arguments.arch)
    options = filled(ExplainOptions, arguments, request=request, excluded=arguments.exclude)
    with progress_bar() as progress:
        report, setting = answer(inputs, options, deadline, progress)
    if arguments.reproducer and report.causes and setting is not None:
        write(_reproducer(report, setting), arguments.reproducer)
    destinations.write(report)
    return status.OF_VERDICT[report.verdict]


def _source_in(path: str) -> str:
    names = source_names(read_document(path))
    if len(names) != 1:
        raise InputError(
            "--build-deps takes a debian/control or a .dsc; for a Sources index, give it with -p and ask for src:NAME",
            path,
        )
    return names[0]


def _reproducer(report: Explanation, setting: Setting) -> str:
    from debconf_diag.diagnosis.reproducer import reproducer

    request, text = reproducer(report, setting)
    flags = [word for item in report.excluded for word in ("--exclude", item)]
    flags += [word for path in report.inputs.policy for word in ("--policy", os.path.basename(path))]
    source = ["--edsp"] if text.startswith("Request:") else ["--arch", report.architecture, "-p"]
    if any(
        c.kind in (UNPACKING | STANDSTILLS) - {Kind.OVERWRITE}
        for cause in report.causes
        for c in cause.installed
    ):
        text = (
            f"# A cause lies in dpkg's own state or order of work, which this file does not show.\n\n{text}"
        )
    return (
        f"# {printable(shlex.join(['debconf-diag', 'explain', *request, *flags, *source, 'FILE']))}\n\n{text}"
    )
