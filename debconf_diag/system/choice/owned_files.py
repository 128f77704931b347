"""dpkg's record of which package has which file, and the rules by which it lets another write there."""

import os
import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.indexes.deb import Payload, Shipped
from debconf_diag.system.choice.machine import Slot
from debconf_diag.system.disk.tree import Tree

_MERGED = ("bin", "sbin", "lib", "lib32", "lib64", "libo32", "libx32")


class Claim(NamedTuple):
    """A package's hold on a path, and where that is written. A local diversion has no `owner`."""

    owner: Package | None
    path: str
    file: str
    line: int = 0


class _Diversion(NamedTuple):
    target: str
    by: str
    line: int


class OwnedFiles:
    """`folder` is dpkg's own."""

    def __init__(self, tree: Tree, folder: str, installed: Mapping[Slot, Package]) -> None:
        self._tree = tree
        self._folder = folder
        self._installed = installed

    def _info(self, package: Package, kind: str) -> str:
        qualified = f"{self._folder}/info/{package.name}:{package.architecture}.{kind}"
        return qualified if self._tree.file(qualified) else f"{self._folder}/info/{package.name}.{kind}"

    @cached_property
    def _lists(self) -> dict[Package, list[str]]:
        return {p: self._tree.lines(self._info(p, "list")) for _, p in sorted(self._installed.items())}

    @cached_property
    def _folders(self) -> set[str]:
        """An archive of dpkg's state alone has no files to look at."""
        return {path.rpartition("/")[0] for paths in self._lists.values() for path in paths}

    @cached_property
    def _diversions(self) -> dict[str, _Diversion]:
        lines = self._tree.lines(f"{self._folder}/diversions")
        return {lines[n]: _Diversion(lines[n + 1], lines[n + 2], n + 2) for n in range(0, len(lines) - 2, 3)}

    def claims(self, new: Package, payload: Payload) -> Iterator[Claim]:
        """Those of other names that dpkg would stop at, but for Replaces."""
        for claim in self._listed(new, payload.paths):
            if claim.owner and self.collides(claim.path, payload.paths[claim.path], new, claim.owner):
                if not (claim.path in payload.conffiles and _is_obsolete(claim.owner, claim.path)):
                    yield claim
        for target, by, line in self._diversions.values():
            if target in payload.paths:
                owner = next((p for p in self._installed.values() if p.name == by), None)
                yield Claim(
                    None if by == new.name else owner,
                    target,
                    self._tree.path(f"{self._folder}/diversions"),
                    line,
                )

    def collides(self, path: str, shipped: Shipped, new: Package, other: Package) -> bool:
        """Whether dpkg minds that both have this path."""
        tree = self._tree
        if path in self._diversions and self._diversions[path].by in (new.name, other.name):
            return False
        if shipped.is_folder:
            return bool(tree.file(path))
        if not shipped.link:
            return True
        above, name = os.path.split(path)
        if tree.link(os.path.join(tree.resolved(above), name)):
            return not tree.is_folder(path) or tree.resolved(path) != tree.resolved(
                os.path.join(above, shipped.link)
            )
        return not (tree.is_folder(path) or path in self._folders)

    def aliased(self, new: Package, payload: Payload) -> Iterator[Claim]:
        """With a merged /usr, /bin/x is /usr/bin/x. dpkg does not know that, and overwrites without a word."""
        merged = [f"/{name}/" for name in _MERGED if self._tree.resolved(name) == f"/usr/{name}"]
        files = [path for path, shipped in payload.paths.items() if not shipped.is_folder]
        aliases = {f"/usr{path}" for path in files if path.startswith(tuple(merged))}
        aliases |= {
            path[4:] for path in files if path.startswith(tuple(f"/usr{folder}" for folder in merged))
        }
        return self._listed(new, dict.fromkeys(aliases - self._diversions.keys()))

    def differing(self, twin: Package, payload: Payload) -> Iterator[Claim]:
        """The architectures of a Multi-Arch: same package may share only files that are equal."""
        info = self._info(twin, "md5sums")
        for number, line in enumerate(self._tree.lines(info), 1):
            digest, _, name = line.partition("  ")
            shipped = payload.paths.get(f"/{name}")
            if shipped and shipped.digest != digest and self._tree.file(f"/{name}"):
                yield Claim(twin, f"/{name}", self._tree.path(info), number)

    def _listed(self, new: Package, wanted: Mapping[str, object]) -> Iterator[Claim]:
        for owner, paths in self._lists.items() if wanted else ():
            if owner.name != new.name and not wanted.keys().isdisjoint(paths):
                file = self._tree.path(self._info(owner, "list"))
                yield from (Claim(owner, path, file, n) for n, path in enumerate(paths, 1) if path in wanted)


def _is_obsolete(owner: Package, path: str) -> bool:
    entry = re.compile(rf"(?m)^ ?{re.escape(path)} \S+ obsolete")
    return any(entry.search(index.folded_field(row, "Conffiles")) for index, row in owner.stanzas)
