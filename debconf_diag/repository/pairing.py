"""Pairing each suite of a repository with its release of the base, and with its own suite of the baseline."""

import os
from collections.abc import Collection, Mapping, Sequence

from debconf_diag.control.index import PACKAGE, column
from debconf_diag.errors import InputError
from debconf_diag.indexes.location import Location
from debconf_diag.repository.cells import Pairing, Pairings, unpaired
from debconf_diag.repository.inputs import Located, nothing_published
from debconf_diag.repository.release_names import (
    age_of,
    by_release,
    has_word,
    names_of,
    series_in,
    without_pocket,
)
from debconf_diag.results.common import Notice
from debconf_diag.results.notices import NoticeKind

Suites = Mapping[str, Sequence[Location]]


def paired(located: Located, wanted: Sequence[str], *, matrix: bool) -> Pairings:
    """Of the `wanted` suites, or of all. With `matrix`, each goes on each release."""
    is_apart = bool(wanted) or _is_several(located.checked)
    suites = _by_suite(located.checked) if is_apart else {_first_suite(located.checked): located.checked}
    selected = _selected(suites, wanted)
    bases = _Bases(located.base, suites, is_paired=is_apart or matrix)
    is_free = not any(suites) or len(bases.releases) < 2
    if is_free and not (is_apart or matrix or _is_several(located.baseline or ())):
        return Pairings([unpaired(located)], [], [])
    published = _Published(located.baseline, suites, is_lone=len(selected) == 1)
    cells, notices = [], []
    for suite in sorted(selected, key=lambda suite: age_of(series_in(_names(suites[suite])))):
        own, own_before = _beneath(suite, suites), _beneath(suite, published.suites)
        baseline = published.of(suite)
        if located.baseline and not baseline:
            notices.append(Notice(NoticeKind.BASELINE_LACKS, suite))
        if located.baseline is not None and not baseline:
            baseline = [nothing_published()]
        for release in bases.columns() if matrix else [bases.release_for(suite, is_lone=len(selected) == 1)]:
            base = bases.serving(release)
            name = suite or os.path.basename(os.path.abspath(suites[suite][0].name))
            cells.append(
                Pairing(name, release, suites[suite], [*own, *base], baseline, [*(own_before or own), *base])
            )
    if shared := bases.shared({cell.release for cell in cells}):
        notices.append(Notice(NoticeKind.BASE_SHARED, ", ".join(shared)))
    is_whole = is_apart or any(os.path.isdir(os.path.join(each.name, "dists")) for each in located.checked)
    gone = published.gone() if is_whole and not wanted else []
    return Pairings(cells, notices, [Notice(NoticeKind.SUITE_GONE, suite) for suite in gone])


def _is_several(locations: Sequence[Location]) -> bool:
    """Suites that were named one by one go together, unless they are for different releases."""
    if any(location.has_siblings for location in locations):
        return True
    return len(locations) > 1 and len({series_in(names_of(location)) for location in locations} - {""}) > 1


def _first_suite(locations: Sequence[Location]) -> str:
    return next((location.suite for location in locations if location.suite), "")


def _by_suite(locations: Sequence[Location]) -> dict[str, list[Location]]:
    """What belongs to no suite, such as a .deb file, joins each."""
    names = dict.fromkeys(location.suite for location in locations if location.suite)
    return {name: [each for each in locations if each.suite in (name, "")] for name in names}


def _names(locations: Sequence[Location]) -> list[str]:
    return [name for location in locations for name in names_of(location)]


def _selected(suites: Suites, wanted: Sequence[str]) -> list[str]:
    """A suite also answers to the names in its Release file."""
    found = []
    for name in wanted:
        meant = [name] if name in suites else [suite for suite in suites if name in _names(suites[suite])]
        if not meant:
            raise InputError(f"--suite {name}: the repository has {', '.join(suites) or 'no suites'}")
        found += meant
    return list(dict.fromkeys(found or suites))


def _beneath(suite: str, suites: Suites) -> list[Location]:
    """Nobody has a pocket such as bookworm-backports by itself, so the repository's own bookworm serves it."""
    stem = without_pocket(suite)
    names = (stem, f"{stem}-updates", f"{stem}-security") if stem != suite and stem in suites else ()
    return [location for name in names if name != suite for location in suites.get(name, ())]


