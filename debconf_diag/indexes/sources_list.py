"""sources.list(5), in both of its formats."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress

from debconf_diag.errors import InputError
from debconf_diag.indexes.apt_files import MARK, marked, records, text_of, truth
from debconf_diag.indexes.files import File
from debconf_diag.indexes.source_line import KINDS, SourceLine, checked, parse_source_line, without_comment
from debconf_diag.results.common import Notice

_OPTIONS = {"architectures": "arch", "architectures-add": "arch+", "architectures-remove": "arch-"}
_SAME = "snapshot include exclude trusted by-hash allow-insecure check-valid-until valid-until-min valid-until-max"
_OPTIONS |= {name: name for name in (*_SAME.split(), "check-date", "date-max-future")}
_COMMENTED = re.compile(r"\s*#[#\s]*(deb\s.*)")


def sources_in(file: File, notices: list[Notice]) -> Iterator[SourceLine]:
    return _deb822_sources(file, notices) if file.name.endswith(".sources") else _one_line_sources(file)


def _one_line_sources(file: File) -> Iterator[SourceLine]:
    text = text_of(file)
    if text.startswith(MARK):
        raise marked(file.name)
    for number, line in enumerate(text.split("\n"), 1):
        if without_comment(line):
            yield parse_source_line(line, file.name, number)


def disabled_in(file: File) -> Iterator[SourceLine]:
    """The sources of a file that are commented out, or say Enabled: no. What cannot be read is passed over."""
    with suppress(InputError):
        if file.name.endswith(".sources"):
            yield from _deb822_sources(file, [], enabled=False)
            return
        for number, line in enumerate(text_of(file).split("\n"), 1):
            if found := _COMMENTED.fullmatch(line):
                with suppress(InputError):
                    yield parse_source_line(found[1], file.name, number)


def left_over_in(file: File) -> Iterator[SourceLine]:
    """The sources that a backup such as vendor.list.save had, which apt does not read."""
    with suppress(InputError):
        yield from (
            _deb822_sources(file, [])
            if ".sources." in os.path.basename(file.name)
            else _one_line_sources(file)
        )


def _deb822_sources(file: File, notices: list[Notice], *, enabled: bool = True) -> Iterator[SourceLine]:
    for record in records(file, notices):
        kinds = record.get("types").split()
        if "types" not in record.values or not set(kinds) <= set(KINDS):
            raise record.error("a source needs a Types field with deb or deb-src", "types")
        if truth(record.get("enabled"), default=True) != enabled:
            continue
        for field in ("URIs", "Suites") if kinds else ():
            if not record.get(field.lower()):
                raise record.error(f"the source has no {field} field")
        options = {
            short: ",".join(record.get(name).split()) for name, short in _OPTIONS.items() if record.get(name)
        }
        if keys := record.get("signed-by"):
            options["signed-by"] = keys if "-----BEGIN" in keys else ",".join(keys.replace(",", " ").split())
        components = tuple(record.get("components").split())
        for kind in kinds:
            for uri in record.get("uris").split():
                for suite in record.get("suites").split():
                    yield checked(SourceLine(kind, uri, suite, components, options), file.name, record.line())
