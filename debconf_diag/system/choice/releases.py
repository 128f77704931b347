"""Which release a system is on, and which packages belong to another."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from functools import cached_property

from debconf_diag.control.package import Package
from debconf_diag.model.universe import Universe
from debconf_diag.system.disk.channel import Channel

LIBC = ("libc6", "libc6.1", "libc0.3")
# Stable updates and backports carry the number of their release: +deb12u3, ~bpo12+1, 0ubuntu0.24.04.1.
_NUMBER = re.compile(
    r"(?:[+~.]deb|~bpo)(\d\d)(?=u\d|\+\d|$)|(?:ubuntu[\d.]*?[.~]|~(?:bpo|ubuntu)?)(\d\d\.(?:04|10))(?!\d)"
)


def is_core(package: Package) -> bool:
    return package.name in LIBC or package.essential == "yes"


def release_number(package: Package) -> float | None:
    """The release that its version says it was built for."""
    found = _NUMBER.search(package.version)
    return float(found[1] or found[2]) if found else None


def upstream_of(package: Package) -> str:
    return package.version.rpartition("-")[0] or package.version


def commonest_number(packages: Iterable[Package]) -> float | None:
    counts = Counter(filter(None, map(release_number, packages)))
    return counts.most_common(1)[0][0] if counts else None


class Releases:
    """`own` is the release that is `stated`, or else the one that offers most of what is installed, if any does.

    Another release has the same Origin as that one, or a C library of its own. So a vendor's suite is none.
    `number` is that of the stated release.
    """

    def __init__(
        self,
        universe: Universe,
        installed: Collection[Package],
        channels: Callable[[Package], list[Channel]],
        stated: str = "",
        number: float | None = None,
    ) -> None:
        self._installed = installed
        self._channels = channels
        self._number = number
        libraries = (package for name in LIBC for package in universe.named(name))
        self._distributions = {c.release for package in libraries for c in channels(package)} - {""}
        self._origins = {c.origin for name in LIBC for p in universe.named(name) for c in channels(p)}
        offering = [channels(package) for package in installed]
        counts = Counter(
            release
            for found in offering
            for release in dict.fromkeys(c.release for c in found if not c.is_backports)
        )
        ranked = [release for release, _ in counts.most_common() if release]
        self.own = next((r for r in ranked if r in self._distributions or not self._distributions), "")
        self.own = stated or self.own
        origins = Counter(c.origin for found in offering for c in found if c.release == self.own)
        self._origin = origins.most_common(1)[0][0] if origins else None

    def other(self, package: Package) -> str:
        """The release that it comes from, if it is to be had only from others than the system's own."""
        channels = self._channels(package)
        return channels[0].release if channels and all(map(self._is_other, channels)) else ""

    def _is_other(self, channel: Channel) -> bool:
        if not self.own or channel.release in ("", self.own) or channel.is_backports:
            return False
        return channel.release in self._distributions or (
            bool(self._origin) and channel.origin == self._origin
        )

    def is_release_apart(self, installed: Package, older: Package) -> bool:
        """Whether an older version is of an earlier release than the installed one."""
        if installed.name in LIBC and upstream_of(installed) != upstream_of(older):
            return True  # a release keeps its C library for life
        if not self._channels(installed) and self.is_later(installed):
            return True
        return self.other(installed) != self.other(older)

    def own_suites(self, packages: Iterable[Package]) -> list[str]:
        """The suites of the system's release, such as its security updates, that apt takes these from unasked."""
        channels = (channel for package in packages for channel in self._channels(package))
        return sorted(
            {c.name for c in channels if c.release == self.own and c.priority >= Channel().priority}
        )

    def is_vendors(self, package: Package) -> bool:
        """Whether only sources of other Origins than the distribution offer it."""
        channels = self._channels(package)
        origins = self._origins or {self._origin} - {None}
        return bool(channels and origins) and not any(c.origin in origins or c.is_backports for c in channels)

    def is_security_update(self, package: Package) -> bool:
        return any(channel.is_security for channel in self._channels(package))

    @cached_property
    def number(self) -> float | None:
        """That which os-release gives, or else that of the release which most of the installed packages were built for."""
        return self._number or commonest_number(self._installed)

    @cached_property
    def later_number(self) -> float | None:
        """That of a later release, where installed packages that no source offers were built for one."""
        orphans = (package for package in self._installed if not self._channels(package))
        return commonest_number(package for package in orphans if self.is_after(release_number(package)))

    def is_later(self, orphan: Package) -> bool:
        """Updates of the system's own release carry its number. A version with none goes with the other orphans."""
        return self.is_after(release_number(orphan) or self.later_number)

    def is_after(self, number: float | None) -> bool:
        """Whether a release of the same distribution is later than the system's. Debian's numbers are whole."""
        if number is None or self.number is None:
            return False
        return number > self.number and number.is_integer() == self.number.is_integer()
