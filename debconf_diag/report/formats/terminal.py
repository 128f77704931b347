"""Lines for a terminal or a log: wrapping, tree guides, places at the right edge, and colour by rich."""

import io
import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from debconf_diag.report.wording.english import printable, short_names
from debconf_diag.report.wording.proofs import Line, guided
from debconf_diag.results.common import Citation, Notice

_ASCII = str.maketrans("✗✓•·├└─│", "x+*;|`-|") | str.maketrans({"→": "->", "↔": "<->", "…": "..."})
_BOUND = re.compile(r"(?<!\S)\S+ \([<=>]+ \S+")
_TONES = {"plain": "", "fault": "red", "aside": "dim"}
_LONGEST_FILE_NAME = 34
_NARROWEST_BESIDE_A_PLACE = 46
_WIDEST = 132


class Terminal(NamedTuple):
    width: int = 100
    colour: bool = False
    unicode: bool = True


class Page:
    def __init__(self, terminal: Terminal, files: Iterable[str] = (), *, whole_names: bool = True) -> None:
        self._terminal = terminal
        self._width = max(terminal.width, 20)
        self._segments: list[tuple[str, str]] = []
        self._files = short_names(files, by_suite=not whole_names)
        self._numbered: dict[str, int] = {}

    def blank(self) -> None:
        self._segments.append(("\n", ""))

    def add(
        self,
        text: str,
        style: str = "",
        lead: str = "",
        hang: str | None = None,
        place: str = "",
        *,
        lead_style: str = "bold",
    ) -> None:
        """`lead` starts the first line and `hang` the later ones."""
        text, lead, place = map(self._clean, (text, lead, place))
        hang = " " * len(lead) if hang is None else self._clean(hang)
        room = self._width - max(len(lead), len(hang))
        if room < 16 and lead.strip(" │├└─|`-"):
            return self.add(
                f"{lead.strip()} {text}", style, lead[: len(lead) - len(lead.lstrip())][:2], place=place
            )
        if room < 12:
            lead, hang, room = lead[12 - room :], hang[12 - room :], 12
        beside = bool(place) and room - len(place) - 2 >= _NARROWEST_BESIDE_A_PLACE
        rows = _wrapped(text, room)
        if beside and len(rows[-1]) + len(place) + 2 > room:
            # The place would get a line of its own, so the end of the sentence may as well join it.
            narrow = _wrapped(text, room - len(place) - 2)
            rows = narrow if len(narrow) <= len(rows) + 1 else rows
        for number, row in enumerate(rows):
            self._put(hang if number else lead, "dim" if lead.strip(" │├└─|`-") == "" else lead_style)
            self._put(row, style)
            if number < len(rows) - 1:
                self.blank()
        if place and len(rows[-1]) + len(place) + 2 <= room:
            gap = max(
                2, min(self._width, _WIDEST) - len(hang if rows[1:] else lead) - len(rows[-1]) - len(place)
            )
            self._put(" " * gap + place, "dim")
        elif place:
            for row in _wrapped(place, room):
                self._put(f"\n{hang}{row}", "dim")
        return self.blank()

    def command(self, text: str, lead: str) -> None:
        """Never wrapped, so that it can be pasted."""
        self._put(lead + self._clean(text), "cyan" if text.startswith("#") else "bold cyan")
        self.blank()

    def table(self, rows: Sequence[Sequence[tuple[str, str]]]) -> None:
        """Each cell is a text and its style. Columns that do not fit go on below, beside the first again."""
        cells = [[(self._clean(text), style) for text, style in row] for row in rows]
        widths = [max(len(text) for text, _ in column) + 2 for column in zip(*cells, strict=True)]
        parts = [[0]]
        for column in range(1, len(widths)):
            if parts[-1][1:] and sum(widths[each] for each in (*parts[-1], column)) - 2 > self._width:
                parts.append([0])
            parts[-1].append(column)
        for part in parts:
            if part is not parts[0]:
                self.blank()
            for row in cells:
                for column in part:
                    text, style = row[column]
                    self._put(text, style)
                    self._put(" " * (widths[column] - len(text)) if column != part[-1] else "\n", "")

    def tree(self, lines: Sequence[Line], indent: str, *, guides: bool = False) -> None:
        for line, lead, hang in guided(lines, indent, guides=guides):
            self.cite(line.text, _TONES[line.tone], lead, line.cited, hang)

    def cite(
        self, text: str, style: str, lead: str, cited: Citation | Notice | None, hang: str | None = None
    ) -> None:
        self.add(text, style, lead, hang, self.place(cited.file, cited.line) if cited else "")

    def place(self, file: str, line: int) -> str:
        if not file:
            return ""
        name = self._files.get(file, file)
        if len(name) > _LONGEST_FILE_NAME:
            name = f"[{self._numbered.setdefault(name, len(self._numbered) + 1)}]"
        return f"{name}:{line}" if line else name

    def height(self) -> int:
        legend = sum(len(_wrapped(file, self._width - 4)) for file in self._numbered)
        return sum(text.count("\n") for text, _ in self._segments) + (legend + 1 if legend else 0)

    def finish(self) -> str:
        if self._numbered:
            self.blank()
        for file, number in self._numbered.items():
            self.add(file, "dim", f"[{number}] ")
        if self._terminal.colour:
            return _coloured(self._segments)
        return "".join(text for text, _ in self._segments)

    def _put(self, text: str, style: str) -> None:
        self._segments.append((text, style if text.strip() else ""))

    def _clean(self, text: str) -> str:
        text = printable(text)
        if self._terminal.unicode:
            return text
        return text.replace(" · ", "; ").translate(_ASCII).encode("ascii", "backslashreplace").decode()


def _wrapped(text: str, width: int) -> list[str]:
    if len(text) <= width:
        return [text]
    # A name stays on one line with its version bound. The text is printable, so it has no NUL of its own.
    glued = _BOUND.sub(lambda found: found[0].replace(" ", "\0") if len(found[0]) < width else found[0], text)
    return [row.replace("\0", " ") for row in textwrap.wrap(glued, width, break_on_hyphens=False)] or [""]


def _coloured(segments: Iterable[tuple[str, str]]) -> str:
    from rich.console import Console
    from rich.segment import Segment, Segments
    from rich.style import Style

    output = io.StringIO()
    console = Console(file=output, force_terminal=True, color_system="standard", no_color=False)
    styled = (Segment(text, Style.parse(style) if style else None) for text, style in segments)
    console.print(Segments(styled), crop=False, end="")
    return output.getvalue()
