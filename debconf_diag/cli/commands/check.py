"""The check command."""

import argparse

from debconf_diag.cli import status
from debconf_diag.cli.inputs import filled, inputs_of
from debconf_diag.cli.progress_bar import progress_bar
from debconf_diag.cli.reports import Destinations
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.repository.entry import check
from debconf_diag.repository.targets import CheckOptions


def run(arguments: argparse.Namespace) -> int:
    deadline = Deadline(arguments.timeout)
    if not arguments.items:
        raise InputError("say what to check, as in: check Packages (--only takes every word that follows it)")
    destinations = Destinations(arguments)
    only = [name for names in arguments.only for name in names.split(",")]
    options = filled(
        CheckOptions, arguments, architectures=arguments.arch, only=only, ignore_files=arguments.ignore
    )
    with progress_bar("Reading") as progress:
        report = check(inputs_of(arguments, arguments.items, None), options, deadline, progress)
    destinations.write(report)
    return status.OF_VERDICT[report.verdict]
