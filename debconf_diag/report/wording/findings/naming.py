"""Naming the packages and the sources of a finding."""

from debconf_diag.report.wording.english import listing
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.findings import Finding
from debconf_diag.results.machine import SourceRef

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


def place_of(source: SourceRef) -> str:
    """Such as vendor.list:2. A repair's steps have the whole path."""
    return f"{source.file.rpartition('/')[2]}:{source.line}"


def places_of(wording: Wording, finding: Finding) -> str:
    """The lines of its sources, with each file named once."""
    lines: dict[str, dict[int, None]] = {}
    for source in finding.sources:
        lines.setdefault(source.file.rpartition("/")[2], {})[source.line] = None
    return wording.listed(f"{file}:{','.join(map(str, numbers))}" for file, numbers in lines.items())


def source_words(wording: Wording, finding: Finding) -> str:
    """Its sources as their user knows them: by vendor or PPA, with the file."""
    return f"{wording.listed(source.name for source in finding.sources)} ({places_of(wording, finding)})"
