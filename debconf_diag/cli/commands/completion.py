"""The completion command."""

import argparse

import shtab

from debconf_diag.cli import status
from debconf_diag.cli.output import write
from debconf_diag.cli.parser import build_parser

_PATHS = {"FILE": shtab.FILE, "INDEX": shtab.FILE, "REPORT.json": shtab.FILE, "DIR": shtab.DIRECTORY}


def run(arguments: argparse.Namespace) -> int:
    parsers = [build_parser()]
    for parser in parsers:
        for action in parser._actions:
            if isinstance(action.choices, dict):
                parsers += action.choices.values()
            elif action.metavar in _PATHS:
                vars(action)["complete"] = _PATHS[str(action.metavar)]
    write(shtab.complete(parsers[0], arguments.shell) + "\n")
    return status.FINE
