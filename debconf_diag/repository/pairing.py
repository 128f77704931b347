"""Pairing each suite of a repository with its release of the base, and with its own suite of the baseline."""

import os
from collections.abc import Sequence

from debconf_diag.errors import InputError
from debconf_diag.indexes.location import Location
from debconf_diag.repository.bases import Bases, Suites
from debconf_diag.repository.cells import Pairing, Pairings, unpaired
from debconf_diag.repository.inputs import Located, nothing_published
from debconf_diag.repository.release_names import age_of, names_of, series_in, series_of, without_pocket
from debconf_diag.results.common import Notice
from debconf_diag.results.notices import NoticeKind


def paired(located: Located, wanted: Sequence[str], *, matrix: bool) -> Pairings:
    """Of the `wanted` suites, or of all. With `matrix`, each goes on each release."""
    is_apart = bool(wanted) or _is_several(located.checked)
    suites = _by_suite(located.checked) if is_apart else {_first_suite(located.checked): located.checked}
    selected = sorted(_selected(suites, wanted), key=lambda suite: age_of(series_of(suite, suites[suite])))
    bases = Bases(located.base, suites, is_paired=is_apart or matrix)
    if not (is_apart or matrix or _is_several(located.baseline or ())):
        if len(bases.releases) < 2:
            return Pairings([unpaired(located)], [], [])
        # Loose files may be meant for a mix of releases, if the user has named each of those.
        if selected == [""] and not bases.has_own("") and not any(each.has_siblings for each in located.base):
            return Pairings(
                [unpaired(located)], [Notice(NoticeKind.BASES_MIXED, ", ".join(bases.releases))], []
            )
    published = _Published(
        located.baseline, suites, selected if len(selected) == 1 else (), is_apart=is_apart
    )
    cells: list[Pairing] = []
    notices = []
    for suite in selected:
        releases = bases.columns() if matrix else [bases.release_for(suite, is_lone=len(selected) == 1)]
        cells += (_cell(suite, release, suites, bases, published) for release in releases)
        if located.baseline and not published.of(suite):
            notices.append(Notice(NoticeKind.BASELINE_LACKS, suite))
    if len({cell.release for cell in cells}) > 1 and (shared := bases.shared()):
        notices.append(Notice(NoticeKind.BASE_SHARED, ", ".join(shared)))
    is_whole = is_apart or any(os.path.isdir(os.path.join(each.name, "dists")) for each in located.checked)
    gone = published.gone() if is_whole and not wanted else []
    return Pairings(cells, notices, [Notice(NoticeKind.SUITE_GONE, suite) for suite in gone])


def _cell(suite: str, release: str, suites: Suites, bases: Bases, published: "_Published") -> Pairing:
    base, own = bases.serving(release), _beneath(suite, suites)
    own_before = _beneath(suite, published.suites) or own
    baseline = (published.of(suite) or [nothing_published()]) if published.is_given else []
    name = suite or os.path.basename(os.path.abspath(suites[suite][0].name))
    return Pairing(name, release, suites[suite], [*own, *base], baseline, [*own_before, *base])


def _is_several(locations: Sequence[Location]) -> bool:
    """Suites that were named one by one go together, unless they are for different releases."""
    if any(location.has_siblings for location in locations):
        return True
    return len({series_of(suite, own) for suite, own in _by_suite(locations).items()} - {""}) > 1


def _first_suite(locations: Sequence[Location]) -> str:
    return next((location.suite for location in locations if location.suite), "")


def _by_suite(locations: Sequence[Location]) -> dict[str, list[Location]]:
    """What belongs to no suite, such as a .deb file, joins each."""
    series = {location: series_of(location.suite, [location]) for location in locations if location.suite}
    suites: dict[str, list[Location]] = {}
    for location, own in series.items():
        # Each release may have a repository of its own, all with one name for the suite.
        namesakes = {series[other] for other in series if other.suite == location.suite} - {""}
        name = f"{own}/{location.suite}" if own and len(namesakes) > 1 else location.suite
        # A link offers the same packages to the users of another release.
        for each in (name, *(alias for alias in location.aliases if series_in([alias]) not in ("", own))):
            suites.setdefault(each, []).append(location)
    return {name: [*own, *(each for each in locations if not each.suite)] for name, own in suites.items()}


def _names(locations: Sequence[Location]) -> list[str]:
    return [name for location in locations for name in (*names_of(location), *location.aliases)]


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


class _Published:
    """The baseline, by suite. One suite is the baseline of the `lone` one that is checked, whatever its name."""

    def __init__(
        self, baseline: Sequence[Location] | None, checked: Suites, lone: Sequence[str], *, is_apart: bool
    ) -> None:
        self.is_given = baseline is not None
        self._all = baseline or []
        self._checked = checked
        self._is_one = bool(lone) and not _is_several(self._all)
        if self._is_one and is_apart:
            # Unless it is that of another suite of the repository.
            theirs = {location.suite for location in self._all}
            self._is_one = lone[0] in theirs or theirs.isdisjoint(checked)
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
        if suite in self.suites:
            return [suite]
        if same := [name for name in self.suites if any(location.suite == name for location in locations)]:
            return same
        ours = _names(locations)
        others = (name for name in self.suites if name not in self._checked)
        return [name for name in others if name in ours or suite in _names(self.suites[name])][:1]

    def gone(self) -> list[str]:
        kept = {name for suite in self._checked for name in self._meant_by(suite)}
        return [name for name in self.suites if name not in kept]
