"""The doctor command."""

import argparse

from debconf_diag.answer.doctor import answer_doctor
from debconf_diag.cli import status
from debconf_diag.cli.inputs import filled
from debconf_diag.cli.progress_bar import progress_bar
from debconf_diag.cli.reports import Destinations
from debconf_diag.deadline import Deadline
from debconf_diag.question.options import ExplainOptions
from debconf_diag.results.common import Inputs


def run(arguments: argparse.Namespace) -> int:
    deadline = Deadline(arguments.timeout)
    destinations = Destinations(arguments)
    inputs = filled(Inputs, arguments, architecture=arguments.arch)
    with progress_bar() as progress:
        report = answer_doctor(inputs, filled(ExplainOptions, arguments), deadline, progress)
    destinations.write(report)
    return status.OF_VERDICT[report.verdict]
