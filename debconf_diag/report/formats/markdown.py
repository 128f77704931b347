"""Markdown for a pull-request comment or a job summary."""

import html
import re
from collections.abc import Iterable, Sequence

from debconf_diag.report.wording import check as check_summary
from debconf_diag.report.wording import doctor
from debconf_diag.report.wording import explanation as summary
from debconf_diag.report.wording.answer import lead, sections
from debconf_diag.report.wording.english import clipped, counted, listing, printable
from debconf_diag.report.wording.fixes import Fix, fixes, own_command
from debconf_diag.report.wording.grid import Grid, grid
from debconf_diag.report.wording.notices import notice_words
from debconf_diag.report.wording.proofs import Line, guided, proof_lines
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.report.wording.tasks import todos
from debconf_diag.report.wording.three_sets import three_sets
from debconf_diag.report.wording.verdict import verdict
from debconf_diag.report.wording.warnings import WarningGroup, warning_groups
from debconf_diag.results.check import CheckReport
from debconf_diag.results.common import Notice
from debconf_diag.results.doctor import DoctorReport
from debconf_diag.results.explanation import Explanation

# A comment on GitHub holds 65,536 characters.
CUT_OFF = 60_000
_LONGEST_SENTENCE = 2_000
_MOST_CAUSES = 25
_MOST_ITEMS = 10
_MARKS = {"installable": "✅", "impossible": "❌", "blocked": "⛔", "undecided": "❓"}
_MARKS |= {"passed": "✅", "failed": "❌"}
_MARKUP = re.compile(r"[][\\`*_~|#!$]|:(?=//|[-+\w]+:)|(?<=www)\.|^[-+=]|(?<=^\d)[.)]|(?<=^\d\d)[.)]")


def _text(text: str) -> str:
    escaped = html.escape(_MARKUP.sub(r"\\\g<0>", clipped(printable(text), _LONGEST_SENTENCE)), quote=False)
    return escaped.replace("@", "@&#8288;")  # a word joiner, so that nobody is mentioned


def _code(rows: Iterable[str], indent: str = "") -> str:
    rows = [printable(row) for row in rows]
    fence = "`" * max([3, *(len(run) + 1 for row in rows for run in re.findall("`+", row))])
    return "\n".join(indent + row for row in (f"{fence}text", *rows, fence))


def _place(line: Line) -> str:
    cited = line.cited
    return f"  ({cited.file.rpartition('/')[2]}:{cited.line})" if cited and cited.file else ""


def _tree(lines: Sequence[Line]) -> str:
    return _code(
        clipped(lead + line.text, _LONGEST_SENTENCE) + _place(line) for line, lead, _ in guided(lines)
    )


def _folded(title: str, *blocks: str, opened: bool = False) -> str:
    label = html.escape(clipped(printable(title), _LONGEST_SENTENCE)).replace("@", "@&#8288;")
    body = "\n\n".join(filter(None, blocks))
    return f"<details{' open' if opened else ''}>\n<summary>{label}</summary>\n\n{body}\n\n</details>"


def _labelled(rows: Iterable[tuple[str, str]]) -> str:
    return "\n".join(f"- **{_text(label)}:** {_text(text)}" for label, text in rows)


def _notices(wording: Wording, notices: Sequence[Notice]) -> str:
    shown = notices[: None if wording.full else _MOST_ITEMS]
    rest = [f"- … and {len(notices) - len(shown):,} more"] if len(shown) < len(notices) else []
    return "\n".join([*(f"- {_text(notice_words(wording, notice))}" for notice in shown), *rest])


def _fitted(
    head: Sequence[str], causes: Sequence[str], tail: Sequence[str], total: int, full: bool, version: str
) -> str:
    """Whole blocks are dropped to stay under the cut-off, causes last of all, and the reader is told."""
    room = float("inf") if full else CUT_OFF - 300
    kept: list[list[str]] = []
    for blocks in (head, causes, tail):
        kept.append([])
        for block in filter(None, blocks):
            if (size := len(block.encode()) + 2) > room:
                break
            room -= size
            kept[-1].append(block)
    blocks = [block for part in kept for block in part]
    if len(kept[1]) < total or len(blocks) < sum(map(bool, (*head, *causes, *tail))):
        shown = f"{len(kept[1]):,} of {counted(total, 'cause')} shown" if total else "not all is shown"
        blocks.append(
            f"_Cut off: {shown} (the limits are {_MOST_CAUSES} causes and {CUT_OFF:,} characters). "
            "The HTML and JSON reports have everything._"
        )
    return "\n\n".join([*blocks, _text(f"Made by debconf-diag {clipped(version, 20)}")]) + "\n"