class _Bases:
    """The base, by release. What is no release, such as another vendor's suite, serves every cell."""

    def __init__(self, base: Sequence[Location], suites: Suites, *, is_paired: bool) -> None:
        self._suites = suites
        self._groups = by_release(base, files_too=is_paired) if is_paired or len(base) > 1 else {}
        names = [name for name in self._groups if name]
        # A distribution stands by itself. A derivative such as Mint needs one beneath it.
        self._whole = [name for name in names if series_in([name]) or (names[1:] and self._has_dpkg(name))]
        self._own = {suite: self._named_by(_names(locations)) for suite, locations in suites.items()}
        derived = self._with_kin(set(self._own.values()) - {"", *self._whole})
        self.releases = [name for name in names if name in self._whole or name in derived]

    def _has_dpkg(self, name: str) -> bool:
        ours = {
            arch for locations in self._suites.values() for each in locations for arch in each.architectures()
        }
        for location in self._groups[name]:
            archs = sorted(location.architectures(), key=lambda arch: (arch not in ours, arch))[:1]
            if archs and any("dpkg" in column(index.rows, PACKAGE) for index in location.indexes(archs)):
                return True
        return False

    def _named_by(self, names: Sequence[str]) -> str:
        if series := series_in(names):
            return series if series in self._groups else ""
        found = (key for name in names for key in self._groups if key and has_word(name, key))
        return next(found, "")

    def _with_kin(self, names: Collection[str]) -> list[str]:
        """These, and the others at the same addresses."""
        addresses = {location.address for name in names for location in self._groups[name]} - {""}
        return [
            name
            for name, group in self._groups.items()
            if name in names or (name and any(location.address in addresses for location in group))
        ]

    def columns(self) -> list[str]:
        if columns := self._with_kin(self._whole) or [name for name in self._groups if name]:
            self.releases = sorted(columns, key=age_of)
            return self.releases
        raise InputError(
            "--matrix needs a --base with releases, such as a file of sources or a folder with dists/"
        )

    def release_for(self, suite: str, *, is_lone: bool) -> str:
        """It is empty if the base has no releases."""
        if self._own[suite]:
            return self._own[suite]
        series = {name: series_in(_names(locations)) for name, locations in self._suites.items()}
        # A channel such as "beta" goes on the only release. So does any suite that is asked about by itself.
        is_free = is_lone or not series[suite] or (not self.releases and len(set(series.values()) - {""}) < 2)
        if not self._groups or not suite or (is_free and len(self.releases) < 2):
            return "".join(self.releases) if suite else ""
        there = f"the base has {', '.join(self.releases)}" if self.releases else "the base tells no release"
        raise InputError(
            f"the suite {suite} has no base: {there}. Add its release to --base, "
            "choose the suites with --suite, or put each on each release with --matrix"
        )

    def serving(self, release: str) -> list[Location]:
        beneath = [name for name in self._whole if name != release] if release not in self._whole else []
        if release and len(beneath) > 1 and release in self._own.values():
            raise InputError(
                f"cannot tell which of {', '.join(beneath)} lies beneath {release}; "
                "check one --suite at a time, each with its own --base"
            )
        own = (release, *beneath[: release in self._own.values()])
        return [
            location
            for name, group in self._groups.items()
            if not release or name in own or name not in self.releases
            for location in group
        ]

    def shared(self, used: Collection[str]) -> list[str]:
        if len(used) < 2:
            return []
        return [
            each.name for name, group in self._groups.items() if name not in self.releases for each in group
        ]


class _Published:
    """The baseline, by suite."""

    def __init__(self, baseline: Sequence[Location] | None, checked: Suites, *, is_lone: bool) -> None:
        self._all = baseline or []
        self._checked = checked
        self._is_one = is_lone and not _is_several(self._all)
        self.suites = {} if self._is_one else _by_suite(self._all)
        if self._all and not self._is_one and not (self.suites and any(checked)):
            what = "baseline" if self.suites else "repository"
            raise InputError(
                f"the {what} has several suites, and the other has none to pair them with; name one"
            )

    def of(self, suite: str) -> list[Location]:
        if self._is_one:
            return list(self._all)
        return list(dict.fromkeys(each for name in self._meant_by(suite) for each in self.suites[name]))

    def _meant_by(self, suite: str) -> list[str]:
        """Its namesakes, or else the one suite that goes by another of its names."""
        locations = self._checked[suite]
        if same := [name for name in self.suites if any(location.suite == name for location in locations)]:
            return same
        ours = _names(locations)
        others = (name for name in self.suites if name not in self._checked)
        return [name for name in others if name in ours or suite in _names(self.suites[name])][:1]

    def gone(self) -> list[str]:
        kept = {name for suite in self._checked for name in self._meant_by(suite)}
        return [name for name in self.suites if name not in kept]
