"""Mend the sources, refresh the lists, and do the job again."""

from collections.abc import Iterator

from debconf_diag.advice.amendments import Amendment, amendment_for
from debconf_diag.advice.proposal import Aim, Case, Proposal
from debconf_diag.advice.trial import can_be_tried, cure
from debconf_diag.planning.arguments import arguments_for, asking_first, verb_of, with_flag, without
from debconf_diag.planning.inquiry import Inquiry
from debconf_diag.results.findings import Finding
from debconf_diag.results.kinds import Kind
from debconf_diag.system.apt.scratch_apt import Arguments

_STALE = Finding("lists-stale", "fault")


def propose(case: Case) -> Iterator[Proposal]:
    """With --fetch, an update alone is tried first, whatever the findings are."""
    inquiry = case.inquiry
    machine = inquiry.machine
    if inquiry.job.is_removal or machine.standstills:
        return
    choices = [case.findings]
    if machine.supply.update and machine.supply.update.has_news and is_in_trouble(case):
        choices.insert(0, [*case.found("source-fails"), _STALE])
    amendments = filter(None, (amendment_for(machine, findings) for findings in choices))
    for amendment in {each.steps: each for each in amendments}.values():
        if proposal := _proposal(case, amendment):
            yield proposal
            return


def is_in_trouble(case: Case) -> bool:
    """Whether other lists could make the answer a better one."""
    job = case.inquiry.job
    return job.is_upgrade or (case.decision.verdict in ("blocked", "impossible") and not job.is_removal)


def _proposal(case: Case, amendment: Amendment) -> Proposal | None:
    inquiry = case.inquiry
    if not amendment.brings_lists and not _helps_to_disable(case, amendment):
        return None
    if not can_be_tried(inquiry.setting, amendment):
        untried = _again(case) if amendment.steps else None
        return Proposal(Aim.MEND, amendment.actions, before=amendment.steps, untried=untried, checked=False)
    if cured := cure(case.decision, amendment):
        other, command = cured
        return Proposal(Aim.MEND, amendment.actions, command=command, before=amendment.steps, amended=other)
    return None


def _helps_to_disable(case: Case, amendment: Amendment) -> bool:
    """Whether the job has to do with the sources that go, and can be done without them."""
    inquiry = case.inquiry
    if all(finding.kind == "source-fails" and not finding.is_fault for finding in case.findings):
        return False
    if inquiry.job.is_upgrade:
        return True
    machine, planner = inquiry.machine, inquiry.planner
    offers = ((package, machine.supply.offering(package)) for package in inquiry.stage.problem.packages)
    gone = {
        package
        for package, sources in offers
        if sources
        and all(source in amendment.disabled for source in sources)
        and not machine.is_installed(package)
    }
    hard = [c for c in planner.binding(inquiry.question.asked) if c.kind != Kind.CANDIDATE]
    return inquiry.stage.solver.solve(hard, gone).configuration is not None


def _again(case: Case) -> Arguments | None:
    """The user's line. Nobody has seen what it will do then, so apt is to ask, and an install to remove nothing."""
    inquiry = case.inquiry
    arguments = _line(inquiry)
    if arguments is None:
        return None
    for finding in case.found("source-gone"):
        if finding.sign == "backports" and not inquiry.job.target:
            arguments = (*arguments, "-t", f"{finding.release}-backports")
    if verb_of(arguments) in ("install", "satisfy", "build-dep") and not inquiry.planner.obstacles.removed:
        arguments = with_flag(without(arguments, "--auto-remove"), "--no-remove")
    return asking_first(arguments, inquiry.machine)


def _line(inquiry: Inquiry) -> Arguments | None:
    job = inquiry.job
    if job.verb == "build-dep" and not (job.host_architecture or job.profiles):
        return arguments_for(job, inquiry.machine, job.verb, job.items)
    return inquiry.line or inquiry.plain()
