"""The releases of Debian and Ubuntu, with their order and their dates, as distro-info-data has them."""

import csv
import os
import re
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from debconf_diag.indexes.files import File
from debconf_diag.system.disk.tree import Tree

_OUR_COPY = os.path.join(os.path.dirname(__file__), "distro-info")
_ALIASES = ("stable", "oldstable", "oldoldstable")


class Series(NamedTuple):
    """One release. A later one has a higher `order`. Free support ends at `end`, and Ubuntu's paid one at `paid_end`."""

    distribution: str
    order: int
    codename: str
    number: str
    is_lts: bool
    released: date | None
    end: date | None
    paid_end: date | None

    @property
    def title(self) -> str:
        """Such as Debian 12 (bookworm)."""
        if self.is_released:
            return f"{self.distribution.title()} {self.number} ({self.codename})"
        return f"{self.distribution.title()} {self.codename}"

    @property
    def is_released(self) -> bool:
        return self.released is not None and self.released <= date.today()

    @property
    def has_ended(self) -> bool:
        return self.end is not None and self.end < date.today()

    @property
    def is_archived(self) -> bool:
        """Whether the mirrors may have dropped it. Ubuntu's keep a release for as long as anyone can pay for it."""
        return self.has_ended and (self.paid_end is None or self.paid_end < date.today())

    def suite(self, pocket: str) -> str:
        if (
            pocket == "security"
            and self.released
            and self.distribution == "debian"
            and self.released.year < 2021
        ):
            return f"{self.codename}/updates"
        return f"{self.codename}-{pocket}" if pocket else self.codename


class DistroInfo:
    """Of the machine's copy and ours, the one that knows more counts."""

    def __init__(self, tree: Tree | None = None) -> None:
        self._series: dict[str, Series] = {}
        for distribution in ("debian", "ubuntu"):
            copies = tree.file(f"/usr/share/distro-info/{distribution}.csv") if tree else []
            copies = [*(file for file in copies if file.is_readable), File(f"{_OUR_COPY}/{distribution}.csv")]
            tables = [list(_read(file, distribution)) for file in copies]
            self._series |= {series.codename: series for series in max(tables, key=_knowledge)}

    def named(self, codename: str) -> Series | None:
        return self._series.get(codename)

    def numbered(self, number: float) -> Series | None:
        return next(
            (each for each in self._series.values() if each.number and float(each.number) == number), None
        )

    def within(self, suite: str) -> Series | None:
        """The release whose codename is a word of a suite's name, as in noble-pgdg."""
        return next(filter(None, map(self.named, re.split(r"[-/_.]", suite.lower()))), None)

    def by_alias(self, suite: str) -> Series | None:
        """What Debian's stable, testing and so on stand for today."""
        alias = re.split(r"[-/]", suite)[0]
        released = [each for each in self._of("debian") if each.is_released][::-1]
        if alias in _ALIASES:
            return released[_ALIASES.index(alias)]
        if alias == "testing":
            return self.after(released[0])[0]
        return self.named("sid") if alias == "unstable" else None

    def before(self, series: Series) -> Series | None:
        """The release before it. For one with long-term support, that is the last such one."""
        earlier = self._of(series.distribution)[: series.order][::-1]
        return next(
            (each for each in earlier if (each.is_lts or not series.is_lts) and each.is_released), None
        )

    def after(self, series: Series) -> list[Series]:
        """The releases that it can be upgraded to in one step, the usual one first."""
        later = self._of(series.distribution)[series.order + 1 :]
        steps = [each for each in later if each.is_lts and series.is_lts][:1] + later[:1]
        if later and not later[0].is_released:
            steps += [each for each in later if each.codename == "sid"]
        return list(dict.fromkeys(steps))

    def _of(self, distribution: str) -> list[Series]:
        return [series for series in self._series.values() if series.distribution == distribution]


def _read(file: File, distribution: str) -> Iterator[Series]:
    """Nothing of a copy that is damaged."""
    try:
        rows = list(csv.DictReader(file.data().decode(errors="replace").splitlines(), restval=""))
        yield from [_series(row, distribution, order) for order, row in enumerate(rows)]
    except (csv.Error, KeyError, ValueError):
        return


def _series(row: dict[str, str], distribution: str, order: int) -> Series:
    def day(*columns: str) -> date | None:
        return max((date.fromisoformat(row[column]) for column in columns if row.get(column)), default=None)

    number, _, support = row["version"].partition(" ")
    if not re.fullmatch(r"[a-z]+ (\d+(\.\d+)?)?", f"{row['series']} {number}"):
        raise ValueError
    ends = day("eol", "eol-lts", "eol-server"), day("eol-esm", "eol-legacy")
    return Series(distribution, order, row["series"], number, support == "LTS", day("release"), *ends)


def _knowledge(table: Sequence[Series]) -> int:
    return sum(1 + bool(series.released) + bool(series.end) for series in table)
