"""The repairs of a doctor's report, in the order in which they are to be done."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from debconf_diag.advice.by_hand import to_do_by_hand
from debconf_diag.advice.treatment import treatment
from debconf_diag.answer.on_machine import answer_job
from debconf_diag.deadline import Deadline
from debconf_diag.errors import OutOfTimeError
from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.question.options import ExplainOptions
from debconf_diag.results.doctor import DoctorReport
from debconf_diag.results.repairs import Action, Repair
from debconf_diag.system.apt.job import Job

_BROKEN = ("dpkg-interrupted", "dependencies-broken")


def with_repairs(
    report: DoctorReport, setting: MachineSetting, options: ExplainOptions, deadline: Deadline
) -> DoctorReport:
    """Broken packages come first, as apt does nothing else until then, unless they need other lists to be mended."""
    repairs: list[Repair] = []
    simulator = ""
    with suppress(OutOfTimeError):
        if any(finding.kind in _BROKEN for finding in report.findings):
            mending = answer_job(Job(), setting, replace(options, max_causes=1), deadline).report
            repairs += [repair for repair in mending.repairs[:1] if not repair.mends_sources]
            simulator = mending.simulator
        repair, apt = treatment(setting, report.findings, options, deadline)
        repairs += filter(None, [repair])
        simulator = simulator or apt
    if repairs and _is_more_to_come(report, repairs):
        repairs.append(Repair((Action("ask-again", ""),), confirmed=False))
    repairs += [Repair(proposal.actions, confirmed=False) for proposal in to_do_by_hand(report.findings)]
    marks = [repair.simulated for repair in repairs if repair.effects is not None]
    return replace(
        report,
        repairs=tuple(repairs),
        simulated=bool(marks) and all(marks),
        simulator=simulator if any(marks) else "",
        timed_out=not deadline.remaining(),
    )


def _is_more_to_come(report: DoctorReport, repairs: Sequence[Repair]) -> bool:
    """Whether a fault takes a command that can be planned only once these repairs are done."""
    planned = {action.kind for repair in repairs for action in repair.actions}
    for finding in (finding for finding in report.findings if finding.is_fault):
        if finding.kind == "upgrade-unfinished" and "finish-upgrade" not in planned:
            return True
        if finding.kind == "source-gone" and finding.sign not in ("esm", "backports"):
            return planned.isdisjoint(("go-back", "no-way-back"))
    is_broken = any(finding.kind in _BROKEN for finding in report.findings)
    return is_broken and all(repair.mends_sources for repair in repairs)
