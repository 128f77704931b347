"""A folder as an INDEX: one suite of a repository, a flat repository, or .deb files."""

import os
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from debconf_diag.control.document import Document
from debconf_diag.errors import InputError, NotPublishedError
from debconf_diag.indexes.access import Access, Client
from debconf_diag.indexes.compression import SUFFIXES
from debconf_diag.indexes.files import File, read_document
from debconf_diag.indexes.location import Location, repository_root
from debconf_diag.indexes.source_line import SourceLine
from debconf_diag.results.common import Notice
from debconf_diag.results.notices import NoticeKind

DEB_SUFFIXES = (".deb", ".ddeb")
_DEEPEST = 9


class _Binaries(NamedTuple):
    """A binary-ARCH folder."""

    suite: str
    component: str
    arch: str
    folder: str


def from_folder(folder: str, access: Access) -> Location:
    apart = _of_one_suite(folder)
    suite = apart[0].suite if apart else folder
    if access.keyring and (apart or _copies(folder)):
        return _verified(folder, suite, apart, access)
    location = Location(folder)
    if apart or _copies(folder):
        location.root = repository_root(suite)
        _take_release(location, suite, [each.folder for each in apart] or [folder])
    for _, component, arch, path in apart:
        if _copies(path):
            label = f"{os.path.basename(os.path.abspath(suite))}/{component}"
            location.add_apart(arch, partial(_index_in, path, location), label, component)
    if apart:
        _name_the_rest(location, folder, apart)
    elif _copies(folder):
        location.add(_index_in(folder, location))
    elif os.path.isfile(control := os.path.join(folder, "debian", "control")):
        location.add(read_document(control))
    elif os.path.basename(os.path.abspath(folder)) == "status.d":
        for path in status_files(folder):
            location.add(read_document(path), folder)
    else:
        _take_debs(location, folder, access)
    return location


def status_files(folder: str) -> list[str]:
    """The stanzas of an image that keeps one file for each installed package."""
    return [
        os.path.join(folder, name) for name in sorted(os.listdir(folder)) if not name.endswith(".md5sums")
    ]


def files_under(folder: str) -> list[str]:
    def fail(error: OSError) -> None:
        raise error

    return sorted(
        os.path.join(top, name) for top, _, names in os.walk(folder, onerror=fail) for name in names
    )


def _verified(folder: str, suite: str, apart: Sequence[_Binaries], access: Access) -> Location:
    from debconf_diag.indexes.published import from_source

    uri = "file:" + os.path.abspath(suite).replace("%", "%25")
    components = tuple(dict.fromkeys(each.component for each in apart if _copies(each.folder)))
    location = from_source(SourceLine("deb", uri, "/", components, {}), folder, access)
    location.root = repository_root(suite)
    for each in apart:
        if _copies(each.folder) and each.arch not in (*location.architectures(), "all"):
            raise InputError("the signed Release file does not list this index", _copies(each.folder)[0])
    _name_the_rest(location, folder, apart)
    return location


def _of_one_suite(folder: str) -> list[_Binaries]:
    found = list(_binary_folders(folder, "", folder, set()))
    suites = sorted({each.suite for each in found if _copies(each.folder)})
    if len(suites) > 1:
        _refuse_mixing(folder, suites)
    if suites and _copies(folder) and not os.path.isdir(os.path.join(folder, "dists")) and suites != [folder]:
        _refuse_mixing(folder, [folder, *suites])
    return [each for each in found if each.suite in suites]


def _refuse_mixing(folder: str, suites: Sequence[str]) -> None:
    names = ", ".join(os.path.relpath(suite, folder).rpartition("dists/")[2] for suite in suites)
    raise InputError(
        f"holds several suites ({names}), which do not mix; name one, as in {suites[-1]}", folder
    )


def _binary_folders(suite: str, component: str, folder: str, seen: set[str]) -> Iterator[_Binaries]:
    """A suite is a folder in dists/, or one with a Release file. Of its names, one that is no link counts."""
    in_dists = os.path.basename(os.path.abspath(folder)) == "dists"
    with os.scandir(folder) as listing:
        entries = sorted(
            (e for e in listing if e.is_dir()), key=lambda entry: (entry.is_symlink(), entry.name)
        )
    for entry in entries:
        real = os.path.realpath(entry.path)
        if entry.name.startswith("binary-") and (_copies(entry.path) or component):
            yield _Binaries(suite, component, entry.name.removeprefix("binary-"), entry.path)
        elif entry.name in ("debian-installer", "pool", "by-hash", "source") or entry.name.startswith("."):
            continue
        elif real not in seen and component.count("/") < _DEEPEST and os.access(real, os.R_OK | os.X_OK):
            seen.add(real)
            is_suite = in_dists or _release_in(entry.path) is not None
            below = (entry.path, "") if is_suite else (suite, os.path.join(component, entry.name))
            yield from _binary_folders(*below, entry.path, seen)


