"""What an INDEX argument can be: a file, a .deb, a folder of them, a repository, or a sources line."""

import os
import re
from collections.abc import Callable, Collection, Iterator
from functools import cache, partial
from typing import NamedTuple

from debconf_diag.control.document import Document
from debconf_diag.control.index import Index, architectures_of
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.indexes.compression import SUFFIXES
from debconf_diag.indexes.files import STANDARD_INPUT, is_deb, read_document, unreadable
from debconf_diag.indexes.scanner import scan
from debconf_diag.indexes.source_line import (
    SourceLine,
    is_source_line,
    parse_source_line,
    without_credentials,
)
from debconf_diag.indexes.source_packages import describes_sources
from debconf_diag.progress import Progress


class Access(NamedTuple):
    deadline: Deadline
    keyring: str | None = None
    progress: Progress = Progress()


class Location:
    """Indexes that a repository keeps apart by architecture are read only when they are asked for."""

    def __init__(self, name: str, *, is_repository: bool = True, is_remote: bool = False) -> None:
        self.name = name
        self.is_repository = is_repository
        self.is_remote = is_remote
        self.verified: bool | None = None  # None where there is no Release file to verify
        self.release_text: str | None = None
        self.release_file: str | None = None
        self.site: str | None = None
        self.sources: list[Document] = []
        self._mixed: list[Index] = []
        self._apart: dict[str, list[Callable[[], Index | None]]] = {}

    def add(self, document: Document, source: str = "") -> None:
        if describes_sources(document):
            self.sources.append(document)
        else:
            self._mixed.append(scan(document, source))

    def add_apart(self, arch: str, read: Callable[[], Document | None], source: str, component: str) -> None:
        def index() -> Index | None:
            document = read()
            return None if document is None else scan(document, source, component)

        self._apart.setdefault(arch, []).append(cache(index))

    def architectures(self) -> set[str]:
        return {*self._apart, *architectures_of(self._mixed)} - {"all"}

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
            offered = f"; it has {', '.join(sorted(self._apart))}" if self._apart and not wanted else ""
            raise InputError(
                f"has no package index for {', '.join(sorted(architectures or ['any architecture']))}{offered}",
                self.name,
            )
        return found


def locate(text: str, access: Access) -> Location:
    if is_source_line(text) and not os.path.exists(text):
        return _from_source(parse_source_line(text), without_credentials(text), access)
    if re.match(r"https?://", text):
        raise InputError(
            "give a server as a sources line, such as 'deb https://example.org/debian stable main'"
        )
    if os.path.isdir(text):
        try:
            return _from_folder(text, access)
        except OSError as error:
            raise unreadable(error.filename or text, error) from None
    location = Location(text, is_repository=False)
    if os.path.isfile(text) and text != STANDARD_INPUT:
        location.add(_deb(text) if is_deb(text) else read_document(text))
    else:  # a pipe may stall for ever
        location.add(access.deadline.wait_for(partial(read_document, text)))
    return location


def _deb(path: str) -> Document:
    from debconf_diag.indexes.deb import control_document

    return control_document(path)


def _from_source(source: SourceLine, name: str, access: Access) -> Location:
    from urllib.parse import urlsplit

    from debconf_diag.control.architecture import of_this_machine
    from debconf_diag.indexes.release import Suite

    keyring = access.keyring or source.options.get("signed-by")
    suite = Suite(
        source.folder, keyring, source.options.get("trusted") == "yes", access.deadline, access.progress
    )
    location = Location(name, is_remote=source.uri.startswith("http"))
    location.verified = bool(keyring)
    location.release_text, location.site = suite.text, urlsplit(source.uri).hostname or ""
    label = f"{without_credentials(source.uri).partition('://')[2] or source.uri} {source.suite}"
    components = source.components
    if not components or source.kind == "deb-src":
        file = "Packages" if source.kind == "deb" else "Sources"
        for path in [f"{component}/source/{file}" for component in components] or [file]:
            if (document := suite.document(path)) is None:
                raise InputError(f"has no {path}", suite.name)
            location.add(document, label)
        return location
    archs = source.options["arch"].split(",") if "arch" in source.options else suite.architectures
    for component in components:
        paths = {
            arch: f"{component}/binary-{arch}/Packages" for arch in (*(archs or [of_this_machine()]), "all")
        }
        if not any(map(suite.offers, paths.values())):
            raise InputError(f"the Release file lists no index for the component {component}", suite.name)
        for arch, path in paths.items():
            if suite.offers(path):
                location.add_apart(arch, partial(suite.document, path), f"{label}/{component}", component)
    return location


