"""sources.list(5): the sources that a system has enabled."""

from collections.abc import Iterator

from debconf_diag.indexes.files import File
from debconf_diag.indexes.source_line import KINDS, SourceLine, checked, parse_source_line, without_comment
from debconf_diag.results.common import Notice
from debconf_diag.system.apt_config import AptConfig
from debconf_diag.system.apt_files import MARK, marked, permitted, records, text_of, truth
from debconf_diag.system.tree import Tree

_OPTIONS = {"architectures": "arch", "architectures-add": "arch+", "architectures-remove": "arch-"}
_OPTIONS |= {name: name for name in ("snapshot", "include", "exclude", "trusted")}


def enabled_sources(tree: Tree, config: AptConfig, notices: list[Notice]) -> Iterator[SourceLine]:
    files = tree.file(config.place("dir::etc::sourcelist"))
    for file in permitted(
        files + tree.parts(config.place("dir::etc::sourceparts"), "list", "sources"), notices
    ):
        yield from deb822_sources(file, notices) if file.name.endswith(".sources") else one_line_sources(file)


def one_line_sources(file: File) -> Iterator[SourceLine]:
    text = text_of(file)
    if text.startswith(MARK):
        raise marked(file.name)
    for number, line in enumerate(text.split("\n"), 1):
        if without_comment(line):
            yield parse_source_line(line, file.name, number)


def deb822_sources(file: File, notices: list[Notice]) -> Iterator[SourceLine]:
    for record in records(file, notices):
        kinds = record.get("types").split()
        if "types" not in record.values or not set(kinds) <= set(KINDS):
            raise record.error("a source needs a Types field with deb or deb-src", "types")
        if not truth(record.get("enabled"), default=True):
            continue
        for field in ("URIs", "Suites") if kinds else ():
            if not record.get(field.lower()):
                raise record.error(f"the source has no {field} field")
        options = {
            short: ",".join(record.get(name).split()) for name, short in _OPTIONS.items() if record.get(name)
        }
        components = tuple(record.get("components").split())
        for kind in kinds:
            for uri in record.get("uris").split():
                for suite in record.get("suites").split():
                    yield checked(SourceLine(kind, uri, suite, components, options), file.name, record.line())
