"""Which warnings fail a check."""

import re
from dataclasses import replace

from debconf_diag.repository.targets import CheckOptions
from debconf_diag.results.check import CheckReport, CheckWarning
from debconf_diag.results.notices import MISSING_INDEX, WRONG_INDEX, NoticeKind


def gated(report: CheckReport, options: CheckOptions) -> CheckReport:
    warnings = tuple(replace(warning, fails=_fails(warning, options)) for warning in report.warnings)
    kinds = dict.fromkeys(warning.kind for warning in warnings if warning.fails)
    return replace(report, warnings=warnings, failing_warnings=tuple(kinds))


def _fails(warning: CheckWarning, options: CheckOptions) -> bool:
    if warning.ignored is not None:
        return False
    if warning.kind in options.fail_on or "all" in options.fail_on:
        return True
    return warning.new is not False and _is_fault(warning, options)


def _is_fault(warning: CheckWarning, options: CheckOptions) -> bool:
    """Whether apt or dpkg would stop at it, so that it fails without being asked to."""
    match warning.kind:
        case (
            NoticeKind.BAD_FILE | NoticeKind.FILE_CLASH | NoticeKind.FILE_MOVED | NoticeKind.BAD_ARCHITECTURE
        ):
            return True
        case NoticeKind.EMPTIED:
            return bool(warning.file)  # what has left the Release file too was dropped on purpose
        case NoticeKind.RELEASE_MISMATCH if warning.detail == MISSING_INDEX:
            # A partial mirror keeps its origin's Release file.
            archs = re.findall(r"(?:/binary-|/(?=source/))([^/]+)/(?:Packages|Sources)", warning.subject)
            return not options.architectures or {"all", *options.architectures}.issuperset(archs)
        case NoticeKind.RELEASE_MISMATCH:
            return options.files and warning.detail == WRONG_INDEX
        case _:
            return False
