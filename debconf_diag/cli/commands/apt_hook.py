"""The apt-hook command where apt has not called it. Where it has, `cli/start.py` goes straight to the protocol."""

import argparse

from debconf_diag.errors import InputError


def run(arguments: argparse.Namespace) -> int:
    raise InputError(
        "apt-hook is for apt to call, as a JSON hook; put debconf-diag in front of your command instead"
    )
