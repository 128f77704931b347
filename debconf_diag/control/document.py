"""The text of one control file, with true line numbers.

The text holds one character for each byte (it is decoded as Latin-1), because a real decoding would
quadruple the memory of an index with one emoji in it. `readable` decodes the few values that are shown.
"""

import codecs

from debconf_diag.errors import InputError

BYTE_ORDER_MARK = codecs.BOM_UTF8.decode("latin-1")
_BLOCK = 1 << 14


class Document:
    def __init__(self, text: str, file: str) -> None:
        self.text = text
        self.file = file
        self._lines_before_block = [0]

    def line_at(self, offset: int) -> int:
        counts = self._lines_before_block
        block = offset // _BLOCK
        while len(counts) <= block:
            end = len(counts) * _BLOCK
            counts.append(counts[-1] + self.text.count("\n", end - _BLOCK, end))
        return counts[block] + self.text.count("\n", block * _BLOCK, offset) + 1

    def error(self, message: str, start: int, end: int | None = None) -> InputError:
        """An error that underlines the text from `start` to `end`, or to the end of that line."""
        first = self.text.rfind("\n", 0, start) + 1
        last = self.text.find("\n", start)
        last = len(self.text) if last < 0 else last
        end = last if end is None else min(end, last)
        first, end = max(first, start - 200), min(end, start + 200)
        last = min(last, end + 200)
        before, bad, after = (
            readable(self.text[a:b]) for a, b in ((first, start), (start, end), (end, last))
        )
        span = (len(before), len(before) + len(bad))
        return InputError(message, self.file, self.line_at(start), before + bad + after, span)


def readable(raw: str) -> str:
    """Text of a document as its author meant it: UTF-8 where it is valid, else Latin-1."""
    if raw.isascii():
        return raw
    try:
        return raw.encode("latin-1").decode("utf-8")
    except UnicodeError:
        return raw
