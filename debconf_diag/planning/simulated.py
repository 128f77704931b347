"""Commands of apt-get, and what apt says that they do."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.errors import OutOfTimeError
from debconf_diag.logic.harm import Harm
from debconf_diag.planning.planner import Planner
from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.results.common import Notice
from debconf_diag.results.kinds import Kind
from debconf_diag.results.notices import NoticeKind
from debconf_diag.system.apt.scratch_apt import Arguments
from debconf_diag.system.apt.scratch_root import UnavailableError
from debconf_diag.system.apt.simulation import Simulated, Simulator
from debconf_diag.system.choice.machine import Move, slot_of


class Command(NamedTuple):
    """The arguments of an apt-get, with its moves and their harm: apt's if it was `simulated`, and else our estimate.

    `unneeded` is what apt says that it leaves for autoremove. `error` is why apt or dpkg would not go through with
    it. A command that apt refused before it had a plan has no moves, and is not `planned`.
    """

    arguments: Arguments
    moves: Sequence[Move]
    harm: Harm
    simulated: bool = False
    unneeded: Sequence[Package] = ()
    error: str = ""
    planned: bool = True


class Apt:
    """The apt that we ask. Once it cannot be asked, `unavailable` says why, and its methods give no answer."""

    def __init__(self, setting: MachineSetting, deadline: Deadline, *, simulate: bool) -> None:
        self.unavailable: Notice | None = None
        self.version = ""
        self._progress = setting.progress
        self._simulator: Simulator | None = None
        if not simulate:
            self.unavailable = Notice(NoticeKind.NOT_SIMULATED, "declined")
            return
        with self._noting_failure():
            self._simulator = Simulator(setting.machine, deadline, setting.head_start)
            self.version = self._simulator.version

    def close(self) -> None:
        if self._simulator is not None:
            self._simulator.close()

    def expect(self, *commands: Arguments | None) -> None:
        """Let apt work ahead on the commands that will probably be asked about next, the likeliest first."""
        if self._simulator is not None and self.unavailable is None:
            with self._noting_failure():
                self._simulator.expect([arguments for arguments in commands if arguments is not None])

    def planned(self, planner: Planner, arguments: Arguments, plan: Iterable[Package] = ()) -> Command | None:
        """The command with apt's plan for it. It may be shown only once it is `ordered` too."""
        outcome = self._outcome(arguments, ordered=False)
        if outcome is None:
            return None
        moves = _as_planned(outcome.moves, plan)
        harm = planner.harm.assess(planner.machine.after(moves))
        error = outcome.error or _file_clash(planner, moves)
        return Command(arguments, moves, harm, True, outcome.unneeded, error, outcome.planned)

    def ordered(self, command: Command) -> Command:
        """The command once apt has had time to object to its own plan. Without that time, it counts as an estimate."""
        if command.error or not command.simulated:
            return command
        outcome = self._outcome(command.arguments, ordered=True)
        if outcome is None:
            return command._replace(simulated=False)
        return command._replace(error=outcome.error)

    def simulated(self, planner: Planner, arguments: Arguments) -> Command | None:
        """What apt does with a command, from start to end."""
        command = self.planned(planner, arguments)
        return command and self.ordered(command)

    def abandon(self, arguments: Arguments) -> None:
        """Stop apt's work on a command that will not be shown."""
        if self._simulator is not None:
            self._simulator.cancel(arguments)

    def _outcome(self, arguments: Arguments, *, ordered: bool) -> Simulated | None:
        # A run that has ended can still be read after a time-out.
        is_late = self.unavailable is not None and self.unavailable.subject == "time"
        if self._simulator is not None and (self.unavailable is None or is_late):
            with self._noting_failure(), self._progress.aside("Waiting for apt's simulation"):
                return self._simulator.outcome(arguments, ordered=ordered)
        return None

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except UnavailableError as error:
            self.unavailable = Notice(NoticeKind.NOT_SIMULATED, error.reason, error.detail)
        except OutOfTimeError:
            self.unavailable = Notice(NoticeKind.NOT_SIMULATED, "time")


def _file_clash(planner: Planner, moves: Sequence[Move]) -> str:
    """Why dpkg would stop at these moves, if it would. apt's simulation sees no files."""
    scope = planner.stage.question.scope
    rules = (rule for _, new in moves if new for extra in scope.extras for rule in extra(new))
    for rule in rules:
        if rule.kind in (Kind.OVERWRITE, Kind.OCCUPIED) and rule.is_broken_by(
            set(planner.machine.after(moves))
        ):
            return f"dpkg would not let a package overwrite {rule.origin.detail} of {rule.text}"
    return ""


def _as_planned(moves: Sequence[Move], plan: Iterable[Package]) -> list[Move]:
    """The moves with the plan's own packages, since apt's lists do not tell apart two packages of one version."""
    planned = {(slot_of(package), package.version): package for package in plan}
    found = []
    for old, new in moves:
        if new is not None and (twin := planned.get((slot_of(new), new.version), old)) is not old:
            new = twin
        found.append(Move(old, new))
    return found
