"""What a command does, as the values of a report."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from debconf_diag.logic.harm import Harm
from debconf_diag.model.scope import Scope
from debconf_diag.planning.confirmation import Command, Goal
from debconf_diag.question.citing import Citer
from debconf_diag.results.common import PackageRef
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.kinds import Kind
from debconf_diag.results.repairs import Action, Change, Repair
from debconf_diag.search.choice import roots_of
from debconf_diag.system.apt.simulation import Arguments
from debconf_diag.system.choice.autoremove import unneeded
from debconf_diag.system.choice.machine import Machine, Move, Slot, slot_of


class Effects:
    def __init__(self, machine: Machine, scope: Scope, citer: Citer) -> None:
        self._machine = machine
        self._scope = scope
        self._citer = citer

    def changes(self, moves: Sequence[Move], harm: Harm) -> tuple[Change, ...]:
        return tuple(self._change(move, harm) for move in moves)

    def _change(self, move: Move, harm: Harm) -> Change:
        offer, package = self._citer.offer(move.package), move.package
        if move.after is None:
            successor = self._machine.name(harm.successors[package]) if package in harm.successors else ""
            automatic = slot_of(package) in self._machine.automatic
            return Change(
                "remove", offer, successor=successor, loss=package in harm.lost, automatic=automatic
            )
        release = self._machine.releases.other(package)
        if move.before is None:
            return Change("install", offer, release=release)
        return Change(
            "downgrade" if move.is_downgrade else "upgrade", offer, move.before.version, release=release
        )

    def autoremove(self, command: Command, named: Collection[Slot]) -> tuple[PackageRef, ...]:
        """What it would take after the command, and would not take today."""
        after, gone = command.unneeded, {move.before for move in command.moves if not move.after}
        if after is None or not command.moves:
            frees = any(move.before for move in command.moves)
            after = (
                unneeded(self._machine, self._scope, self._machine.after(command.moves), named)
                if frees
                else []
            )
        fresh = (
            package
            for package in after
            if package not in gone and slot_of(package) not in self._unneeded_today
        )
        return self._citer.refs(sorted(fresh, key=slot_of))

    @cached_property
    def _unneeded_today(self) -> set[Slot]:
        return set(map(slot_of, unneeded(self._machine, self._scope, self._machine.installed.values())))

    def adopted(self, report: Explanation, command: Command, named: Collection[Slot]) -> Explanation:
        """The report with this as its own command."""
        return replace(
            report,
            apt_get=command.arguments,
            effects=self.changes(command.moves, command.harm),
            autoremove=self.autoremove(command, named),
            simulated=command.simulated,
        )

    def repair(self, command: Command, goal: Goal, first: Sequence[Action] = ()) -> Repair:
        return Repair(
            (*first, *sorted(self._actions(command, goal), key=lambda action: action.kind == "remove")),
            install_part(command.arguments),
            apt_get=command.arguments,
            effects=self.changes(command.moves, command.harm),
            autoremove=self.autoremove(command, goal.planner.obstacles.named),
            simulated=command.simulated,
        )

    def _actions(self, command: Command, goal: Goal) -> Iterator[Action]:
        """The steps that are not simply the request."""
        machine, obstacles = self._machine, goal.planner.obstacles
        mending = {package for package, root in roots_of(goal.plan).items() if root.kind != Kind.REQUEST}
        for move in command.moves:
            before, after = move
            name, slot = machine.name(move.package), slot_of(move.package)
            if slot in machine.held:
                yield Action("override-hold", name)
            if after is None:
                if slot not in obstacles.removed:
                    yield Action("remove", name)
            elif move.is_downgrade:
                yield Action("downgrade", name, after.version)
            elif after is not obstacles.candidate(slot) or slot in machine.held or after in mending:
                exact = before is not None or after is not machine.candidate(slot)
                yield Action("upgrade" if before else "install", name, after.version if exact else "")
        if "--reinstall" in command.arguments:
            yield from (Action("reinstall", machine.name(p)) for p in machine.damaged() if p in goal.plan)
        yield from self.kept(goal)

    def kept(self, goal: Goal) -> Iterator[Action]:
        """What is installed and asked for by name, yet not moved to its candidate."""
        machine, obstacles = self._machine, goal.planner.obstacles
        asked = {package for need in goal.asked for package in need.group.members}
        for package in filter(machine.is_installed, goal.plan):
            slot = slot_of(package)
            if slot in obstacles.named and package in asked and obstacles.candidate(slot) is not package:
                yield Action("keep", machine.name(package), package.version)


def install_part(arguments: Arguments) -> Arguments | None:
    """The same command as the arguments of an `apt-get install`, if it is one."""
    verb = next(place for place, word in enumerate(arguments) if not word.startswith("-"))
    return (*arguments[:verb], *arguments[verb + 1 :]) if arguments[verb] == "install" else None
