"""What a machine is: its distribution, and the release of Debian or Ubuntu that it stands on."""

from typing import NamedTuple

from debconf_diag.system.disk.distro_info import DistroInfo, Series
from debconf_diag.system.disk.os_release import OsRelease


class Identity(NamedTuple):
    """`id` is its own distribution, and `base` is debian or ubuntu. Either is empty if it is unknown.

    `codename` is its own, which a derivative's differs from its `series`. It `is_stated` if os-release says all this.
    `like` are the distributions between its own and its base.
    """

    id: str = ""
    base: str = ""
    title: str = ""
    codename: str = ""
    series: Series | None = None
    is_stated: bool = False
    like: tuple[str, ...] = ()


def stated_identity(stated: OsRelease, info: DistroInfo) -> Identity:
    """Its series is None for a rolling derivative, and for a release that is too new for `info`."""
    base = next((name for name in ("ubuntu", "debian") if name in (stated.id, *stated.like)), "")
    series = info.named(stated.parent_codename or stated.codename)
    if series is None and stated.id == base and stated.number.replace(".", "", 1).isdecimal():
        series = info.numbered(float(stated.number))
    if series is not None:
        base = series.distribution
    like = tuple(
        name for name in stated.like if name != "debian"
    )  # to Ubuntu, Debian is another distribution
    title = f"{stated.name or stated.id} {stated.number}".strip()
    if series is not None and stated.id == base:
        title = series.title
    elif series is not None:
        title += f", on {series.title}"
    return Identity(stated.id, base, title, stated.codename, series, bool(stated.id), like)


def inferred_identity(series: Series | None) -> Identity:
    """For a machine that does not say, from the release that its packages belong to."""
    if series is None:
        return Identity()
    return Identity(series.distribution, series.distribution, series.title, series.codename, series)
