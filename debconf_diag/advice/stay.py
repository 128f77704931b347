"""Stay as it is: keep an installed version or package, wait for an upgrade, or stay on the machine's own release."""

from collections.abc import Iterator, Mapping

from debconf_diag.advice.changes import left_behind, other_change
from debconf_diag.advice.pick_versions import least_harmful, no_newer, to_upgrade
from debconf_diag.advice.proposal import Aim, Case, Proposal
from debconf_diag.model.constraint import Constraint
from debconf_diag.planning.arguments import target_for
from debconf_diag.planning.effects import kept_versions
from debconf_diag.planning.inquiry import Goal, Inquiry
from debconf_diag.planning.simulated import Command
from debconf_diag.results.kinds import Kind
from debconf_diag.results.repairs import Action
from debconf_diag.system.choice.machine import slot_of


def propose(case: Case) -> Iterator[Proposal]:
    inquiry, decision = case.inquiry, case.decision
    command = decision.command
    if case.is_blocked_request:
        yield from _installed_versions(inquiry)
    if command is None or decision.is_unmet_request:
        return
    if command.harm.levels["release"]:
        yield from (
            _upgrade_on_own_release(inquiry) if decision.is_change else _install_on_own_release(inquiry)
        )
    if decision.is_change and inquiry.job.is_removal and command.harm.lost:
        removals = [c.text for c in inquiry.question.asked if c.kind == Kind.EXCLUSION]
        if removals:
            actions = tuple(Action("drop-exclusion", text) for text in removals)
            yield Proposal(Aim.FORGO, actions, forgoes=frozenset(removals))
    if decision.is_change and not (command.harm.is_grave or decision.refusal or decision.breaches):
        yield from _wait(case, command)


def _installed_versions(inquiry: Inquiry) -> Iterator[Proposal]:
    """Leave the packages that the request would upgrade as they are."""
    machine, kept = inquiry.machine, to_upgrade(inquiry)
    asked = inquiry.question.asked
    if not kept:
        return
    if not inquiry.planner.has_plan(asked, no_newer(inquiry)) and (goal := least_harmful(inquiry, asked)):
        # Some cannot be upgraded at all, but the others may.
        yield Proposal(
            Aim.FORGO, goal=goal, forgoes=frozenset(machine.name(p) for p in kept if p in goal.plan)
        )
    actions = {}
    for need in asked:
        if need.kind == Kind.REQUEST and need.group.members:
            installed = machine.installed.get(slot_of(need.group.members[0]))
            if installed in kept and installed is not None and installed not in need.group.members:
                actions[need] = Action("keep", machine.name(installed), installed.version)
    if proposal := without_these(inquiry, actions):
        yield proposal


def without_these(inquiry: Inquiry, dropped: Mapping[Constraint, Action]) -> Proposal | None:
    """The rest of the request, with the installed packages that it names as they are. None if it has no plan."""
    machine, kept = inquiry.machine, to_upgrade(inquiry)
    asked = [need for need in inquiry.question.asked if need not in dropped]
    forgoes = frozenset([*(need.text for need in dropped), *map(machine.name, kept)])
    if not (asked or machine.needs_mending or inquiry.setting.policy):
        return Proposal(Aim.FORGO, tuple(dropped.values()), forgoes=forgoes)
    absent = {other for old in kept for other in machine.versions(slot_of(old)) if other is not old}
    plan = next(inquiry.planner.plans(asked, absent), None)
    if plan is None:
        return None
    goal = Goal(inquiry, plan, asked)
    if not goal.moves:
        return Proposal(Aim.FORGO, (*dropped.values(), *kept_versions(goal)), forgoes=forgoes)
    return Proposal(Aim.FORGO, tuple(dropped.values()), goal, forgoes=forgoes)


def _install_on_own_release(inquiry: Inquiry) -> Iterator[Proposal]:
    planner, asked = inquiry.planner, inquiry.question.asked
    if solution := planner.solution(planner.binding(asked), [Kind.CANDIDATE], planner.from_other_releases):
        yield Proposal(Aim.MEET, goal=Goal(inquiry, planner.plan(solution), asked))


def _upgrade_on_own_release(inquiry: Inquiry) -> Iterator[Proposal]:
    """A source of the next release may be there on purpose, or for the sake of one package."""
    machine = inquiry.machine
    target = target_for(
        machine.releases.own_suites(p for slot in machine.installed for p in machine.versions(slot))
    )
    if not target or inquiry.job.target or not inquiry.job.is_upgrade or inquiry.apt.unavailable:
        return
    command = other_change(inquiry, inquiry.job.verb, target=target)
    if command and not command.harm.is_grave:
        yield Proposal(Aim.MEND, (Action("stay", machine.releases.own),), command=command)


def _wait(case: Case, line: Command) -> Iterator[Proposal]:
    """What only a removal would get upgraded can wait until the package in its way has caught up."""
    inquiry = case.inquiry
    pairs = zip(case.decision.kept_back, case.diagnosis.kept_back, strict=True)
    actions = tuple(
        Action("wait", inquiry.machine.name(package), affected.blocker)
        for package, affected in pairs
        if affected.reason in ("removal", "capped")
    )
    if actions:
        command = line if line.moves else None
        yield Proposal(Aim.FORGO, actions, command=command, forgoes=left_behind(inquiry, line))
