"""What apt will probably do with a command, for when it cannot be asked."""

from collections.abc import Collection, Sequence

from debconf_diag.control.package import Package
from debconf_diag.control.relation import parse_atom
from debconf_diag.model.constraint import Constraint, Form
from debconf_diag.model.scope import Scope
from debconf_diag.planning.arguments import NO_RECOMMENDS, removes_unneeded, verb_of, with_flag, without
from debconf_diag.planning.inquiry import Goal, Inquiry
from debconf_diag.planning.simulated import Command
from debconf_diag.planning.spelling import Spelling
from debconf_diag.results.kinds import Kind
from debconf_diag.system.apt.options import UPGRADES
from debconf_diag.system.apt.scratch_apt import Arguments
from debconf_diag.system.choice.autoremove import unneeded
from debconf_diag.system.choice.machine import Machine, slot_of
from debconf_diag.system.disk import settings


def unconfirmed(goal: Goal) -> Command:
    """The safest command for a plan, with the Recommends that apt will add to it."""
    inquiry, arguments = goal.inquiry, Spelling(goal).safest()
    extras = _recommended(inquiry.machine, inquiry.question.scope, goal.plan)
    if _do_harm(inquiry.machine, inquiry.question.scope, goal.plan, extras):
        arguments, extras = with_flag(without(arguments, "--install-recommends"), NO_RECOMMENDS), []
    return _estimate(inquiry, arguments, [*goal.plan, *extras])


def estimated_change(inquiry: Inquiry, arguments: Arguments) -> Command | None:
    """Our own plan for an upgrade or a removal, if there is one. Like apt, it knows no policy and no --exclude."""
    planner, machine, question = inquiry.planner, inquiry.machine, inquiry.question
    verb, rules = verb_of(arguments), inquiry.setting.upgrade
    forbids_new = verb == inquiry.job.verb and rules is not None and rules.forbids_new
    forbids_new = forbids_new and "--with-new-pkgs" not in arguments
    yielding = {Kind.OUTDATED}
    if verb != "upgrade" and not (verb in UPGRADES and "--no-remove" in arguments):
        yielding.add(Kind.INSTALLED)

    def binds(constraint: Constraint) -> bool:
        if constraint.kind == Kind.EXCLUSION:
            return constraint.text in question.request
        return constraint.kind != Kind.POLICY and (constraint.kind != Kind.NEW or forbids_new)

    binding = list(filter(binds, inquiry.stage.switchable))
    solution = planner.solution(binding) or planner.solution(binding, yielding)
    if solution is None:
        return None
    plan = planner.plan(solution)
    extras = _recommended(machine, question.scope, plan)
    if forbids_new or _do_harm(machine, question.scope, plan, extras):
        extras = []
    return _estimate(inquiry, arguments, [*plan, *extras])


def _estimate(inquiry: Inquiry, arguments: Arguments, packages: Sequence[Package]) -> Command:
    """The command that ends with these packages, less those that it cleans up. Of two in one slot the later counts."""
    machine, planner = inquiry.machine, inquiry.planner
    result = set({slot_of(package): package for package in packages}.values())
    takes_kernels = f"{settings.AUTO_REMOVE_KERNELS}=true" in arguments
    if removes_unneeded(arguments) or takes_kernels:
        needed = [need.group.members for need in inquiry.question.asked if need.kind == Kind.REQUEST]
        named = {slot_of(package) for members in needed for package in members}
        for package in unneeded(machine, inquiry.question.scope, result, named):
            if removes_unneeded(arguments) or machine.kernels.is_old(package):
                result.remove(package)
    moves = machine.moves(result)
    # apt refuses to clean up under --no-remove, even where there is nothing to take.
    if all(move.after for move in moves) and not verb_of(arguments).startswith("auto"):
        if removes_unneeded(arguments):
            arguments = with_flag(without(arguments, "--auto-remove"), "--no-auto-remove")
        arguments = with_flag(arguments, "--no-remove")
    return Command(arguments, moves, planner.harm.assess(result))


def _recommended(machine: Machine, scope: Scope, plan: Collection[Package]) -> list[Package]:
    """What apt would add to a plan: for new packages, and for new Recommends of upgraded ones."""
    if not machine.config.flag(settings.RECOMMENDS, default=True):
        return []
    needs = []
    for before, after in machine.moves(plan):
        if after is not None:
            known = {parse_atom(need.text).name for need in scope.recommends(before)} if before else set()
            needs += [need for need in scope.recommends(after) if parse_atom(need.text).name not in known]
    taken, extras = set(plan), []
    for need in needs:
        if not taken.isdisjoint(need.group.members):
            continue
        if package := next((p for p in need.group.members if p is machine.candidate(slot_of(p))), None):
            taken.add(package)
            extras.append(package)
            wants = (*scope.relations(package), *scope.recommends(package))
            needs += [want for want in wants if want.is_need]
    return extras


def _do_harm(machine: Machine, scope: Scope, plan: Collection[Package], extras: Sequence[Package]) -> bool:
    """Whether following Recommends would lead apt into a conflict or another release.

    apt does not hold back there: it removes what is in the way.
    """
    if _breaks_a_recommends(machine, scope, plan):
        return True
    if not extras:
        return False
    other = machine.releases.other
    if any(map(other, extras)) and not any(other(move.after) for move in machine.moves(plan) if move.after):
        return True
    result = set({slot_of(package): package for package in (*plan, *extras)}.values())
    rules = [scope.one_version(package.name) for package in extras]
    rules += [rule for rule in scope.standing if rule.kind == Kind.POLICY]
    for package in result:
        # apt gives up by itself on a recommended package whose own needs cannot be met.
        rules += [
            rule
            for rule in scope.constraints(package)
            if rule.kind == Kind.POLICY or (rule.is_field and (rule.form is Form.FORBIDS or package in plan))
        ]
    return any(rule.is_broken_by(result) for rule in rules)


def _breaks_a_recommends(machine: Machine, scope: Scope, plan: Collection[Package]) -> bool:
    """Whether the plan undoes a Recommends of a package that it leaves alone. apt would try to mend that."""
    leaving = {move.before for move in machine.moves(plan) if move.before}
    if not leaving:
        return False
    needs = (need for package in filter(machine.is_installed, plan) for need in scope.recommends(package))
    return any(not leaving.isdisjoint(need.group.members) and need.is_broken_by(plan) for need in needs)
