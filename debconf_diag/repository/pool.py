"""The .deb files that a repository's indexes list: where they are, and whether they are what the indexes say."""

import hashlib
import os
import re
from collections.abc import Iterator, Sequence
from functools import partial

from debconf_diag import limits
from debconf_diag.control.index import Index
from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.indexes.compression import SUFFIXES
from debconf_diag.indexes.deb import Payload, payload_of
from debconf_diag.indexes.files import File, read_text, unreadable
from debconf_diag.indexes.folders import DEB_SUFFIXES, files_under
from debconf_diag.indexes.location import Location
from debconf_diag.results.common import Notice
from debconf_diag.results.notices import NoticeKind

_SUMS = {"SHA256": "sha256", "SHA512": "sha512", "SHA1": "sha1", "MD5sum": "md5"}
_INDEX_NAMES = {f"Packages{suffix}" for suffix in (*SUFFIXES, "")}
_MOST_FOLDERS_UP = 3
ABSENT = "it is not in the repository"


class Pool:
    """The files of some locations, for some architectures. `folder` is where --pool says that they are."""

    def __init__(
        self, locations: Sequence[Location], architectures: set[str], folder: str | None, deadline: Deadline
    ) -> None:
        serving = (location for location in locations if location.serves(architectures))
        self._owners: dict[Index, Location] = {
            index: each for each in serving for index in each.indexes(architectures)
        }
        self._folder = folder
        self._deadline = deadline

    def __contains__(self, package: Package) -> bool:
        return package.index in self._owners

    def roots(self) -> list[str]:
        return list(dict.fromkeys(self._folder or each.root for each in self._owners.values() if each.root))

    def payload(self, package: Package, elsewhere: "Pool | None" = None) -> Payload:
        """What it ships. A file that is not here may be `elsewhere`, or on this pool's server."""
        self._deadline.check()
        location = self._owners[package.index]
        if location.debs:
            return self._read(File(package.index.file), package)
        if not (name := package.field("Filename")):
            raise InputError("the stanza has no Filename field")
        path = _found(name, location, self._folder) or (elsewhere and elsewhere.copy_of(package))
        if path:
            file = File(path)
        elif location.download and (data := location.download(name)) is not None:
            file = File(name, partial(bytes, data))
        else:
            raise InputError(ABSENT)
        _compare(package, file)
        return self._read(file, package)

    def copy_of(self, package: Package) -> str | None:
        """A file of this pool with the name and the sum of another pool's package."""
        for location in dict.fromkeys(self._owners.values()):
            if path := _found(package.field("Filename"), location, self._folder):
                try:
                    _compare(package, File(path))
                except InputError:
                    continue
                return path
        return None

    def _read(self, file: File, package: Package) -> Payload:
        return payload_of(file, self._deadline, digests=package.multi_arch == "same")


def _found(name: str, location: Location, folder: str | None) -> str | None:
    return next(filter(os.path.isfile, _places(name, location, folder)), None)


def _places(name: str, location: Location, folder: str | None) -> Iterator[str]:
    """Where the file of a Filename field may be. As in apt, the field is appended to the repository's address."""
    name = os.path.normpath(name.lstrip("/"))
    if location.root is None or (name.startswith(os.pardir) and not name.endswith(DEB_SUFFIXES)):
        return
    if folder is not None:
        yield from (os.path.join(folder, name), os.path.join(folder, name.partition("/")[2]))
    yield os.path.join(location.root, name)
    # In `deb ADDRESS sub/folder/`, the address lies above a flat repository's folder.
    if not location.kept_apart and location.verified is None:
        for steps in range(1, _MOST_FOLDERS_UP + 1):
            yield os.path.join(location.root, *[os.pardir] * steps, name)


def _compare(package: Package, file: File) -> None:
    digests = {
        field: hashlib.new(_SUMS[field], usedforsecurity=False) for field in filter(package.field, _SUMS)
    }
    size = 0
    with file.open() as stream:
        while piece := stream.read(limits.MIB):
            size += len(piece)
            for digest in digests.values():
                digest.update(piece)
    if package.field("Size") != str(size):
        raise InputError(
            f"it has {size:,} bytes, and the index says {package.field('Size') or 'nothing of that'}"
        )
    if digests.keys().isdisjoint(("SHA256", "SHA512")):
        raise InputError("the index has no SHA256 sum for it, which apt requires")
    for field, digest in digests.items():
        if digest.hexdigest() != package.field(field).lower():
            raise InputError(f"its {field} sum is not the one in the index")


def unlisted_files(locations: Sequence[Location], folder: str | None) -> list[Notice]:
    """Suites share a pool, so the indexes of all of them count."""
    if folder is not None and not os.path.isdir(folder):
        raise InputError("--pool names no folder", folder)
    for location in locations:
        if location.root is None and not location.debs:
            raise InputError("--files needs a repository or .deb files on this machine", location.name)
    repositories = {each.root: each for each in locations if each.root and each.is_repository}
    debs: list[str] = []
    listed: set[str] = set()
    for root, location in repositories.items():
        try:
            files = [
                os.path.normpath(path) for top in filter(None, (root, folder)) for path in files_under(top)
            ]
        except OSError as error:
            raise unreadable(error.filename or root, error) from None
        debs += (path for path in files if path.endswith(DEB_SUFFIXES))
        for index in (path for path in files if os.path.basename(path) in _INDEX_NAMES):
            names = re.findall(r"(?im)^Filename: *(.*\S)", read_text(index))
            listed.update(os.path.abspath(path) for name in names for path in _places(name, location, folder))
    return [
        Notice(NoticeKind.UNLISTED_FILE, file=path)
        for path in dict.fromkeys(debs)
        if os.path.abspath(path) not in listed
    ]
