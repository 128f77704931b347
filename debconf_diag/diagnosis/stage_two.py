"""Stage 2: why there is no suitable configuration."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.three_sets import ThreeSets, three_sets
from debconf_diag.errors import OutOfTimeError
from debconf_diag.question.setting import Question
from debconf_diag.results.causes import Cause, Fault, Offer
from debconf_diag.results.kinds import Kind
from debconf_diag.results.repairs import Affected
from debconf_diag.search.causes import CauseFinder, Core, unminimised
from debconf_diag.search.minimise import size

# The diagnostic model needs no search, so it may run a little past the deadline.
_GRACE_SECONDS = 2.0


class Cores(NamedTuple):
    """The cores found, the shortest first. They are `complete` if mending them all makes the request installable."""

    found: list[Core]
    complete: bool
    timed_out: bool


@dataclass(frozen=True)
class Diagnosis:
    """`causes` are the `cores` as a report cites them. `finder` is the search that found them, with their faults.

    `kept_back`, `lost`, `vendors` and `breaches` are about the command of a typed line.
    """

    cores: Sequence[Core] = ()
    causes: tuple[Cause, ...] = ()
    sets: ThreeSets = field(default_factory=ThreeSets)
    complete: bool = True
    timed_out: bool = False
    not_involved: tuple[str, ...] = ()
    finder: CauseFinder | None = None
    kept_back: tuple[Affected, ...] = ()
    lost: tuple[Affected, ...] = ()
    vendors: tuple[Offer, ...] = ()
    breaches: tuple[Fault, ...] = ()


def find_cores(finder: CauseFinder, most: int) -> Cores:
    """Up to `most` independent cores. If time runs out before the first, all the constraints stand in for it."""
    found: list[Core] = []
    try:
        found.extend(islice(finder.causes(), most))
        complete, timed_out = len(found) < most or finder.is_finished(), False
    except OutOfTimeError:
        complete, timed_out = False, True
        found = found or [unminimised(finder.active())]
    found.sort(key=lambda core: (not core.minimised, size(core.constraints)))
    return Cores(found, complete, timed_out or not all(core.minimised for core in found))


def diagnosis_of(
    question: Question, cores: Cores, causes: Sequence[Cause], finder: CauseFinder, deadline: Deadline
) -> Diagnosis:
    """The causes of a request, with the three sets and the items that have no part in them."""
    try:
        sets = three_sets(
            cores.found, question.scope.universe, Deadline(deadline.remaining() + _GRACE_SECONDS)
        )
    except OutOfTimeError:
        sets = ThreeSets()
    not_involved: tuple[str, ...] = ()
    if cores.complete:
        involved = {c.text for core in cores.found for c in core.constraints if c.kind == Kind.REQUEST}
        items = (c.text for c in question.asked if c.kind == Kind.REQUEST and c.text not in involved)
        not_involved = tuple(dict.fromkeys(items))
    return Diagnosis(cores.found, tuple(causes), sets, cores.complete, cores.timed_out, not_involved, finder)
