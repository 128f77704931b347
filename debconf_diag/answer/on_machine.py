"""The one way to an answer on a machine."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from debconf_diag.advice.proposal import Aim, Case, Proposal
from debconf_diag.advice.proposers import propose, update_cures
from debconf_diag.advice.ranking import rank
from debconf_diag.advice.standing import confirm_best
from debconf_diag.answer.machine_report import report_of
from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.on_machine import diagnose
from debconf_diag.diagnosis.stage_two import Diagnosis
from debconf_diag.planning.decision import Decision, decide
from debconf_diag.planning.inquiry import inquire
from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.question.options import ExplainOptions
from debconf_diag.results.explanation import Explanation
from debconf_diag.survey.surveyors import bearing, survey
from debconf_diag.survey.trouble import Trouble
from debconf_diag.system.apt.job import Job
from debconf_diag.system.choice.machine import Move

# With one of these hints, a name is not missing for want of fresh lists.
_PLAIN_EXPLANATIONS = (
    "spelling",
    "successor",
    "default",
    "flavour",
    "source-binaries",
    "command",
    "architecture-off",
)


class Answer(NamedTuple):
    """`moves` are those of our plan, where the job has one."""

    report: Explanation
    moves: Sequence[Move]


def answer_job(job: Job, setting: MachineSetting, options: ExplainOptions, deadline: Deadline) -> Answer:
    machine = setting.machine
    with inquire(job, setting, options, deadline) as inquiry:
        findings = survey(machine)
        decision = decide(inquiry)
        diagnosis = diagnose(decision)
        case = Case(decision, diagnosis, bearing(findings, machine, _trouble(decision, diagnosis)))
        proposals = propose(case)
        standing = confirm_best(decision.inquiry, sorted(proposals.found, key=rank))
        # The advice can touch a finding too, as when it would take packages from another release.
        trouble = _trouble(decision, diagnosis, standing.proposals)
        trouble = replace(trouble, update_cures=update_cures(case, proposals))
        case = Case(decision, diagnosis, bearing(findings, machine, trouble))
        report = report_of(case, standing, timed_out=proposals.timed_out, update_cures=trouble.update_cures)
    return Answer(report, machine.moves(decision.choice.packages) if decision.choice else ())


def _trouble(decision: Decision, diagnosis: Diagnosis, repairs: Sequence[Proposal] = ()) -> Trouble:
    """Its moves are those of the job's own command. For a request that fails, those of the first repair that meets it."""
    inquiry, command = decision.inquiry, decision.command
    if decision.is_unmet_request:
        meeting = (each for each in repairs if each.aim <= Aim.MEET and not each.before)
        command = next((each.command for each in meeting if each.command), None)
    hints = (hint for cause in diagnosis.causes for hint in cause.hints)
    return Trouble(
        inquiry.job,
        inquiry.question.asked,
        inquiry.planner.obstacles.chosen,
        diagnosis.cores,
        command.moves if command else (),
        {hint.wanted for hint in hints if hint.kind in _PLAIN_EXPLANATIONS},
    )
