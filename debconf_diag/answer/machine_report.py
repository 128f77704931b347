"""The report on a machine, put together from what each step has returned."""

from collections.abc import Iterator
from dataclasses import replace

from debconf_diag.advice.proposal import Case
from debconf_diag.advice.standing import Standing, repair_of
from debconf_diag.answer.machine_notices import notices_of
from debconf_diag.answer.on_indexes import blank_report, with_diagnosis
from debconf_diag.answer.summary import summary_of
from debconf_diag.diagnosis.configuration import with_configuration
from debconf_diag.planning.arguments import install_part
from debconf_diag.planning.decision import Decision
from debconf_diag.planning.effects import changes, left_for_autoremove
from debconf_diag.planning.simulated import Command
from debconf_diag.results.common import Notice
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.findings import situation_of
from debconf_diag.results.notices import NoticeKind
from debconf_diag.results.repairs import Affected, Change
from debconf_diag.system.apt.options import FULL_UPGRADES
from debconf_diag.system.choice.machine import slot_of


def report_of(case: Case, standing: Standing, *, timed_out: bool, update_cures: bool | None) -> Explanation:
    decision, inquiry = case.decision, case.inquiry
    report = with_diagnosis(blank_report(inquiry.setting, inquiry.stage), case.diagnosis)
    report = replace(
        report,
        verdict=decision.verdict,
        held=inquiry.machine.held_names(),
        upgrade=inquiry.job.is_upgrade and not decision.is_unmet_request,
        findings=tuple(case.findings),
        situations=tuple(filter(None, map(situation_of, case.findings))),
        repairs=tuple(repair_of(inquiry, proposal) for proposal in standing.proposals),
        refusal=decision.refusal,
        machine=summary_of(inquiry.machine),
        timed_out=report.timed_out or timed_out or decision.verdict == "undecided",
    )
    if decision.choice is not None and decision.verdict == "installable":
        packages = decision.choice.packages
        report = with_configuration(report, inquiry.stage, decision.choice, inquiry.citer)
        harm = inquiry.planner.harm.assess(packages)
        report = replace(report, changes=changes(inquiry, inquiry.machine.moves(packages), harm))
    if decision.is_dpkgs:
        report = replace(report, effects=report.changes)
    if decision.command is not None:
        report = _with_command(report, decision, decision.command)
    if update_cures is False and decision.verdict != "installable":
        report = replace(report, notices=(Notice(NoticeKind.UPDATE_IS_NO_CURE), *report.notices))
    report = replace(report, notices=tuple(notices_of(case, standing, report)))
    return _signed(report, decision)


def _with_command(report: Explanation, decision: Decision, command: Command) -> Explanation:
    """The report's own command, unless apt refuses it. The plan of an upgrade or a removal is told even then."""
    inquiry = decision.inquiry
    is_accepted = not command.error and decision.refusal is None
    if is_accepted or decision.is_change:
        effects = changes(inquiry, command.moves, command.harm)
        report = replace(report, effects=effects, autoremove=left_for_autoremove(inquiry, command))
    if is_accepted:
        report = replace(report, apt_get=command.arguments, simulated=command.simulated)
    if decision.is_change:
        return _as_change(report, decision, command)
    if is_accepted and decision.verdict == "installable" and inquiry.question.asked:
        report = replace(report, apt=install_part(command.arguments))
    if inquiry.job.is_typed:
        report = replace(report, lost=tuple(_lost(report)))
    return report


def _as_change(report: Explanation, decision: Decision, command: Command) -> Explanation:
    inquiry, machine = decision.inquiry, decision.inquiry.machine
    report = replace(report, changes=report.effects, planner="apt" if command.simulated else "debconf-diag")
    if inquiry.job.verb not in FULL_UPGRADES:
        return report
    moved = {*(move.before for move in command.moves), *decision.kept_back}
    staying = (package for package in machine.orphans if package not in moved)
    by_hand_first = sorted(
        staying, key=lambda package: (slot_of(package) in machine.automatic, slot_of(package))
    )
    return replace(report, sourceless=inquiry.citer.refs(by_hand_first))


def _lost(report: Explanation) -> Iterator[Affected]:
    """What the user's install would lose. The request's causes are the reasons."""
    causes = tuple(number for number, cause in enumerate(report.causes) if not cause.existing)
    for change in report.effects or ():
        if change.loss:
            yield Affected(
                **vars(change.offer.package),
                reason="forced" if _is_forced(change, report) else "choice",
                causes=causes,
                automatic=change.automatic,
            )


def _is_forced(loss: Change, report: Explanation) -> bool:
    """Whether no repair that meets the request does without this loss."""
    meeting = (
        r.effects
        for r in report.repairs
        if r.apt_get and r.effects and not any(a.kind == "keep" for a in r.actions)
    )
    return all(any(c.kind == "remove" and c.offer == loss.offer for c in effects) for effects in meeting)


def _signed(report: Explanation, decision: Decision) -> Explanation:
    """The report with whether, and by which apt, its commands were confirmed."""
    apt = decision.inquiry.apt
    marks = [repair.simulated for repair in report.repairs if repair.effects is not None]
    if report.apt_get:
        marks.append(report.simulated)
    report = replace(report, simulated=bool(marks) and all(marks))
    if any(marks) or report.planner == "apt":
        report = replace(report, simulator=apt.version)
    if apt.unavailable and not all(marks):
        is_late = apt.unavailable.subject == "time"
        report = replace(
            report, notices=(apt.unavailable, *report.notices), timed_out=report.timed_out or is_late
        )
    return report
