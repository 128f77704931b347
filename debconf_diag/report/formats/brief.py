"""An answer in a few lines, for where apt has printed its own: the cause, the first repair, and how to see more."""

import shlex
from collections.abc import Sequence

from debconf_diag.report.formats.terminal import Page, Terminal
from debconf_diag.report.formats.text import MARKS
from debconf_diag.report.wording.answer import lead
from debconf_diag.report.wording.english import clipped, printable
from debconf_diag.report.wording.explanation import wording_of
from debconf_diag.report.wording.fixes import Fix, first_fix
from debconf_diag.report.wording.verdict import verdict
from debconf_diag.results.explanation import Explanation

_MOST_LINES = 14
# A longer command fills a screen, and is better copied from the whole answer.
_LONGEST_COMMAND = 300


def brief_text(report: Explanation, terminal: Terminal) -> str:
    wording = wording_of(report)
    found = first_fix(wording, report)
    sentences = [line.text for line in lead(wording, report)]
    pages = (
        _page(report, terminal, verdict(wording, report), sentences[:most], shown)
        for shown in _ever_shorter(found)
        for most in (3, 2, 1)
    )
    page = next((page for page in pages if page.height() <= _MOST_LINES), None)
    return (page or _page(report, terminal, clipped(verdict(wording, report), 80), [], [])).finish()


def _ever_shorter(first: Sequence[Fix]) -> list[Sequence[Fix]]:
    """A command never stands without its effects."""
    fitting = [fix for fix in first if all(len(line) <= _LONGEST_COMMAND for line in fix.lines)]
    in_words = [Fix(fix.text) for fix in first]
    return [fitting or in_words, in_words, []]


def _page(
    report: Explanation, terminal: Terminal, head: str, sentences: Sequence[str], found: Sequence[Fix]
) -> Page:
    page = Page(terminal)
    mark, style = MARKS[report.verdict]
    page.blank()
    page.add(head, style, f"{mark} ", lead_style=style)
    for sentence in sentences:
        page.add(sentence, lead="  ")
    for fix in found:
        page.add(fix.text, lead="  ")
        for line in fix.lines:
            page.command(line, "      ")
        if fix.effects:
            page.add(fix.effects, "dim", "      ")
    line = shlex.join(["debconf-diag", *map(printable, report.inputs.apt_command)])
    page.command("# More: " + (line if len(line) <= _LONGEST_COMMAND else 'debconf-diag "!!"'), "  ")
    page.blank()
    return page
