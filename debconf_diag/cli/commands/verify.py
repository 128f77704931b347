"""The verify command."""

import argparse

from debconf_diag.cli import status
from debconf_diag.cli.output import write
from debconf_diag.cli.progress_bar import progress_bar
from debconf_diag.deadline import Deadline
from debconf_diag.report.formats import json_format
from debconf_diag.report.wording.verification import verification_text
from debconf_diag.verification.saved import verify


def run(arguments: argparse.Namespace) -> int:
    deadline = Deadline(arguments.timeout)
    with progress_bar("Verifying"):
        result = verify(json_format.load_json(arguments.report), arguments.packages, deadline)
    write(verification_text(result))
    return status.FAULTY if result.objections else status.FINE
