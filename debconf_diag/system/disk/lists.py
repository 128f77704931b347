"""Those of apt's downloaded lists that belong to the enabled sources."""

import os
import re
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple
from urllib.parse import unquote

from debconf_diag.control.relation import within_bound
from debconf_diag.errors import InputError
from debconf_diag.indexes.apt_files import permitted, truth
from debconf_diag.indexes.compression import SUFFIXES
from debconf_diag.indexes.files import File
from debconf_diag.indexes.source_line import SourceLine, without_credentials
from debconf_diag.indexes.sources_list import sources_in
from debconf_diag.results.common import Notice
from debconf_diag.system.disk.apt_config import AptConfig
from debconf_diag.system.disk.channel import Channel, ReleaseFile
from debconf_diag.system.disk.tree import Tree

_HOST = re.compile(r"^[^:]*:(?://)?(?:\[([^\]]*)\]|([^/:]*))")


class Listing(NamedTuple):
    """Of its packages only the `included` count, if there are any, and the `excluded` do not."""

    file: File
    name: str
    channel: Channel
    release: File | None
    included: frozenset[str] = frozenset()
    excluded: frozenset[str] = frozenset()


class EnabledSource(NamedTuple):
    """`components` and `architectures` are all that its Release file lists. `contents` are apt-file's lists."""

    line: SourceLine
    name: str
    channel: Channel
    components: tuple[str, ...]
    architectures: tuple[str, ...]
    contents: Sequence[File]


