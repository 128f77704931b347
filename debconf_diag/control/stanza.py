"""The careful reader of deb822 text: any spelling that people produce, and a precise error for damage."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from debconf_diag import limits
from debconf_diag.control.document import BYTE_ORDER_MARK, Document, readable
from debconf_diag.control.relation import RelationSyntaxError, split_entries
from debconf_diag.errors import InputError

_LINE = re.compile(
    rf"(?:{BYTE_ORDER_MARK})?(?:(?P<empty>\n)|(?P<spaces>[ \t\r\f\v]++(?:\n|\Z))|(?P<comment>#.*+\n?)"
    r"|(?P<continuation>[ \t].*+\n?)|(?P<field>(?P<name>[!-,.-9;=?-~][!-9;-~]*+)[ \t]*+(?P<colon>:).*+\n?"
    r"(?:[ \t]++[!-~].*+\n?){0,100}))"
)
_COMMENT_LINE = re.compile(r"(?<=\n)#.*")


class Field(NamedTuple):
    """Offsets into the document: where the field's name starts, and where its value starts and ends."""

    name: str
    start: int
    value_start: int
    end: int


class Stanza:
    """Fields by lower-case name. Of a field that is given twice the last counts, and `repeats` lists it."""

    def __init__(self, document: Document, fields: list[Field]) -> None:
        self.document = document
        self.start = fields[0].start
        self.end = fields[-1].end
        self.fields: dict[str, Field] = {}
        self.repeats: list[Field] = []
        for field in fields:
            if field.name in self.fields:
                self.repeats.append(field)
            self.fields[field.name] = field

    def __contains__(self, name: str) -> bool:
        return name in self.fields

    def get(self, name: str, default: str = "") -> str:
        return readable(self._raw(name).strip(" \t\r\n")) if name in self.fields else default

    def line(self, name: str = "") -> int:
        return self.document.line_at(self.fields[name].start if name in self.fields else self.start)

    def entries(self, name: str, *, alternatives: bool = True, restrictions: bool = False) -> list[str]:
        """The checked entries of a relation field."""
        if name not in self.fields:
            return []
        try:
            entries = split_entries(self._raw(name), alternatives=alternatives, restrictions=restrictions)
            return [readable(entry) for entry in entries]
        except RelationSyntaxError as error:
            start = self.fields[name].value_start
            message = f"malformed {name.title()} field: {error}"
            raise self.document.error(message, start + error.start, start + error.end) from None

    def error(self, message: str, name: str = "") -> InputError:
        return self.document.error(message, self.fields[name].start if name in self.fields else self.start)

    def _raw(self, name: str) -> str:
        field = self.fields[name]
        value = self.document.text[field.value_start : field.end]
        # Comments become spaces, so that offsets into the value stay true.
        return _COMMENT_LINE.sub(lambda found: " " * len(found[0]), value) if "\n#" in value else value


def read_stanzas(document: Document, start: int = 0, end: int | None = None) -> Iterator[Stanza]:
    """A line of spaces alone ends a stanza only if the fields after it repeat one before it."""
    fields: list[Field] = []
    names: set[str] = set()
    for run, ended in _field_runs(document, start, len(document.text) if end is None else end):
        if any(field.name in names for field in run):
            yield Stanza(document, fields)
            fields, names = [], set()
        fields += run
        names.update(field.name for field in run)
        if ended and fields:
            yield Stanza(document, fields)
            fields, names = [], set()


def _field_runs(document: Document, position: int, end: int) -> Iterator[tuple[list[Field], bool]]:
    """Runs of fields between blank lines, each with whether it certainly ends a stanza."""
    run: list[Field] = []
    after_spaces = False
    while position < end:
        line = _LINE.match(document.text, position, end)
        if line is None:
            raise document.error(_not_a_field(document.text[position : position + 200]), position)
        kind = line.lastgroup
        if kind == "field":
            if after_spaces:
                yield run, False
                run = []
            run.append(Field(line["name"].lower(), line.start(kind), line.end("colon"), line.end()))
            if len(run) > limits.FIELDS_IN_A_STANZA:
                message = (
                    f"more than {limits.FIELDS_IN_A_STANZA:,} fields in one stanza; are empty lines missing?"
                )
                raise document.error(message, run[0].start)
        elif kind == "continuation":
            if not run:
                message = "an indented line continues no field: is the stanza split by an empty line?"
                raise document.error(message, position)
            run[-1] = run[-1]._replace(end=line.end())
        elif kind == "empty":
            yield run, True
            run = []
        if run and run[-1].end - run[-1].start > limits.FIELD_BYTES:
            message = f"a field is longer than the limit of {limits.FIELD_BYTES // limits.MIB} MiB"
            raise document.error(message, run[-1].start)
        if kind != "comment":
            after_spaces = kind == "spaces"
        position = line.end()
    yield run, True


def _not_a_field(text: str) -> str:
    if text.startswith("-----BEGIN PGP"):
        return "this is a signed file, such as InRelease, not a package index"
    if text.startswith("<"):
        return "this is an HTML or XML page, probably a server's error page, not a package index"
    return "expected a line like 'Field: value'; is the file cut off, or a continuation line not indented?"