def _name_the_rest(location: Location, folder: str, apart: Sequence[_Binaries]) -> None:
    for each in apart:
        if not _copies(each.folder):
            location.leave_out("a folder without an index", each.folder)
    for component in dict.fromkeys(os.path.dirname(each.folder) for each in apart):
        if os.path.isdir(path := os.path.join(component, "debian-installer")):
            location.leave_out("the installer's packages", path)
        for path in _copies(os.path.join(component, "source"), "Sources")[:1]:
            if read_document(path).text:
                location.leave_out("the source packages", path)
    if apart and _copies(folder):
        location.leave_out("the flat index", _copies(folder)[0])
    root = os.path.join(os.path.abspath(location.root or folder), "")
    if root.startswith(os.path.join(os.path.abspath(folder), "")) and not os.path.samefile(root, folder):
        if any(
            p.endswith(DEB_SUFFIXES) and not os.path.abspath(p).startswith(root) for p in files_under(folder)
        ):
            raise InputError(
                f"holds both .deb files and the repository {location.root}; name one of them", folder
            )


def _take_debs(location: Location, folder: str, access: Access) -> None:
    files = files_under(folder)
    flat = sorted(
        {os.path.dirname(path) for path in files if os.path.basename(path).partition(".")[0] == "Packages"}
    )
    if len(flat) > 1:
        _refuse_mixing(folder, flat)
    debs = [path for path in files if path.lower().endswith(DEB_SUFFIXES)]
    if not debs:
        raise NotPublishedError("the folder holds no dists/, no Packages file and no .deb files", folder)
    if any(path.endswith(".udeb") for path in files):
        location.leave_out("the installer's .udeb files", folder)
    access.progress.start(f"Reading {folder}", len(debs))
    for path in debs:
        access.deadline.check()
        location.add_deb(path, folder)
        access.progress.advance()


def _copies(folder: str, name: str = "Packages") -> list[str]:
    """In the order in which apt asks for them."""
    return list(filter(os.path.isfile, (os.path.join(folder, name + suffix) for suffix in (*SUFFIXES, ""))))


def _index_in(folder: str, location: Location) -> Document:
    """What apt would read. Where the plain file says the same, that is the one to cite."""
    first, *others = _copies(folder)
    document = taken = read_document(first)
    for other in map(read_document, others):
        if other.text != taken.text and not taken.text:
            from debconf_diag.indexes.release import hidden_by

            raise hidden_by(first, other.file)
        if other.text != taken.text:
            location.warnings.append(
                Notice(NoticeKind.COPIES_DIFFER, os.path.basename(first), file=other.file)
            )
        elif os.path.basename(other.file) == "Packages":
            document = other
    return document


def _release_in(folder: str) -> str | None:
    return next(
        filter(os.path.isfile, (os.path.join(folder, name) for name in ("InRelease", "Release"))), None
    )


def _take_release(location: Location, suite: str, folders: Sequence[str]) -> None:
    path = location.release_file = _release_in(suite)
    if path is None or os.path.basename(os.path.abspath(suite)).startswith("binary-"):
        return
    from debconf_diag.indexes.release import Release
    from debconf_diag.indexes.signature import refuse_unsigned_text

    def warn(problem: str, file: str) -> None:
        location.warnings.append(Notice(NoticeKind.RELEASE_MISMATCH, problem, file=file))

    try:
        refuse_unsigned_text(text := File(path).data(), path)
        release = Release(text, path)
    except InputError as error:
        warn(error.message, path)
        return
    location.warnings += release.untimeliness({}, Client())
    if not release.sums:
        warn("the Release file has no SHA256 sums, which only a trusted source may lack", path)
    for copies in filter(None, map(_copies, folders)) if release.sums else ():
        sums = {copy: release.sums.get(os.path.relpath(copy, suite)) for copy in copies}
        if not any(sums.values()):
            warn("the Release file does not list this index", copies[-1])
        for copy in (copy for copy, listed in sums.items() if listed and not listed.fits(File(copy).data())):
            warn("the Release file has another sum for this index", copy)
    promised = {
        os.path.dirname(n)
        for n, each in release.sums.items()
        if os.path.basename(n) == "Packages" and each.size
    }
    for name in sorted(name for name in promised if not _copies(os.path.join(suite, name))):
        warn(f"the Release file lists {os.path.join(name, 'Packages')}, which is not there", path)
