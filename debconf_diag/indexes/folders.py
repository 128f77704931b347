"""A folder as an INDEX: the suites of a repository, flat repositories, or .deb files."""

import os
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from debconf_diag.control.document import Document
from debconf_diag.errors import InputError, NotPublishedError
from debconf_diag.indexes.access import Access
from debconf_diag.indexes.files import File, index_copies, read_document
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


def from_folder(folder: str, access: Access, *, several: bool = False) -> list[Location]:
    """One for each suite. Unless the caller keeps `several` apart, more than one is an error."""
    suites = _suites_in(folder) or _flat_suites_in(folder)
    if len(suites) < 2:
        suite, apart = next(iter(suites.items()), (folder, []))
        return [_with_aliases(_from_suite(folder, suite, apart, access), suite, folder)]
    if not several:
        _refuse_mixing(folder, list(suites))
    locations = [
        _with_aliases(_from_suite(suite, suite, apart, access), suite, folder)
        for suite, apart in suites.items()
    ]
    names = [location.suite for location in locations]
    for location in locations:
        location.has_siblings, location.address = True, os.path.abspath(folder)
        if not location.suite or names.count(location.suite) > 1:
            location.suite = os.path.relpath(location.name, folder).replace("/dists/", "/")
    _refuse_loose_files(folder, [location.root or folder for location in locations])
    if index_copies(folder) and folder not in suites:
        locations[0].leave_out("the flat index", index_copies(folder)[0])
    return locations


def _with_aliases(location: Location, suite: str, folder: str) -> Location:
    if location.suite and suite != folder:
        with os.scandir(os.path.dirname(suite)) as listing:
            links = [entry for entry in listing if entry.is_symlink() and entry.is_dir()]
        location.aliases = sorted(
            link.name for link in links if link.path != suite and os.path.samefile(link, suite)
        )
    return location


def _from_suite(folder: str, suite: str, apart: Sequence[_Binaries], access: Access) -> Location:
    """`folder` is the one that was named, which may lie above the `suite`."""
    is_published = bool(apart or index_copies(suite)) or _promises_packages(suite)
    if access.keyring and is_published:
        location = _verified(folder, suite, apart, access)
    elif is_published:
        location = _unverified(folder, suite, apart)
    else:
        return _unpublished(folder, access)
    location.root = repository_root(suite)
    location.suite, location.address = _name_below_dists(suite), os.path.abspath(location.root)
    if apart:
        _name_the_rest(location, folder, apart)
    return location


def _unverified(folder: str, suite: str, apart: Sequence[_Binaries]) -> Location:
    location = Location(folder)
    location.release_file = _release_in(suite)
    if location.release_file and not os.path.basename(os.path.abspath(suite)).startswith("binary-"):
        from debconf_diag.indexes.release_match import mismatches

        folders = [each.folder for each in apart] or [suite]
        location.warnings += mismatches(location.release_file, folders, is_flat=not _name_below_dists(suite))
    for _, component, arch, path in apart:
        if index_copies(path):
            label = f"{os.path.basename(os.path.abspath(suite))}/{component}"
            location.add_apart(arch, partial(_index_in, path, location), label, component)
    if not apart and index_copies(suite):
        location.add(_index_in(suite, location))
    return location


def _unpublished(folder: str, access: Access) -> Location:
    location = Location(folder)
    if os.path.isfile(control := os.path.join(folder, "debian", "control")):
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
    components = tuple(dict.fromkeys(each.component for each in apart if index_copies(each.folder)))
    location = from_source(SourceLine("deb", uri, "/", components, {}), folder, access)
    for each in apart:
        if index_copies(each.folder) and each.arch not in (*location.architectures(), "all"):
            raise InputError("the signed Release file does not list this index", index_copies(each.folder)[0])
    return location


def _suites_in(folder: str) -> dict[str, list[_Binaries]]:
    """Each suite's folder with its binary-ARCH folders. One that has lost all its indexes counts too."""
    found = list(_binary_folders(folder, "", folder, set()))
    suites = sorted(
        {
            each.suite
            for each in found
            if (index_copies(each.folder) if each.arch else _promises_packages(each.suite))
        }
    )
    if (
        suites
        and index_copies(folder)
        and not os.path.isdir(os.path.join(folder, "dists"))
        and suites != [folder]
    ):
        _refuse_mixing(folder, [folder, *suites])
    binaries = {suite: [each for each in found if each.suite == suite and each.arch] for suite in suites}
    return {
        suite: apart if any(index_copies(each.folder) for each in apart) else []
        for suite, apart in binaries.items()
    }


