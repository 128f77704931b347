"""The explain command."""

import argparse
import os
import shlex

from debconf_diag.archive.document import Document
from debconf_diag.archive.source_package import source_names
from debconf_diag.cli import status
from debconf_diag.cli.inputs import inputs_of
from debconf_diag.cli.output import write
from debconf_diag.cli.progress_bar import progress_bar
from debconf_diag.cli.reports import Destinations
from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.answer import answer
from debconf_diag.diagnosis.results import Explanation
from debconf_diag.diagnosis.setting import Setting
from debconf_diag.diagnosis.stage_one import Wishes
from debconf_diag.errors import InputError
from debconf_diag.report.words import printable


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
    wishes = Wishes(
        arguments.with_recommends,
        arguments.configurations,
        arguments.why,
        arguments.max_causes,
        arguments.allow_remove,
    )
    with progress_bar() as progress:
        report, setting = answer(inputs, request, arguments.exclude, wishes, deadline, progress)
    if arguments.reproducer and report.causes and setting is not None:
        write(_reproducer(report, setting), arguments.reproducer)
    destinations.write(report)
    return status.OF_VERDICT[report.verdict]


def _source_in(path: str) -> str:
    names = source_names(Document.from_file(path))
    if len(names) != 1:
        raise InputError(
            "--build-deps takes a debian/control or a .dsc; for a Sources index, give it with -p and ask for src:NAME",
            path,
        )
    return names[0]


def _reproducer(report: Explanation, setting: Setting) -> str:
    from debconf_diag.diagnosis.reproducer import reproducer

    request, text = reproducer(report, setting)
    options = [word for item in report.excluded for word in ("--exclude", item)]
    options += [word for path in report.inputs.policy for word in ("--policy", os.path.basename(path))]
    source = ["--edsp"] if text.startswith("Request:") else ["--arch", report.architecture, "-p"]
    return f"# {printable(shlex.join(['debconf-diag', 'explain', *request, *options, *source, 'FILE']))}\n\n{text}"
