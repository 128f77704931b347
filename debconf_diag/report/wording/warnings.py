"""The warnings of a check, by kind. One that several cells share is told once."""

from typing import NamedTuple

from debconf_diag.report.wording.grid import cell_names
from debconf_diag.report.wording.notices import WARNING_TITLES, notice_words
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.check import CheckReport, CheckWarning


class Told(NamedTuple):
    text: str
    warning: CheckWarning


class WarningGroup(NamedTuple):
    fails: bool
    subject: str
    items: list[Told]

    @property
    def title(self) -> str:
        return f"{'Fault' if self.fails else 'Warning'}: {self.subject} ({len(self.items):,})"


def warning_words(wording: Wording, warning: CheckWarning) -> str:
    text = notice_words(wording, warning)
    if warning.ignored is not None:
        text += f" (ignored: {warning.ignored})"
    elif warning.new is False:
        text += " (as in the baseline)"
    return text


def mending_words(warning: CheckWarning) -> str:
    """What leads to its `lines`."""
    return (
        f"; add to the control file of {warning.package.package}:"
        if warning.lines and warning.package
        else ""
    )


def warning_groups(wording: Wording, report: CheckReport) -> list[WarningGroup]:
    """Those that fail the check come first."""
    alike: dict[tuple[bool, str], dict[object, list[CheckWarning]]] = {}
    for warning in report.warnings:
        # Suites have their own indexes, so a package's warning has another place in each.
        place = () if report.matrix and warning.package else (warning.file, warning.line)
        key = warning.subject, warning.detail, warning.package, warning.new, warning.ignored, place
        alike.setdefault((report.is_failing(warning), warning.kind), {}).setdefault(key, []).append(warning)
    groups = []
    for fails, kind in sorted(alike, key=lambda key: (not key[0], [*WARNING_TITLES, key[1]].index(key[1]))):
        items = [_told(wording, report, same) for same in alike[fails, kind].values()]
        groups.append(WarningGroup(fails, WARNING_TITLES.get(kind, kind), items))
    return groups


def _told(wording: Wording, report: CheckReport, same: list[CheckWarning]) -> Told:
    cells = cell_names(same) if report.matrix else ""
    text = warning_words(wording, same[0]) + mending_words(same[0])
    return Told(f"in {cells}, {text}" if cells else text, same[0])
