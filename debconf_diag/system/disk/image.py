"""A container image as a system: an archive from `docker save`, or an OCI layout. An archive is read just once."""

import json
import os
import posixpath
import re
from collections.abc import Iterator
from typing import Any, BinaryIO, Protocol

from debconf_diag import limits
from debconf_diag.control import architecture
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.indexes.files import File
from debconf_diag.indexes.tar_stream import members, plain_path
from debconf_diag.system.disk.layers import Budget, Layer, LayeredTree
from debconf_diag.system.disk.tree import Tree

_PART_OF_AN_IMAGE = re.compile(
    r"/(?:blobs/[^/]+/[^/]+|[^/]+\.(?:json|tar(?:\.\w+)?)|oci-layout|repositories|[^/]+/(?:layer\.tar|VERSION|json))"
)
_DEBIAN_NAMES = {
    "386": "i386",
    "arm": "armhf",
    "arm/v5": "armel",
    "arm/v6": "armel",
    "ppc64le": "ppc64el",
    "mips64le": "mips64el",
}
_DEEPEST_INDEX = 4


class _Blobs(Protocol):
    def document(self, path: str) -> bytes | None: ...

    def layer(self, path: str) -> Layer: ...


def is_image(root: str, deadline: Deadline) -> bool:
    """An archive is told by its first file."""
    if os.path.isdir(root):
        marks = (os.path.isfile(f"{root}/{name}") for name in ("oci-layout", "manifest.json"))
        return any(marks) and not os.path.isdir(f"{root}/var/lib/dpkg")
    with File(root).open() as source:
        first = next(
            (member.path for member in members(source, root, deadline) if not member.entry.isdir()), ""
        )
    return _PART_OF_AN_IMAGE.fullmatch(first) is not None


def folder_image(root: str, native: str | None, deadline: Deadline) -> Tree:
    return _tree(root, _InFolder(root, deadline), native)


def archived_image(source: BinaryIO, name: str, native: str | None, deadline: Deadline) -> Tree:
    """An archive that turns out to be a system itself is taken as one layer."""
    blobs = _InArchive(source, name, deadline)
    if "/var/lib/dpkg/status" in blobs.rest.entries:
        return LayeredTree(name, [blobs.rest])
    return _tree(name, blobs, native)


class _InFolder:
    def __init__(self, root: str, deadline: Deadline) -> None:
        self._tree = Tree(root)
        self._deadline = deadline
        self._budget = Budget(root)

    def document(self, path: str) -> bytes | None:
        for file in self._tree.file(path):
            with file.open() as source:
                return source.read(limits.FIELD_BYTES)
        return None

    def layer(self, path: str) -> Layer:
        for file in self._tree.file(path):
            with file.open() as source:
                return Layer(self._budget, members(source, file.name, self._deadline))
        raise InputError(f"the image lacks its layer {path}", self._tree.root)


class _InArchive:
    """The manifest may come last, so every blob is looked into as it passes."""

    def __init__(self, source: BinaryIO, name: str, deadline: Deadline) -> None:
        budget = Budget(name)
        self.rest = Layer(budget)
        self._name = name
        self._blobs: dict[str, bytes | Layer | InputError] = {}
        self._links: dict[str, str] = {}
        for member in members(source, name, deadline):
            path, entry, _ = member
            if not _PART_OF_AN_IMAGE.fullmatch(path):
                self.rest.add(member)
            elif entry.issym() or entry.islnk():  # a layer that stands twice
                start = posixpath.dirname(path) if entry.issym() else "/"
                self._links[path] = posixpath.normpath(posixpath.join(start, entry.linkname))
            elif entry.isreg():
                stream = member.open()
                try:
                    if stream.peek(1).lstrip()[:1] in (b"{", b"[") and entry.size <= limits.FIELD_BYTES:
                        budget.spend(entry.size)
                        self._blobs[path] = stream.read()
                    else:
                        self._blobs[path] = Layer(budget, members(stream, f"{name}:{path}", deadline))
                except InputError as error:
                    budget.spend(0)  # the limit is the whole image's
                    self._blobs[path] = error  # it matters only if it is a layer of the image

    def _blob(self, path: str) -> bytes | Layer | InputError | None:
        path = plain_path(path)
        return self._blobs.get(self._links.get(path, path))

    def document(self, path: str) -> bytes | None:
        blob = self._blob(path)
        return blob if isinstance(blob, bytes) else None

    def layer(self, path: str) -> Layer:
        blob = self._blob(path)
        if isinstance(blob, Layer):
            return blob
        raise (
            blob
            if isinstance(blob, InputError)
            else InputError(f"the image lacks its layer {path}", self._name)
        )


def _tree(name: str, blobs: _Blobs, native: str | None) -> Tree:
    try:
        images = list(_saved(blobs)) or list(
            _indexed(blobs, json.loads(blobs.document("index.json") or "{}"))
        )
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError("the image's manifest is damaged", name) from None
    if not images:
        raise InputError("this is neither a system nor an image with a manifest", name)
    distinct = dict.fromkeys(images)
    if len(distinct) > 1:
        wanted = native or architecture.of_this_machine()
        distinct = {image: None for image in distinct if image[0] == wanted}
    if len(distinct) != 1:
        there = ", ".join(arch or "unknown" for arch, _ in images)
        raise InputError(
            f"this holds several images, for {there}; save just one, or choose with --arch", name
        )
    [(_, layers)] = distinct
    return LayeredTree(name, map(blobs.layer, layers))


def _saved(blobs: _Blobs) -> Iterator[tuple[str, tuple[str, ...]]]:
    """The architecture and the layers of each image, by Docker's own manifest."""
    for image in json.loads(blobs.document("manifest.json") or "[]"):
        yield _architecture(blobs, image.get("Config", "")), tuple(map(str, image["Layers"]))


def _indexed(blobs: _Blobs, index: Any, depth: int = 0) -> Iterator[tuple[str, tuple[str, ...]]]:
    """The same by an OCI index. It may list platforms that were not saved, and attestations, which are for none."""
    if "layers" in index and (arch := _architecture(blobs, _path_of(index["config"]))) != "unknown":
        yield arch, tuple(map(_path_of, index["layers"]))
    for descriptor in index.get("manifests", ()) if depth < _DEEPEST_INDEX else ():
        yield from _indexed(blobs, json.loads(blobs.document(_path_of(descriptor)) or "{}"), depth + 1)


def _path_of(descriptor: Any) -> str:
    return f"blobs/{descriptor['digest'].replace(':', '/')}"


def _architecture(blobs: _Blobs, path: str) -> str:
    config = json.loads(blobs.document(path) or "{}")
    name = str(config.get("architecture", ""))
    return _DEBIAN_NAMES.get(f"{name}/{config.get('variant')}") or _DEBIAN_NAMES.get(name, name)
