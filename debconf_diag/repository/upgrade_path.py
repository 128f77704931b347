"""Will users get the upgrade? Versions that sort below the published ones, and indexes that were emptied."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence

from debconf_diag.control.index import PACKAGE, Index, column
from debconf_diag.control.package import Package
from debconf_diag.control.version import version_key
from debconf_diag.indexes.location import Location
from debconf_diag.question.citing import Citer
from debconf_diag.results.common import Notice
from debconf_diag.results.notices import NoticeKind

Slot = tuple[str, str]

_AS_READ = re.compile(r"(?i)(?:\d+:)?v?(?P<numbers>[\d.]*)(?P<early>[-+~]?(?:alpha|beta|dev|pre|rc))?")


def newest(packages: Iterable[Package]) -> dict[Slot, Package]:
    """By name and architecture."""
    found: dict[Slot, Package] = {}
    for package in packages:
        other = found.setdefault((package.name, package.arch), package)
        if other is not package and version_key(package.version) > version_key(other.version):
            found[package.name, package.arch] = package
    return found


def unpublished(packages: Iterable[Package], published: Iterable[Package]) -> list[Package]:
    known = {(package.name, package.arch, package.version) for package in published}
    return [package for package in packages if (package.name, package.arch, package.version) not in known]


def versions_gone_back(
    packages: Sequence[Package], published: Sequence[Package], citer: Citer
) -> Iterator[Notice]:
    before, added = newest(published), newest(unpublished(packages, published))
    for slot, package in newest(packages).items():
        if (old := before.get(slot)) is None:
            continue
        # Where the published version stays, a lower one may be for an older series: 5.9 beside 6.0 is no mistake.
        if (
            package.version == old.version
            and slot in added
            and _looks_later(added[slot].version, old.version)
        ):
            package = added[slot]
        if package.version != old.version and version_key(package.version) < version_key(old.version):
            place = package.index.file, package.line("Version")
            yield Notice(NoticeKind.VERSION_WENT_BACK, old.version, "", citer.ref(package), *place)


def _looks_later(version: str, other: str) -> bool:
    """To a person, who overlooks the epoch, and puts 1.0 after 1.0-rc1."""

    def reading(text: str) -> tuple[list[int], bool]:
        found = _AS_READ.match(text)
        assert found is not None
        return [int(number[:18]) for number in re.findall(r"\d+", found["numbers"])], not found["early"]

    has_lost_epoch = ":" in other and ":" not in version
    return reading(version) > reading(other) or (has_lost_epoch and reading(version) == reading(other))


def emptied_indexes(indexes: Sequence[Index], published: Sequence[Index], native: str) -> Iterator[Notice]:
    """Those that had packages, which no index has now."""
    empty = [index for index in indexes if not index.rows]
    names = {name for index in indexes for name in column(index.rows, PACKAGE)} if empty else set()
    for index in empty:
        olds = (old for old in published if not names or (index.component and _place(old) == _place(index)))
        if any(not names.issuperset(column(old.rows, PACKAGE)) for old in olds):
            yield Notice(NoticeKind.EMPTIED, native, file=index.file)
            if not names:
                return


def vanished_indexes(
    checked: Sequence[Location], indexes: Sequence[Index], published: Sequence[Index]
) -> Iterator[Notice]:
    """Those of a repository that are no longer there at all, and whose packages no other index has."""
    places = set(map(_place, indexes))
    gone = [old for old in published if old.component and _place(old) not in places]
    if gone and all(index.component for index in indexes):
        names = {name for index in indexes for name in column(index.rows, PACKAGE)}
        for old in (old for old in gone if not names.issuperset(column(old.rows, PACKAGE))):
            component, folder = _place(old)
            release = declaring(checked, component, folder.removeprefix("binary-"))
            yield Notice(NoticeKind.EMPTIED, f"{component}/{folder}", "gone", file=release)


def declaring(locations: Iterable[Location], component: str, arch: str) -> str:
    """The Release file in a folder that still names this architecture and component, if there is one."""
    for location in locations:
        components = ["", *location.release_field("Components").split()]
        if (
            location.release_file
            and component in components
            and arch in location.release_field("Architectures").split()
        ):
            return location.release_file
    return ""


def _place(index: Index) -> tuple[str, str]:
    return index.component, os.path.basename(os.path.dirname(index.file))
