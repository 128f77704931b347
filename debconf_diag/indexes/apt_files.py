"""The syntax of the files that people write for apt, with apt's own strictness and its own leniency."""

import codecs
import re
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta, timezone
from typing import NamedTuple

from debconf_diag.errors import InputError
from debconf_diag.indexes.files import File
from debconf_diag.results.common import Notice
from debconf_diag.results.notices import NoticeKind

MARK = "\ufeff"
# The email package reads these too, but is slow to import.
_DATE = re.compile(
    r"(\d\d?)[- ]+([A-Za-z]{3})[- ]+(\d{4}) +(\d\d?):(\d\d)(?::(\d\d))?(?: +([-+])(\d\d)(\d\d))?"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TRUTHS = dict.fromkeys(("yes", "true", "with", "on", "enable", "1"), True)
_TRUTHS |= dict.fromkeys(("no", "false", "without", "off", "disable", "0"), False)


def truth(text: str, default: bool = False) -> bool:
    """Anything else, such as `no # for now`, leaves the default."""
    return _TRUTHS.get(text.lower(), default)


def moment_of(written: str) -> datetime | None:
    """The time of a Release file's Date or Valid-Until. None if it is none."""
    found = _DATE.search(written)
    if found is None:
        return None
    day, month, year, hour, minute, second, sign, hours, minutes = found.groups("0")
    try:
        zone = timezone(int(f"{sign}1") * timedelta(hours=int(hours), minutes=int(minutes)))
        number = _MONTHS.index(month.lower()) + 1
        return datetime(int(year), number, int(day), int(hour), int(minute), int(second), tzinfo=zone)
    except ValueError:
        return None


def permitted(files: Iterable[File], notices: list[Notice]) -> list[File]:
    """Like apt, warn of what this user may not read, and go on."""
    found = list(files)
    notices += [Notice(NoticeKind.UNREADABLE, file=file.name) for file in found if not file.is_readable]
    return [file for file in found if file.is_readable]


def text_of(file: File) -> str:
    """A byte-order mark stays, since apt takes it for a part of the first word."""
    data = file.data()
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in data[:2]:
        raise InputError(
            "apt cannot read this file, which is in UTF-16; save it as plain UTF-8", file.name, 1
        )
    return data.decode(errors="replace")


def marked(file: str) -> InputError:
    problem = "apt cannot read this file, which starts with a byte-order mark; save it as plain UTF-8"
    return InputError(problem, file, 1)


class Record(NamedTuple):
    """One stanza of a preferences or .sources file, with its values and lines by lower-case field name."""

    file: str
    values: dict[str, str]
    lines: dict[str, int]

    def get(self, name: str) -> str:
        return self.values.get(name, "").strip()

    def line(self, name: str = "") -> int:
        return self.lines.get(name) or min(self.lines.values())

    def error(self, message: str, name: str = "") -> InputError:
        first = next(iter(self.values))
        if name not in self.values and first.startswith(MARK):
            return marked(self.file)
        if name not in self.values and "\n" in first:
            message = "expected a line like 'Field: value', or a comment that starts with #"
        return InputError(message, self.file, self.line(name))


def records(file: File, notices: list[Notice]) -> Iterator[Record]:
    """Only an empty line ends one. Any indented line goes on with a field, and a field's name runs to a colon."""
    record, name, stray, start = Record(file.name, {}, {}), "", "", 0
    for number, line in enumerate([*text_of(file).split("\n"), ""], 1):
        if line.startswith("#"):
            continue
        if not stray and not line.strip("\r"):
            yield from [record] if record.values else []
            record, name = Record(file.name, {}, {}), ""
        elif not stray and re.match(r"[ \t\r]", line):
            if name:
                record.values[name] += f"\n{line}"
        elif ":" not in line:
            stray, start = stray or f"{line}\n", start or number
        else:
            written, _, value = line.partition(":")
            name = stray + written.strip().lower()
            if name in record.values and name in ("package", "types"):
                notices.append(Notice(NoticeKind.RUN_TOGETHER, written, file=file.name, line=number))
            record.values[name], record.lines[name] = value, start or number
            stray, start = "", 0
    if stray.startswith(MARK):
        raise marked(file.name)
    if stray:
        raise InputError(
            "expected a line like 'Field: value', or a comment that starts with #", file.name, start
        )
