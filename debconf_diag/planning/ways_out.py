"""Commands that get kept-back packages upgraded, or that avoid losses."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from debconf_diag.control.package import Package
from debconf_diag.diagnosis.stage_one import StageOne
from debconf_diag.planning.apt_command import install_arguments, target_for, typed_items, with_flag
from debconf_diag.planning.change import PendingChange
from debconf_diag.planning.confirmation import LARGE_PLAN, Command, Goal
from debconf_diag.planning.planner import Planner
from debconf_diag.planning.repair_order import SystemRepairs
from debconf_diag.question.options import ExplainOptions
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.kinds import Kind
from debconf_diag.results.repairs import Action, AffectedBy, Repair
from debconf_diag.system.apt.job import REMOVALS
from debconf_diag.system.choice.machine import slot_of
from debconf_diag.system.choice.upgrade_bans import UpgradeRules

# For these reasons, asking for the packages by name finds the way.
_BY_NAME = (("hold",), ("pin",), ("choice",), ("phasing",), ("removal", "capped"))
_MOST_NAMED = 40
_MOST_TRIES = 3


def ways_out(change: PendingChange, report: Explanation, command: Command) -> Iterator[Repair]:
    """What avoids harm comes first. Then, for each kind of reason, what gets the packages upgraded."""
    if change.call.verb in REMOVALS:
        yield from _gentler_removals(change, command) if report.lost else ()
        return
    if command.harm.levels["release"]:
        yield from _on_own_release(change, command)
    if report.lost:
        yield from _gentler_upgrade(change, command)
    waiting = dict(zip(change.kept_back(command), report.kept_back, strict=True))
    if change.call.verb == "upgrade":
        for other in _bolder_upgrades(change, {each.reason for each in report.kept_back}, len(waiting)):
            verb = "upgrade" if "upgrade" in other.arguments[:2] else "full-upgrade"
            yield _upgrade_repair(change, other, [Action("other-upgrade", verb)])
            waiting = {package: waiting[package] for package in change.kept_back(other) if package in waiting}
    for reasons in _BY_NAME:
        named = [package for package, each in waiting.items() if each.reason in reasons]
        if named and (repair := _by_name(change, named[:_MOST_NAMED])):
            hurry = [Action("hurry", change.machine.name(p)) for p in named if "phasing" in reasons]
            yield replace(repair, actions=(*hurry, *repair.actions))


def _gentler_removals(change: PendingChange, command: Command) -> Iterator[Repair]:
    """The same removal with fewer losses, and with a metapackage's programs marked as wanted."""
    planner, asked = change.planner, change.stage.question.asked
    idle = Repair(tuple(Action("drop-exclusion", c.text) for c in asked if c.kind == Kind.EXCLUSION))
    repairs = [idle]
    plan = next(planner.plans(asked), None)
    best = None if plan is None else change.confirmer.command(Goal(planner, plan, asked))
    if plan is not None and best is not None:
        best, wanted = _keeping_programs(change, best)
        if wanted or len(best.harm.lost) < len(command.harm.lost):
            spared = _spared(change, [*(command.harm.lost - best.harm.lost), *wanted])
            repair = change.effects.repair(best, Goal(planner, plan, asked), spared)
            repairs.insert(1 if best.harm.lost else 0, repair)
    yield from repairs


def _keeping_programs(change: PendingChange, command: Command) -> tuple[Command, list[Package]]:
    """To name an installed package marks it as installed by hand. Its version keeps apt from upgrading it."""
    machine, wanted = change.machine, _hanging_on_metapackages(change, command)
    words = (
        machine.name(p) + ("" if p is machine.candidate(slot_of(p)) else f"={p.version}") for p in wanted
    )
    arguments = (*command.arguments, *words)
    if change.call.verb.endswith("purge"):
        arguments = with_flag(arguments, "--purge")
    other = change.confirmer.final(change.planner, arguments)
    return (other, wanted) if other and other.harm.lost <= command.harm.lost else (command, [])


def _hanging_on_metapackages(change: PendingChange, command: Command) -> list[Package]:
    gone = {move.before for move in command.moves if move.before and not move.after}
    bundles = {p for p in gone if p.field("Section").rpartition("/")[2] in ("metapackages", "tasks")}
    users = change.planner.harm.dependants
    unneeded = (p for p in command.unneeded or () if change.machine.is_installed(p) and p not in gone)
    return sorted((p for p in unneeded if not bundles.isdisjoint(users.get(p, ()))), key=slot_of)


def _on_own_release(change: PendingChange, typed: Command) -> Iterator[Repair]:
    """A source of the next release may be there on purpose, or for the sake of one package."""
    machine = change.machine
    target = target_for(
        machine.releases.own_suites(p for slot in machine.installed for p in machine.versions(slot))
    )
    if target and not change.setting.inputs.target_release:
        command = change.confirmer.final(change.planner, (*typed.arguments, "-t", target))
        if command and not any(command.harm.levels[level] for level in ("vital", "loss", "release")):
            yield _upgrade_repair(change, command, [Action("stay", machine.releases.own)])


