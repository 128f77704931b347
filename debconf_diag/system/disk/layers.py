"""A system made of an image's layers. Only what a question may read is kept, so memory does not grow with the image."""

import re
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from debconf_diag import limits
from debconf_diag.indexes.compression import too_large
from debconf_diag.indexes.files import File
from debconf_diag.indexes.tar_stream import Member, plain_path
from debconf_diag.system.disk.tar_tree import USUAL
from debconf_diag.system.disk.tree import Tree

# A source may name a key anywhere, and a file of apt's may be a link to anywhere.
_KEY_OR_SOURCE = re.compile(r"\.(?:gpg|asc|pgp|list|sources|pref)$|/lists/[^/]*_Sources[^/]*$")
# The folders and links that can lie on the way to such a file.
_ON_THE_WAY = re.compile(r"(?:/[^/]*){1,3}$|/(?:etc/apt|var/lib/(?:apt|dpkg))/")
_WHITEOUT, _OPAQUE = ".wh.", ".wh..wh..opq"


class _Entry(NamedTuple):
    """A file with its `content`, a `link`, or a folder. With none of them, it is a file that was not kept."""

    content: bytes | None = None
    link: str = ""
    is_folder: bool = False
    modified: float = 0


class Budget:
    """What all the layers of one image may keep together."""

    def __init__(self, image: str) -> None:
        self._image = image
        self._left = limits.UNPACKED_BYTES

    def spend(self, size: int) -> None:
        self._left -= size
        if self._left < 0:
            raise too_large(self._image)


class Layer:
    """`gone` are the paths that it deletes from the layers below, and `emptied` the folders whose content it does."""

    def __init__(self, budget: Budget, members: Iterable[Member] = ()) -> None:
        self.entries: dict[str, _Entry] = {}
        self.gone: set[str] = set()
        self.emptied: set[str] = set()
        self._budget = budget
        for member in members:
            self.add(member)

    def add(self, member: Member) -> None:
        path, entry, _ = member
        folder, _, name = path.rpartition("/")
        if name.startswith(_WHITEOUT):
            path = folder if name == _OPAQUE else f"{folder}/{name.removeprefix(_WHITEOUT)}"
        is_wanted = bool(USUAL.match(path) or _KEY_OR_SOURCE.search(path))
        if path and not (is_wanted or _ON_THE_WAY.match(path)):
            return
        if name.startswith(_WHITEOUT):
            (self.emptied if name == _OPAQUE else self.gone).add(path)
        elif entry.isdir():
            self.entries[path] = _Entry(is_folder=True, modified=entry.mtime)
        elif entry.issym():
            self.entries[path] = _Entry(link=entry.linkname)
        elif entry.islnk():
            self.entries[path] = self.entries.get(plain_path(entry.linkname), _Entry())
        elif is_wanted and entry.isreg() and not entry.issparse():
            self._budget.spend(entry.size)
            self.entries[path] = _Entry(b"".join(member.pieces()))
        else:
            self.entries[path] = _Entry()


class LayeredTree(Tree):
    """The `layers` from the lowest up. A link leads nowhere but into them."""

    def __init__(self, image: str, layers: Iterable[Layer]) -> None:
        super().__init__(f"{image}:")
        self._entries: dict[str, _Entry] = {}
        for layer in layers:
            # What is no folder takes the place of a whole folder.
            covered = {
                *layer.gone,
                *layer.emptied,
                *(p for p, entry in layer.entries.items() if not entry.is_folder),
            }
            below = self._entries.items()
            self._entries = {p: e for p, e in below if p not in layer.gone and covered.isdisjoint(_above(p))}
            self._entries |= layer.entries
        self._folders: dict[str, set[str]] = {
            p: set() for p, entry in self._entries.items() if entry.is_folder
        }
        for path in self._entries:
            for each in (path, *_above(path)):
                folder, _, name = each.rpartition("/")
                self._folders.setdefault(folder, set()).update(filter(None, [name]))

    def link(self, resolved: str) -> str:
        return self._entries.get(resolved, _Entry()).link

    def modified(self, inside: str) -> float:
        return self._entries.get(self.resolved(inside), _Entry()).modified

    def is_folder(self, inside: str) -> bool:
        return self.resolved(inside).rstrip("/") in self._folders

    def names(self, folder: str) -> list[str]:
        return sorted(self._folders.get(self.resolved(folder).rstrip("/"), ()))

    def file(self, inside: str) -> list[File]:
        content = self._entries.get(self.resolved(inside), _Entry()).content
        return [] if content is None else [File(self.path(inside), partial(bytes, content))]


def _above(path: str) -> list[str]:
    """The folders that it lies in. The root is the empty path."""
    return [path[: found.start()] for found in re.finditer("/", path)]
