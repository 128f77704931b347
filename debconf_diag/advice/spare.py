"""The same upgrade or removal, with fewer losses, or within the user's own rules."""

from collections.abc import Iterable, Iterator, Sequence

from debconf_diag.advice.changes import left_behind, other_change
from debconf_diag.advice.proposal import Aim, Case, Proposal
from debconf_diag.control.package import Package
from debconf_diag.planning.arguments import with_flag
from debconf_diag.planning.confirmation import LARGE_PLAN, confirm
from debconf_diag.planning.decision import kept_back
from debconf_diag.planning.inquiry import Goal, Inquiry
from debconf_diag.planning.simulated import Command
from debconf_diag.results.kinds import Kind
from debconf_diag.results.repairs import Action
from debconf_diag.system.choice.machine import slot_of
from debconf_diag.system.disk import settings

_MOST_NAMED = 40
_MOST_TRIES = 3


def propose(case: Case) -> Iterator[Proposal]:
    decision = case.decision
    if not decision.is_change or decision.command is None:
        return
    if decision.refusal and decision.refusal.kind in ("other", "vital"):
        if command := _spelt_out(case.inquiry):
            yield Proposal(Aim.MEET, command=command, forgoes=left_behind(case.inquiry, command))
    elif decision.command.harm.lost or decision.breaches:
        gentler = _gentler_removal if case.inquiry.job.is_removal else _gentler_upgrades
        yield from gentler(case, decision.command)


def _gentler_removal(case: Case, line: Command) -> Iterator[Proposal]:
    """Our least harmful plan for the removal, with a metapackage's programs marked as wanted."""
    inquiry, asked = case.inquiry, case.inquiry.question.asked
    plan = next(inquiry.planner.plans(asked), None)
    if plan is None:
        return
    goal = Goal(inquiry, plan, asked)
    best = confirm(goal)
    if best is None or best.error or not best.moves:
        return
    programs = _hanging_on_metapackages(inquiry, best)
    if inquiry.job.verb.endswith("purge"):
        best = best._replace(arguments=with_flag(best.arguments, "--purge"))
    keeping = _naming_programs(inquiry, best, programs)
    if keeping is None:
        keeping, programs = best, []
    if programs or case.decision.breaches or len(keeping.harm.lost) < len(line.harm.lost):
        yield Proposal(
            Aim.MEET, _spared(inquiry, [*(line.harm.lost - keeping.harm.lost), *programs]), goal, keeping
        )


def _hanging_on_metapackages(inquiry: Inquiry, command: Command) -> list[Package]:
    """The programs that the next autoremove would take because the command removes their metapackage."""
    gone = {move.before for move in command.moves if move.before and not move.after}
    bundles = {p for p in gone if p.field("Section").rpartition("/")[2] in ("metapackages", "tasks")}
    users = inquiry.planner.harm.dependants
    unneeded = (p for p in command.unneeded if inquiry.machine.is_installed(p) and p not in gone)
    return sorted((p for p in unneeded if not bundles.isdisjoint(users.get(p, ()))), key=slot_of)


def _naming_programs(inquiry: Inquiry, command: Command, programs: Sequence[Package]) -> Command | None:
    """The command with their names, which marks them as installed by hand. None if it then loses more."""
    machine, words = inquiry.machine, []
    for package in programs:
        is_newest = package is machine.candidate(slot_of(package))
        words.append(machine.name(package) if is_newest else f"{machine.name(package)}={package.version}")
    other = inquiry.apt.simulated(inquiry.planner, (*command.arguments, *words))
    return other if other and not other.error and other.harm.lost <= command.harm.lost else None


def _gentler_upgrades(case: Case, line: Command) -> Iterator[Proposal]:
    """Commands that lose less than the line, or keep to the rules that it breaks. One that costs nothing ends the search."""
    inquiry = case.inquiry
    behind = set(kept_back(inquiry, line))
    for command in filter(None, _variations(case, line)):
        if command.harm.lost < line.harm.lost or (
            case.decision.breaches and command.harm.lost <= line.harm.lost
        ):
            waiting = [p for p in kept_back(inquiry, command) if p not in behind and p not in line.harm.lost]
            actions = _spared(inquiry, line.harm.lost - command.harm.lost)
            actions += tuple(Action("keep", inquiry.machine.name(p), p.version) for p in waiting)
            actions += tuple(Action("do-without", name) for name in _forbidden(case))
            forgoes = left_behind(inquiry, command)
            yield Proposal(Aim.MEET, actions, command=command, forgoes=forgoes)
            if not command.harm.lost and not forgoes:
                return


def _variations(case: Case, line: Command) -> Iterator[Command | None]:
    """From the shortest command to the longest. apt keeps what a command names, and leaves out a name-."""
    inquiry = case.inquiry
    if line.harm.lost:
        yield other_change(inquiry, "upgrade", adding={settings.ALLOW_NEW: "true"})
    named, bans = set(line.harm.lost), [f"{name}-" for name in _forbidden(case)]
    for _ in range(_MOST_TRIES):
        names = [*sorted(map(inquiry.machine.name, named)), *bans]
        if inquiry.apt.unavailable or not 0 < len(names) <= _MOST_NAMED:
            break
        command = other_change(inquiry, inquiry.job.verb, names)
        yield command
        if command is None or not command.harm.lost:
            break
        named |= command.harm.lost
    yield _spelt_out(inquiry)


def _forbidden(case: Case) -> list[str]:
    """The new packages that the line would install against the user's rules."""
    machine, line = case.inquiry.machine, case.decision.command
    against = {package for fault in case.diagnosis.breaches for package in fault.packages}
    new = (move.package for move in line.moves if move.before is None) if line else ()
    return [machine.name(package) for package in new if case.inquiry.citer.ref(package) in against]


def _spelt_out(inquiry: Inquiry) -> Command | None:
    """Our own plan, if it is small enough to be read as a command."""
    planner = inquiry.planner
    solution = planner.solution(inquiry.stage.switchable, {Kind.OUTDATED, Kind.INSTALLED})
    if solution is None or not 0 < len(inquiry.machine.moves(solution.model)) <= LARGE_PLAN:
        return None
    command = confirm(Goal(inquiry, planner.plan(solution), inquiry.question.asked), spelt_out=True)
    return None if command is None or command.error else command


def _spared(inquiry: Inquiry, packages: Iterable[Package]) -> tuple[Action, ...]:
    machine = inquiry.machine
    by_hand_first = sorted(set(packages), key=lambda p: (slot_of(p) in machine.automatic, slot_of(p)))
    return tuple(Action("spare", machine.name(package)) for package in by_hand_first)
