"""An explanation for a terminal or a log."""

from collections.abc import Sequence

from debconf_diag.report.formats.terminal import Page, Terminal
from debconf_diag.report.wording import explanation as summary
from debconf_diag.report.wording.answer import lead, sections
from debconf_diag.report.wording.english import counted
from debconf_diag.report.wording.fixes import Fix, fixes, own_command
from debconf_diag.report.wording.notices import notice_words
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.report.wording.three_sets import three_sets
from debconf_diag.report.wording.verdict import verdict
from debconf_diag.results.common import Notice
from debconf_diag.results.explanation import Explanation

MARKS = {"blocked": ("✗", "bold yellow"), "undecided": ("?", "bold yellow")}
MARKS |= dict.fromkeys(("installable", "passed"), ("✓", "bold green"))
MARKS |= dict.fromkeys(("impossible", "failed"), ("✗", "bold red"))
_MOST_NOTICES = 8


_SCREEN = 40
_LONGEST_SENTENCE = 190
# Steps of the first proof, further causes, and characters for each of the three sets, from most to least.
_DETAILS = ((14, 6, 170), (10, 4, 84), (6, 2, 84), (3, 1, 84), (1, 0, 84))


def explanation_text(report: Explanation, terminal: Terminal, *, full: bool = False) -> str:
    """In as much detail as fits a screen. That is judged at one width, so that a narrow window loses nothing."""
    wording = summary.wording_of(report, full=full)
    screen = _SCREEN + _SCREEN // 2 if report.verb in ("full-upgrade", "dist-upgrade") else _SCREEN
    fitting = (d for d in _DETAILS if full or _page(wording, report, Terminal(), d).height() <= screen)
    return _page(wording, report, terminal, next(fitting, _DETAILS[-1])).finish()


def _page(wording: Wording, report: Explanation, terminal: Terminal, detail: tuple[int, int, int]) -> Page:
    steps, others, room = detail
    page = Page(terminal, summary.cited_files(report), whole_names=wording.full)
    mark, style = MARKS[report.verdict]
    page.add(verdict(wording, report), style, f"{mark} ", lead_style=style)
    page.tree(lead(wording, report), "  ")
    if report.verdict == "installable" or report.verb == "why":
        _installable(page, wording, report)
    _fixes(page, *fixes(wording, report))
    for title, lines in sections(wording, report, steps, others):
        page.blank()
        page.add(title, "bold")
        page.tree(lines, "  ")
    rows(page, three_sets(wording, report, room))
    if remarks := list(summary.remarks(wording, report)):
        page.blank()
        page.add(" ".join(remarks))
    notices(page, wording, summary.told_notices(wording, report), _MOST_NOTICES if others > 2 else 2)
    return page


def _fixes(page: Page, title: str, found: Sequence[Fix]) -> None:
    if not found:
        return
    page.blank()
    text = ", or ".join(fix.text for fix in found)
    if (
        not any(fix.lines or ";" in fix.text or ":" in fix.text for fix in found)
        and len(text) <= _LONGEST_SENTENCE
    ):
        page.add(f"{text}.", lead="To fix it, ", hang="  ")
        return
    page.add(f"{title}:", "bold")
    for fix in found:
        page.add(fix.text, lead="  • ")
        fix_lines(page, fix, "      ")


def fix_lines(page: Page, fix: Fix, indent: str) -> None:
    for line in fix.lines:
        page.command(line, indent)
    if fix.effects:
        page.add(fix.effects, "dim", indent)


def rows(page: Page, labelled: Sequence[tuple[str, str]], indent: str = "") -> None:
    if labelled:
        page.blank()
    width = max((len(label) for label, _ in labelled), default=0) + 2
    for label, text in labelled:
        page.add(text, lead=indent + label.ljust(width))


def notices(page: Page, wording: Wording, found: Sequence[Notice], most: int = _MOST_NOTICES) -> None:
    if found:
        page.blank()
    for notice in found[: None if wording.full else most]:
        page.cite(notice_words(wording, notice), "yellow", "Note: ", notice if notice.line else None)
    if len(found) > most and not wording.full:
        page.add(f"… and {counted(len(found) - most, 'more note')} (--full shows them)", "dim")


def _installable(page: Page, wording: Wording, report: Explanation) -> None:
    rows(page, summary.configuration_rows(wording, report))
    rows(page, summary.other_configurations(wording, report))
    if fix := own_command(wording, report):
        page.blank()
        page.add(f"{fix.text}:", "bold")
        fix_lines(page, fix, "  ")
    for reason in (each for each in report.reasons if each.package or report.verb != "why"):
        page.blank()
        page.tree([summary.reason_line(wording, reason)], "")
    if report.left_out:
        page.blank()
        page.add(f"Recommends left out ({len(report.left_out):,})", "bold")
        page.tree(summary.left_out_lines(wording, report), "", guides=True)
