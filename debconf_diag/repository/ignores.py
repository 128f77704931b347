"""The ignore file: known failures, each with its reason."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import NamedTuple

from debconf_diag.errors import InputError
from debconf_diag.indexes.files import read_text
from debconf_diag.results.check import Broken
from debconf_diag.results.common import Notice
from debconf_diag.results.notices import NoticeKind

_LINE = re.compile(
    r"(?P<entry>(?:src:)?(?P<name>[-\w+.*?]+)(?::(?P<arch>[-\w]+))?(?:=(?P<version>[^\s#]+))?):?(?=[\s#]|$)[\s#]*(?P<reason>.*)"
)


class Ignore(NamedTuple):
    entry: str
    name: str
    arch: str
    version: str
    reason: str
    file: str
    line: int

    def matches(self, package: Broken) -> bool:
        archs = ["", package.architecture]
        if package.architecture == "all" or package.is_source:
            archs.append(package.native)
        named = fnmatchcase(package.package.lower(), self.name)
        return named and self.arch in archs and self.version in ("", package.version)


def read_ignores(path: str) -> list[Ignore]:
    """Each line is `name[:arch][=version] reason`. A name may have the wildcards * and ?."""
    ignores = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if not (line := line.strip()) or line.startswith("#"):
            continue
        found = _LINE.fullmatch(line)
        if found is None:
            raise InputError(
                "expected 'name[:arch][=version] reason'", path, number, line, (0, len(line.split()[0]))
            )
        entry, name, arch, version, reason = found.groups("")
        if not reason:
            raise InputError(f"say after {entry} why its failure is accepted", path, number)
        ignores.append(Ignore(entry, name.lower(), arch, version, reason, path, number))
    return ignores


def apply_ignores(
    broken: Sequence[Broken], ignores: Sequence[Ignore], was_checked: Callable[[Ignore], bool]
) -> tuple[list[Broken], list[Notice]]:
    """The packages with their reasons, and a warning for each entry that is of no use any more."""
    used: set[Ignore] = set()
    marked = []
    for package in broken:
        matching = [ignore for ignore in ignores if ignore.matches(package)]
        used.update(matching)
        marked.append(replace(package, ignored=matching[0].reason) if matching else package)
    in_scope = filter(was_checked, ignores)
    return marked, [
        Notice(NoticeKind.STALE_IGNORE, i.entry, i.reason, None, i.file, i.line)
        for i in in_scope
        if i not in used
    ]
