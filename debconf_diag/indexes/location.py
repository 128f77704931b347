"""An INDEX argument once it has been found: its indexes, and what is amiss with it."""

import os
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache

from debconf_diag.control.architecture import DEBIAN, KERNEL_NAMES, is_unreal
from debconf_diag.control.document import Document
from debconf_diag.control.index import ARCHITECTURE, Index, architectures_of
from debconf_diag.errors import InputError, NotPublishedError
from debconf_diag.indexes.files import read_document
from debconf_diag.indexes.scanner import scan
from debconf_diag.indexes.source_packages import describes_sources
from debconf_diag.results.common import Notice, PackageRef
from debconf_diag.results.notices import MISSING_INDEX, NoticeKind


class Location:
    """Indexes that a repository keeps apart by architecture are read only when they are asked for.

    `root` is the folder that the Filename fields of a local repository start from. `left_out` names what it
    has and nobody reads. `warnings` are for its publisher. `suite` is its name in a sources line, and `address`
    is what the suites of one repository have in common. `has_siblings` says that its folder held other suites too, and
    `aliases` are the links to it there.
    """

    def __init__(self, name: str, *, is_repository: bool = True, is_remote: bool = False) -> None:
        self.name = name
        self.is_repository = is_repository
        self.is_remote = is_remote
        self.verified: bool | None = None  # None where there is no Release file to verify
        self.release_text: str | None = None
        self.release_file: str | None = None
        self.site: str | None = None
        self.root: str | None = None
        self.suite = ""
        self.address = ""
        self.has_siblings = False
        self.aliases: list[str] = []
        self.download: Callable[[str], bytes | None] | None = None  # by a Filename field
        self.sources: list[Document] = []
        self.debs: list[Index] = []
        self.left_out: list[Notice] = []
        self.warnings: list[Notice] = []
        self._mixed: list[Index] = []
        self._apart: dict[str, list[Callable[[], Index | None]]] = {}

    def add(self, document: Document, source: str = "") -> None:
        if describes_sources(document):
            self.sources.append(document)
        else:
            self._mixed.append(self._scanned(document, source))

    def add_deb(self, path: str, source: str = "") -> None:
        from debconf_diag.indexes.deb import control_document

        self.debs.append(self._scanned(control_document(path), source))
        self._mixed.append(self.debs[-1])

    def add_apart(self, arch: str, read: Callable[[], Document | None], source: str, component: str) -> None:
        def index() -> Index | None:
            if (document := read()) is None:
                return None
            found = self._scanned(document, source, component)
            self._disown(found, KERNEL_NAMES.difference(self._apart).__contains__)
            for other in sorted(architectures_of([found]).keys() - self._apart.keys()):
                self.leave_out(f"the {other} packages", found.file)
            return found

        self._apart.setdefault(arch, []).append(cache(index))

    def leave_out(self, what: str, where: str) -> None:
        self.left_out.append(Notice(NoticeKind.LEFT_OUT, what, file=where))

    def _scanned(self, document: Document, source: str, component: str = "") -> Index:
        index = scan(document, source, component)
        self._disown(index, is_unreal)
        return index

    def _disown(self, index: Index, is_wrong: Callable[[str], bool]) -> None:
        """Take the packages of some architectures out, with a warning for each."""
        if wrong := set(filter(is_wrong, index.architectures())):
            for row in (row for row in index.rows if row[ARCHITECTURE] in wrong):
                package, line = PackageRef(*row.groups("")[:3]), index.line(row, "Architecture")
                self.warnings.append(
                    Notice(NoticeKind.BAD_ARCHITECTURE, package=package, file=index.file, line=line)
                )
            index.rows = [row for row in index.rows if row[ARCHITECTURE] not in wrong]

    def disown_kernel_names(self, real: Collection[str]) -> None:
        for index in self._mixed:
            self._disown(index, KERNEL_NAMES.difference(real).__contains__)

    def read_ahead(self, architecture: str) -> None:
        for read in self._apart.get(architecture, ()):
            read()

    def architectures(self) -> set[str]:
        return {*self._apart, *architectures_of(self._mixed)} - {"all"}

    def release_field(self, name: str) -> str:
        text = read_document(self.release_file).text if self.release_file else self.release_text
        return "".join(re.findall(rf"(?im)^{name}:[ \t]*(.*)", text or "")[:1]).strip()

    @property
    def kept_apart(self) -> Collection[str]:
        """The architectures that have indexes of their own."""
        return self._apart.keys()

    def serves(self, architectures: Collection[str] | None) -> bool:
        apart = set(self._apart)
        return architectures is None or not apart or not apart.isdisjoint((*architectures, "all"))

    def indexes(self, architectures: Collection[str] | None = None) -> list[Index]:
        """An index that mixes architectures is always among them."""
        wanted = [
            arch for arch in self._apart if architectures is None or arch == "all" or arch in architectures
        ]
        found = [*self._mixed, *filter(None, (read() for arch in wanted for read in self._apart[arch]))]
        if not found and not self.sources:
            for warning in self.warnings:
                if warning.detail == MISSING_INDEX:
                    raise InputError(warning.subject, warning.file)
            offered = f"; it has {', '.join(sorted(self._apart))}" if self._apart and not wanted else ""
            raise NotPublishedError(
                f"has no package index for {', '.join(sorted(architectures or ['any architecture']))}{offered}",
                self.name,
            )
        return found


def disown_misspelt(
    locations: Sequence[Location],
    base: Sequence[Location],
    named: Collection[str],
    *,
    on_system: bool = False,
) -> None:
    """Beside Debian's architectures, x86_64 is a mistake, unless it is `named`, or the base or a repository has it."""
    everything = [*locations, *base]
    if KERNEL_NAMES.isdisjoint(arch for location in locations for arch in location.architectures()):
        return
    if on_system or any(not DEBIAN.isdisjoint(location.architectures()) for location in everything):
        real = {*named, *(arch for location in everything for arch in location.kept_apart)}
        real.update(arch for location in base for arch in location.architectures())
        for location in locations:
            location.disown_kernel_names(real)


def indexes_of(locations: Iterable[Location], architectures: Collection[str] | None) -> list[Index]:
    """One may serve some architectures and another the rest, as an archive and its ports do."""
    given = list(locations)
    serving = [location for location in given if location.serves(architectures)] or given
    return [index for location in serving for index in location.indexes(architectures)]


def repository_root(folder: str) -> str:
    """That of the repository which has an index in this folder."""
    above, found, _ = f"/{folder}/".rpartition("/dists/")
    if not found and "/dists/" in f"{os.path.abspath(folder)}/":
        return repository_root(os.path.abspath(folder))
    return (above[1:] if found else folder) or "."
