"""A system as it would be with some files changed. Nothing is written to its disk."""

import posixpath
import time
from collections.abc import Mapping

from debconf_diag.indexes.files import File
from debconf_diag.system.disk.tree import Tree


class Overlay(Tree):
    """`files` has the new content of each path, or None where the file is gone."""

    def __init__(self, base: Tree, files: Mapping[str, bytes | None]) -> None:
        super().__init__(base.root)
        self._base = base
        self._files = {base.resolved(path): content for path, content in files.items()}

    def link(self, resolved: str) -> str:
        return self._base.link(resolved)

    def modified(self, inside: str) -> float:
        return time.time() if self._changed_in(inside) else self._base.modified(inside)

    def is_folder(self, inside: str) -> bool:
        return self._base.is_folder(inside)

    def names(self, folder: str) -> list[str]:
        there = dict.fromkeys(self._base.names(folder), True) | self._changed_in(folder)
        return sorted(name for name, is_there in there.items() if is_there)

    def file(self, inside: str) -> list[File]:
        if self.resolved(inside) not in self._files:
            return self._base.file(inside)
        content = self._files[self.resolved(inside)]
        return [] if content is None else [File(self.path(inside), lambda: content)]

    def _changed_in(self, folder: str) -> dict[str, bool]:
        """The names in a folder that have changed, and whether each is still there."""
        folder = self.resolved(folder)
        own = (path for path in self._files if posixpath.dirname(path) == folder)
        return {posixpath.basename(path): self._files[path] is not None for path in own}
