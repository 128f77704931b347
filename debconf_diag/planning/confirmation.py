"""apt has the last word: a command is shown only with what apt says that it does."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.errors import OutOfTimeError
from debconf_diag.logic.harm import Harm
from debconf_diag.model.constraint import Constraint
from debconf_diag.planning.apt_command import (
    NO_RECOMMENDS,
    AptCommand,
    install_arguments,
    typed_items,
    with_fix_broken,
    with_flag,
)
from debconf_diag.planning.planner import Planner
from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.results.common import Notice
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.kinds import UNPACKING, Kind
from debconf_diag.search.choice import Justified
from debconf_diag.system.apt.scratch_root import UnavailableError
from debconf_diag.system.apt.simulation import Arguments, Simulated, Simulator
from debconf_diag.system.choice.machine import Move, slot_of

# With -t or Recommends, apt takes somewhat more packages than a plan needs. That is no new kind of harm.
_ELASTIC = ("release", "core", "pin", "candidate", "removal")
_SLACK = 10
_MOST_CORRECTIONS = 2
LARGE_PLAN = 100
# With less time left than this, a long command that is confirmed beats a short one that is not.
_HURRY_SECONDS = 15


class Command(NamedTuple):
    """`unneeded` is what it leaves for autoremove, if apt said so."""

    arguments: Arguments
    moves: Sequence[Move]
    harm: Harm
    unneeded: Sequence[Package] | None = None

    @property
    def simulated(self) -> bool:
        return self.unneeded is not None


class Goal(NamedTuple):
    """A plan that is to be carried out, and the request that it meets."""

    planner: Planner
    plan: Justified
    asked: Sequence[Constraint]


class Confirmer:
    """`excuse` says why commands go unconfirmed, once they do. `refusal` is apt's last objection."""

    def __init__(
        self, setting: MachineSetting, deadline: Deadline, *, simulate: bool, is_broken: bool
    ) -> None:
        self.excuse: Notice | None = None if simulate else Notice("not-simulated", "declined")
        self.refusal = ""
        self.version = ""
        self._machine = setting.machine
        self._progress = setting.progress
        self._target = setting.inputs.target_release
        self._is_broken = is_broken
        self._deadline = deadline
        self._simulator: Simulator | None = None
        if simulate:
            with self._excusing():
                self._simulator = Simulator(setting.machine, deadline)
                self.version = self._simulator.version

    def close(self) -> None:
        if self._simulator is not None:
            self._simulator.close()

    def sign(self, report: Explanation) -> Explanation:
        """Say whether, and by which apt, the commands of a report were confirmed."""
        marks = [repair.simulated for repair in report.repairs if repair.apt_get]
        marks += [report.simulated] if report.apt_get else []
        excuses = [self.excuse] if self.excuse and not all(marks) else []
        return replace(
            report,
            simulated=bool(marks) and all(marks),
            simulator=self.version if any(marks) else "",
            notices=(*excuses, *report.notices),
            timed_out=report.timed_out or any(excuse.subject == "time" for excuse in excuses),
        )

    @contextmanager
    def _excusing(self) -> Iterator[None]:
        try:
            yield
        except UnavailableError as error:
            self.excuse = Notice("not-simulated", error.reason, error.detail)
        except OutOfTimeError:
            self.excuse = Notice("not-simulated", "time")

    def plain(self, asked: Sequence[Constraint], verb: str = "install") -> Arguments | None:
        """The command that the user would have typed."""
        items = typed_items(asked)
        if items is None:
            return None
        arguments = install_arguments(self._machine, items, self._target, verb)
        return (
            with_fix_broken(arguments) if self._is_broken and (verb != "install" or not items) else arguments
        )

    def prepare(self, arguments: Arguments | None) -> None:
        """Let apt start on a command that will probably be asked about."""
        if arguments is not None and self._simulator is not None and self.excuse is None:
            with self._excusing():
                self._simulator.start(arguments)

    def simulate(
        self, planner: Planner, arguments: Arguments | None, plan: Iterable[Package] = ()
    ) -> Command | None:
        """None if apt refuses it, or cannot be asked. Only a command that is `accepted` may be shown."""
        if (outcome := self._outcome(arguments, ordered=False)) is None or arguments is None:
            return None
        moves = _as_planned(outcome.moves, plan)
        if clash := _clash(planner, moves):
            self.refusal = f"dpkg would not let a package overwrite {clash.origin.detail} of {clash.text}"
            return None
        return Command(arguments, moves, planner.harm.assess(self._machine.after(moves)), outcome.unneeded)

    def final(self, planner: Planner, arguments: Arguments | None) -> Command | None:
        """What apt does with a command of the user's, whatever the harm."""
        command = self.simulate(planner, arguments)
        return command if command and self._outcome(arguments, ordered=True) else None

    def accepted(self, command: Command | None, goal: Goal, most: Harm | None = None) -> Command | None:
        """The command, if it serves the goal with at `most` that harm, and apt goes through with it."""
        if command is None or self._simulator is None:
            return None
        harmless = is_no_worse(command.harm, most) if most else not command.harm.levels["vital"]
        if harmless and _serves(command, goal):
            return command if self._outcome(command.arguments, ordered=True) else None
        self._simulator.cancel(command.arguments)
        return None

    def _outcome(self, arguments: Arguments | None, *, ordered: bool) -> Simulated | None:
        if arguments is not None and self._simulator is not None and self.excuse is None:
            with self._excusing(), self._progress.aside("Waiting for apt's simulation"):
                outcome = self._simulator.outcome(arguments, ordered=ordered)
                if outcome.refusal is None:
                    return outcome
                self.refusal = outcome.refusal
        return None

    def command(self, goal: Goal, *, spelt_out: bool = False) -> Command | None:
        """The shortest that apt carries out with no more harm than the plan has. None if it will not."""
        planner, plan, asked = goal
        forms = AptCommand(planner, plan, asked, self._target, is_broken=self._is_broken)
        harm = planner.harm.assess(plan)
        tried: list[Command] = []
        for arguments in self._ladder(forms, goal, tried, short=not spelt_out):
            if self.excuse is not None:
                break
            command = self.simulate(planner, arguments, plan)
            if self.accepted(command, goal, harm):
                return command
            tried += [command] if command else []
        if self.excuse is None:
            return None
        arguments, extras = forms.unconfirmed()
        result = set({slot_of(package): package for package in (*plan, *extras)}.values())
        return Command(
            arguments, self._machine.moves(result), planner.harm.assess(result) if extras else harm
        )

    def _ladder(
        self, forms: AptCommand, goal: Goal, tried: Sequence[Command], *, short: bool
    ) -> Iterator[Arguments]:
        """Ever more explicit commands. `tried` are those that apt took in the wrong way, and fills as it goes."""
        moves = self._machine.moves(goal.plan)
        for arguments in chain(forms.typed(), self._corrected(forms, goal, tried)) if short else ():
            yield arguments
            if self._deadline.remaining() < _HURRY_SECONDS:
                break
        yield forms.spelt_out()
        yield with_flag(forms.spelt_out(), NO_RECOMMENDS)
        touched = {slot_of(move.package) for command in tried for move in command.moves}
        staying = [
            Move(None, p) for p in goal.plan if slot_of(p) in touched and self._machine.is_installed(p)
        ]
        yield with_flag(forms.spelt_out([*moves, *staying]), NO_RECOMMENDS)

    def _corrected(self, forms: AptCommand, goal: Goal, tried: Sequence[Command]) -> Iterator[Arguments]:
        """Commands that tell apt only where it would go astray. It does not find a large plan from such hints."""
        moves = self._machine.moves(goal.plan)
        is_large = sum(move.before is not None for move in moves) > LARGE_PLAN
        yield forms.brief()
        if tried and not is_large and any(m.after and m.after not in goal.plan for m in tried[-1].moves):
            yield with_flag(forms.brief(), NO_RECOMMENDS)
        lost = goal.planner.harm.assess(goal.plan).lost
        told = [move for move in moves if move.before in lost and not move.after]
        for _ in range(1 if is_large else _MOST_CORRECTIONS):
            told += self._to_keep(tried[-1], goal) if tried else []
            yield forms.brief(told)
        if not (self._is_broken or is_large):
            yield forms.brief([*told, *forms.surprising_alternatives()])

    def _to_keep(self, wrong: Command, goal: Goal) -> list[Move]:
        """What apt would drop though the plan keeps it. Naming the top of a chain keeps the rest."""
        planned = {slot_of(package): package for package in goal.plan}
        dropped = {package for package in wrong.harm.levels["removal"] if slot_of(package) in planned}
        users = goal.planner.harm.dependants
        tops = [
            p for p in dropped if not any(firm and user in dropped for user, firm in users.get(p, {}).items())
        ]
        return [Move(None, planned[slot]) for slot in sorted(map(slot_of, tops or dropped))]