class Lists:
    """`missing` names the sources that `apt update` has still to fetch. Those that match `dropped` are left out.

    `apt` is the version of the system's apt, if that is known.
    """

    def __init__(
        self, tree: Tree, config: AptConfig, architectures: Sequence[str], dropped: Sequence[str], apt: str
    ) -> None:
        self._dropped = dict.fromkeys(dropped, False)
        self._tree = tree
        self._config = config
        self._apt = apt
        self.notices: list[Notice] = []
        self._folder = config.place("dir::state::lists")
        # Releases of apt differ in what they escape in these names, so they are compared unescaped.
        self._names = {unquote(unquote(name)): name for name in tree.names(self._folder)}
        self._architectures = architectures
        self.found: dict[str, Listing] = {}
        self.missing: list[str] = []
        self.sources: list[EnabledSource] = []
        self.source_lists: list[File] = []
        native = architectures[0]
        files = tree.file(config.place("dir::etc::sourcelist"))
        files += tree.parts(config.place("dir::etc::sourceparts"), "list", "sources")
        for source in (s for file in permitted(files, self.notices) for s in sources_in(file, self.notices)):
            uri, suite = (text.replace("$(ARCH)", native) for text in (source.uri, source.suite))
            self._add(source._replace(uri=uri, suite=suite))
        for pattern in (pattern for pattern, matched in self._dropped.items() if not matched):
            known = ", ".join(dict.fromkeys(source.name for source in self.sources)) or "none"
            raise InputError(f"--drop-source {pattern}: no enabled source has that name; there are: {known}")

    def _add(self, source: SourceLine) -> None:
        address = _address(source.folder)
        site = "".join(_HOST.findall(without_credentials(source.uri))[0])
        prefix = self._snapshot(source, _prefix(address))
        release_file, release = self._release(prefix)
        channel = release.channel(site)
        name = f"{site or source.uri} {source.suite}".removesuffix(" ./").removesuffix(" /")
        if self._is_dropped(source, address, channel):
            return
        if source.kind == "deb-src":
            files = [f"{c.replace('/', '_')}_source_Sources" for c in source.components] or ["Sources"]
            self.source_lists += filter(None, (self._file(*_compressed(prefix + file)) for file in files))
            return
        contents = [self._file(*_compressed(prefix + file)) for file in self._contents(source)]
        listed = release.words("components"), release.words("architectures")
        self.sources.append(EnabledSource(source, name, channel, *listed, list(filter(None, contents))))
        selection = self._selection(source)

        def take(list_name: str, label: str, own: Channel) -> bool:
            file = self._file(*_compressed(prefix + list_name))
            for readable in permitted(filter(None, [file]), self.notices):
                self.found.setdefault(readable.name, Listing(readable, label, own, release_file, *selection))
            return file is not None

        if source.is_flat and not take("Packages", name, channel._replace(component="")):
            self.missing.append(name)
        for component in source.components:
            label = f"{name}/{component}"
            for arch in [*self._wanted(source), "all"]:
                there = [
                    take(
                        f"{component.replace('/', '_')}_binary-{each}_Packages",
                        label,
                        channel._replace(component=component, architecture=each),
                    )
                    for each in (*self._variants(source, release, arch), arch)
                ]
                if (
                    not any(there)
                    and arch in self._architectures
                    and release.promises(component, arch, self._architectures[0])
                ):
                    self.missing.append(f"{label} ({arch})")

    def _release(self, prefix: str) -> tuple[File | None, ReleaseFile]:
        found = permitted(filter(None, [self._file(f"{prefix}InRelease", f"{prefix}Release")]), self.notices)
        return (found[0], ReleaseFile(found[0].document().text)) if found else (None, ReleaseFile(None))

    def _knows(self, since: str) -> bool:
        """Whether the system's apt has what came with that version."""
        return not self._apt or within_bound(self._apt, ">=", since)

    def _snapshot(self, source: SourceLine, live: str) -> str:
        """How the names of the lists start. A snapshot has them under the address of its own server."""
        own = source.options.get("snapshot", "yes")
        follows = truth(own)
        stamp = self._config.get("apt::snapshot") if follows else own if truth(own, default=True) else ""
        if not stamp:
            return live
        release, ending = self._release(live)[1], f"dists_{source.suite.replace('/', '_')}_"
        if server := next((word for word in release.words("snapshots") if "@SNAPSHOTID@" in word), ""):
            prefixes = [_prefix(_address(server.replace("@SNAPSHOTID@", stamp).rstrip("/") + "/")) + ending]
        else:  # apt has a table of servers. The one that it used is told by its Release file.
            prefixes = [name.removesuffix("Release").removesuffix("In") for name in self._names]
        for prefix in (p for p in prefixes if p.endswith(ending) and stamp in p):
            file, frozen = self._release(prefix)
            if file and all(frozen.words(field) == release.words(field) for field in ("origin", "label")):
                return prefix
        return live if (follows and not server) or not self._knows("2.7") else f"{stamp}_{live}"

    def _selection(self, source: SourceLine) -> tuple[frozenset[str], frozenset[str]]:
        options = source.options if self._knows("3.1") else {}
        included, excluded = (
            frozenset(options.get(key, "").split(",")) - {""} for key in ("include", "exclude")
        )
        if included and excluded:
            raise InputError("a source has either Include or Exclude, not both", source.file, source.line)
        return included, excluded

    def _variants(self, source: SourceLine, release: ReleaseFile, arch: str) -> list[str]:
        """Such as amd64v3. With `auto`, apt has fetched those that the processor can run."""
        named = " ".join(self._config.items("apt::architecture-variants")).split()
        if "arch" in source.options or not self._knows("3.1"):
            return []
        offered = release.words("architectures") if named == ["auto"] else named
        return [variant for variant in offered if re.fullmatch(rf"{re.escape(arch)}v\d+", variant)]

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
        return [arch for arch in archs if arch not in fewer]

    def _file(self, *names: str) -> File | None:
        known = (self._names[name] for name in names if name in self._names)
        return next((file for name in known for file in self._tree.file(f"{self._folder}/{name}")), None)


def _address(uri: str) -> str:
    """Without its scheme and credentials, and without the brackets around a disc's name or an IPv6 host."""
    return re.sub(r"^[^:]*:(?://)?(?:\[([^\]]*)\])?", r"\1", without_credentials(uri))


def _prefix(address: str) -> str:
    return unquote(address).replace("/", "_")


def _compressed(file: str) -> list[str]:
    return [file + suffix for suffix in ("", *SUFFIXES)]
