"""The schema command."""

import argparse
from importlib.resources import files

from debconf_diag.cli import status
from debconf_diag.cli.output import write


def run(arguments: argparse.Namespace) -> int:
    write(files("debconf_diag.report.formats").joinpath("report.schema.json").read_text(encoding="utf-8"))
    return status.FINE
