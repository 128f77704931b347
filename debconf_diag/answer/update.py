"""Whether apt-get update would work, and if not, why."""

from debconf_diag.advice.amendments import amendment_for
from debconf_diag.advice.by_hand import to_do_by_hand
from debconf_diag.advice.trial import amended, can_be_tried
from debconf_diag.answer.summary import fetch_notices, summary_of
from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.results.explanation import Explanation, Verdict
from debconf_diag.results.findings import Finding
from debconf_diag.results.notices import NoticeKind
from debconf_diag.results.repairs import Repair
from debconf_diag.survey import release_ended, source_fails
from debconf_diag.survey.surveyors import root_findings

# The update is what these ask for.
_OUTDATED = (NoticeKind.MISSING_LISTS, NoticeKind.NO_LISTS, NoticeKind.UPDATE_SUPPOSED)


def answer_update(setting: MachineSetting) -> Explanation:
    machine = setting.machine
    ended = [finding for finding in release_ended.find(machine) if finding.sources]
    findings = root_findings([*ended, *source_fails.find(machine)])
    repairs = []
    if amendment := amendment_for(machine, findings):
        is_confirmed = can_be_tried(setting, amendment) and amended(setting, amendment, ()) is not None
        repairs.append(Repair(amendment.actions, confirmed=is_confirmed, steps=amendment.steps))
    repairs += [Repair(proposal.actions, confirmed=False) for proposal in to_do_by_hand(findings)]
    verdict = _verdict(findings)
    return Explanation(
        verdict,
        (),
        setting.universe.native,
        repairs=tuple(repairs),
        timed_out=verdict == "undecided",
        held=machine.held_names(),
        notices=(*(n for n in setting.notices if n.kind not in _OUTDATED), *fetch_notices(machine)),
        inputs=setting.inputs,
        apt_get=("update",) if verdict == "installable" else None,
        effects=() if verdict == "installable" else None,
        verb="update",
        findings=findings,
        machine=summary_of(machine),
    )


def _verdict(findings: tuple[Finding, ...]) -> Verdict:
    if any(finding.is_fault for finding in findings):
        return "blocked"
    return (
        "undecided" if any(finding.sign in ("slow", "unsupported") for finding in findings) else "installable"
    )
