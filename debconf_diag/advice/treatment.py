"""What a machine's owner should do about its findings, whatever is to be installed: the sources, and then one command."""

from collections.abc import Sequence
from dataclasses import replace

from debconf_diag.advice.amendments import Amendment, amendment_for
from debconf_diag.advice.changes import acceptable
from debconf_diag.advice.go_back import going_back
from debconf_diag.advice.proposal import Aim, Proposal
from debconf_diag.advice.standing import confirm_best, repair_of
from debconf_diag.advice.trial import amended, can_be_tried
from debconf_diag.deadline import Deadline
from debconf_diag.planning.arguments import asking_first
from debconf_diag.planning.inquiry import Inquiry, inquire
from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.question.options import ExplainOptions
from debconf_diag.results.findings import Finding
from debconf_diag.results.repairs import Action, Repair
from debconf_diag.results.steps import Run
from debconf_diag.survey.surveyors import survey
from debconf_diag.system.apt.job import Job
from debconf_diag.system.choice.machine import Machine, slot_of
from debconf_diag.system.choice.releases import LIBC

_FINISH = Action("finish-upgrade", "")


def treatment(
    setting: MachineSetting, findings: Sequence[Finding], options: ExplainOptions, deadline: Deadline
) -> tuple[Repair | None, str]:
    """The repair, if one is called for, and the apt that has confirmed its command."""
    machine = setting.machine
    # Unasked, nobody should be sent back to a third party that they have switched off.
    mendable = [f for f in findings if f.kind != "source-gone" or f.sign == "backports"]
    amendment = amendment_for(machine, mendable, dropping=True)
    if amendment is None:
        return _with_command(setting, findings, options, deadline)
    first = Repair(amendment.actions, confirmed=False, steps=amendment.steps)
    if can_be_tried(setting, amendment) and (after := amended(setting, amendment, ())):
        first = replace(first, confirmed=True)
        setting, findings = after, survey(after.machine)
    elif _must_upgrade_unseen(machine, findings, amendment):
        upgrade = Run(("apt-get", *asking_first(("full-upgrade",), machine)))
        return replace(first, actions=(*first.actions, _FINISH), steps=(*first.steps, upgrade)), ""
    # A downgrade that nobody has asked for must not ride along with a change of sources.
    findings = [finding for finding in findings if finding.kind != "source-gone" or finding.sign == "dropped"]
    last, apt = _with_command(setting, findings, options, deadline)
    if last is None or not (first.steps and last.steps):
        return first, ""
    actions, steps = (*first.actions, *last.actions), (*first.steps, *last.steps)
    return replace(last, actions=actions, steps=steps, confirmed=first.confirmed, apt=None, apt_get=None), apt


def _must_upgrade_unseen(machine: Machine, findings: Sequence[Finding], amendment: Amendment) -> bool:
    """Whether an upgrade is to be finished with lists that nobody has seen yet."""
    is_unfinished = any(finding.kind == "upgrade-unfinished" for finding in findings)
    return is_unfinished and amendment.brings_lists and bool(amendment.steps) and not _is_broken(machine)


def _is_broken(machine: Machine) -> bool:
    return bool(machine.breakage or machine.unfinished or machine.standstills)


def _with_command(
    setting: MachineSetting, findings: Sequence[Finding], options: ExplainOptions, deadline: Deadline
) -> tuple[Repair | None, str]:
    """Finish the upgrade, or leave the sources that are gone. On a broken machine neither can be planned yet."""
    is_unfinished = any(finding.kind == "upgrade-unfinished" for finding in findings)
    # To leave ESM would undo security updates, and backports can be enabled again.
    gone = [
        f for f in findings if f.kind == "source-gone" and f.is_fault and f.sign not in ("esm", "backports")
    ]
    if _is_broken(setting.machine) or not (is_unfinished or gone):
        return None, ""
    with inquire(Job(), setting, options, deadline) as inquiry:
        proposal = (
            _finishing(inquiry) if is_unfinished else going_back(inquiry, gone) or _stranded(inquiry, gone)
        )
        for standing in confirm_best(inquiry, filter(None, [proposal])).proposals:
            return repair_of(inquiry, standing), inquiry.apt.version
    return None, ""


def _finishing(inquiry: Inquiry) -> Proposal:
    arguments = ("full-upgrade",)
    if not inquiry.apt.unavailable and (command := acceptable(inquiry, arguments)) and command.simulated:
        return Proposal(Aim.MEND, (_FINISH,), command=command)
    return Proposal(Aim.MEND, (_FINISH,), untried=asking_first(arguments, inquiry.machine), checked=False)


def _stranded(inquiry: Inquiry, gone: Sequence[Finding]) -> Proposal | None:
    """What to say where the C library or an Essential package has gone on to a later release."""
    machine = inquiry.machine
    theirs = {package for finding in gone for package in finding.packages}
    offers = (machine.best_offer(slot_of(p)) for p in machine.orphans if inquiry.citer.ref(p) in theirs)
    names = sorted(
        (p.name for p in offers if p and machine.is_past_return(p)), key=lambda name: name not in LIBC
    )
    return (
        Proposal(Aim.REFER, tuple(Action("no-way-back", name) for name in names), checked=False)
        if names
        else None
    )
