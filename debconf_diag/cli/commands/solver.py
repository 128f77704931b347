"""The external solver that apt runs: a scenario on standard input, the answer on standard output."""

import argparse
from typing import NoReturn

from debconf_diag.answer.jobs import answer_scenario
from debconf_diag.cli import main, status
from debconf_diag.cli.output import error_text, write
from debconf_diag.control.document import Document
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError, OutOfTimeError
from debconf_diag.indexes.files import STANDARD_INPUT, read_document
from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.question.options import ExplainOptions
from debconf_diag.report.formats import edsp
from debconf_diag.report.rendering import render
from debconf_diag.results.common import Inputs
from debconf_diag.system.apt.edsp import Scenario
from debconf_diag.system.reading import protected_here


def run(arguments: argparse.Namespace) -> int:
    """To apt, any status but 0 means a crash, so a failure is an answer too."""
    try:
        write(_answer(Deadline(arguments.timeout)))
    except InputError as error:
        write(edsp.error("bad-scenario", error_text(error)))
    except OutOfTimeError:
        write(edsp.error("undecided", "Undecided: time ran out."))
    return status.FINE


def _answer(deadline: Deadline) -> str:
    scenario = Scenario(Document(read_document(STANDARD_INPUT).text, "scenario"))
    protected = protected_here()
    scenario.protected = {slot for slot, p in scenario.installed.items() if (p.name, p.version) in protected}
    options = ExplainOptions(with_recommends="no-recommends" not in scenario.preferences)
    report, moves = answer_scenario(MachineSetting(Inputs(), scenario), scenario, options, deadline)
    if report.verdict != "installable":
        return edsp.error(report.verdict, render(report, unicode=False))
    installs = [("Install", scenario.identifier(new, "APT-Candidate"), new) for _, new in moves if new]
    removals = [
        ("Remove", scenario.identifier(old, "Installed"), old) for old, new in moves if old and not new
    ]
    return edsp.solution(installs + removals)


def entry() -> NoReturn:
    """apt starts a solver with no arguments."""
    main.run(["solver"])
