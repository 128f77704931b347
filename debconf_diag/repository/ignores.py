"""The ignore file: known failures, each with its reason."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import NamedTuple

from debconf_diag.errors import InputError
from debconf_diag.indexes.files import read_text
from debconf_diag.results.check import Broken, CheckReport, CheckWarning
from debconf_diag.results.common import PackageRef
from debconf_diag.results.notices import NoticeKind

_LINE = re.compile(
    r"(?P<entry>(?:src:)?(?P<name>[-\w+.*?]+)(?::(?P<arch>[-\w]+))?(?:=(?P<version>[^\s#]+))?):?(?=[\s#]|$)[\s#]*(?P<reason>.*)"
)
_ABOUT_PACKAGES = (
    NoticeKind.FILE_CLASH,
    NoticeKind.FILE_MOVED,
    NoticeKind.MAY_DIVERT,
    NoticeKind.NO_LONGER_TOGETHER,
    NoticeKind.VERSION_WENT_BACK,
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
        is_anywhere = package.architecture == "all" or package.is_source
        return self._is_for(package, [package.native] if is_anywhere else [])

    def excuses(self, warning: CheckWarning) -> bool:
        """Of two packages, it may name either."""
        if warning.kind not in _ABOUT_PACKAGES or warning.package is None:
            return False
        is_pair = warning.kind != NoticeKind.VERSION_WENT_BACK
        other = replace(warning.package, package=re.split("[ :]", warning.subject)[0])
        return self._is_for(warning.package, []) or (is_pair and not self.version and self._is_for(other, []))

    def _is_for(self, package: PackageRef, natives: Sequence[str]) -> bool:
        named = fnmatchcase(package.package.lower(), self.name)
        return (
            named
            and self.arch in ("", package.architecture, *natives)
            and self.version in ("", package.version)
        )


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
    report: CheckReport, ignores: Sequence[Ignore], was_checked: Callable[[Ignore], bool]
) -> CheckReport:
    """With the reasons beside what they accept, and a warning for each entry that is of no use any more."""
    if not ignores:
        return report
    used: set[Ignore] = set()

    def reason(matching: Sequence[Ignore]) -> str | None:
        used.update(matching)
        return matching[0].reason if matching else None

    broken = [replace(p, ignored=reason([i for i in ignores if i.matches(p)])) for p in report.broken]
    warnings = [replace(w, ignored=reason([i for i in ignores if i.excuses(w)])) for w in report.warnings]
    stale = [i for i in ignores if i not in used and was_checked(i) and not report.undecided]
    warnings[:0] = (
        CheckWarning(NoticeKind.STALE_IGNORE, i.entry, i.reason, None, i.file, i.line) for i in stale
    )
    return replace(report, broken=tuple(broken), warnings=tuple(warnings))
