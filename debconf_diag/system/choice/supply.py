"""Where a machine gets its packages: what it is, its sources, and which of them offer a package."""

from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

from debconf_diag.control.index import PACKAGE, VERSION
from debconf_diag.control.package import Package
from debconf_diag.errors import InputError
from debconf_diag.indexes.scanner import scan
from debconf_diag.indexes.source_line import without_secrets
from debconf_diag.model.universe import Universe
from debconf_diag.results.machine import SourceRef
from debconf_diag.system.choice.identity import Identity, inferred_identity, stated_identity
from debconf_diag.system.choice.releases import LIBC, commonest_number
from debconf_diag.system.choice.sources import Role, Source, judged
from debconf_diag.system.disk.distro_info import DistroInfo, Series
from debconf_diag.system.disk.lists import Entry, Lists
from debconf_diag.system.disk.os_release import read_os_release

if TYPE_CHECKING:
    from debconf_diag.system.remote.fetcher import Fetcher, Update


class Supply:
    """`lists` is None for a machine that has no root, such as a scenario. It has a `fetcher` only with --fetch.

    Its lists are `supposed` if it has none of its own, and those that an update would bring stand in for them.
    """

    def __init__(
        self, universe: Universe, installed: Collection[Package], lists: Lists | None = None
    ) -> None:
        self.lists = lists
        self.fetcher: Fetcher | None = None
        self.is_supposed = False
        self._universe = universe
        self._installed = installed

    @cached_property
    def info(self) -> DistroInfo:
        return DistroInfo(self.lists.tree if self.lists else None)

    @cached_property
    def identity(self) -> Identity:
        if self.lists is None:
            return Identity()
        stated = read_os_release(self.lists.tree)
        return (
            stated_identity(stated, self.info) if stated.id else inferred_identity(self._series_installed())
        )

    @cached_property
    def sources(self) -> list[Source]:
        return list(map(self.judged, self.lists.sources if self.lists else ()))

    @cached_property
    def dropped(self) -> list[Source]:
        return list(map(self.judged, self.lists.dropped if self.lists else ()))

    @cached_property
    def disabled(self) -> list[Source]:
        return list(map(self.judged, self.lists.disabled() if self.lists else ()))

    @cached_property
    def left_over(self) -> list[Source]:
        return list(map(self.judged, self.lists.left_over() if self.lists else ()))

    @property
    def idle(self) -> list[Source]:
        """Those that are known and not enabled."""
        return [*self.dropped, *self.disabled, *self.left_over]

    @cached_property
    def update(self) -> "Update | None":
        """The sources as they are now. None without --fetch."""
        return self.fetcher.update(self.lists) if self.fetcher and self.lists else None

    @property
    def base(self) -> list[Source]:
        return [source for source in self.sources if source.role is Role.BASE]

    @property
    def has_no_lists(self) -> bool:
        """Whether apt has never been updated, so that nothing can be judged."""
        return not any(s.entry.listings for s in self.sources) and any(s.entry.missing for s in self.sources)

    @cached_property
    def series(self) -> Series | None:
        """The release that the machine is on, or is moving to: then all of its base's sources have gone on to that."""
        own = self.identity.series
        base = [source for source in self.base if source.series and source.pocket in ("", "updates")]
        if own is None or not base or any(source.series == own for source in base):
            return own
        libc = [
            source for package in self._installed if package.name in LIBC for source in self.offering(package)
        ]
        for source in base:
            assert source.series is not None
            # A line that says stable has gone on by itself, which nobody may have meant.
            is_meant = source.series in self.info.after(own) and not source.line.suite.startswith("stable")
            has_begun = any(other.series == source.series for other in libc)
            if source.series.order > own.order and (is_meant or has_begun):
                return source.series
        return own

    @property
    def title(self) -> str:
        """Such as Debian 12 (bookworm). It is empty if the machine is unknown."""
        if self.series is None or self.series == self.identity.series:
            return self.identity.title
        return f"{self.identity.title}, on its way to {self.series.codename}"

    def offering(self, package: Package) -> list[Source]:
        return [self._by_list[index.file] for index, _ in package.stanzas if index.file in self._by_list]

    def once_offering(self, package: Package) -> Source | None:
        """The idle source that has this version in a list which apt has not yet cleared away."""
        return self._by_idle_offer.get((package.name, package.version))

    def is_third_party(self, package: Package) -> bool:
        """Whether sources offer it, and none of them is the distribution's own."""
        sources = self.offering(package)
        return bool(sources and self.base) and not any(source.is_own for source in sources)

    def ref(self, source: Source) -> SourceRef:
        assert self.lists is not None
        line = source.line
        suite = without_secrets(f"{line.uri}/{line.suite}").removeprefix(f"{source.address}/")
        file = self.lists.tree.inside(line.file)
        return SourceRef(source.title, source.address, suite, file, line.line, line.components)

    def source_of(self, ref: SourceRef) -> Source:
        """The source that a finding names."""
        assert self.lists is not None
        for_builds = (self.judged(self.lists.entry(line)) for line in self.lists.lines if line.kind != "deb")
        wanted = replace(ref, components=())
        known = chain(self.sources, for_builds, self.idle)
        return next(source for source in known if replace(self.ref(source), components=()) == wanted)

    def judged(self, entry: Entry) -> Source:
        own = {listing.file.name for listing in entry.listings}
        has_base_system = all(not own.isdisjoint(lists) for lists in self._lists_of_base_system)
        return judged(entry, self.identity, self.info, has_base_system=has_base_system)

    @cached_property
    def _by_list(self) -> dict[str, Source]:
        return {
            listing.file.name: source for source in self.sources[::-1] for listing in source.entry.listings
        }

    @cached_property
    def _by_idle_offer(self) -> dict[tuple[str, str], Source]:
        listings = {
            each.file.name: (each, source) for source in self.idle[::-1] for each in source.entry.listings
        }
        offers: dict[tuple[str, str], Source] = {}
        for listing, source in (pair for name, pair in listings.items() if name not in self._by_list):
            with suppress(InputError):  # apt does not read it, so its faults are none
                rows = scan(listing.file.document(), listing.name, lenient=True).rows
                offers |= {(row[PACKAGE], row[VERSION]): source for row in rows}
        return offers

    @cached_property
    def _lists_of_base_system(self) -> list[set[str]]:
        return [
            {
                index.file
                for name in names
                for package in self._universe.named(name)
                for index, _ in package.stanzas
            }
            for names in (LIBC, ["base-files"])
        ]

    def _series_installed(self) -> Series | None:
        """The release that offers most of what is installed, or else the one that the versions are numbered for."""
        assert self.lists is not None
        codenames = {listing.file.name: listing.channel.release for listing in self.lists.found}
        offered = Counter(
            codename
            for package in self._installed
            for codename in {codenames.get(index.file, "") for index, _ in package.stanzas}
            if self.info.named(codename)
        )
        codename, count = offered.most_common(1)[0] if offered else ("", 0)
        number = commonest_number(self._installed)
        if number is None or 2 * count > len(self._installed):
            return self.info.named(codename)
        return self.info.numbered(number)
