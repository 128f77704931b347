"""An explanation for a terminal or a log."""

from collections.abc import Sequence

from debconf_diag.report.formats.terminal import Page, Terminal
from debconf_diag.report.wording import explanation as summary
from debconf_diag.report.wording.effects import command_words, effects_words
from debconf_diag.report.wording.english import counted
from debconf_diag.report.wording.notices import notice_words
from debconf_diag.report.wording.proofs import proof_lines, route_words, routes
from debconf_diag.report.wording.repairs import repair_command, repair_words
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.report.wording.situations import situation_words
from debconf_diag.results.causes import Cause
from debconf_diag.results.common import Notice
from debconf_diag.results.explanation import Explanation

MARKS = {"blocked": ("✗", "bold yellow"), "undecided": ("?", "bold yellow")}
MARKS |= dict.fromkeys(("installable", "passed"), ("✓", "bold green"))
MARKS |= dict.fromkeys(("impossible", "failed"), ("✗", "bold red"))
_MOST_NOTICES = 8


def explanation_text(report: Explanation, terminal: Terminal, *, full: bool = False) -> str:
    wording = summary.wording_of(report, full=full)
    cited = summary.cited_files(report)
    page = Page(terminal, cited)
    mark, style = MARKS[report.verdict]
    page.add(f"{mark} {summary.title(wording, report)}", style)
    for situation in report.situations:
        page.add(situation_words(wording, situation), lead="  ")
    if report.verdict == "installable":
        _installable(page, wording, report)
    for number, cause in enumerate(report.causes, 1):
        page.blank()
        label = f"{number}. " if len(report.causes) > 1 else "Cause: "
        _cause(page, wording, cause, label, () if full else report.causes[: number - 1])
    rows(page, summary.three_sets(wording, report))
    _repairs(page, wording, report)
    for number, remark in enumerate(summary.remarks(wording, report)):
        if not number:
            page.blank()
        page.add(remark)
    notices(page, wording, report.notices)
    return page.finish()


def rows(page: Page, labelled: Sequence[tuple[str, str]], indent: str = "") -> None:
    if labelled:
        page.blank()
    width = max((len(label) for label, _ in labelled), default=0) + 2
    for label, text in labelled:
        page.add(text, lead=indent + label.ljust(width))


def notices(page: Page, wording: Wording, found: Sequence[Notice]) -> None:
    if found:
        page.blank()
    for notice in found[: None if wording.full else _MOST_NOTICES]:
        page.cite(notice_words(wording, notice), "yellow", "Note: ", notice if notice.line else None)
    if len(found) > _MOST_NOTICES and not wording.full:
        page.add(f"… and {counted(len(found) - _MOST_NOTICES, 'more note')} (--full shows them)", "dim")


def _installable(page: Page, wording: Wording, report: Explanation) -> None:
    rows(page, summary.configuration_rows(wording, report))
    rows(page, summary.other_configurations(wording, report))
    if report.apt_get and report.effects:
        page.blank()
        page.add(f"To do it ({summary.confirmation(report, report.simulated)}):", "bold")
        page.command(command_words(report.apt_get), "  ")
    for reason in report.reasons:
        page.blank()
        page.tree([summary.reason_line(wording, reason)], "")
    if report.left_out:
        page.blank()
        page.add(f"Recommends left out ({len(report.left_out):,})", "bold")
        page.tree(summary.left_out_lines(wording, report), "", guides=True)


def _cause(page: Page, wording: Wording, cause: Cause, number: str, earlier: Sequence[Cause]) -> None:
    """Only the first cause is told in full."""
    brief = bool(earlier)
    indent = " " * min(len(number), 3)
    cited = cause.faults[0].because[0] if brief and cause.faults else None
    page.cite(summary.cause_title(wording, cause), "bold", number, cited)
    if brief:
        if found := [route_words(wording, route) for route in routes(wording, cause)]:
            page.add(" and ".join(found), lead=f"{indent}via ")
    elif [fault.because[0].kind for fault in cause.faults] != ["request"]:  # else the title says it all
        page.tree(proof_lines(wording, cause), indent)
    for label, note in summary.cause_notes(wording, cause, earlier):
        if label == "Hint":
            page.add(note, "cyan", f"{indent}Hint: ")
        else:
            page.add(f"{label}: {note}", "dim", indent, indent + "  ")


def _repairs(page: Page, wording: Wording, report: Explanation) -> None:
    repairs = summary.advisable(wording, report)
    if not repairs:
        return
    page.blank()
    page.add(summary.repairs_title(report, repairs) + ":", "bold")
    for repair in repairs:
        page.add(repair_words(wording, repair), lead="  • ")
        if wording.on_system and (command := repair_command(repair)):
            page.command(command, "      ")
            if repair.effects is not None:
                page.add(effects_words(wording, repair.effects, repair.autoremove), "dim", "      ")
