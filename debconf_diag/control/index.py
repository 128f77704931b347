"""A Packages file as rows of the fields that decide installability."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from operator import itemgetter
from typing import NamedTuple, Protocol

from debconf_diag.control.document import Document, readable
from debconf_diag.control.stanza import Stanza, read_stanzas
from debconf_diag.errors import InputError
from debconf_diag.results.notices import NoticeKind

_FIELDS = "Package Version Architecture Depends Multi-Arch Provides Recommends Breaks Conflicts Pre-Depends Essential"
COLUMNS = tuple(_FIELDS.split())
PACKAGE, VERSION, ARCHITECTURE, _, MULTI_ARCH, PROVIDES, _, _, _, _, ESSENTIAL = range(1, 12)


_FOLDED = re.compile(r".*(?:\n[ \t].*)*")


class Row(Protocol):
    """What a match of the stanza pattern offers. Column numbers count from 1; an absent field is None."""

    def __getitem__(self, column: int, /) -> str: ...
    def groups(self, default: str, /) -> tuple[str, ...]: ...
    def span(self) -> tuple[int, int]: ...


class PlainRow:
    def __init__(self, values: list[str], span: tuple[int, int]) -> None:
        self._values = (*values, "")
        self._span = span

    def __getitem__(self, column: int, /) -> str:
        return self._values[column - 1]

    def groups(self, default: str, /) -> tuple[str, ...]:
        return self._values

    def span(self) -> tuple[int, int]:
        return self._span


def plain_row(values: Mapping[str, str], span: tuple[int, int] = (0, 0)) -> Row:
    return PlainRow([values.get(name, "") for name in COLUMNS], span)


class Oddity(NamedTuple):
    """Something that apt accepts although it is wrong."""

    kind: NoticeKind
    row: Row
    field: str
    detail: str


class Damage(NamedTuple):
    """A stanza that was passed over. `names` are its own, and then those that it seems to provide."""

    names: tuple[str, ...]
    error: InputError


class Index:
    """The stanzas of one file. `source` and `component` say where its packages come from, if that is known."""

    def __init__(self, document: Document, source: str = "", component: str = "") -> None:
        self.document = document
        self.file = document.file
        self.source = source or document.file
        self.component = component
        self.rows: list[Row] = []
        self.oddities: list[Oddity] = []
        self.damaged: list[Damage] = []
        self._counted: tuple[list[Row], int, Counter[str]] = [], 0, Counter()

    def architectures(self) -> Counter[str]:
        """How many stanzas each has. They are counted again only if `rows` has changed."""
        rows, length, counts = self._counted
        if rows is not self.rows or length != len(self.rows):
            counts = Counter(column(self.rows, ARCHITECTURE))
            self._counted = self.rows, len(self.rows), counts
        return counts

    def with_rows(self, rows: list[Row]) -> "Index":
        narrower = Index(self.document, self.source, self.component)
        narrower.rows = rows
        return narrower

    def field(self, row: Row, name: str) -> str:
        """Any field of a row's stanza, up to the end of its first line."""
        found = self._find(row, name)
        return readable(found[1].strip()) if found else ""

    def folded_field(self, row: Row, name: str) -> str:
        """Any field, with its continuation lines."""
        found = self._find(row, name)
        whole = _FOLDED.match(self.document.text, found.start(1), row.span()[1]) if found else None
        return readable(whole[0].strip()) if whole else ""

    def line(self, row: Row, name: str = "Package") -> int:
        found = self._find(row, name)
        return self.document.line_at(found.start(1) if found else row.span()[0])

    def row_at(self, offset: int) -> Row | None:
        """That of the stanza which holds this place in the text."""
        place = bisect_right(self.rows, offset, key=lambda row: row.span()[0])
        return self.rows[place - 1] if place and offset < self.rows[place - 1].span()[1] else None

    def text(self, row: Row) -> str:
        return self.document.text[slice(*row.span())]

    def stanza(self, row: Row) -> Stanza:
        return next(read_stanzas(self.document, *row.span()))

    def _find(self, row: Row, name: str) -> re.Match[str] | None:
        start, end = row.span()
        first, later = _field_patterns(name)
        return first.match(self.document.text, start, end) or later.search(self.document.text, start, end)


@cache
def _field_patterns(name: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    field = rf"(?i:{re.escape(name)})[ \t]*:(.*)"
    return re.compile(field), re.compile(rf"\n{field}")


def column(rows: Iterable[Row], number: int) -> Iterator[str]:
    return map(itemgetter(number), rows)


def architectures_of(indexes: Sequence[Index]) -> Counter[str]:
    """How many stanzas each real architecture has."""
    counts: Counter[str] = Counter()
    for index in indexes:
        counts.update(index.architectures())
    del counts["all"]
    return counts
