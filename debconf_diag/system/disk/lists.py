"""Those of apt's downloaded lists that belong to the enabled sources."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from itertools import product
from typing import NamedTuple
from urllib.parse import unquote

from debconf_diag.control.relation import within_bound
from debconf_diag.errors import InputError
from debconf_diag.indexes.apt_files import permitted, truth
from debconf_diag.indexes.compression import SUFFIXES
from debconf_diag.indexes.files import File
from debconf_diag.indexes.source_line import SourceLine, without_credentials, without_secrets
from debconf_diag.indexes.sources_list import disabled_in, left_over_in, sources_in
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


class Entry(NamedTuple):
    """A source, with what apt has stored of it. The names of its lists start with `prefix`.

    `missing` are the components and architectures that `apt update` has still to fetch. `contents` are apt-file's lists.
    """

    line: SourceLine
    name: str
    prefix: str
    channel: Channel
    release: ReleaseFile
    listings: Sequence[Listing]
    missing: Sequence[tuple[str, str]]
    contents: Sequence[File]

    @property
    def is_snapshot(self) -> bool:
        return self.prefix != prefix_of(self.line) or re.search(r"/\d{8}T\d{6}Z", self.line.uri) is not None


class Lists:
    """`lines` are all that apt reads, and `sources` those of them that are for binary packages.

    The entries that match a pattern of `dropping` are `dropped` instead. `apt` is the version of the system's apt, if known.
    """

    def __init__(
        self, tree: Tree, config: AptConfig, architectures: Sequence[str], dropping: Sequence[str], apt: str
    ) -> None:
        self.tree = tree
        self.config = config
        self.architectures = architectures
        self.folder = config.place("dir::state::lists")
        self._dropping = dict.fromkeys(dropping, False)
        self._apt = apt
        # Releases of apt differ in what they escape in these names, so they are compared unescaped.
        self._names = {unquote(unquote(name)): name for name in tree.names(self.folder)}
        self.notices: list[Notice] = []
        self.lines: list[SourceLine] = []
        self.sources: list[Entry] = []
        self.dropped: list[Entry] = []
        self.source_lists: list[File] = []
        files = tree.file(config.place("dir::etc::sourcelist"))
        self._files = permitted(
            files + tree.parts(config.place("dir::etc::sourceparts"), "list", "sources"), self.notices
        )
        for file in self._files:
            for line in sources_in(file, self.notices):
                self._add(line.on(architectures[0]))
        for pattern in (pattern for pattern, matched in self._dropping.items() if not matched):
            known = ", ".join(dict.fromkeys(source.name for source in self.sources)) or "none"
            raise InputError(
                f"--drop-source {without_secrets(pattern)}: no enabled source has that name; there are: {known}"
            )

    @property
    def found(self) -> list[Listing]:
        """Each list once, though two lines may name it."""
        listings: dict[str, Listing] = {}
        for listing in (listing for source in self.sources for listing in source.listings):
            listings.setdefault(listing.file.name, listing)
        return list(listings.values())

    @property
    def last_update(self) -> float:
        """When apt last worked in the folder of the lists. It is 0 if that is unknown."""
        return max(self.tree.modified(self.folder), self.tree.modified(f"{self.folder}/partial"))

    def disabled(self) -> list[Entry]:
        """The sources that are commented out, or say Enabled: no."""
        return self._idle(line for file in self._files for line in disabled_in(file))

    def left_over(self) -> list[Entry]:
        """The sources in backups such as vendor.list.save."""
        folder = self.config.place("dir::etc::sourceparts")
        names = (name for name in self.tree.names(folder) if re.search(r"\.(?:list|sources)\.", name))
        files = (file for name in names for file in self.tree.file(f"{folder}/{name}") if file.is_readable)
        return self._idle(line for file in files for line in left_over_in(file))

    def entry(self, line: SourceLine) -> Entry:
        """For any line, enabled or not."""
        return self._entry(line, [])

    def of_tree(self, tree: Tree) -> "Lists":
        """Those of the same system with other files."""
        return Lists(tree, self.config, self.architectures, list(self._dropping), self._apt)

    def stored(self, name: str) -> list[str]:
        """The paths of the files that hold a list, in whichever compression."""
        return [f"{self.folder}/{self._names[each]}" for each in _compressed(name) if each in self._names]

    def _idle(self, lines: Iterable[SourceLine]) -> list[Entry]:
        enabled = {
            (prefix_of(line), component) for line in self.lines for component in line.components or [""]
        }
        entries = []
        for line in (line.on(self.architectures[0]) for line in lines if line.kind == "deb"):
            if not enabled.issuperset((prefix_of(line), component) for component in line.components or [""]):
                with suppress(InputError):  # apt does not read it, so its faults are none
                    entries.append(self.entry(line))
        return entries

    def _add(self, line: SourceLine) -> None:
        entry = self._entry(line, self.notices)
        if self._is_dropped(entry):
            if line.kind == "deb":
                self.dropped.append(entry)
            return
        self.lines.append(line)
        if line.kind == "deb":
            self.sources.append(entry)
        else:
            files = (
                self._file(*_compressed(entry.prefix + path.replace("/", "_"))) for path in line.indexes(())
            )
            self.source_lists += filter(None, files)

    def _entry(self, line: SourceLine, notices: list[Notice]) -> Entry:
        site = "".join(_HOST.findall(without_credentials(line.uri))[0])
        prefix = self._snapshot(line, prefix_of(line))
        release_file, release = self._release(prefix)
        channel = release.channel(site)
        name = f"{site or without_secrets(line.uri)} {line.suite}".removesuffix(" ./").removesuffix(" /")
        listings, missing = [], []
        for component, arch in self._parts(line):
            label = f"{name}/{component}" if component else name
            is_there = False
            for each in (*self._variants(line, release, arch), arch):
                file = self._file(
                    *_compressed(
                        prefix
                        + (f"{component}/binary-{each}/" if component else "").replace("/", "_")
                        + "Packages"
                    )
                )
                is_there |= file is not None
                own = channel._replace(component=component, architecture=each or None)
                for readable in permitted(filter(None, [file]), notices):
                    listings.append(Listing(readable, label, own, release_file, *self._selection(line)))
            is_due = line.is_flat or (
                arch in self.architectures and release.promises(component, arch, self.architectures[0])
            )
            if is_due and not is_there:
                missing.append((component, arch))
        contents = filter(None, (self._file(*_compressed(prefix + file)) for file in self._contents(line)))
        return Entry(line, name, prefix, channel, release, listings, missing, list(contents))

    def _parts(self, line: SourceLine) -> list[tuple[str, str]]:
        """The component and the architecture of each list that it may have. A flat repository has one, with neither."""
        if line.kind != "deb":
            return []
        if line.is_flat:
            return [("", "")]
        return list(product(line.components, [*line.architectures(self.architectures), "all"]))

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
        stamp = self.config.get("apt::snapshot") if follows else own if truth(own, default=True) else ""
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
        named = " ".join(self.config.items("apt::architecture-variants")).split()
        if not arch or "arch" in source.options or not self._knows("3.1"):
            return []
        offered = release.words("architectures") if named == ["auto"] else named
        return [variant for variant in offered if re.fullmatch(rf"{re.escape(arch)}v\d+", variant)]

    def _is_dropped(self, entry: Entry) -> bool:
        """A source can be called by its suite, its Origin, its file, or a part of its address."""
        source, channel, address = entry.line, entry.channel, _address(entry.line.folder)
        names = [source.suite, channel.suite, channel.codename, channel.origin, os.path.basename(source.file)]
        matching = [
            pattern
            for pattern in self._dropping
            if any(fnmatchcase(name, pattern) for name in names if name)
            or self.tree.path(pattern) == source.file
            or f"/{pattern.rpartition('://')[2].removeprefix('ppa:').strip('/')}/"
            in f"/{address.partition('/dists/')[0]}/"
        ]
        self._dropping |= dict.fromkeys(matching, True)
        return bool(matching)

    def _contents(self, source: SourceLine) -> Iterator[str]:
        for arch in (*self.architectures, "all"):
            yield from (f"{folder}Contents-{arch}" for folder in ("", *(f"{c}_" for c in source.components)))

    def _file(self, *names: str) -> File | None:
        known = (self._names[name] for name in names if name in self._names)
        return next((file for name in known for file in self.tree.file(f"{self.folder}/{name}")), None)


def prefix_of(line: SourceLine) -> str:
    """How apt starts the names of a source's lists, unescaped."""
    return _prefix(_address(line.folder))


def _address(uri: str) -> str:
    """Without its scheme and credentials, and without the brackets around a disc's name or an IPv6 host."""
    return re.sub(r"^[^:]*:(?://)?(?:\[([^\]]*)\])?", r"\1", without_credentials(uri))


def _prefix(address: str) -> str:
    return unquote(address).replace("/", "_")


def _compressed(file: str) -> list[str]:
    return [file + suffix for suffix in ("", *SUFFIXES)]
