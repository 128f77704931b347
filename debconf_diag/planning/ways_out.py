"""Commands that get kept-back packages upgraded, or that avoid losses."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from debconf_diag.diagnosis.stage_one import StageOne
from debconf_diag.planning.apt_command import install_arguments, typed_items
from debconf_diag.planning.change import PendingChange
from debconf_diag.planning.confirmation import Command, Goal
from debconf_diag.planning.planner import Planner
from debconf_diag.planning.repair_order import SystemRepairs
from debconf_diag.question.options import ExplainOptions
from debconf_diag.results.common import PackageRef
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.kinds import Kind
from debconf_diag.results.repairs import Action, Change, Repair
from debconf_diag.system.apt_call import REMOVALS
from debconf_diag.system.state import slot_of
from debconf_diag.system.upgrade_bars import UpgradeRules

# For these reasons, asking for the packages by name finds the way.
_BY_NAME = ("hold", "pin", "phasing", "choice")
_MOST_NAMED = 40


def ways_out(change: PendingChange, report: Explanation, command: Command) -> Iterator[Repair]:
    """What avoids the losses comes first. Then, for each kind of reason, what gets the packages upgraded."""
    if report.lost:
        yield from _sparing(change, command)
    reasons = {casualty.reason for casualty in report.kept_back}
    if change.call.verb == "upgrade" and not report.lost:
        removal = bool(reasons & {"removal", "capped"})
        others: list[tuple[str, ...]] = [("full-upgrade",)] if removal else []
        others += [("upgrade", "--with-new-pkgs")] if "new-package" in reasons else []
        found = (_other_upgrade(change, *words) for words in others)
        better = [each for each in found if each and len(change.kept_back(each)) < len(report.kept_back)]
        for other in sorted(better, key=lambda each: len(each.harm.lost)):
            yield _upgrade_repair(change, other, [Action("other-upgrade", _verb(other))])
    for reason in _BY_NAME:
        names = [name_in_apt(each, report.architecture) for each in report.kept_back if each.reason == reason]
        if names and (repair := _by_name(change, names[:_MOST_NAMED])):
            yield repair


def _sparing(change: PendingChange, command: Command) -> Iterator[Repair]:
    """Commands that lose less, those that lose least and keep least back first."""
    system, lost = change.system, command.harm.lost
    if change.call.verb in REMOVALS:
        asked = change.stage.question.asked
        way = SystemRepairs(change.planner, change.confirmer, change.effects).best(asked)
        if way is not None and way.harms[0] < len(lost):
            yield replace(way, actions=(*_spared(change, command, way.effects or ()), *way.actions))
        yield Repair(tuple(Action("drop-exclusion", c.text) for c in asked if c.kind == Kind.EXCLUSION))
        return
    users = change.planner.harm.dependants
    tops = [system.name(p) for p in sorted(lost, key=slot_of) if lost.isdisjoint(users.get(p, ()))]
    tries = [(change.call.verb, *tops)] if change.confirmer.excuse is None else []
    found = [_other_upgrade(change, *words) for words in (*tries, ("upgrade", "--with-new-pkgs"))]
    if change.confirmer.excuse is None and not (found[0] and not found[0].harm.lost):
        found.append(_spelt_out(change))
    better = [each for each in found if each and each.harm.lost < lost and not each.harm.levels["vital"]]
    for other in sorted(better, key=lambda each: (len(each.harm.lost), len(change.kept_back(each))))[:1]:
        yield _upgrade_repair(
            change, other, _spared(change, command, change.effects.changes(other.moves, other.harm))
        )


def _spelt_out(change: PendingChange) -> Command | None:
    """Our own plan, where it upgrades no less than it must and apt's verbs do not find it."""
    planner, asked = change.planner, change.stage.question.asked
    found = planner.compromise(change.stage.switchable, {Kind.OUTDATED, Kind.INSTALLED})
    if found is None or not change.system.moves(found.model):
        return None
    return change.confirmer.command(Goal(planner, planner.configure(found), asked), spelt_out=True)


def _spared(change: PendingChange, command: Command, effects: Sequence[Change]) -> list[Action]:
    gone = {change.offer.package for change in effects if change.kind == "remove"}
    spared = (
        package for package in sorted(command.harm.lost, key=slot_of) if change.citer.ref(package) not in gone
    )
    by_hand = sorted(spared, key=lambda package: slot_of(package) in change.system.automatic)
    return [Action("spare", change.system.name(package)) for package in by_hand]


def _other_upgrade(change: PendingChange, verb: str, *words: str) -> Command | None:
    items = typed_items(change.stage.question.asked) or ()
    arguments = install_arguments(change.system, [*words, *items], change.setting.inputs.target_release, verb)
    command = change.confirmer.final(change.planner, arguments)
    if command is None and change.confirmer.excuse is not None:
        return change.own_plan(arguments, UpgradeRules(forbids_removal=verb == "upgrade"))
    return None if command is None or command.harm.levels["vital"] else command


def _verb(command: Command) -> str:
    return "upgrade" if "upgrade" in command.arguments[:2] else "full-upgrade"


def _upgrade_repair(change: PendingChange, command: Command, actions: Sequence[Action]) -> Repair:
    repair = change.effects.repair(command, Goal(change.planner, {}, ()), actions)
    return replace(repair, actions=tuple(a for a in repair.actions if a.kind not in ("install", "upgrade")))


def _by_name(change: PendingChange, names: Sequence[str]) -> Repair | None:
    setting = change.setting.with_upgrade(None)
    question = setting.repose(change.stage.question, names, ())
    stage = StageOne(question, ExplainOptions(), change.stage.deadline, change.broken)
    repair = SystemRepairs(
        Planner(stage, setting.obstacles(question)), change.confirmer, change.effects
    ).best(question.asked)
    if repair is None or not repair.effects:
        return None
    said = {action.subject for action in repair.actions if action.kind in ("upgrade", "keep")}
    upgrades = (c for c in repair.effects if c.kind == "upgrade")
    named = (
        (name_in_apt(c.offer.package, change.system.universe.native), c.offer.package.version)
        for c in upgrades
    )
    more = (Action("upgrade", name, version) for name, version in named if name in names and name not in said)
    return replace(repair, actions=(*repair.actions, *more))


def name_in_apt(package: PackageRef, native: str) -> str:
    name = package.package.lower()
    return name if package.architecture in (native, "all") else f"{name}:{package.architecture}"
