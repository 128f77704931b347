"""The manpage command."""

import argparse

from argparse_manpage.manpage import Manpage

from debconf_diag.about import VERSION
from debconf_diag.cli import status
from debconf_diag.cli.output import write
from debconf_diag.cli.parser import build_parser


def run(arguments: argparse.Namespace) -> int:
    about = {
        "project_name": "debconf-diag",
        "manual_title": "User Commands",
        "version": VERSION,
        "description": "say why Debian packages cannot be installed",
    }
    write(f"{Manpage(build_parser(), _data=about)}\n")
    return status.FINE