def _from_folder(folder: str, access: Access) -> Location:
    suite = _only_suite(folder) if os.path.isdir(os.path.join(folder, "dists")) else folder
    apart = list(_binary_folders(suite))
    flat = _index_in(folder)
    if access.keyring and (apart or flat):
        uri = "file:" + os.path.abspath(suite if apart else folder).replace("%", "%25")
        components = tuple(dict.fromkeys(component for component, _, _ in apart))
        return _from_source(SourceLine("deb", uri, "/", components, {}), folder, access)
    location = Location(folder)
    releases = (os.path.join(suite, name) for name in ("InRelease", "Release"))
    location.release_file = next(filter(os.path.isfile, releases), None)
    for component, arch, path in apart:
        label = f"{os.path.basename(os.path.abspath(suite))}/{component}"
        location.add_apart(arch, partial(read_document, path), label, component)
    if apart:
        return location
    if flat:
        location.add(read_document(flat))
    elif os.path.isfile(control := os.path.join(folder, "debian", "control")):
        location.add(read_document(control))
    elif os.path.basename(os.path.abspath(folder)) == "status.d":
        for path in status_files(folder):
            location.add(read_document(path), folder)
    else:
        debs = [path for path in _files_under(folder) if path.endswith(".deb")]
        if not debs:
            raise InputError("the folder holds no dists/, no Packages file and no .deb files", folder)
        access.progress.start(f"Reading {folder}", len(debs))
        for path in debs:
            access.deadline.check()
            location.add(_deb(path), folder)
            access.progress.advance()
    return location


def status_files(folder: str) -> list[str]:
    """The stanzas of an image that keeps one file for each installed package."""
    return [
        os.path.join(folder, name) for name in sorted(os.listdir(folder)) if not name.endswith(".md5sums")
    ]


def _only_suite(folder: str) -> str:
    dists = os.path.join(folder, "dists")
    paths = sorted(
        (os.path.join(dists, name) for name in os.listdir(dists)), key=lambda p: (not os.path.islink(p), p)
    )
    suites = {os.path.realpath(path): path for path in paths if os.path.isdir(path)}
    if len(suites) > 1:
        names = ", ".join(sorted(map(os.path.basename, suites.values())))
        raise InputError(
            f"holds several suites ({names}), which do not mix; name one, as in {max(suites.values())}",
            folder,
        )
    return next(iter(suites.values()), dists)


def _binary_folders(suite: str, component: str = "", depth: int = 3) -> Iterator[tuple[str, str, str]]:
    """Component, architecture and index of each binary-ARCH folder."""
    for name in sorted(os.listdir(os.path.join(suite, component))):
        path = os.path.join(suite, component, name)
        if name.startswith("binary-") and (index := _index_in(path)):
            yield component, name.removeprefix("binary-"), index
        elif depth > 1 and name not in ("debian-installer", "pool", "dists") and os.path.isdir(path):
            yield from _binary_folders(suite, os.path.join(component, name), depth - 1)


def _index_in(folder: str) -> str | None:
    paths = (os.path.join(folder, f"Packages{suffix}") for suffix in ("", *SUFFIXES))
    return next(filter(os.path.isfile, paths), None)


def _files_under(folder: str) -> list[str]:
    def fail(error: OSError) -> None:
        raise error

    return sorted(
        os.path.join(top, name) for top, _, names in os.walk(folder, onerror=fail) for name in names
    )
