"""dpkg's status file, and apt's marks on automatically installed packages."""

import os
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from debconf_diag.control.document import Document
from debconf_diag.control.index import ARCHITECTURE, MULTI_ARCH, PACKAGE, Index, Row
from debconf_diag.control.stanza import Stanza, read_stanzas
from debconf_diag.errors import InputError
from debconf_diag.indexes.files import File, unreadable
from debconf_diag.indexes.folders import status_files
from debconf_diag.indexes.scanner import scan
from debconf_diag.results.common import Notice
from debconf_diag.results.notices import NoticeKind
from debconf_diag.system.disk.tree import Tree

_UNFINISHED = ("half-installed", "unpacked", "half-configured")
_PRESENT = (*_UNFINISHED, "triggers-awaited", "triggers-pending", "installed")
_STATUS = re.compile(
    r"(unknown|install|hold|deinstall|purge)\s+(?:ok|reinstreq|hold|hold-reinstreq)\s+"
    rf"(not-installed|config-files|{'|'.join(_PRESENT)})",
    re.IGNORECASE,
)


class Entry(NamedTuple):
    """One stanza. `row` is None if none of the package's files are there but, at most, its configuration."""

    name: str
    architecture: str
    held: bool
    state: str
    file: str
    row: Row | None
    line: int
    must_be_reinstalled: bool = False

    @property
    def is_unfinished(self) -> bool:
        return self.state in _UNFINISHED or self.must_be_reinstalled


class Status:
    """A status `file`, or the files of a status.d folder. `indexes` hold only what is installed."""

    def __init__(self, files: Iterable[File], *, in_folder: bool) -> None:
        self.indexes: list[Index] = []
        self.entries: list[Entry] = []
        self.notices: list[Notice] = []
        self.file: File | None = None
        for file in files:
            self.file = None if in_folder else file
            self._read(file.document(), in_folder=in_folder)

    def _read(self, document: Document, *, in_folder: bool) -> None:
        bare: list[Stanza] = []

        def is_bare(stanza: Stanza) -> bool:
            """dpkg keeps little more than a name for what is not installed."""
            absent = stanza.get("status").lower().endswith(("not-installed", "config-files"))
            if absent and "package" in stanza and not ("version" in stanza and "architecture" in stanza):
                bare.append(stanza)
            elif found := re.compile(r"\n[ \t]+\n").search(document.text, stanza.start, stanza.end):
                line = document.line_at(found.end() - 1)
                self.notices.append(
                    Notice(NoticeKind.BLANK_LINE, stanza.get("package"), file=document.file, line=line)
                )
            return bare[-1:] == [stanza]

        index = scan(document, skip=is_bare)
        for stanza in bare:
            held = stanza.get("status").startswith("hold")
            name, arch = stanza.get("package").lower(), stanza.get("architecture", "all")
            self.entries.append(
                Entry(name, arch, held, "not-installed", index.file, None, stanza.line("status"))
            )
        latest: dict[tuple[str, str], Entry] = {}
        first_of_name: dict[str, Row] = {}
        for row in index.rows:
            found = _STATUS.fullmatch(
                index.field(row, "Status") or ("install ok installed" if in_folder else "")
            )
            if found is None:
                raise index.stanza(row).error(
                    "expected a field like 'Status: install ok installed'; is this dpkg's status file?",
                    "status",
                )
            state = found[2].lower()
            first = row if state == "not-installed" else first_of_name.setdefault(row[PACKAGE], row)
            if first is not row and not first[MULTI_ARCH] == row[MULTI_ARCH] == "same":
                problem = f"{row[PACKAGE]} also stands at line {index.line(first)}, which dpkg allows only for Multi-Arch: same"
                raise index.stanza(row).error(problem)
            key = row[PACKAGE], row[ARCHITECTURE]
            if state != "not-installed" or key not in latest:
                present = row if state in _PRESENT else None
                latest[key] = Entry(
                    *key,
                    found[1].lower() == "hold",
                    state,
                    index.file,
                    present,
                    index.line(row, "Status"),
                    "reinstreq" in found[0].lower(),
                )
        index.rows = [entry.row for entry in latest.values() if entry.row is not None]
        self.indexes.append(index)
        self.entries += latest.values()


def status_in(tree: Tree, inside: str) -> Status:
    if tree.is_folder(inside):
        names = (name for name in tree.names(inside) if not name.endswith(".md5sums"))
        return Status([file for name in names for file in tree.file(f"{inside}/{name}")], in_folder=True)
    if not (files := tree.file(inside)) and inside != os.devnull:
        problem = "there is no dpkg status here, so this is no Debian system; give indexes with -p"
        raise InputError(problem, tree.path(inside))
    return Status(files, in_folder=False)


def status_at(path: str) -> Status:
    try:
        is_folder = os.path.isdir(path)
        return Status(map(File, status_files(path) if is_folder else [path]), in_folder=is_folder)
    except OSError as error:
        raise unreadable(path, error) from None


def automatic_marks(file: File) -> Iterator[tuple[str, str]]:
    """Name and architecture; the latter is empty in very old files."""
    for stanza in read_stanzas(file.document()):
        if stanza.get("auto-installed") == "1":
            yield stanza.get("package"), stanza.get("architecture")