def _flat_suites_in(folder: str) -> dict[str, list[_Binaries]]:
    """The flat repositories below a folder that is nothing else, if there are several."""
    if index_copies(folder) or os.path.isfile(os.path.join(folder, "debian", "control")):
        return {}
    indexes = (path for path in files_under(folder) if os.path.basename(path).partition(".")[0] == "Packages")
    flat = sorted(set(filter(index_copies, map(os.path.dirname, indexes))))
    return {suite: [] for suite in flat} if len(flat) > 1 else {}


def _name_below_dists(suite: str) -> str:
    """It is empty for a folder that is no suite, such as a component or a flat repository."""
    _, found, name = os.path.abspath(suite).rpartition("/dists/")
    return name if found and ("/" not in name or (_release_in(suite) and "/binary-" not in name)) else ""


def _promises_packages(suite: str) -> bool:
    release = _release_in(suite) if _name_below_dists(suite) else None
    return release is not None and b"Packages" in File(release).data()


def _refuse_mixing(folder: str, suites: Sequence[str]) -> None:
    names = ", ".join(os.path.relpath(suite, folder).rpartition("dists/")[2] for suite in suites)
    raise InputError(
        f"holds several suites ({names}), which do not mix; name one, as in {suites[-1]}", folder
    )


def _binary_folders(suite: str, component: str, folder: str, seen: set[str]) -> Iterator[_Binaries]:
    """A suite is a folder in dists/, or one with a Release file. Of its names, one that is no link counts.

    Each suite is also given by itself, with no architecture.
    """
    in_dists = os.path.basename(os.path.abspath(folder)) == "dists"
    with os.scandir(folder) as listing:
        entries = sorted(
            (e for e in listing if e.is_dir()), key=lambda entry: (entry.is_symlink(), entry.name)
        )
    for entry in entries:
        real = os.path.realpath(entry.path)
        if entry.name.startswith("binary-") and (index_copies(entry.path) or component):
            yield _Binaries(suite, component, entry.name.removeprefix("binary-"), entry.path)
        elif entry.name in ("debian-installer", "pool", "by-hash", "source") or entry.name.startswith("."):
            continue
        elif real not in seen and component.count("/") < _DEEPEST and os.access(real, os.R_OK | os.X_OK):
            seen.add(real)
            is_suite = in_dists or _release_in(entry.path) is not None
            below = (entry.path, "") if is_suite else (suite, os.path.join(component, entry.name))
            if is_suite:
                yield _Binaries(entry.path, "", "", entry.path)
            yield from _binary_folders(*below, entry.path, seen)


def _name_the_rest(location: Location, folder: str, apart: Sequence[_Binaries]) -> None:
    for each in apart:
        if not index_copies(each.folder):
            location.leave_out("a folder without an index", each.folder)
    for component in dict.fromkeys(os.path.dirname(each.folder) for each in apart):
        if os.path.isdir(path := os.path.join(component, "debian-installer")):
            location.leave_out("the installer's packages", path)
        for path in index_copies(os.path.join(component, "source"), "Sources")[:1]:
            if read_document(path).text:
                location.leave_out("the source packages", path)
    if index_copies(folder):
        location.leave_out("the flat index", index_copies(folder)[0])
    _refuse_loose_files(folder, [location.root or folder])


def _refuse_loose_files(folder: str, roots: Sequence[str]) -> None:
    """.deb files beside the repositories that lie below a folder would go unchecked."""
    top, *inner = (os.path.join(os.path.abspath(path), "") for path in (folder, *roots))
    if all(root.startswith(top) and root != top for root in inner):
        debs = (os.path.abspath(path) for path in files_under(folder) if path.endswith(DEB_SUFFIXES))
        if any(not path.startswith(tuple(inner)) and "/pool/" not in path[len(top) - 1 :] for path in debs):
            raise InputError(f"holds both .deb files and the repository {roots[0]}; name one of them", folder)


def _take_debs(location: Location, folder: str, access: Access) -> None:
    files = files_under(folder)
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


def _index_in(folder: str, location: Location) -> Document:
    """What apt would read. Where the plain file says the same, that is the one to cite."""
    first, *others = index_copies(folder)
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
