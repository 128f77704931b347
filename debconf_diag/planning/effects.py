"""What a command does, as the values of a report."""

from collections.abc import Iterator, Sequence

from debconf_diag.logic.harm import Harm
from debconf_diag.planning.inquiry import Goal, Inquiry
from debconf_diag.planning.simulated import Command
from debconf_diag.results.common import Citation, PackageRef
from debconf_diag.results.kinds import Kind
from debconf_diag.results.repairs import Action, Change
from debconf_diag.search.choice import roots_of
from debconf_diag.system.choice.autoremove import unneeded
from debconf_diag.system.choice.candidates import ALLOWS_DOWNGRADE
from debconf_diag.system.choice.machine import Move, slot_of
from debconf_diag.system.disk.channel import Channel


def changes(inquiry: Inquiry, moves: Sequence[Move], harm: Harm) -> tuple[Change, ...]:
    return tuple(_change(inquiry, move, harm) for move in moves)


def _change(inquiry: Inquiry, move: Move, harm: Harm) -> Change:
    machine, package = inquiry.machine, move.package
    offer = inquiry.citer.offer(package)
    if move.after is None:
        successor = machine.name(harm.successors[package]) if package in harm.successors else ""
        automatic = slot_of(package) in machine.automatic
        return Change("remove", offer, successor=successor, loss=package in harm.lost, automatic=automatic)
    release = machine.releases.other(package)
    if move.before is None:
        return Change("install", offer, release=release)
    return Change(
        "downgrade" if move.is_downgrade else "upgrade", offer, move.before.version, release=release
    )


def left_for_autoremove(inquiry: Inquiry, command: Command) -> tuple[PackageRef, ...]:
    """What autoremove would take after the command, and would not take today."""
    machine, scope = inquiry.machine, inquiry.question.scope
    if not any(move.before for move in command.moves) and not (command.simulated and command.moves):
        return ()
    after = command.unneeded
    if not command.simulated:
        after = unneeded(machine, scope, machine.after(command.moves), inquiry.planner.obstacles.named)
    if not after:
        return ()
    gone = {slot_of(move.package) for move in command.moves if not move.after}
    gone |= {slot_of(p) for p in machine.installed.values() if p not in inquiry.setting.keepers}
    return inquiry.citer.refs(sorted((p for p in after if slot_of(p) not in gone), key=slot_of))


def decisions_in(command: Command, inquiry: Inquiry, goal: Goal | None) -> list[Action]:
    """The moves of a command that are not simply what was asked, the removals last.

    Versions that it picks count only against a `goal`. In an upgrade they go without saying.
    """
    machine, obstacles = inquiry.machine, inquiry.planner.obstacles
    mending = set()
    if goal is not None:
        mending = {package for package, root in roots_of(goal.plan).items() if root.kind != Kind.REQUEST}
    actions, removals = [], []
    for move in command.moves:
        name, slot = machine.name(move.package), slot_of(move.package)
        if slot in machine.held:
            actions.append(Action("override-hold", name))
        if move.after is None:
            if slot not in obstacles.removed:
                removals.append(Action("remove", name))
        elif move.is_downgrade:
            actions.append(Action("downgrade", name, move.after.version))
        elif goal and (
            move.after is not obstacles.candidate(slot) or slot in machine.held or move.after in mending
        ):
            actions.append(_pick(inquiry, move))
    if goal is not None:
        if "--reinstall" in command.arguments:
            actions += [Action("reinstall", machine.name(p)) for p in machine.damaged() if p in goal.plan]
        actions += kept_versions(goal)
    return actions + removals


def _pick(inquiry: Inquiry, move: Move) -> Action:
    package = move.package
    name = inquiry.machine.name(package)
    if move.before is not None:
        return Action("upgrade", name, package.version)
    if package is inquiry.machine.candidate(slot_of(package)):
        return Action("install", name)
    return Action("install", name, package.version)


def kept_versions(goal: Goal) -> Iterator[Action]:
    """What is installed and asked for by name, yet not moved to its candidate."""
    machine, obstacles = goal.inquiry.machine, goal.inquiry.planner.obstacles
    asked = {package for need in goal.asked for package in need.group.members}
    for package in filter(machine.is_installed, goal.plan):
        slot = slot_of(package)
        if slot in obstacles.named and package in asked and obstacles.candidate(slot) is not package:
            yield Action("keep", machine.name(package), package.version)


def undoing_pin(inquiry: Inquiry, command: Command) -> Citation | None:
    """A pin that prefers another version to one that the command installs, so that the next upgrade would take that."""
    machine = inquiry.machine
    for package in (move.after for move in command.moves if move.after):
        preferred = machine.best_offer(slot_of(package))
        if preferred is None or preferred is package:
            continue
        value, pin, _ = machine.priority(preferred)
        would_move = value >= ALLOWS_DOWNGRADE or not Move(package, preferred).is_downgrade
        if (
            pin
            and pin.file
            and would_move
            and value > max(machine.priority(package).value, Channel().priority)
        ):
            return Citation(Kind.PIN, preferred.version, inquiry.citer.ref(preferred), pin.file, pin.line)
    return None
