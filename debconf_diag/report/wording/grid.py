"""The grid of a check: a row for each suite, and a column for each release."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol

from debconf_diag.report.wording.english import listing, series
from debconf_diag.results.check import Cell, CheckReport


class InCell(Protocol):
    @property
    def suite(self) -> str: ...

    @property
    def base(self) -> str: ...


class Square(NamedTuple):
    """`verdict` is empty where the suite was not put on the release."""

    verdict: str = ""
    text: str = ""


class Grid(NamedTuple):
    heads: list[str]
    rows: list[tuple[str, list[Square]]]


def cell_name(cell: InCell) -> str:
    return cell.suite if cell.base in ("", cell.suite) else f"{cell.suite} on {cell.base}"


def cell_names(cells: Iterable[InCell]) -> str:
    """Such as "bookworm and trixie", or "beta and stable on bookworm; nightly on trixie"."""
    releases: dict[str, dict[str, None]] = {}
    for cell in cells:
        releases.setdefault(cell.suite, {})[cell.base] = None
    alike: dict[tuple[str, ...], list[str]] = {}
    for suite, own in releases.items():
        alike.setdefault(() if own.keys() <= {"", suite} else tuple(own), []).append(suite)
    return series(
        [" on ".join(filter(None, [listing(suites), listing(own)])) for own, suites in alike.items()], 3, "; "
    )


def grid(report: CheckReport) -> Grid:
    """Where each suite has one release, that is a column beside it, since a diagonal would be mostly empty."""
    suites = dict.fromkeys(cell.suite for cell in report.matrix)
    if not report.inputs.matrix:
        rows = [
            (cell.suite, [Square("", cell.base or "itself"), _square(report, cell)]) for cell in report.matrix
        ]
        return Grid(["Suite", "Release", "Result"], rows)
    releases = list(dict.fromkeys(cell.base for cell in report.matrix))
    squares = {(cell.suite, cell.base): _square(report, cell) for cell in report.matrix}
    return Grid(
        ["Suite", *releases],
        [(suite, [squares.get((suite, release), Square()) for release in releases]) for suite in suites],
    )


def _square(report: CheckReport, cell: Cell) -> Square:
    name = cell.suite, cell.base
    failing = [
        package for package in report.broken if package.fails and (package.suite, package.base) == name
    ]
    if failing:
        in_base = sum(package.in_base for package in failing)
        parts = [f"{len(failing) - in_base:,} of {cell.checked:,} broken"] if in_base < len(failing) else []
        parts += [f"breaks {in_base:,} of the base"] if in_base else []
        natives = dict.fromkeys(package.native for package in failing)
        is_everywhere = len(natives) == sum(
            (tally.suite, tally.base) == name for tally in report.architectures
        )
        return Square(
            cell.verdict, ", ".join(parts) + ("" if is_everywhere else f" ({listing(natives, 'and', 2)})")
        )
    if cell.verdict != "passed":
        return Square(cell.verdict, "faults" if cell.verdict == "failed" else "undecided")
    if not cell.checked:
        return Square("", "nothing to check")
    known = f", {cell.broken:,} known to be broken" if cell.broken else ""
    return Square(cell.verdict, f"{cell.checked - cell.broken:,} installable{known}")
