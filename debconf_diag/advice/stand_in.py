"""Make do with something that serves: an installed provider, a package for its place, or the own release's version."""

from collections.abc import Iterator
from dataclasses import replace

from debconf_diag.advice.pick_versions import least_harmful
from debconf_diag.advice.proposal import Aim, Case, Proposal
from debconf_diag.advice.stay import without_these
from debconf_diag.diagnosis.missing_names import NameGuesser
from debconf_diag.model.request import is_deb_item, release_item
from debconf_diag.planning.inquiry import Goal, Inquiry
from debconf_diag.results.kinds import STAYING, Kind
from debconf_diag.results.repairs import Action
from debconf_diag.survey.name_provided import installed_provider


def propose(case: Case) -> Iterator[Proposal]:
    if case.is_blocked_request:
        yield from _installed_providers(case.inquiry)
        yield from _other_packages(case)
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


def _other_packages(case: Case) -> Iterator[Proposal]:
    """Where something installed is in the way of a name, the first that can take its place with no harm at all."""
    inquiry, question = case.inquiry, case.inquiry.question
    machine, guesser = inquiry.machine, NameGuesser(inquiry.machine.universe)
    cores = (core for core in case.diagnosis.cores if any(c.kind in STAYING for c in core.constraints))
    items = dict.fromkeys(c.text for core in cores for c in core.constraints if c.kind == Kind.REQUEST)
    for item in filter(machine.universe.named, items):
        for name in guesser.stand_ins(item):
            if any(map(machine.is_installed, machine.universe.named(name))):
                continue
            other = inquiry.about(
                [name if each == item else each for each in question.request], question.excluded
            )
            if solution := other.planner.solution(other.stage.switchable):
                goal = Goal(other, other.planner.plan(solution), other.question.asked)
                yield Proposal(
                    Aim.SUBSTITUTE, (Action("stand-in", item, name),), goal, forgoes=frozenset([item])
                )
                return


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
