"""check --files: whether the .deb files are what the indexes say, and whether two of them ship one file."""

import hashlib
import os
import re
from collections.abc import Iterator, Mapping, Sequence

from debconf_diag import limits
from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.indexes.compression import SUFFIXES
from debconf_diag.indexes.deb import Payload, payload_of
from debconf_diag.indexes.files import File, read_text, unreadable
from debconf_diag.indexes.folders import DEB_SUFFIXES, files_under
from debconf_diag.indexes.location import Location
from debconf_diag.logic.solver import Solver
from debconf_diag.model.request import request_of
from debconf_diag.question.citing import Citer
from debconf_diag.repository.decider import Decider
from debconf_diag.results.common import Notice
from debconf_diag.results.notices import NoticeKind

_SUMS = {"SHA256": "sha256", "SHA512": "sha512", "SHA1": "sha1", "MD5sum": "md5"}


def unlisted_files(locations: Sequence[Location]) -> list[Notice]:
    """Suites share a pool, so the indexes of all of them count."""
    notices = []
    for location in locations:
        if location.root is None and not location.debs:
            raise InputError("--files needs a repository or .deb files on this machine", location.name)
    for root in dict.fromkeys(
        location.root for location in locations if location.root and location.is_repository
    ):
        try:
            files = [os.path.normpath(path) for path in files_under(root)]
        except OSError as error:
            raise unreadable(error.filename or root, error) from None
        indexes = (
            path for path in files if os.path.basename(path) in (f"Packages{s}" for s in (*SUFFIXES, ""))
        )
        names = (name for path in indexes for name in re.findall(r"(?im)^Filename: *(.*\S)", read_text(path)))
        listed = {os.path.normpath(os.path.join(root, name)) for name in names}
        notices += [
            Notice(NoticeKind.UNLISTED_FILE, file=p)
            for p in files
            if p.endswith(DEB_SUFFIXES) and p not in listed
        ]
    return notices


def file_faults(
    locations: Sequence[Location],
    packages: Sequence[Package],
    decider: Decider,
    citer: Citer,
    deadline: Deadline,
) -> list[Notice]:
    universe, notices = citer.universe, []
    archs = {universe.native, *(package.arch for package in packages)}
    owners = {index: each for each in locations if each.serves(archs) for index in each.indexes(archs)}
    payloads: dict[Package, Payload] = {}
    for package in (package for package in packages if package.index in owners):
        deadline.check()
        root = owners[package.index].root
        path = package.index.file if root is None else os.path.join(root, package.field("Filename"))
        try:
            if root is not None:
                _compare(package, root, path)
            payloads[package] = payload_of(File(path), deadline, digests=package.multi_arch == "same")
        except InputError as error:
            place = package.index.file, package.line("Filename")
            notices.append(
                Notice(
                    NoticeKind.BAD_FILE,
                    package.field("Filename") or path,
                    error.message,
                    citer.ref(package),
                    *place,
                )
            )
    return [*notices, *_clashes(payloads, decider, citer, deadline)]


def _compare(package: Package, root: str, path: str) -> None:
    if not package.field("Filename"):
        raise InputError("the stanza has no Filename field")
    if os.path.relpath(path, root).split(os.sep)[0] == os.pardir or not os.path.isfile(path):
        raise InputError("it is not in the repository")
    if package.field("Size") != str(size := os.path.getsize(path)):
        raise InputError(
            f"it has {size:,} bytes, and the index says {package.field('Size') or 'nothing of that'}"
        )
    if not (package.field("SHA256") or package.field("SHA512")):
        raise InputError("the index has no SHA256 sum for it, which apt requires")
    for field in filter(package.field, _SUMS):
        with File(path).open() as stream:
            digest = hashlib.new(_SUMS[field], usedforsecurity=False)
            while piece := stream.read(limits.MIB):
                digest.update(piece)
        if digest.hexdigest() != package.field(field).lower():
            raise InputError(f"its {field} sum is not the one in the index")


def _clashes(
    payloads: Mapping[Package, Payload], decider: Decider, citer: Citer, deadline: Deadline
) -> Iterator[Notice]:
    """One for each pair of names."""
    holders: dict[str, list[Package]] = {}
    for package, payload in payloads.items():
        for path in payload.paths if package in decider.fine else ():
            holders.setdefault(path, []).append(package)
    told: set[frozenset[str]] = set()
    tried: set[tuple[Package, Package]] = set()
    for path, sharing in holders.items():
        files = [package for package in sharing if not payloads[package].paths[path].is_folder]
        for one, other in ((a, b) for a in files for b in sharing if a is not b):
            deadline.check()
            pair = frozenset((one.name, other.name))
            if pair in told or (one, other) in tried or not _collide(one, other, path, payloads):
                continue
            tried.add((one, other))
            if Solver(decider.problem([request_of(one), request_of(other)]), deadline).is_satisfiable():
                told.add(pair)
                kind = (
                    NoticeKind.MAY_DIVERT
                    if payloads[one].diverts or payloads[other].diverts
                    else NoticeKind.FILE_CLASH
                )
                name = other.name if len(pair) > 1 else f"{other.name}:{other.arch}"
                yield Notice(kind, name, path, citer.ref(one), one.index.file, one.line())


def _collide(one: Package, other: Package, path: str, payloads: Mapping[Package, Payload]) -> bool:
    """`one` has no folder there. A link may well lead to the folder that the other has."""
    ours, theirs = payloads[one].paths[path], payloads[other].paths[path]
    if one.name == other.name:
        return one.coexists_with(other) and ours != theirs
    return not (ours.link and theirs.is_folder) and not one.replaces(other) and not other.replaces(one)
