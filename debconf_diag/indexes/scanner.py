"""From the text of a Packages file to an index.

One regular expression reads and checks every stanza that is spelt as Debian's own tools spell it. Whatever
it does not accept goes to the careful reader, so the two can differ in speed but not in result.
"""

import re
from collections.abc import Callable, Iterator
from itertools import islice

from debconf_diag import limits
from debconf_diag.control.document import Document
from debconf_diag.control.index import (
    ARCHITECTURE,
    PACKAGE,
    PROVIDES,
    VERSION,
    Damage,
    Index,
    Oddity,
    PlainRow,
    Row,
)
from debconf_diag.control.relation import NAME, parse_atom
from debconf_diag.control.stanza import Stanza, read_stanzas
from debconf_diag.control.version import version_defect
from debconf_diag.errors import InputError
from debconf_diag.results.notices import NoticeKind

_WORD = r"[a-z0-9][-a-z0-9+.]*+"
_VERSION = r"(?:[0-9]{1,9}+:|)[0-9][-0-9A-Za-z.+~]{0,200}+(?<!-)"
_BOUND = r"[0-9][-0-9A-Za-z.+~:]{0,200}+\)"
_ATOM = rf"{_WORD}(?: \((?:>=|=|<<|<=|>>) {_BOUND}|:[-a-z0-9]++(?: \((?:>=|=|<<|<=|>>) {_BOUND}|)|)"
_PROVIDED = rf"{_WORD}(?: \(= {_BOUND}|)"
_CHOICES = rf"{_ATOM}(?:(?:, | \| ){_ATOM}){{0,2000}}"
_LIST = rf"{_ATOM}(?:, {_ATOM}){{0,2000}}"
_MULTI_ARCH = ("same", "foreign", "allowed", "no", "none")
# In the order of the columns of a row.
_SYNTAX = {
    "Package": _WORD,
    "Version": _VERSION,
    "Architecture": _WORD,
    "Depends": _CHOICES,
    "Multi-Arch": "same|foreign|allowed|no",
    "Provides": rf"{_PROVIDED}(?:, {_PROVIDED}){{0,2000}}",
    "Recommends": _CHOICES,
    "Breaks": _LIST,
    "Conflicts": _LIST,
    "Pre-Depends": _CHOICES,
    "Essential": "yes|no",
}
_IRREGULAR = len(_SYNTAX) + 1
_COLUMN_NAMES = frozenset(name.lower() for name in _SYNTAX)


def _stanza_pattern() -> re.Pattern[str]:
    rest = r":.{0,65536}+\n"
    continuation = r"[ \t]++[!-\xff].{0,65536}+\n"
    # `(?(n)(?!))` fails when column n was seen already. Groups are not repeated possessively, because
    # early releases of Python 3.11 get that wrong.
    columns = [rf"{name}: (?({n})(?!))({value})\n" for n, (name, value) in enumerate(_SYNTAX.items(), 1)]
    # Naming the usual fields, and the runs in which they usually come, saves a third of the time.
    usual = [
        rest.join(names.split()) + rest
        for names in (
            "Section Priority Filename Size MD5sum SHA256",
            "Installed-Size Maintainer",
            "Description Homepage Description-md5",
        )
    ]
    other = (
        rf"(?:Source|Tag|Description|Description-md5|Maintainer|(?!(?i:{'|'.join(_SYNTAX)}):)[A-Za-z][-\w]*+)"
        rf"{rest}(?:{continuation}(?:{continuation}){{0,250}}|)"
    )
    complete = "".join(f"(?({n})|(?!))" for n in (PACKAGE, VERSION, ARCHITECTURE))
    regular = rf"(?:{'|'.join([*columns, *usual, other])}){{3,200}}(?:\n++|\Z){complete}"
    return re.compile(rf"{regular}|(\n++|(?s:.+?)(?:\n\n++|\Z))", re.ASCII)


_STANZA = _stanza_pattern()


def scan(
    document: Document,
    source: str = "",
    component: str = "",
    skip: Callable[[Stanza], bool] | None = None,
    *,
    lenient: bool = False,
) -> Index:
    """`skip` sees each irregular stanza, and can say that it is not meant to be a package.

    If `lenient`, a malformed stanza that tells its name is noted in the index, and passed over.
    """
    index = Index(document, source, component)
    for found in islice(_STANZA.finditer(document.text), limits.STANZAS + 1):
        if found.lastindex != _IRREGULAR:
            index.rows.append(found)
            continue
        try:
            index.rows += list(_careful_rows(index, *found.span(), skip))
        except InputError as error:
            if not (lenient and _pass_over(index, found[0], error)):
                raise
    if len(index.rows) > limits.STANZAS or (document.text and found.end() < len(document.text)):
        raise InputError(f"more stanzas than the limit of {limits.STANZAS:,}", index.file)
    return index


