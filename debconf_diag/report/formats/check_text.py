"""A check for a terminal or a log."""

from debconf_diag.report.formats.terminal import Page, Terminal
from debconf_diag.report.formats.text import MARKS, notices, rows
from debconf_diag.report.wording import check as summary
from debconf_diag.report.wording.check import CauseGroup
from debconf_diag.report.wording.english import counted, listing
from debconf_diag.report.wording.notices import notice_words
from debconf_diag.report.wording.proofs import Line, proof_lines
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.check import CheckReport

_CAUSES_IN_FULL = 10
_CAUSES_IN_BRIEF = 30
_MOST_CHAINS = 20
_WARNINGS_OF_A_KIND = 3


def check_text(report: CheckReport, terminal: Terminal, *, full: bool = False) -> str:
    files = [fact.file for cause in report.causes for fact in cause.example.facts]
    page = Page(terminal, [*files, *(warning.file for warning in report.warnings)])
    groups = [group for group in summary.groups(report, full=full) if group.failing or full]
    mark, style = MARKS[report.verdict]
    roots = f": {counted(len(groups), 'root cause')}" if groups and report.verdict == "failed" else ""
    page.add(f"{mark} {summary.verdict(report)}{roots}", style, hang="")
    rows(page, summary.tallies(report))
    shown = len(groups) if full else _CAUSES_IN_FULL
    for number, group in enumerate(groups[:shown], 1):
        _cause(page, group, report, f"{number}. ")
    if rest := groups[shown:]:
        page.blank()
    for number, group in enumerate(rest[:_CAUSES_IN_BRIEF], shown + 1):
        victims = (
            f"breaks {group.wording.name(group.victims[0])}"
            if group.cause.victims == 1
            else f"breaks {group.cause.victims:,}"
        )
        where = f" on {group.cause.native}" if len(report.architectures) > 1 else ""
        page.add(f"{summary.title(group.wording, group.cause)}: {victims}{where}", lead=f"{number}. ")
    if len(rest) > _CAUSES_IN_BRIEF:
        page.add(
            f"… and {counted(len(rest) - _CAUSES_IN_BRIEF, 'more root cause')} (--full shows them)", "dim"
        )
    _chains(page, report, full)
    wording = summary.wording_of(report, full=full)
    _warnings(page, wording, report)
    if report.timed_out and report.verdict != "undecided":
        page.blank()
        page.add("Time ran out, so this report is incomplete; raise --timeout.", "yellow")
    notices(page, wording, report.notices)
    return page.finish()


def _cause(page: Page, group: CauseGroup, report: CheckReport, number: str) -> None:
    cause, wording, indent = group.cause, group.wording, " " * len(number)
    page.blank()
    page.add(summary.title(wording, cause), "bold", number)
    page.add(summary.impact(group, report), lead=indent)
    lines = proof_lines(wording, cause.example, opening=False)
    if cause.kind == "missing" and len(cause.fault.because) > 1:
        shown = {wording.name(line.cited.package) for line in lines if line.cited and line.cited.package}
        if others := [
            c.package for c in cause.fault.because if c.package and wording.name(c.package) not in shown
        ]:
            lines.append(Line(f"also wanted by {wording.names(others)}", tone="aside"))
    page.tree(lines, indent)
    for label, note in summary.notes(group):
        page.add(note, "cyan", f"{indent}{label}: ")
    victims = group.failing or group.victims
    page.add(listing(map(wording.name, victims), "and", wording.at_most(6)), lead=f"{indent}Broken: ")


def _chains(page: Page, report: CheckReport, full: bool) -> None:
    packages = [package for package in report.broken if package.fails or full]
    if not packages:
        return
    page.blank()
    if len(packages) > _MOST_CHAINS and not full:
        page.add("--full lists every broken package with its chain.", "dim")
        return
    page.add("Broken packages", "bold")
    for package in packages:
        wording = Wording(package.native, full=full)
        marks = [summary.status(package), package.native if len(report.architectures) > 1 else ""]
        lines = [Line(summary.chain_words(wording, chain)) for chain in package.chains[: None if full else 1]]
        more = f"{len(package.chains)} causes" if len(package.chains) > len(lines) else ""
        label = ", ".join(filter(None, [*marks, more]))
        page.tree([Line(wording.versioned(package) + (f" ({label})" if label else ""), children=lines)], "  ")


def _warnings(page: Page, wording: Wording, report: CheckReport) -> None:
    for title, found in summary.warnings_by_kind(report.warnings):
        page.blank()
        page.add(f"Warning: {title} ({len(found):,})", "bold yellow")
        for warning in found[: None if wording.full else _WARNINGS_OF_A_KIND]:
            page.cite(notice_words(wording, warning), "", "  ", warning, "    ")
        if not wording.full and len(found) > _WARNINGS_OF_A_KIND:
            page.add(f"… and {len(found) - _WARNINGS_OF_A_KIND:,} more (--full shows them)", "dim", "  ")
