"""The base of a check, by release. What is no release, such as another vendor's suite, serves every cell."""

from collections.abc import Collection, Mapping, Sequence

from debconf_diag.control.index import PACKAGE, column
from debconf_diag.errors import InputError
from debconf_diag.indexes.location import Location
from debconf_diag.repository.release_names import age_of, by_release, has_word, names_of, series_in, series_of

Suites = Mapping[str, Sequence[Location]]


class Bases:
    """`is_paired` says that the user has asked for suites to be told apart."""

    def __init__(self, base: Sequence[Location], suites: Suites, *, is_paired: bool) -> None:
        self._suites = suites
        self._groups = by_release(base, files_too=is_paired)
        self._series = {suite: series_of(suite, locations) for suite, locations in suites.items()}
        self._own = {suite: self._named_by(suite) for suite in suites} | self._by_alias()
        # A distribution stands by itself. A derivative such as Mint needs one beneath it.
        self._whole = self._distributions(is_paired=is_paired)
        derived = self._with_kin(set(self._own.values()) - {"", *self._whole})
        self.releases = [name for name in self._groups if name in self._whole or name in derived]

    def _named_by(self, suite: str) -> str:
        if series := self._series[suite]:
            return series if series in self._groups else ""
        names = (name for location in self._suites[suite] for name in names_of(location))
        return next((key for name in names for key in self._groups if key and has_word(name, key)), "")

    def _by_alias(self) -> dict[str, str]:
        """Suites named like Debian's own, such as oldstable. A lone "stable" is a vendor's word for any release."""
        aliases = {
            each.release_field("Suite"): name
            for name, group in self._groups.items()
            for each in group
            if name
        }
        nameless = {suite for suite, series in self._series.items() if not series}
        if nameless == {"stable"} or not nameless <= aliases.keys() - {""}:
            return {}
        return {suite: aliases[suite] for suite in nameless}

    def _distributions(self, *, is_paired: bool) -> list[str]:
        """A vendor's suite can have a codename too, so where one stands alone at its address, having dpkg decides."""
        names = [name for name in self._groups if name]
        known = [name for name in names if series_in([name])]
        if len(names) < 2:
            return known
        sure = [name for name in known if name in self._own.values() or len(self._with_kin([name])) > 1]
        whole = [name for name in names if name in sure or self._has_dpkg(name)]
        if is_paired and set(known) - set(whole) and not any(map(self._has_dpkg, whole)):
            return known  # these are excerpts, which tell nothing
        return whole

    def _has_dpkg(self, name: str) -> bool:
        ours = {
            arch for locations in self._suites.values() for each in locations for arch in each.architectures()
        }
        for location in self._groups[name]:
            archs = sorted(location.architectures(), key=lambda arch: (arch not in ours, arch))[:1]
            if archs and any("dpkg" in column(index.rows, PACKAGE) for index in location.indexes(archs)):
                return True
        return False

    def _with_kin(self, names: Collection[str]) -> list[str]:
        """These, and the others at the same addresses."""
        addresses = {location.address for name in names for location in self._groups[name]} - {""}
        return [
            name
            for name, group in self._groups.items()
            if name in names or (name and any(location.address in addresses for location in group))
        ]

    def columns(self) -> list[str]:
        """The releases of a matrix, which from here on are all the releases."""
        if columns := self._with_kin(self._whole) or [name for name in self._groups if name]:
            self.releases = sorted(columns, key=age_of)
            return self.releases
        raise InputError(
            "--matrix needs a --base with releases, such as a file of sources or a folder with dists/"
        )

    def has_own(self, suite: str) -> bool:
        return bool(self._own[suite])

    def release_for(self, suite: str, *, is_lone: bool) -> str:
        """It is empty if the base has no releases."""
        if self._own[suite]:
            return self._own[suite]
        # A channel such as "beta" goes on the only release. So does any suite that is asked about by itself.
        are_alike = not self.releases and len(set(self._series.values()) - {""}) < 2
        if not self._groups or (len(self.releases) < 2 and (is_lone or are_alike or not self._series[suite])):
            return "".join(self.releases)
        there = f"the base has {', '.join(self.releases)}" if self.releases else "the base tells no release"
        raise InputError(
            f"{f'the suite {suite}' if suite else 'what is to be checked'} has no base: {there}. Give its release as "
            "--base, leave it out by naming the others with --suite, or try each release with --matrix"
        )

    def serving(self, release: str) -> list[Location]:
        is_derived = bool(release) and release not in self._whole and release in self._own.values()
        beneath = self._whole if is_derived else []
        if len(beneath) > 1:
            raise InputError(
                f"cannot tell which of {', '.join(beneath)} lies beneath {release}; "
                "check one --suite at a time, each with its own --base"
            )
        return [
            location
            for name, group in self._groups.items()
            if name in (release, *beneath) or name not in self.releases
            for location in group
        ]

    def shared(self) -> list[str]:
        return [
            each.name for name, group in self._groups.items() if name not in self.releases for each in group
        ]
