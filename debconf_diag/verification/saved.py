"""Re-checking a saved report of either kind."""

from collections.abc import Sequence
from dataclasses import replace

from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.question.loading import load, relocated
from debconf_diag.results.check import CheckReport
from debconf_diag.results.doctor import DoctorReport
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.notices import NoticeKind
from debconf_diag.results.verification import Verification
from debconf_diag.system.apt.job import parse_job
from debconf_diag.verification.check_report import verify_check
from debconf_diag.verification.explanation import verify_explanation


def verify(
    report: Explanation | CheckReport | DoctorReport, indexes: Sequence[str], deadline: Deadline
) -> Verification:
    """`indexes`, if any, are where the report's own are now."""
    if isinstance(report, DoctorReport) or (isinstance(report, Explanation) and report.verb == "update"):
        raise InputError("this report has findings, and no causes that could be checked; ask again instead")
    if report.verdict == "undecided" and not (
        report.broken if isinstance(report, CheckReport) else report.causes
    ):
        raise InputError("the report is undecided, so it claims nothing that could be checked")
    if any(notice.kind == NoticeKind.AFTER_COMMANDS for notice in report.notices):
        raise InputError(
            "this report is about a system that earlier commands would make, so there is none to check it on"
        )
    inputs = relocated(report.inputs, indexes)
    # Causes are about the lists as they are stored, unless there were none.
    inputs = replace(
        inputs, fetch=any(notice.kind == NoticeKind.UPDATE_SUPPOSED for notice in report.notices)
    )
    if isinstance(report, Explanation):
        inputs = replace(inputs, architecture=inputs.architecture or report.architecture)
        job = parse_job(inputs.apt_command, is_saved=True) if inputs.apt_command else None
        setting = load(inputs, deadline, report.request, job=job)
        return verify_explanation(report, setting, deadline, ignore_files=bool(indexes))
    return verify_check(report, inputs, deadline, ignore_files=bool(indexes))
