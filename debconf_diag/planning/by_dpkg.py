"""What dpkg itself makes of a line. It fetches nothing and removes nothing else, and other trouble is not its concern."""

from collections.abc import Sequence

from debconf_diag.control.package import Package
from debconf_diag.model.constraint import Form
from debconf_diag.planning.faithfulness import broken_after
from debconf_diag.planning.inquiry import Inquiry
from debconf_diag.planning.simulated import Command
from debconf_diag.results.kinds import Kind
from debconf_diag.survey.dpkg_interrupted import can_configure
from debconf_diag.system.choice.machine import Machine, Move, slot_of


def dpkg_result(inquiry: Inquiry) -> list[Package] | None:
    """What is installed after the line. None if dpkg fails, or leaves something broken that was whole."""
    machine, job = inquiry.machine, inquiry.job
    if job.action == "--configure":
        return list(machine.installed.values()) if not machine.unfinished or can_configure(machine) else None
    coming = list(inquiry.setting.local.values())
    going = [p for slot, p in machine.installed.items() if slot in inquiry.planner.obstacles.removed]
    going += [old for package in coming for old in _displaced(machine, package)]
    if any(map(machine.is_vital, going)):
        return None
    moves = [
        *(Move(old, None) for old in going),
        *(Move(machine.installed.get(slot_of(p)), p) for p in coming),
    ]
    result = machine.after(moves)
    command = Command((), moves, inquiry.planner.harm.assess(result))
    broken = broken_after(command, inquiry, inquiry.question.asked)
    is_skewed = any(not new.coexists_with(other) for new in coming for other in result if other is not new)
    if is_skewed or any(rule not in machine.broken or rule.owner in coming for rule in broken):
        return None
    return result


def _displaced(machine: Machine, package: Package) -> Sequence[Package]:
    """Those that dpkg removes in its favour: it Conflicts with them, and Replaces them."""
    bans = (
        c for c in machine.scope.relations(package) if c.form is Form.FORBIDS and c.kind == Kind.CONFLICTS
    )
    rivals = (
        old for ban in bans for old in ban.group.members if machine.is_installed(old) and not ban.spares(old)
    )
    return [old for old in rivals if package.replaces(old) and slot_of(old) not in machine.held]
