"""Make do with something that serves: an installed provider of the name, or the own release's version."""

from collections.abc import Iterator
from dataclasses import replace

from debconf_diag.advice.pick_versions import least_harmful
from debconf_diag.advice.proposal import Aim, Case, Proposal
from debconf_diag.advice.stay import without_these
from debconf_diag.model.request import is_deb_item, release_item
from debconf_diag.planning.inquiry import Inquiry
from debconf_diag.results.repairs import Action
from debconf_diag.survey.name_provided import installed_provider


def propose(case: Case) -> Iterator[Proposal]:
    if case.is_blocked_request:
        yield from _installed_providers(case.inquiry)
        yield from _own_release(case.inquiry)


def _installed_providers(inquiry: Inquiry) -> Iterator[Proposal]:
    machine = inquiry.machine
    actions = {
        need: Action("use-provider", need.text, machine.name(provider))
        for need in inquiry.question.asked
        if (provider := installed_provider(machine, need))
    }
    if actions and (proposal := without_these(inquiry, actions)):
        yield replace(proposal, aim=Aim.SUBSTITUTE)


def _own_release(inquiry: Inquiry) -> Iterator[Proposal]:
    """Each name/suite of another release as a plain name, if that does no grave harm."""
    question, plain = inquiry.question, {}
    for need in question.asked:
        parts = release_item(need.text)
        if (
            parts
            and not is_deb_item(need.text)
            and any(map(inquiry.machine.releases.other, need.group.members))
        ):
            plain[need.text] = str(parts[0])
    if not plain:
        return
    changed = inquiry.about([plain.get(item, item) for item in question.request], question.excluded)
    goal = least_harmful(changed, changed.question.asked)
    if goal and goal.moves and not goal.harm.is_grave:
        actions = tuple(Action("replace-request", item, name) for item, name in plain.items())
        yield Proposal(Aim.SUBSTITUTE, actions, goal, forgoes=frozenset(plain))