def _gentler_upgrade(change: PendingChange, command: Command) -> Iterator[Repair]:
    """Of the commands that lose less, the one that loses least, keeps least back, and is shortest."""
    lost = command.harm.lost
    found = [_other_upgrade(change, "upgrade", "--with-new-pkgs"), *_naming(change, lost)]
    if not any(each and not each.harm.lost and not change.kept_back(each) for each in found):
        found.append(_spelt_out(change))
    better = [each for each in found if each and each.harm.lost < lost]
    for other in sorted(better, key=lambda each: (len(each.harm.lost), len(change.kept_back(each))))[:1]:
        waiting = (p for p in change.kept_back(other) if p not in {*change.kept_back(command), *lost})
        actions = [Action("keep", change.machine.name(package), package.version) for package in waiting]
        yield _upgrade_repair(change, other, [*_spared(change, lost - other.harm.lost), *actions])


def _naming(change: PendingChange, lost: Collection[Package]) -> Iterator[Command]:
    """apt does not remove a package that the command names."""
    named = set(lost)
    for _ in range(_MOST_TRIES if change.confirmer.excuse is None else 0):
        names = sorted(map(change.machine.name, named))
        command = _other_upgrade(change, change.call.verb, *names) if len(names) <= _MOST_NAMED else None
        if command is None:
            return
        yield command
        if not command.harm.lost:
            return
        named |= command.harm.lost


def _spelt_out(change: PendingChange) -> Command | None:
    """Our own plan, if it is small enough to be read as a command."""
    planner, asked = change.planner, change.stage.question.asked
    found = planner.solution(change.stage.switchable, {Kind.OUTDATED, Kind.INSTALLED})
    if found is None or not 0 < len(change.machine.moves(found.model)) <= LARGE_PLAN:
        return None
    return change.confirmer.command(Goal(planner, planner.configure(found), asked), spelt_out=True)


def _bolder_upgrades(change: PendingChange, reasons: Collection[AffectedBy], kept: int) -> list[Command]:
    """Those that keep less back, the one with fewer losses first."""
    found = []
    if "removal" in reasons or "capped" in reasons:
        found.append(_other_upgrade(change, "full-upgrade"))
    if "new-package" in reasons:
        found.append(_other_upgrade(change, "upgrade", "--with-new-pkgs"))
    better = (each for each in found if each and len(change.kept_back(each)) < kept)
    return sorted(better, key=lambda each: len(each.harm.lost))


def _spared(change: PendingChange, packages: Iterable[Package]) -> list[Action]:
    machine = change.machine
    by_hand = sorted(
        set(packages), key=lambda package: (slot_of(package) in machine.automatic, slot_of(package))
    )
    return [Action("spare", machine.name(package)) for package in by_hand]


def _other_upgrade(change: PendingChange, verb: str, *words: str) -> Command | None:
    items, target = typed_items(change.stage.question.asked) or (), change.setting.inputs.target_release
    arguments = install_arguments(change.machine, [*words, *items], target, verb)
    command = change.confirmer.final(change.planner, arguments)
    if command is None and change.confirmer.excuse is not None:
        command = change.own_plan(arguments, UpgradeRules(forbids_removal=verb == "upgrade"))
    return None if command is None or command.harm.levels["vital"] else command


def _upgrade_repair(change: PendingChange, command: Command, actions: Sequence[Action]) -> Repair:
    repair = change.effects.repair(command, Goal(change.planner, {}, ()), actions)
    return replace(repair, actions=tuple(a for a in repair.actions if a.kind not in ("install", "upgrade")))


def _by_name(change: PendingChange, packages: Sequence[Package]) -> Repair | None:
    machine, setting = change.machine, change.setting.with_upgrade(None)
    question = setting.repose(change.stage.question, list(map(machine.name, packages)), ())
    stage = StageOne(question, ExplainOptions(), change.stage.deadline, change.broken)
    planner = Planner(stage, setting.obstacles(question))
    repair = SystemRepairs(planner, change.confirmer, change.effects).best(question.asked)
    if repair is None or not repair.effects:
        return None
    said = {action.subject for action in repair.actions if action.kind in ("upgrade", "keep")}
    upgraded = {each.offer.package for each in repair.effects if each.kind == "upgrade"}
    newer = filter(None, (machine.candidate(slot_of(p)) for p in packages if machine.name(p) not in said))
    more = [Action("upgrade", machine.name(p), p.version) for p in newer if change.citer.ref(p) in upgraded]
    return replace(repair, actions=(*repair.actions, *more)) if more or said else None
