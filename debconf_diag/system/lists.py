"""Those of apt's downloaded lists that belong to the enabled sources."""

import os
import re
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple
from urllib.parse import unquote

from debconf_diag.errors import InputError
from debconf_diag.indexes.compression import SUFFIXES
from debconf_diag.indexes.files import read_document
from debconf_diag.indexes.source_line import SourceLine, without_credentials
from debconf_diag.system.apt_config import AptConfig
from debconf_diag.system.channel import Channel, ReleaseFile
from debconf_diag.system.sources import enabled_sources
from debconf_diag.system.tree import Tree


class Listing(NamedTuple):
    path: str
    name: str
    channel: Channel
    release_path: str | None


class EnabledSource(NamedTuple):
    """`components` and `architectures` are all that its Release file lists. `contents` are apt-file's lists."""

    line: SourceLine
    name: str
    channel: Channel
    components: tuple[str, ...]
    architectures: tuple[str, ...]
    contents: Sequence[str]


class Lists:
    """`missing` names the sources that `apt update` has still to fetch. Those that match `dropped` are left out."""

    def __init__(
        self, tree: Tree, config: AptConfig, architectures: Sequence[str], dropped: Sequence[str] = ()
    ) -> None:
        self._dropped = dict.fromkeys(dropped, False)
        self._tree = tree
        self._folder = config.place("dir::state::lists")
        # Releases of apt differ in what they escape in these names, so they are compared unescaped.
        self._names = {unquote(unquote(name)): name for name in tree.names(self._folder)}
        self._architectures = architectures
        self.found: dict[str, Listing] = {}
        self.missing: list[str] = []
        self.sources: list[EnabledSource] = []
        self.source_lists: list[str] = []
        native = architectures[0]
        for source in enabled_sources(tree, config):
            uri, suite = (text.replace("$(ARCH)", native) for text in (source.uri, source.suite))
            self._add(source._replace(uri=uri, suite=suite))
        for pattern in (pattern for pattern, matched in self._dropped.items() if not matched):
            known = ", ".join(dict.fromkeys(source.name for source in self.sources)) or "none"
            raise InputError(f"--drop-source {pattern}: no enabled source has that name; there are: {known}")

    def _add(self, source: SourceLine) -> None:
        address = re.sub(r"^[^:]*:(//)?", "", without_credentials(source.folder))
        prefix = unquote(address).replace("/", "_")
        site = re.sub(r":\d+$", "", address.partition("/")[0])
        release_path = self._path(f"{prefix}InRelease", f"{prefix}Release")
        release = ReleaseFile(read_document(release_path).text if release_path else None)
        channel = release.channel(site)
        name = f"{site or source.uri} {source.suite}".removesuffix(" ./").removesuffix(" /")
        if self._is_dropped(source, address, channel):
            return
        if source.kind == "deb-src":
            files = [f"{component.replace('/', '_')}_source_Sources" for component in source.components] or [
                "Sources"
            ]
            self.source_lists += filter(None, (self._path(*_compressed(prefix + file)) for file in files))
            return
        contents = [self._path(*_compressed(prefix + file)) for file in self._contents(source)]
        listed = release.words("components"), release.words("architectures")
        self.sources.append(EnabledSource(source, name, channel, *listed, list(filter(None, contents))))
        if source.is_flat and not self._take(
            f"{prefix}Packages", name, channel._replace(component=""), release_path
        ):
            self.missing.append(name)
        for component in source.components:
            label = f"{name}/{component}"
            for arch in [*self._wanted(source), "all"]:
                file = f"{prefix}{component.replace('/', '_')}_binary-{arch}_Packages"
                there = self._take(
                    file, label, channel._replace(component=component, architecture=arch), release_path
                )
                if not there and arch != "all" and release.promises(component, arch, self._architectures[0]):
                    self.missing.append(f"{label} ({arch})")

    def _is_dropped(self, source: SourceLine, address: str, channel: Channel) -> bool:
        """A source can be called by its suite, its Origin, its file, or a part of its address."""
        names = [source.suite, channel.suite, channel.codename, channel.origin, os.path.basename(source.file)]
        matching = [
            pattern
            for pattern in self._dropped
            if any(fnmatchcase(name, pattern) for name in names if name)
            or f"/{pattern.rpartition('://')[2].removeprefix('ppa:').strip('/')}/"
            in f"/{address.partition('/dists/')[0]}/"
        ]
        self._dropped |= dict.fromkeys(matching, True)
        return bool(matching)

    def _contents(self, source: SourceLine) -> Iterator[str]:
        for arch in (*self._architectures, "all"):
            yield from (f"{folder}Contents-{arch}" for folder in ("", *(f"{c}_" for c in source.components)))

    def _wanted(self, source: SourceLine) -> list[str]:
        only, more, fewer = (source.options.get(key, "").split(",") for key in ("arch", "arch+", "arch-"))
        archs = [*(only if any(only) else self._architectures), *filter(None, more)]
        return [arch for arch in archs if arch not in fewer and arch in self._architectures]

    def _path(self, *names: str) -> str | None:
        known = (self._names[name] for name in names if name in self._names)
        return next((path for name in known for path in self._tree.file(f"{self._folder}/{name}")), None)

    def _take(self, file: str, name: str, channel: Channel, release_path: str | None) -> bool:
        path = self._path(*_compressed(file))
        if path is not None:
            self.found.setdefault(path, Listing(path, name, channel, release_path))
        return path is not None


def _compressed(file: str) -> list[str]:
    return [file + suffix for suffix in ("", *SUFFIXES)]
