"""The verify command."""

import argparse

from debconf_diag.cli import status
from debconf_diag.cli.output import write
from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.loading import load, relocated
from debconf_diag.diagnosis.verify import verify_explanation
from debconf_diag.report import json_format
from debconf_diag.report.verification import verification_text


def run(arguments: argparse.Namespace) -> int:
    deadline = Deadline(arguments.timeout)
    report = json_format.load(arguments.report)
    setting = load(relocated(report.inputs, report.architecture, arguments.packages), deadline)
    result = verify_explanation(report, setting, deadline, ignore_files=bool(arguments.packages))
    write(verification_text(result, report.architecture))
    return status.FAULTY if result.objections else status.FINE
