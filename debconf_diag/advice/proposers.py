"""Every kind of repair. A proposer is a function from a case to what it has to offer, which is often nothing."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from debconf_diag.advice import (
    as_apt_would,
    by_hand,
    change_request,
    current_kernel,
    finish_upgrade,
    go_back,
    mend_line,
    mend_sources,
    pick_versions,
    restore_source,
    resume_dpkg,
    spare,
    stand_in,
    stay,
    upgrade_further,
)
from debconf_diag.advice.proposal import Case, Proposal
from debconf_diag.debug import step
from debconf_diag.errors import OutOfTimeError
from debconf_diag.planning.confirmation import work_ahead

# The quick ones come first, so that a time-out costs the fewest. This order also settles a tie in rank.
PROPOSERS: tuple[Callable[[Case], Iterable[Proposal]], ...] = (
    resume_dpkg.propose,
    mend_sources.propose,
    restore_source.propose,
    by_hand.propose,
    mend_line.propose,
    stand_in.propose,
    current_kernel.propose,
    stay.propose,
    go_back.propose,
    pick_versions.propose,
    finish_upgrade.propose,
    spare.propose,
    upgrade_further.propose,
    change_request.propose,
    as_apt_would.propose,
)


class Proposals(NamedTuple):
    found: list[Proposal]
    timed_out: bool


@step("propose")
def propose(case: Case) -> Proposals:
    """All that the proposers offer. What one has offered stands if its time runs out, and the others still try."""
    found: list[Proposal] = []
    timed_out = False
    if case.decision.verdict == "undecided":
        return Proposals(found, timed_out)
    case.inquiry.setting.progress.start("Finding repairs")
    for proposer in PROPOSERS:
        try:
            for proposal in proposer(case):
                found.append(proposal)
                if proposal.goal and not proposal.command:
                    work_ahead(proposal.goal)
        except OutOfTimeError:
            timed_out = True
    return Proposals(found, timed_out)


def update_cures(case: Case, proposals: Proposals) -> bool | None:
    """Whether fresh lists are all that the job needs. None unless --fetch has shown it."""
    if (
        case.inquiry.machine.supply.update is None
        or proposals.timed_out
        or not mend_sources.is_in_trouble(case)
    ):
        return None
    kinds = ({action.kind for action in each.actions} for each in proposals.found if each.amended)
    return any("refresh" in each and each <= {"refresh", "disable-source"} for each in kinds)
