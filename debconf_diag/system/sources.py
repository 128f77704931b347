"""sources.list(5): the sources that a system has enabled."""

import re
from collections.abc import Iterator

from debconf_diag.control.stanza import read_stanzas
from debconf_diag.indexes.files import read_document, read_text
from debconf_diag.indexes.source_line import SourceLine, checked, parse_source_line
from debconf_diag.system.apt_config import AptConfig
from debconf_diag.system.channel import YES
from debconf_diag.system.tree import Tree

_OPTIONS = {"architectures": "arch", "architectures-add": "arch+", "architectures-remove": "arch-"}


def enabled_sources(tree: Tree, config: AptConfig) -> Iterator[SourceLine]:
    paths = tree.file(config.place("dir::etc::sourcelist"))
    for path in paths + tree.parts(config.place("dir::etc::sourceparts"), "list", "sources"):
        found = _deb822_sources(path) if path.endswith(".sources") else _one_line_sources(path)
        yield from (source for source in found if source.kind in ("deb", "deb-src"))


def _one_line_sources(path: str) -> Iterator[SourceLine]:
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if text := re.sub(r"#(?![^\[]*\]).*", "", line).strip():
            if not text.startswith("#"):
                yield parse_source_line(text, path, number)


def _deb822_sources(path: str) -> Iterator[SourceLine]:
    for stanza in read_stanzas(read_document(path)):
        if stanza.get("enabled", "yes").lower() not in YES:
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