def _pass_over(index: Index, text: str, error: InputError) -> bool:
    names = re.findall(rf"(?im)^Package[ \t]*:[ \t]*({NAME})", text)
    if not names and index.rows:
        # It is the second half of the stanza before it, which is then not to be trusted either.
        text += "\n" + index.text(index.rows[-1])
        names = [index.rows.pop()[PACKAGE]]
    provided = re.findall(
        rf"(?:^|,)\s*({NAME})", ",".join(re.findall(r"(?im)^Provides[ \t]*:(.*(?:\n[ \t].*)*)", text))
    )
    if names:
        index.damaged.append(Damage(tuple(name.lower() for name in (*names, *provided)), error))
    return bool(names)


def _careful_rows(index: Index, start: int, end: int, skip: Callable[[Stanza], bool] | None) -> Iterator[Row]:
    stanzas = islice(read_stanzas(index.document, start, end), limits.STANZAS + 1)
    return (_row_of(index, stanza) for stanza in stanzas if skip is None or not skip(stanza))


def _row_of(index: Index, stanza: Stanza) -> Row:
    """Check a stanza of an index's document, and bring its columns into the regular spelling."""
    check_identity(stanza)
    values = [_column(stanza, name.lower()) for name in _SYNTAX]
    provided = [(entry, parse_atom(entry)) for entry in values[PROVIDES - 1].split(", ") if entry]
    values[PROVIDES - 1] = ", ".join(str(atom) for _, atom in provided if atom.operator in ("", "="))
    row = PlainRow(values, (stanza.start, stanza.end))
    index.oddities += [
        Oddity(NoticeKind.IGNORED_PROVIDES, row, "Provides", entry)
        for entry, atom in provided
        if atom.operator not in ("", "=")
    ]
    if defect := version_defect(row[VERSION]):
        index.oddities.append(Oddity(NoticeKind.BAD_VERSION, row, "Version", defect))
    return row


def check_identity(
    stanza: Stanza, required: tuple[str, ...] = ("package", "version", "architecture")
) -> None:
    """Refuse a stanza that is no package, or is half of one, or two."""
    repeats = [
        field for field in stanza.repeats if field.name in _COLUMN_NAMES or field.name.startswith("build-")
    ]
    if repeats:
        doubled = {field.name for field in repeats}
        reason = (
            "two stanzas run together, with no empty line between" if "package" in doubled else "one too many"
        )
        raise stanza.document.error(f"a second {repeats[0].name.title()} field: {reason}", repeats[0].start)
    if "package" not in stanza and any(
        name in stanza for name in ("suite", "codename", "components", "date")
    ):
        raise stanza.error(
            "this is a Release file, not a package index; give the Packages file or its folder"
        )
    if (
        not any(name in stanza for name in ("package", "source", "version", "architecture", "description"))
        and stanza.start == 0
    ):
        raise stanza.error("this is not a package index: its first stanza has no Package field")
    for name in required:
        if not stanza.get(name):
            raise stanza.error(
                f"the stanza has no {name.title()} field: is it split by an empty line, or cut off?"
            )


def _column(stanza: Stanza, name: str) -> str:
    value = stanza.get(name)
    if name == "version":
        if re.search(r"[\s\x00-\x1f]", value) or len(value) > limits.VERSION_BYTES:
            raise stanza.error(
                f"a version has no spaces, and at most {limits.VERSION_BYTES} characters", name
            )
        return value
    if name in ("package", "architecture"):
        if not re.fullmatch(NAME, value):
            raise stanza.error(f"not a valid {name} name", name)
    elif name == "multi-arch":
        if value and value.lower() not in _MULTI_ARCH:
            raise stanza.error("Multi-Arch must be same, foreign, allowed or no", name)
    elif name == "essential":
        if value.lower() not in ("", "yes", "no"):
            raise stanza.error("Essential must be yes or no", name)
    else:
        return ", ".join(stanza.entries(name, alternatives=_SYNTAX[name.title()] is _CHOICES))
    return value.lower()
