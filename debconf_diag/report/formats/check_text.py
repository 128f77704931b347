"""A check for a terminal or a log."""

import sys
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from debconf_diag.report.formats.terminal import Page, Terminal
from debconf_diag.report.formats.text import MARKS, notices, rows
from debconf_diag.report.wording import check as summary
from debconf_diag.report.wording.check import CauseGroup
from debconf_diag.report.wording.english import counted, listing
from debconf_diag.report.wording.grid import Grid, grid
from debconf_diag.report.wording.proofs import Line, proof_lines
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.report.wording.tasks import Todo, todos
from debconf_diag.report.wording.warnings import WarningGroup, warning_groups
from debconf_diag.results.check import Broken, CheckReport

_LOG = 80


class _Detail(NamedTuple):
    """How many of each are shown."""

    tasks: int
    causes: int
    brief_causes: int
    steps: int
    chains: int
    warnings: int


_EVERYTHING = _Detail(*[sys.maxsize] * 6)
_DETAILS = (
    _Detail(10, 10, 10, 36, 20, 3),
    _Detail(10, 5, 10, 12, 10, 3),
    _Detail(10, 3, 10, 8, 0, 2),
    _Detail(10, 2, 8, 6, 0, 1),
    _Detail(6, 1, 5, 4, 0, 1),
    _Detail(3, 0, 3, 0, 0, 0),
)


def check_text(report: CheckReport, terminal: Terminal, *, full: bool = False) -> str:
    """In as much detail as a log has room for. That is judged at one width, so that a narrow window loses nothing."""
    groups = [group for group in summary.groups(report, full=full) if group.failing or full]
    warnings = warning_groups(summary.wording_of(report, full=full), report)
    page = partial(_page, report, groups, todos(report, full=full), warnings)
    fitting = (detail for detail in _DETAILS if page(Terminal(), detail).height() <= _LOG)
    return page(terminal, _EVERYTHING if full else next(fitting, _DETAILS[-1])).finish()


def _page(
    report: CheckReport,
    groups: Sequence[CauseGroup],
    tasks: Sequence[Todo],
    warnings: Sequence[WarningGroup],
    terminal: Terminal,
    detail: _Detail,
) -> Page:
    files = [fact.file for cause in report.causes for fact in cause.example.facts]
    page = Page(terminal, [*files, *(warning.file for warning in report.warnings)])
    mark, style = MARKS[report.verdict]
    roots = f": {counted(len(groups), 'root cause')}" if groups and report.verdict == "failed" else ""
    page.add(f"{mark} {summary.verdict(report)}{roots}", style, hang="")
    if report.matrix:
        _grid(page, grid(report))
    rows(page, summary.tallies(report))
    _warnings(page, [group for group in warnings if group.fails], max(detail.warnings, 1))
    if tasks:
        page.blank()
        page.add("To do, by source package", "bold")
    for order, reward, reason in tasks[: detail.tasks]:
        page.add(f"{order} ({reward}): {reason}", lead="  • ")
    _more(page, len(tasks) - detail.tasks, "more task", "  ")
    for number, group in enumerate(groups[: detail.causes], 1):
        _cause(page, group, report, f"{number}. ", detail.steps)
    if rest := groups[detail.causes :]:
        page.blank()
    for number, group in enumerate(rest[: detail.brief_causes], detail.causes + 1):
        victims = (
            next(summary.victim_names(group.victims))
            if group.cause.victims == 1
            else f"{group.cause.victims:,}"
        )
        text = f"{summary.title(group.wording, group.cause)}: breaks {victims} {summary.where(report, group.roots)}"
        page.add(text.rstrip(), lead=f"{number}. ")
    _more(page, len(rest) - detail.brief_causes, "more root cause")
    wording = summary.wording_of(report, full=detail is _EVERYTHING)
    _chains(page, report, wording.full, detail.chains)
    _warnings(page, [group for group in warnings if not group.fails], detail.warnings)
    if report.timed_out and report.verdict != "undecided":
        page.blank()
        page.add("Time ran out, so this report is incomplete; raise --timeout.", "yellow")
    notices(page, wording, summary.told_notices(report), 2 + 2 * min(detail.warnings, 3))
    return page


def _grid(page: Page, grid: Grid) -> None:
    cells = [[(head, "bold") for head in grid.heads]]
    for suite, squares in grid.rows:
        cells.append([(suite, "bold")])
        for verdict, text in squares:
            mark, style = MARKS.get(verdict, ("", ""))
            cells[-1].append((f"{mark} {text}".strip(), style))
    page.blank()
    page.table(cells)


def _more(page: Page, count: int, noun: str, indent: str = "") -> None:
    if count > 0:
        page.add(f"… and {counted(count, noun)} (--full shows them)", "dim", indent)


def _cause(page: Page, group: CauseGroup, report: CheckReport, number: str, steps: int) -> None:
    cause, wording, indent = group.cause, group.wording, " " * len(number)
    page.blank()
    page.add(summary.title(wording, cause), "bold", number)
    page.add(summary.impact(group, report), lead=indent)
    lines = proof_lines(wording, cause.example, opening=False, most=steps)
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
    page.add(listing(summary.victim_names(victims), "and", wording.at_most(6)), lead=f"{indent}Broken: ")


def _chains(page: Page, report: CheckReport, full: bool, most: int) -> None:
    packages = [package for package in report.broken if package.fails or full]
    if not packages:
        return
    page.blank()
    if len(packages) > most:
        page.add("--full lists every broken package with its chain.", "dim")
        return
    page.add("Broken packages", "bold")
    alike: dict[tuple[str, str, str, tuple[str, ...]], list[Broken]] = {}
    for package in packages:
        wording = Wording(package.native, full=full)
        chains = tuple(summary.chain_words(wording, chain) for chain in package.chains[: None if full else 1])
        more = f"{len(package.chains)} causes" if len(package.chains) > len(chains) else ""
        alike.setdefault((wording.versioned(package), summary.status(package), more, chains), []).append(
            package
        )
    for (name, status, more, chains), same in alike.items():
        label = ", ".join(filter(None, [status, summary.where(report, same).removeprefix("on "), more]))
        page.tree([Line(name + (f" ({label})" if label else ""), children=list(map(Line, chains)))], "  ")


def _warnings(page: Page, groups: Sequence[WarningGroup], most: int) -> None:
    for number, group in enumerate(groups):
        if most or not number:
            page.blank()
        page.add(group.title, "bold red" if group.fails else "bold yellow")
        for text, warning in group.items[:most]:
            page.cite(text, "", "  ", warning, "    ")
            for line in warning.lines:
                page.command(line, "      ")
        _more(page, len(group.items) - most if most else 0, "more warning", "  ")
