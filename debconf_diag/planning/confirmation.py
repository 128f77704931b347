"""apt has the last word: the shortest command with which it carries out a plan."""

from collections.abc import Iterator, Sequence

from debconf_diag.debug import log
from debconf_diag.planning.arguments import NO_RECOMMENDS, removes_unneeded, with_flag, without
from debconf_diag.planning.estimates import unconfirmed
from debconf_diag.planning.faithfulness import is_faithful, takes_too_much
from debconf_diag.planning.inquiry import Goal
from debconf_diag.planning.simulated import Command
from debconf_diag.planning.spelling import Spelling
from debconf_diag.system.apt.scratch_apt import Arguments
from debconf_diag.system.choice.machine import Move, slot_of

# Past so many changes to what is installed, apt does not find a plan from hints.
LARGE_PLAN = 100
# With less time left than this, a long command that is confirmed beats a short one that is not.
_HURRY_SECONDS = 15


class _NoAnswerError(Exception):
    """apt cannot be asked any more."""


def confirm(goal: Goal, *, spelt_out: bool = False) -> Command | None:
    """The shortest command that apt carries out with no more harm than the plan has.

    Where apt cannot be asked, it is the safest one, with our estimate. Where apt refuses every command, it is that
    one with apt's `error`. It is None where apt goes through with some, but only in a worse way.
    """
    apt, attempts = goal.inquiry.apt, []
    try:
        for attempt in _attempts(goal, Spelling(goal), short=not spelt_out):
            if not attempt.error and is_faithful(attempt, goal):
                attempt = apt.ordered(attempt)
                if not attempt.simulated:
                    raise _NoAnswerError
                if not attempt.error:
                    return attempt
            log.debug("passed over: apt-get %s", " ".join(attempt.arguments[:20]))
            apt.abandon(attempt.arguments)
            attempts.append(attempt)
    except _NoAnswerError:
        return unconfirmed(goal)
    if all(attempt.error for attempt in attempts):
        return unconfirmed(goal)._replace(error=attempts[-1].error)
    return None


def work_ahead(*goals: Goal) -> None:
    """Let apt use idle cores for what `confirm` will ask about these goals. With -t it often goes astray."""
    if not goals or goals[0].inquiry.apt.unavailable:
        return
    firsts: list[Arguments] = []
    fallbacks: list[Arguments] = []
    for goal in goals:
        spelling = Spelling(goal)
        firsts.append(spelling.usual()[0])
        if "-t" in firsts[-1]:
            fallbacks += _fallbacks(goal, spelling)
    goals[0].inquiry.apt.expect(*firsts, *fallbacks)


def _fallbacks(goal: Goal, spelling: Spelling) -> list[Arguments]:
    """The later attempts that do not depend on what apt says to the earlier ones."""
    if "-t" in spelling.brief() and not _is_large(goal):
        return [_without_recommends(spelling.brief()), spelling.spelt_out()]
    return [spelling.spelt_out()]


def _is_large(goal: Goal) -> bool:
    return sum(move.before is not None for move in goal.moves) > LARGE_PLAN


def _attempts(goal: Goal, spelling: Spelling, *, short: bool) -> Iterator[Command]:
    """apt's plans for ever more explicit commands."""
    moved = set()
    if short:
        for attempt in _short_attempts(goal, spelling):
            yield attempt
            goal.inquiry.apt.expect(*_fallbacks(goal, spelling))
            moved |= {slot_of(move.package) for move in attempt.moves}
            if goal.inquiry.deadline.remaining() < _HURRY_SECONDS:
                break
    for arguments in (spelling.spelt_out(), _without_recommends(spelling.spelt_out())):
        attempt = _ask(goal, arguments)
        yield attempt
        moved |= {slot_of(move.package) for move in attempt.moves}
    # As a last resort, also name each package that apt has moved though it should stay.
    staying = [
        Move(None, p) for p in goal.plan if slot_of(p) in moved and goal.inquiry.machine.is_installed(p)
    ]
    yield _ask(goal, _without_recommends(spelling.spelt_out([*goal.moves, *staying])))


def _short_attempts(goal: Goal, spelling: Spelling) -> Iterator[Command]:
    """The commands that a person would type, and then those that tell apt only where it went astray."""
    is_large = _is_large(goal)
    attempts = []
    for arguments in spelling.usual():
        attempts.append(_ask(goal, arguments))
        yield attempts[-1]
    if not is_large and any(
        move.after and move.after not in goal.plan for move in _last_plan(attempts).moves
    ):
        attempts.append(_ask(goal, _without_recommends(spelling.brief())))
        yield attempts[-1]
    if takes_too_much(_last_plan(attempts).harm, goal.harm):
        return  # -t has opened the whole suite to apt, and no further name closes it again
    told = [move for move in goal.moves if move.before in goal.harm.lost and not move.after]
    tries_alternatives = not (goal.inquiry.machine.needs_mending or is_large)
    for _ in range(1 if is_large else 2):
        told += _to_keep(_last_plan(attempts), goal)
        last = spelling.brief([*told, *spelling.alternatives()]) if tries_alternatives else None
        goal.inquiry.apt.expect(spelling.brief(told), last, spelling.spelt_out())
        attempts.append(_ask(goal, spelling.brief(told)))
        yield attempts[-1]
    if last is not None:
        yield _ask(goal, last)


def _ask(goal: Goal, arguments: Arguments) -> Command:
    command = goal.inquiry.apt.planned(goal.inquiry.planner, arguments, goal.plan)
    if command is None:
        raise _NoAnswerError
    return command


def _last_plan(attempts: Sequence[Command]) -> Command:
    """The last attempt that apt did not refuse. If it refused them all, one of those."""
    return next((attempt for attempt in reversed(attempts) if not attempt.error), attempts[-1])


def _without_recommends(arguments: Arguments) -> Arguments:
    return with_flag(without(arguments, "--install-recommends"), NO_RECOMMENDS)


def _to_keep(astray: Command, goal: Goal) -> list[Move]:
    """The packages to name so that apt keeps what it dropped against the plan. The top of a chain keeps the rest."""
    planned = {slot_of(package): package for package in goal.plan}
    dropped = {package for package in astray.harm.levels["removal"] if slot_of(package) in planned}
    if removes_unneeded(astray.arguments):
        dropped &= astray.harm.lost
    users = goal.inquiry.planner.harm.dependants
    tops = [
        p for p in dropped if not any(firm and user in dropped for user, firm in users.get(p, {}).items())
    ]
    return [Move(None, planned[slot]) for slot in sorted(map(slot_of, tops or dropped))]
