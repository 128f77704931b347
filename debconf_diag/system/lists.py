"""The enabled sources of a system, and those of apt's downloaded lists that belong to them."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from urllib.parse import unquote

from debconf_diag.control.document import readable
from debconf_diag.control.stanza import read_stanzas
from debconf_diag.indexes.compression import SUFFIXES
from debconf_diag.indexes.files import read_document, read_text
from debconf_diag.indexes.source_line import SourceLine, checked, parse_source_line, without_credentials
from debconf_diag.system.apt_config import AptConfig
from debconf_diag.system.channel import Channel
from debconf_diag.system.tree import Tree

_OPTIONS = {"architectures": "arch", "architectures-add": "arch+", "architectures-remove": "arch-"}
_RELEASE_FIELD = re.compile(r"^([A-Za-z]+):[ \t]*(.*?)[ \t]*$", re.MULTILINE)
_YES = ("yes", "true", "with", "on", "enable", "1")


class Listing(NamedTuple):
    path: str
    name: str
    channel: Channel
    release_path: str | None


def enabled_sources(tree: Tree, config: AptConfig) -> Iterator[SourceLine]:
    paths = tree.file(config.place("dir::etc::sourcelist"))
    for path in paths + tree.parts(config.place("dir::etc::sourceparts"), "list", "sources"):
        found = _deb822_sources(path) if path.endswith(".sources") else _one_line_sources(path)
        yield from (source for source in found if source.kind == "deb")


def _one_line_sources(path: str) -> Iterator[SourceLine]:
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if text := re.sub(r"#(?![^\[]*\]).*", "", line).strip():
            if not text.startswith("#"):
                yield parse_source_line(text, path, number)


def _deb822_sources(path: str) -> Iterator[SourceLine]:
    for stanza in read_stanzas(read_document(path)):
        if stanza.get("enabled", "yes").lower() not in _YES:
            continue
        for field in ("Types", "URIs", "Suites"):
            if not stanza.get(field.lower()):
                raise stanza.error(f"the source has no {field} field")
        options = {
            short: ",".join(stanza.get(name).split()) for name, short in _OPTIONS.items() if name in stanza
        }
        components = tuple(stanza.get("components").split())
        for kind in stanza.get("types").split():
            for uri in stanza.get("uris").split():
                for suite in stanza.get("suites").split():
                    yield checked(SourceLine(kind, uri, suite, components, options), path, stanza.line())


class _Release:
    """A Release file that apt has checked already. `path` is None where there is none."""

    def __init__(self, path: str | None) -> None:
        self.path = path
        self._text = (read_document(path).text if path else "").partition("-----BEGIN PGP SIGNATURE")[0]
        self._fields = {name.lower(): readable(value) for name, value in _RELEASE_FIELD.findall(self._text)}

    def channel(self, site: str) -> Channel:
        get = self._fields.get
        suite = get("suite") or get("archive")
        channel = Channel(site, get("origin"), get("label"), suite, get("codename"), get("version"))
        if get("butautomaticupgrades") in _YES:
            return channel._replace(priority=100)
        return channel._replace(priority=1) if get("notautomatic") in _YES else channel

    def promises(self, component: str, arch: str, native: str) -> bool:
        """apt keeps no file for an empty index, or for one that the repository does not have."""
        listed = rf" (?!0 )\d+ +{re.escape(component)}/binary-{re.escape(arch)}/Packages$"
        if self.path is None or re.search(listed, self._text, re.MULTILINE):
            return True
        return "sha256" not in self._fields and arch == native


class Lists:
    """`missing` names the sources that `apt update` has still to fetch."""

    def __init__(self, tree: Tree, config: AptConfig, architectures: Sequence[str]) -> None:
        self._tree = tree
        self._folder = config.place("dir::state::lists")
        # Releases of apt differ in what they escape in these names, so they are compared unescaped.
        self._names = {unquote(unquote(name)): name for name in tree.names(self._folder)}
        self._architectures = architectures
        self.found: dict[str, Listing] = {}
        self.missing: list[str] = []
        for source in enabled_sources(tree, config):
            native = architectures[0]
            self._add(
                source._replace(
                    uri=source.uri.replace("$(ARCH)", native), suite=source.suite.replace("$(ARCH)", native)
                )
            )

    def _add(self, source: SourceLine) -> None:
        address = re.sub(r"^[^:]*:(//)?", "", without_credentials(source.folder))
        prefix = unquote(address).replace("/", "_")
        site = re.sub(r":\d+$", "", address.partition("/")[0])
        release = _Release(self._path(f"{prefix}InRelease", f"{prefix}Release"))
        channel = release.channel(site)
        name = f"{site or source.uri} {source.suite}".removesuffix(" ./").removesuffix(" /")
        if source.is_flat and not self._take(
            f"{prefix}Packages", name, channel._replace(component=""), release
        ):
            self.missing.append(name)
        for component in source.components:
            label = f"{name}/{component}"
            for arch in [*self._wanted(source), "all"]:
                file = f"{prefix}{component.replace('/', '_')}_binary-{arch}_Packages"
                there = self._take(
                    file, label, channel._replace(component=component, architecture=arch), release
                )
                if not there and arch != "all" and release.promises(component, arch, self._architectures[0]):
                    self.missing.append(f"{label} ({arch})")

    def _wanted(self, source: SourceLine) -> list[str]:
        only, more, fewer = (source.options.get(key, "").split(",") for key in ("arch", "arch+", "arch-"))
        archs = [*(only if any(only) else self._architectures), *filter(None, more)]
        return [arch for arch in archs if arch not in fewer and arch in self._architectures]

    def _path(self, *names: str) -> str | None:
        known = (self._names[name] for name in names if name in self._names)
        return next((path for name in known for path in self._tree.file(f"{self._folder}/{name}")), None)

    def _take(self, file: str, name: str, channel: Channel, release: _Release) -> bool:
        path = self._path(file, *(file + suffix for suffix in SUFFIXES))
        if path is not None:
            self.found.setdefault(path, Listing(path, name, channel, release.path))
        return path is not None
