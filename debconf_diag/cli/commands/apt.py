"""The apt command: an apt command line or a shell line, explained and not carried out."""

import argparse

from debconf_diag.answer.jobs import answer_apt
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
    inputs = filled(
        Inputs,
        arguments,
        architecture=arguments.arch,
        foreign=arguments.foreign_arch,
        profiles=arguments.profile,
        keyring=",".join(arguments.keyring) or None,
    )
    options = filled(ExplainOptions, arguments, excluded=arguments.exclude)
    with progress_bar() as progress:
        if "line" in arguments:
            from debconf_diag.answer.shell_line import answer_shell

            report = answer_shell(arguments.line, inputs, options, deadline, progress)
        else:
            report = answer_apt(arguments.words, inputs, options, deadline, progress)
    destinations.write(report)
    return status.OF_VERDICT[report.verdict]
