"""The facts command."""

import argparse

from debconf_diag.cli import status
from debconf_diag.cli.inputs import inputs_of, protect_inputs
from debconf_diag.cli.output import write
from debconf_diag.cli.progress_bar import progress_bar
from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.programs import program
from debconf_diag.errors import InputError
from debconf_diag.question.loading import load
from debconf_diag.report.wording.english import printable
from debconf_diag.report.wording.notices import notice_words
from debconf_diag.report.wording.sentences import Wording


def run(arguments: argparse.Namespace) -> int:
    if not arguments.packages:
        raise InputError("say which index to read, as in: facts -p Packages")
    protect_inputs(arguments, [arguments.output])
    with progress_bar("Making facts"):
        setting = load(inputs_of(arguments, arguments.packages, arguments.arch), Deadline(), arguments.items)
        facts = program(setting, arguments.items, arguments.exclude, arguments.with_model)
    wording = Wording(setting.universe.native)
    notes = "".join(f"% Note: {printable(notice_words(wording, notice))}\n" for notice in setting.notices)
    write(notes + facts, arguments.output)
    return status.FINE
