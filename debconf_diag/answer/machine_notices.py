"""The notices of a report on a machine, the weightiest first, since a short report shows only a few."""

from collections.abc import Iterator

from debconf_diag.advice.proposal import Case
from debconf_diag.advice.standing import Standing
from debconf_diag.answer.summary import fetch_notices
from debconf_diag.planning.decision import Decision
from debconf_diag.planning.inquiry import Goal, Inquiry
from debconf_diag.planning.simulated import Command
from debconf_diag.results.common import Notice
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.kinds import Kind
from debconf_diag.results.notices import NoticeKind
from debconf_diag.system.choice.machine import slot_of
from debconf_diag.system.choice.phasing import percentage
from debconf_diag.system.disk import settings


def notices_of(case: Case, standing: Standing, report: Explanation) -> Iterator[Notice]:
    """Those of the answer, then the report's own about the input, then those that are filled from findings."""
    decision, inquiry = case.decision, case.inquiry
    if decision.lacks_new_packages:
        yield Notice(NoticeKind.NO_NEW_PACKAGES)
    if refusal := standing.refusal or _refusal_of_own_command(decision):
        yield Notice(NoticeKind.APT_REFUSES, detail=refusal)
    if inquiry.job.program == "aptitude":
        yield Notice(NoticeKind.OTHER_RESOLVER)
    if decision.verdict == "installable" and not decision.is_dpkgs and (goal := decision.goal):
        if decision.command and not inquiry.job.is_typed:
            yield from _plain_differs(inquiry, decision.command)
        yield from _about_plan(goal)
    yield from _idle_removals(inquiry)
    yield from _foreign_architectures(inquiry)
    yield from report.notices
    yield from fetch_notices(inquiry.machine)
    yield from _from_findings(case)


def _refusal_of_own_command(decision: Decision) -> str:
    if decision.is_unmet_request or (decision.refusal and decision.refusal.kind != "other"):
        return ""
    if decision.command is None and decision.goal and decision.inquiry.job.program == "":
        return "each of its plans does more harm"
    return decision.command.error if decision.command else ""


def _plain_differs(inquiry: Inquiry, ours: Command) -> Iterator[Notice]:
    """Where our command is not the plain install that the reader would type, what is wrong with that one."""
    plain = inquiry.plain()
    if plain is None or plain == ours.arguments or not ours.simulated or inquiry.machine.broken:
        return
    if theirs := inquiry.apt.planned(inquiry.planner, plain):
        removed = (inquiry.machine.name(move.package) for move in theirs.moves if not move.after)
        yield Notice(NoticeKind.PLAIN_DIFFERS, ", ".join(removed), theirs.error)


def _about_plan(goal: Goal) -> Iterator[Notice]:
    inquiry = goal.inquiry
    machine, citer = inquiry.machine, inquiry.citer
    for old, new in goal.moves:
        if new and slot_of(new) in machine.held:
            yield Notice(NoticeKind.HOLD_OVERRIDDEN, new.name)
        if old and new and machine.phasing.withholds(new):
            yield Notice(NoticeKind.PHASED, detail=f"{percentage(new)}%", package=citer.ref(new))
    if machine.broken:
        yield Notice(NoticeKind.MENDS_BREAKAGE)
    if machine.config.flag(settings.REINSTALL):
        named = (p for p in goal.plan if slot_of(p) in inquiry.planner.obstacles.named and not p.is_source)
        yield from (
            Notice(NoticeKind.NO_ARCHIVE, package=citer.ref(p)) for p in named if not machine.sources(p)
        )


def _idle_removals(inquiry: Inquiry) -> Iterator[Notice]:
    """The names that a removal asks for, and that are not there to remove."""
    machine, question = inquiry.machine, inquiry.question
    for ban in question.asked:
        if inquiry.job.is_removal and ban.kind == Kind.EXCLUSION and ban.text in question.request:
            name = ban.text.removesuffix("-")
            if not any(map(machine.is_installed, ban.group.members)) and name not in machine.leftovers:
                yield Notice(NoticeKind.NOT_INSTALLED, name)


def _foreign_architectures(inquiry: Inquiry) -> Iterator[Notice]:
    """The architectures that the question needs, and that dpkg has not been told of."""
    setting = inquiry.setting
    if setting.inputs.status:
        return
    unmet = (need for need in inquiry.stage.problem.constraints if need.is_unmet)
    wanted = [atom.qualifier for need in unmet for atom in need.group.lacking]
    wanted += [package.arch for package in setting.local.values()]
    wanted.append(setting.inputs.host_architecture or "")
    for arch in dict.fromkeys(wanted):
        if arch not in ("", "any", "all", "native", *inquiry.machine.architectures):
            yield Notice(NoticeKind.ARCHITECTURE_NOT_ENABLED, arch)


def _from_findings(case: Case) -> Iterator[Notice]:
    machine = case.inquiry.machine
    kinds = {"unconfigured": NoticeKind.UNFINISHED, "stuck": NoticeKind.INTERRUPTED}
    for finding in case.found("dpkg-interrupted"):
        if finding.sign in kinds:
            for package, state in machine.unfinished.items():
                file, line = machine.places[slot_of(package)]
                yield Notice(kinds[finding.sign], f"{package.name} is {state}", file=file, line=line)
