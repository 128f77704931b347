"""The cells of a check: which of its inputs go together."""

from collections.abc import Sequence
from typing import NamedTuple

from debconf_diag.indexes.location import Location
from debconf_diag.repository.inputs import Located, nothing_published
from debconf_diag.results.common import Notice


class Pairing(NamedTuple):
    """What one cell checks. Both names are empty where there was nothing to choose, and all inputs go together.

    `base_before` serves the baseline. It differs where a part of the base is the repository's own.
    """

    suite: str
    release: str
    checked: Sequence[Location]
    base: Sequence[Location]
    baseline: Sequence[Location] = ()
    base_before: Sequence[Location] = ()


class Pairings(NamedTuple):
    cells: list[Pairing]
    notices: list[Notice]
    warnings: list[Notice]


def unpaired(located: Located) -> Pairing:
    baseline = [] if located.baseline is None else located.baseline or [nothing_published()]
    return Pairing("", "", located.checked, located.base, baseline, located.base)


def pairings_for(located: Located, wanted: Sequence[str], *, matrix: bool) -> Pairings:
    """Plain files have no suites to pair, and are spared the tables of releases."""
    everything = (*located.checked, *located.base, *(located.baseline or ()))
    if not (wanted or matrix or any(location.suite for location in everything)):
        return Pairings([unpaired(located)], [], [])
    from debconf_diag.repository.pairing import paired

    return paired(located, wanted, matrix=matrix)
