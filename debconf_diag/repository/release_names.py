"""Which release a suite or a base is for, by its names."""

import os
import re
from collections.abc import Iterable, Sequence
from functools import cache

from debconf_diag.indexes.location import Location
from debconf_diag.system.disk.channel import Channel
from debconf_diag.system.disk.distro_info import DistroInfo

_NUMBERED = re.compile(r"(?i)debian[-_/ ]?(\d\d?)(?!\d)|ubuntu[-_/ ]?(\d\d)\.?(\d\d)")
_distro_info = cache(DistroInfo)


def names_of(location: Location) -> list[str]:
    """The codename first. An index file, or a flat repository that was named by itself, has none."""
    if not location.suite:
        return []
    names = location.release_field("Codename"), location.suite, location.release_field("Suite")
    return list(dict.fromkeys(filter(None, names)))


def series_of(suite: str, locations: Sequence[Location]) -> str:
    """The release that a suite is for: by its own name, by its Release file, or else by the folders that lead to it."""
    names = [name for location in locations for name in names_of(location)]
    paths = [location.name for location in locations if location.verified is None]
    return series_in([suite, *names, *(part for path in paths for part in path.split("/")[:-6:-1])])


def series_in(names: Iterable[str]) -> str:
    """The codename of Debian or Ubuntu that one of them has, as noble-pgdg and xUbuntu_24.04 have noble."""
    for name in names:
        series = _distro_info().within(name)
        if series is None and (found := _NUMBERED.search(name)):
            series = _distro_info().numbered(float(found[1] or f"{found[2]}.{found[3]}"))
        # That is also a common name for a vendor's own channel.
        if series is not None and series.codename != "experimental":
            return series.codename
    return ""


def age_of(release: str) -> tuple[bool, str, int]:
    """A key that puts each distribution's releases in their order, and unknown ones last."""
    series = _distro_info().named(release)
    return (False, series.distribution, series.order) if series else (True, "", 0)


def has_word(name: str, word: str) -> bool:
    return re.search(rf"(?:^|[-/_.]){re.escape(word)}(?:$|[-/_.])", name) is not None


def without_pocket(name: str) -> str:
    return Channel(suite=name).release


def by_release(base: Sequence[Location], *, files_too: bool) -> dict[str, list[Location]]:
    """Each release with its pockets. Under the empty name are those that tell none.

    With `files_too`, an index file tells its release by its own name.
    """
    keys = []
    for location in base:
        names = names_of(location)
        hints = names or [os.path.basename(location.name.rstrip("/"))] * files_too
        keys.append(series_in(hints) or without_pocket("".join(names[:1])))
    groups: dict[str, list[Location]] = {}
    for location, key in zip(base, keys, strict=True):
        if "sid" in keys and "experimental" in names_of(location):
            key = "sid"
        stems = (other for other in keys if other and key.startswith(f"{other}-"))
        groups.setdefault(min(stems, key=len, default=key), []).append(location)
    return groups