def _clash(planner: Planner, moves: Sequence[Move]) -> Constraint | None:
    """apt's simulation sees no files."""
    scope = planner.stage.question.scope
    rules = (c for _, new in moves if new for extra in scope.extras for c in extra(new))
    clashes = [rule for rule in rules if rule.kind in (Kind.OVERWRITE, Kind.OCCUPIED)]
    result = set(planner.machine.after(moves)) if clashes else set()
    return next((clash for clash in clashes if clash.is_broken_by(result)), None)


def _serves(command: Command, goal: Goal) -> bool:
    """Whether apt's result meets the request as the plan does, and every rule that apt does not know."""
    planner, plan, asked = goal
    scope, machine = planner.stage.question.scope, planner.machine
    result = {*machine.after(command.moves), *(p for p in plan if p.is_stand_in or p.is_source)}
    removes_more = all(move.after for move in machine.moves(plan)) and not all(
        move.after for move in command.moves
    )
    if removes_more and "--auto-remove" not in machine.options:
        return False
    named = (machine.installed.get(slot) for slot in planner.obstacles.named)
    if any((package in plan) != (package in result) for package in named if package):
        return False
    rules = [*asked, *(rule for rule in scope.standing if rule.kind == Kind.POLICY)]
    rules += [
        c for p in result for c in scope.constraints(p) if c.is_field or c.kind in (Kind.POLICY, *UNPACKING)
    ]
    return not any(rule.is_broken_by(result) for rule in rules)


def is_no_worse(actual: Harm, planned: Harm) -> bool:
    for level, allowed in planned.levels.items():
        most = 2 * len(allowed) + _SLACK if allowed and level in _ELASTIC else len(allowed)
        if level != "change" and len(actual.levels[level]) > most:
            return False
    return True


def _as_planned(moves: Sequence[Move], plan: Iterable[Package]) -> list[Move]:
    """apt's lists do not tell apart two packages of one version, so the plan's is taken to be meant."""
    planned = {(slot_of(package), package.version): package for package in plan}
    twins = (planned.get((slot_of(new), new.version)) if new else None for _, new in moves)
    return [
        Move(old, new if twin in (None, old) else twin) for (old, new), twin in zip(moves, twins, strict=True)
    ]
