"""A check for a terminal or a log."""

from debconf_diag.report import check_summary as summary
from debconf_diag.report.advice import notice_words
from debconf_diag.report.check_summary import Group
from debconf_diag.report.outline import Line, proof_lines
from debconf_diag.report.page import Page, Terminal
from debconf_diag.report.sentences import Voice
from debconf_diag.report.text import notices, rows
from debconf_diag.report.words import counted, listing
from debconf_diag.repository.results import CheckReport

_MARKS = {"passed": ("✓", "bold green"), "failed": ("✗", "bold red"), "undecided": ("?", "bold yellow")}
_CAUSES_IN_FULL = 10
_CAUSES_IN_BRIEF = 30
_MOST_CHAINS = 20
_WARNINGS_OF_A_KIND = 3


def check_text(report: CheckReport, terminal: Terminal, *, full: bool = False) -> str:
    files = [fact.file for cause in report.causes for fact in cause.example.facts]
    page = Page(terminal, [*files, *(warning.file for warning in report.warnings)])
    groups = [group for group in summary.groups(report, full=full) if group.failing or full]
    mark, style = _MARKS[report.verdict]
    roots = f": {counted(len(groups), 'root cause')}" * bool(groups and report.verdict == "failed")
    page.add(f"{mark} {summary.verdict(report)}{roots}", style, hang="")
    rows(page, summary.tallies(report))
    shown = len(groups) if full else _CAUSES_IN_FULL
    for number, group in enumerate(groups[:shown], 1):
        _cause(page, group, report, f"{number}. ")
    if rest := groups[shown:]:
        page.blank()
    for number, group in enumerate(rest[:_CAUSES_IN_BRIEF], shown + 1):
        victims = (
            f"breaks {group.voice.name(group.victims[0])}"
            if group.cause.victims == 1
            else f"breaks {group.cause.victims:,}"
        )
        where = f" on {group.cause.native}" * (len(report.architectures) > 1)
        page.add(f"{summary.title(group.voice, group.cause)}: {victims}{where}", lead=f"{number}. ")
    if len(rest) > _CAUSES_IN_BRIEF:
        page.add(
            f"… and {counted(len(rest) - _CAUSES_IN_BRIEF, 'more root cause')} (--full shows them)", "dim"
        )
    _chains(page, report, full)
    voice = summary.voice_of(report, full=full)
    _warnings(page, voice, report)
    if report.timed_out and report.verdict != "undecided":
        page.blank()
        page.add("Time ran out, so this report is incomplete; raise --timeout.", "yellow")
    notices(page, voice, report.notices)
    return page.finish()


def _cause(page: Page, group: Group, report: CheckReport, number: str) -> None:
    cause, voice, indent = group.cause, group.voice, " " * len(number)
    page.blank()
    page.add(summary.title(voice, cause), "bold", number)
    page.add(summary.impact(group, report), lead=indent)
    lines = proof_lines(voice, cause.example, opening=False)
    if cause.kind == "missing" and len(cause.fault.because) > 1:
        shown = {voice.name(line.cited.package) for line in lines if line.cited and line.cited.package}
        if others := [
            c.package for c in cause.fault.because if c.package and voice.name(c.package) not in shown
        ]:
            lines.append(Line(f"also wanted by {voice.names(others)}", tone="aside"))
    page.tree(lines, indent)
    for label, note in summary.notes(group):
        page.add(note, "cyan", f"{indent}{label}: ")
    victims = group.failing or group.victims
    page.add(listing(map(voice.name, victims), "and", voice.most and 6), lead=f"{indent}Broken: ")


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
        voice = Voice(package.native, full=full)
        marks = [summary.status(package), package.native * (len(report.architectures) > 1)]
        lines = [Line(summary.chain_words(voice, chain)) for chain in package.chains[: None if full else 1]]
        more = f"{len(package.chains)} causes" * (len(package.chains) > len(lines))
        label = ", ".join(filter(None, [*marks, more]))
        page.tree([Line(voice.versioned(package) + f" ({label})" * bool(label), children=lines)], "  ")


def _warnings(page: Page, voice: Voice, report: CheckReport) -> None:
    for title, found in summary.warnings_by_kind(report.warnings):
        page.blank()
        page.add(f"Warning: {title} ({len(found):,})", "bold yellow")
        for warning in found[: None if voice.full else _WARNINGS_OF_A_KIND]:
            page.add(
                notice_words(voice, warning),
                lead="  ",
                hang="    ",
                place=page.place(warning.file, warning.line),
            )
        if not voice.full and len(found) > _WARNINGS_OF_A_KIND:
            page.add(f"… and {len(found) - _WARNINGS_OF_A_KIND:,} more (--full shows them)", "dim", "  ")
