"""Naming the packages of a finding."""

from debconf_diag.report.wording.english import listing
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.findings import Finding

_MOST_IN_FULL = 10


def some_of(wording: Wording, finding: Finding, few: int = 2) -> str:
    """All of up to three, and else the first `few` and the number of the rest."""
    shown = finding.packages[:_MOST_IN_FULL]
    if not wording.full and len(shown) > 3:
        shown = shown[:few]
    names = list(map(wording.name, shown))
    if rest := len(finding.packages) - len(shown):
        names.append(f"{rest:,} more")
    return listing(names, "and", None)