def explanation_markdown(report: Explanation, *, full: bool = False) -> str:
    wording = summary.wording_of(report, full=full)
    head = [
        f"### {_MARKS[report.verdict]} {_text(verdict(wording, report))}",
        *(_text(line.text + _place(line)) for line in lead(wording, report)),
    ]
    if report.verdict == "installable" or report.verb == "why":
        rows = [*summary.configuration_rows(wording, report), *summary.other_configurations(wording, report)]
        head.append(_labelled(rows))
        if fix := own_command(wording, report):
            head += [f"**{_text(fix.text)}:**", _code(fix.lines), _text(fix.effects)]
        head += [_tree([summary.reason_line(wording, reason)]) for reason in report.reasons]
        if report.left_out:
            head.append(_folded("Recommends left out", _tree(summary.left_out_lines(wording, report))))
    title, found = fixes(wording, report)
    head += [f"**{_text(title)}:**", *map(_fix, found)] if found else []
    parts = sections(wording, report, most_others=_MOST_CAUSES)
    tail = [block for title, lines in parts for block in (f"**{title}**", _tree(lines))]
    if sets := three_sets(wording, report):
        tail.append(_folded("Errors, problems and explanations", _labelled(sets)))
    tail += [
        *map(_text, summary.remarks(wording, report)),
        _notices(wording, summary.told_notices(wording, report)),
    ]
    return _fitted(head, [], tail, 0, full, report.tool_version)


def _fix(fix: Fix) -> str:
    command = f"\n{_code(fix.lines, '  ')}" if fix.lines else ""
    return f"- {_text(fix.text)}{command}" + (f"\n  {_text(fix.effects)}" if fix.effects else "")


def doctor_markdown(report: DoctorReport, *, full: bool = False) -> str:
    wording = doctor.wording_of(report, full=full)
    title, found = doctor.fixes(wording, report)
    head = [
        f"### {_MARKS[report.verdict]} {_text(doctor.verdict(report))}",
        "\n".join(f"- {_text(fault)}" for fault in doctor.faults(wording, report)),
    ]
    if found:
        head += [f"**{_text(title)}:**", *map(_fix, found)]
    notes = [("Note", note) for note in doctor.notes(wording, report)]
    tail = [
        "**The system:**",
        _labelled([*doctor.machine_rows(report), *notes]),
        _notices(wording, report.notices),
    ]
    return _fitted(head, [], tail, 0, full, report.tool_version)


def check_markdown(report: CheckReport, *, full: bool = False) -> str:
    groups = [group for group in check_summary.groups(report, full=full) if group.failing or full]
    head = [
        f"### {_MARKS[report.verdict]} {_text(check_summary.verdict(report))}",
        _grid(grid(report)) if report.matrix else "",
        _labelled(check_summary.tallies(report)),
    ]
    wording = check_summary.wording_of(report, full=full)
    warnings = warning_groups(wording, report)
    head += [_warnings(group, full) for group in warnings if group.fails]
    if tasks := todos(report, full=full):
        shown = tasks[: None if full else _MOST_ITEMS]
        items = [
            f"- **{_text(order)}** ({_text(reward)}): {_text(reason)}" for order, reward, reason in shown
        ]
        items += [f"- … and {len(tasks) - len(shown):,} more"] if len(tasks) > len(shown) else []
        head += ["**To do, by source package:**", "\n".join(items)]
    if groups:
        rows = []
        for number, (cause, own, *_) in enumerate(groups[:_MOST_ITEMS], 1):
            restores = "?" if cause.restores is None else f"{cause.restores:,}"
            rows.append(
                f"| {number} | {_text(check_summary.title(own, cause))} | {cause.victims:,} | {restores} |"
            )
        head.append(
            "\n".join(["| | Root cause | Breaks | Mending it restores |", "|--:|---|--:|--:|", *rows])
        )
    causes = []
    for number, group in enumerate(groups[: None if full else _MOST_CAUSES], 1):
        own = group.wording
        victims = listing(
            check_summary.victim_names(group.failing or group.victims),
            "and",
            own.at_most(2 * _MOST_ITEMS),
        )
        causes.append(
            _folded(
                f"{number}. {check_summary.title(own, group.cause)} ({check_summary.impact(group, report)})",
                _tree(proof_lines(own, group.cause.example, opening=False)),
                _labelled([*check_summary.notes(group), ("Broken", victims)]),
            )
        )
    tail = [_warnings(group, full) for group in warnings if not group.fails]
    return _fitted(
        head,
        causes,
        [_notices(wording, check_summary.told_notices(report)), *tail],
        len(groups),
        full,
        report.tool_version,
    )


def _grid(grid: Grid) -> str:
    rows = [[_text(head) for head in grid.heads], ["---"] * len(grid.heads)]
    for suite, squares in grid.rows:
        marked = (f"{_MARKS.get(verdict, '')} {_text(text)}".strip() for verdict, text in squares)
        rows.append([f"**{_text(suite)}**", *marked])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _warnings(group: WarningGroup, full: bool) -> str:
    shown = group.items[: None if full else _MOST_ITEMS]
    items = [_fix(Fix(text, warning.lines)) for text, warning in shown]
    if rest := len(group.items) - len(shown):
        items.append(f"- … and {rest:,} more")
    return _folded(group.title, "\n".join(items), opened=group.fails)
