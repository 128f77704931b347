"""What apt will do about Recommends, for when it cannot be asked."""

from collections.abc import Collection, Sequence

from debconf_diag.control.package import Package
from debconf_diag.control.relation import parse_atom
from debconf_diag.model.constraint import Form
from debconf_diag.model.scope import Scope
from debconf_diag.results.kinds import Kind
from debconf_diag.system.choice.machine import Machine, slot_of


def recommended(machine: Machine, scope: Scope, plan: Collection[Package]) -> list[Package]:
    """What apt would add to a plan: for new packages, and for new Recommends of upgraded ones."""
    needs = []
    for before, after in (
        machine.moves(plan) if machine.config.flag("apt::install-recommends", default=True) else ()
    ):
        known = {parse_atom(need.text).name for need in scope.recommends(before)} if before else set()
        needs += [
            n for n in (scope.recommends(after) if after else ()) if parse_atom(n.text).name not in known
        ]
    taken, extras = set(plan), []
    for need in needs:
        if taken.isdisjoint(need.group.members):
            for package in [p for p in need.group.members if p is machine.candidate(slot_of(p))][:1]:
                taken.add(package)
                extras.append(package)
                wants = (*scope.relations(package), *scope.recommends(package))
                needs += [want for want in wants if want.form is Form.NEEDS]
    return extras


def do_harm(machine: Machine, scope: Scope, plan: Collection[Package], extras: Sequence[Package]) -> bool:
    """apt follows Recommends even into a conflict or another release, and removes what is in their way."""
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
    """apt also tries to mend one that holds now, of a package that the plan leaves alone."""
    leaving = {move.before for move in machine.moves(plan) if move.before}
    staying = filter(machine.is_installed, plan) if leaving else ()
    needs = (need for package in staying for need in scope.recommends(package))
    return any(not leaving.isdisjoint(need.group.members) and need.is_broken_by(plan) for need in needs)
