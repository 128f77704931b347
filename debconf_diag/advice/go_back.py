"""Take all that came from a source that is gone back to the versions of the others, as ppa-purge does."""

from collections.abc import Iterator, Sequence

from debconf_diag.advice.pick_versions import least_harmful
from debconf_diag.advice.proposal import Aim, Case, Proposal
from debconf_diag.planning.inquiry import Inquiry
from debconf_diag.results.findings import Finding
from debconf_diag.results.repairs import Action
from debconf_diag.system.choice.machine import slot_of


def propose(case: Case) -> Iterator[Proposal]:
    if case.is_blocked_request and (proposal := going_back(case.inquiry, _of_third_parties(case))):
        yield proposal


def _of_third_parties(case: Case) -> list[Finding]:
    """For the sake of one request, it would be too much to go back from a later release or from all backports."""
    return [finding for finding in case.found("source-gone") if finding.sign in ("ppa", "vendor", "dropped")]


def going_back(inquiry: Inquiry, findings: Sequence[Finding]) -> Proposal | None:
    """The request together with the way back."""
    machine, question = inquiry.machine, inquiry.question
    theirs = {package for finding in findings for package in finding.packages}
    # To name a held package would override its hold.
    slots = {slot_of(p) for p in machine.orphans if inquiry.citer.ref(p) in theirs} - machine.held
    offers = list(
        filter(None, map(machine.best_offer, sorted(slots.difference(inquiry.planner.obstacles.named))))
    )
    if not offers or any(map(machine.is_past_return, offers)):
        return None
    items = [f"{machine.name(package)}={package.version}" for package in offers]
    other = inquiry.about([*question.request, *items], question.excluded)
    goal = least_harmful(other, other.question.asked)
    switched_off = (
        source.name for finding in findings if finding.sign != "dropped" for source in finding.sources
    )
    return Proposal(Aim.MEND, (Action("go-back", ", ".join(switched_off)),), goal) if goal else None
