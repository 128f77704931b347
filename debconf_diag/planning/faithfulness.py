"""Whether what apt would do with a command is what we mean it to do."""

from collections.abc import Sequence

from debconf_diag.logic.harm import Harm
from debconf_diag.model.constraint import Constraint
from debconf_diag.model.scope import stand_ins
from debconf_diag.planning.arguments import removes_unneeded
from debconf_diag.planning.inquiry import Goal, Inquiry
from debconf_diag.planning.simulated import Command
from debconf_diag.results.kinds import UNPACKING, Kind
from debconf_diag.system.choice.machine import Machine

# With -t or Recommends, apt takes somewhat more packages than a plan needs. That is no new kind of harm.
_ELASTIC = ("release", "core", "pin", "candidate", "removal")
_SLACK = 10


def is_faithful(command: Command, goal: Goal) -> bool:
    """Whether apt's plan for a command meets the request as our plan does, with no more harm."""
    machine, cleans_up = goal.inquiry.machine, removes_unneeded(command.arguments)
    removes_unasked = all(move.after for move in goal.moves) and not all(move.after for move in command.moves)
    if removes_unasked and not cleans_up:
        return False
    # A package that the request names must be moved if the plan moves it, and only then.
    ours, theirs = ({move.before for move in moves} for moves in (goal.moves, command.moves))
    named = (
        machine.installed[slot] for slot in goal.inquiry.planner.obstacles.named if slot in machine.installed
    )
    if any((package in ours) != (package in theirs) for package in named):
        return False
    return is_no_worse(command.harm, goal.harm, cleans_up=cleans_up) and serves(
        command, goal.inquiry, goal.asked
    )


def is_no_worse(actual: Harm, planned: Harm, *, cleans_up: bool = False) -> bool:
    """Whether it has no harm of a new kind, nor much more of any. Removals don't count if the user `cleans_up`."""
    for level, packages in planned.levels.items():
        most = len(packages)
        if packages and level in _ELASTIC:
            most = _with_slack(most)
        is_free = level == "change" or (level == "removal" and cleans_up)
        if len(actual.levels[level]) > most and not is_free:
            return False
    return True


def takes_too_much(actual: Harm, planned: Harm) -> bool:
    """Whether far more comes from another release than the plan needs."""
    return len(actual.levels["release"]) > _with_slack(len(planned.levels["release"]))


def _with_slack(count: int) -> int:
    return 2 * count + _SLACK


def serves(command: Command, inquiry: Inquiry, asked: Sequence[Constraint]) -> bool:
    """Whether the machine survives the command, and then meets the request and every rule."""
    return is_survivable(command, inquiry.machine) and not broken_after(command, inquiry, asked)


def is_survivable(command: Command, machine: Machine) -> bool:
    """Whether it removes nothing vital, and takes no core package back to an earlier release."""
    for before, after in command.moves:
        if machine.is_past_return(after) if after else before and machine.is_vital(before):
            return False
    return True


def broken_after(command: Command, inquiry: Inquiry, asked: Sequence[Constraint]) -> list[Constraint]:
    """Those of `asked`, the relations and the rules unknown to apt that do not hold once the command is done."""
    scope = inquiry.question.scope
    result = set(inquiry.machine.after(command.moves))
    result.update(package for need in asked for package in need.group.members[:1] if package.is_source)
    rules = [*asked, *(rule for rule in scope.standing if rule.kind == Kind.POLICY)]
    rules += [
        c for p in result for c in scope.constraints(p) if c.is_field or c.kind in (Kind.POLICY, *UNPACKING)
    ]
    if inquiry.setting.policy is not None:
        result |= stand_ins((rule for rule in rules if rule.kind == Kind.POLICY), result, scope)
    return [rule for rule in dict.fromkeys(rules) if rule.is_broken_by(result)]
