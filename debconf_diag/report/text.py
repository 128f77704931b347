"""An explanation for a terminal or a log."""

from collections.abc import Sequence

from debconf_diag.diagnosis.results import Cause, Explanation, Notice
from debconf_diag.report import summary
from debconf_diag.report.advice import command_words, notice_words, repair_words
from debconf_diag.report.outline import proof_lines, route_words, routes
from debconf_diag.report.page import Page, Terminal
from debconf_diag.report.sentences import Voice
from debconf_diag.report.words import counted

MARKS = {
    "installable": ("✓", "bold green"),
    "impossible": ("✗", "bold red"),
    "blocked": ("✗", "bold yellow"),
    "undecided": ("?", "bold yellow"),
}
_MOST_NOTICES = 8


def explanation_text(report: Explanation, terminal: Terminal, *, full: bool = False) -> str:
    voice = summary.voice_of(report, full=full)
    cited = summary.cited_files(report)
    page = Page(terminal, cited)
    mark, style = MARKS[report.verdict]
    page.add(f"{mark} {summary.title(voice, report)}", style)
    if report.verdict == "installable":
        _installable(page, voice, report)
    for number, cause in enumerate(report.causes, 1):
        page.blank()
        label = f"{number}. " if len(report.causes) > 1 else "Cause: "
        _cause(page, voice, cause, label, () if full else report.causes[: number - 1])
    rows(page, summary.three_sets(voice, report))
    _repairs(page, voice, report)
    for number, remark in enumerate(summary.remarks(voice, report)):
        if not number:
            page.blank()
        page.add(remark)
    notices(page, voice, report.notices)
    return page.finish()


def rows(page: Page, labelled: Sequence[tuple[str, str]], indent: str = "") -> None:
    if labelled:
        page.blank()
    width = max((len(label) for label, _ in labelled), default=0) + 2
    for label, text in labelled:
        page.add(text, lead=indent + label.ljust(width))


def notices(page: Page, voice: Voice, found: Sequence[Notice]) -> None:
    if found:
        page.blank()
    for notice in found[: None if voice.full else _MOST_NOTICES]:
        page.add(
            notice_words(voice, notice),
            "yellow",
            "Note: ",
            place=page.place(notice.file, notice.line) if notice.line else "",
        )
    if len(found) > _MOST_NOTICES and not voice.full:
        page.add(f"… and {counted(len(found) - _MOST_NOTICES, 'more note')} (--full shows them)", "dim")


def _installable(page: Page, voice: Voice, report: Explanation) -> None:
    rows(page, summary.configuration_rows(voice, report))
    rows(page, summary.other_configurations(voice, report))
    if report.apt and report.apt != report.request:
        page.blank()
        page.add("apt may not find this plan by itself. This command spells it out:")
        page.command(command_words(report.apt), "  ")
    for reason in report.reasons:
        page.blank()
        page.tree([summary.reason_line(voice, reason)], "")
    if report.left_out:
        page.blank()
        page.add(f"Recommends left out ({len(report.left_out):,})", "bold")
        page.tree(summary.left_out_lines(voice, report), "", guides=True)


def _cause(page: Page, voice: Voice, cause: Cause, number: str, earlier: Sequence[Cause]) -> None:
    """Only the first cause is told in full."""
    brief = bool(earlier)
    indent = " " * min(len(number), 3)
    cited = cause.faults[0].because[0] if brief and cause.faults else None
    page.add(
        summary.cause_title(voice, cause),
        "bold",
        number,
        place=page.place(cited.file, cited.line) if cited else "",
    )
    if brief:
        if found := [route_words(voice, route) for route in routes(voice, cause)]:
            page.add(" and ".join(found), lead=f"{indent}via ")
    elif [fault.because[0].kind for fault in cause.faults] != ["request"]:  # else the title says it all
        page.tree(proof_lines(voice, cause), indent)
    for label, note in summary.cause_notes(voice, cause, earlier):
        if label == "Hint":
            page.add(note, "cyan", f"{indent}Hint: ")
        else:
            page.add(f"{label}: {note}", "dim", indent, indent + "  ")


def _repairs(page: Page, voice: Voice, report: Explanation) -> None:
    repairs = summary.advisable(voice, report)
    if not repairs:
        return
    page.blank()
    page.add(summary.repairs_title(repairs) + ":", "bold")
    for repair in repairs:
        page.add(repair_words(voice, repair), lead="  • ")
        if repair.apt is not None and voice.on_system:
            page.command(command_words(repair.apt), "      ")
