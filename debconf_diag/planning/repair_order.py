"""Which repairs of a blocked request are offered, and in what order. logic/harm.lp compares any two plans."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.errors import OutOfTimeError
from debconf_diag.logic.harm import Harm
from debconf_diag.model.constraint import Constraint
from debconf_diag.model.request import named_item
from debconf_diag.model.resolver import Resolver
from debconf_diag.planning.confirmation import Command, Confirmer, Goal
from debconf_diag.planning.effects import Effects
from debconf_diag.planning.planner import Planner
from debconf_diag.results.kinds import Kind
from debconf_diag.results.repairs import Action, Repair
from debconf_diag.system.choice.machine import Machine, Move, slot_of

MOST_REPAIRS = 3


class _Way(NamedTuple):
    command: Command
    repair: Repair


class SystemRepairs:
    """`first_way` is the least harmful command that does what was asked, once `collect` has found one."""

    def __init__(self, planner: Planner, confirmer: Confirmer, effects: Effects) -> None:
        self.first_way: Repair | None = None
        self.timed_out = False
        self._planner = planner
        self._confirmer = confirmer
        self._effects = effects
        self._machine = planner.machine
        self._asked = planner.stage.question.asked

    def collect(self, *, upgrade_is_unfinished: bool) -> list[Repair]:
        """The ways to meet the request. If each of them does grave harm, doing without comes first."""
        if upgrade_is_unfinished:
            self._confirmer.prepare(self._confirmer.plain(self._asked, "full-upgrade"))
        beyond_repair = {package for package in self._machine.damaged() if not self._machine.sources(package)}
        goals: list[Goal] = []
        courses: list[tuple[Goal, list[Action]]] = []
        try:
            for plan in islice(self._planner.plans(self._asked, self._stale() | beyond_repair), MOST_REPAIRS):
                goals.append(Goal(self._planner, plan, self._asked))
            courses += self._harmless_courses(anyway=not goals)
        except OutOfTimeError:
            self.timed_out = True
        ways = [way for goal in goals if (way := self._way(goal))]
        if goals and not ways and (own := self._plain(goals[0], "install")):
            ways.append(own)
        ways = _without_dominated(sorted(ways, key=lambda way: way.command.harm.rank))
        if upgrade_is_unfinished and goals and (finishing := self._finishing(goals[0])):
            # The system needs it anyway, so only losses count against it. But dpkg's work comes before it.
            losses = len(finishing.command.harm.lost) + (1 if self._machine.unfinished else 0)
            ways.insert(sum(len(way.command.harm.lost) < losses for way in ways), finishing)
        self.first_way = ways[0].repair if ways else None
        repairs = [way.repair for way in ways]
        harmless = [
            repair for goal, actions in courses if (repair := self._course(goal, actions, alone=not ways))
        ][:1]
        if all(_is_grave(way.command.harm) for way in ways):
            return [*harmless, *repairs][:MOST_REPAIRS]
        return [*repairs, *harmless][:MOST_REPAIRS]

    def best(self, asked: Sequence[Constraint]) -> Repair | None:
        """The one least harmful way to meet a part of the request."""
        planner = self._planner
        found = planner.solution(planner.binding(asked), ())
        plan = (
            planner.configure(found)
            if found
            else next(chain(planner.plans(asked, self._stale()), planner.plans(asked)), None)
        )
        way = None if plan is None else self._way(Goal(planner, plan, asked))
        return way.repair if way else None

    def _way(self, goal: Goal) -> _Way | None:
        command = self._confirmer.command(goal)
        return None if command is None else _Way(command, self._effects.repair(command, goal))

    def _plain(self, goal: Goal, verb: str) -> _Way | None:
        """What apt does by itself."""
        confirmer = self._confirmer
        command = confirmer.accepted(
            confirmer.simulate(self._planner, confirmer.plain(self._asked, verb)), goal
        )
        return None if command is None else _Way(command, self._effects.repair(command, goal))

    def _finishing(self, goal: Goal) -> _Way | None:
        if (way := self._plain(goal, "full-upgrade")) is None:
            return None
        steps = (action for action in way.repair.actions if action.kind not in ("install", "upgrade"))
        return way._replace(repair=replace(way.repair, actions=(Action("finish-upgrade", ""), *steps)))

    def _upgradable(self) -> list[Package]:
        """The installed packages that the request names, and for which apt would take a newer version."""
        obstacles = self._planner.obstacles
        moves = (
            Move(self._machine.installed.get(slot), obstacles.candidate(slot)) for slot in obstacles.named
        )
        return [
            m.before for m in moves if m.before and m.after and m.after is not m.before and not m.is_downgrade
        ]

    def _stale(self) -> set[Package]:
        """To ask for an installed package is to ask for a newer one, so these versions are no way to meet it."""
        versions = (
            (old, other) for old in self._upgradable() for other in self._machine.versions(slot_of(old))
        )
        return {other for old, other in versions if other is old or Move(old, other).is_downgrade}

    def _harmless_courses(self, *, anyway: bool) -> list[tuple[Goal, list[Action]]]:
        """Make do with an installed provider of a name, or with the version that is there."""
        machine, asked, actions = self._machine, [], []
        kept = self._upgradable()
        for need in self._asked:
            members = need.group.members if need.kind == Kind.REQUEST else ()
            installed = machine.installed.get(slot_of(members[0])) if members else None
            if provider := installed_provider(machine, need):
                actions.append(Action("use-provider", need.text, machine.name(provider)))
            elif installed is not None and installed in kept and installed not in members:
                actions.append(Action("keep", machine.name(installed), installed.version))
            else:
                asked.append(need)
        if not actions and not kept:
            return []
        absent = {other for old in kept for other in machine.versions(slot_of(old)) if other is not old}
        plan = next(self._planner.plans(asked, absent), None)
        if plan is None and anyway:
            plan, asked, actions = next(self._planner.plans(self._asked), None), self._asked, []
        if plan is None or (_is_grave(self._planner.harm.assess(plan)) and not anyway):
            return []
        return [(Goal(self._planner, plan, asked), actions)]

    def _course(self, goal: Goal, actions: Sequence[Action], *, alone: bool) -> Repair | None:
        if not self._machine.moves(goal.plan) and not (alone and goal.asked):
            return Repair((*actions, *self._effects.kept(goal)))
        command = self._confirmer.command(goal)
        return None if command is None else self._effects.repair(command, goal, actions)


def installed_provider(machine: Machine, need: Constraint) -> Package | None:
    """An installed package that provides a requested name, of which no real package is installed."""
    atom = named_item(need.text) if need.kind == Kind.REQUEST and need.group.members else None
    if atom is None or any(slot_of(member) in machine.installed for member in need.group.members):
        return None
    providers = Resolver(machine.universe).satisfiers(atom._replace(qualifier=""), need.group.members[0].arch)
    return next(filter(machine.is_installed, providers), None)


def _is_grave(harm: Harm) -> bool:
    return bool(harm.lost or harm.levels["release"])


def _without_dominated(ways: Sequence[_Way]) -> list[_Way]:
    """A later way must avoid some kind of harm that each earlier one does."""
    kept: list[_Way] = []
    for way in ways:
        kinds = _kinds(way.command.harm)
        if all(_kinds(earlier.command.harm) - kinds for earlier in kept):
            kept.append(way)
    return kept


def _kinds(harm: Harm) -> set[str]:
    return {level for level, packages in harm.levels.items() if packages} - {"change", "removal", "candidate"}


def resumptions(machine: Machine, standstills: Sequence[Constraint]) -> list[Repair]:
    """How to get apt to work at all. These are dpkg's commands, so apt cannot confirm them."""
    if any(standstill.kind == Kind.JOURNAL for standstill in standstills):
        return [Repair((Action("take-in-journal", ""),), confirmed=False)]
    stranded = [standstill.origin.package for standstill in standstills if standstill.origin.package]
    repairs = [Repair(tuple(Action("supply-archive", machine.name(p)) for p in stranded), confirmed=False)]
    if not any(package.essential == "yes" or machine.is_protected(package) for package in stranded):
        repairs.append(
            Repair(tuple(Action("force-remove", machine.name(p)) for p in stranded), confirmed=False)
        )
    return repairs
