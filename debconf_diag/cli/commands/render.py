"""The render command."""

import argparse

from jinja2 import UndefinedError

from debconf_diag.cli import status
from debconf_diag.cli.reports import Destinations
from debconf_diag.errors import InputError
from debconf_diag.report.formats import json_format


def run(arguments: argparse.Namespace) -> int:
    destinations = Destinations(arguments)
    report = json_format.load_json(arguments.report)
    try:
        destinations.write(report)
    except (LookupError, RecursionError, UndefinedError):
        raise InputError("not a valid report: its parts do not fit together", arguments.report) from None
    return status.FINE
