"""The order of repairs, and which of them add nothing. logic/harm.lp says what harm a plan does."""

from typing import NamedTuple

from debconf_diag.advice.proposal import Aim, Proposal
from debconf_diag.planning.planner import MORE_LOSSES

# The harms that an administrator would want a choice about.
_KINDS = ("loss", "core", "release", "security", "downgrade", "hold", "pin", "phasing")


class Rank(NamedTuple):
    """The lower, the better. Each field decides only where all before it are equal."""

    losses: int
    core_from_other_release: int
    from_other_release: int
    aim: Aim
    unchecked: bool
    left_undone: int
    security_updates_undone: int
    downgrades: int
    holds: int
    pins: int
    phasing: int
    other_versions: int
    other_removals: int
    changes: int


def rank(proposal: Proposal) -> Rank:
    """Losses and mixed releases are grave, so doing without comes before them. It comes after any lesser harm."""
    count = proposal.count
    return Rank(
        losses=count("loss"),
        core_from_other_release=count("core"),
        from_other_release=count("release"),
        aim=proposal.aim,
        unchecked=not proposal.checked,
        left_undone=len(proposal.forgoes),
        security_updates_undone=count("security"),
        downgrades=count("downgrade"),
        holds=count("hold"),
        pins=count("pin"),
        phasing=count("phasing"),
        other_versions=count("candidate"),
        other_removals=count("removal"),
        changes=count("change"),
    )


def outdoes(earlier: Proposal, later: Proposal) -> bool:
    """Whether `later` is not worth showing after `earlier`: it gains nothing, and avoids no kind of harm."""
    if {earlier.aim, later.aim} & {Aim.MEND, Aim.REFER}:
        return False  # what they cost is not in a plan
    if earlier.aim > later.aim or not earlier.forgoes <= later.forgoes:
        return False
    avoids_a_harm = any(earlier.count(kind) and not later.count(kind) for kind in _KINDS)
    return not avoids_a_harm or later.count("loss") > earlier.count("loss") + MORE_LOSSES
