"""An upgrade or a removal that is being looked into, and our own plan for it."""

from collections.abc import Collection

from debconf_diag.control.package import Package
from debconf_diag.diagnosis.stage_one import StageOne
from debconf_diag.model.constraint import Constraint
from debconf_diag.planning.apt_command import with_flag
from debconf_diag.planning.confirmation import Command, Confirmer
from debconf_diag.planning.effects import Effects
from debconf_diag.planning.planner import Planner
from debconf_diag.planning.recommends import do_harm, recommended
from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.results.kinds import Kind
from debconf_diag.system.apt.job import UPGRADES, AptCall
from debconf_diag.system.apt.simulation import Arguments
from debconf_diag.system.choice.autoremove import unneeded
from debconf_diag.system.choice.machine import slot_of
from debconf_diag.system.choice.upgrade_bans import UpgradeRules


class PendingChange:
    def __init__(
        self,
        setting: MachineSetting,
        call: AptCall,
        stage: StageOne,
        confirmer: Confirmer,
        broken: set[Constraint],
    ) -> None:
        self.setting = setting
        self.machine = setting.machine
        self.call = call
        self.stage = stage
        self.confirmer = confirmer
        self.broken = broken
        self.citer = setting.citer()
        self.planner = Planner(stage, setting.obstacles(stage.question))
        self.effects = Effects(self.machine, stage.question.scope, self.citer)
        self.removes_unneeded = call.verb.startswith("auto") or "--auto-remove" in self.machine.options

    def own_plan(self, arguments: Arguments, rules: UpgradeRules | None) -> Command | None:
        """Our plan for a command that apt does not judge."""
        planner, machine, scope = self.planner, self.machine, self.stage.question.scope
        yielding = {Kind.OUTDATED} if rules and rules.forbids_removal else {Kind.OUTDATED, Kind.INSTALLED}
        binding = [c for c in self.stage.switchable if c.kind != Kind.NEW or (rules and rules.forbids_new)]
        found = planner.solution(binding, ()) or planner.solution(binding, yielding)
        if found is None:
            return None
        plan: Collection[Package] = planner.configure(found)
        extras = [] if rules and rules.forbids_new else recommended(machine, scope, plan)
        if not do_harm(machine, scope, plan, extras):
            plan = {slot_of(package): package for package in (*plan, *extras)}.values()
        if self.removes_unneeded:
            plan = set(plan).difference(unneeded(machine, scope, plan, planner.obstacles.named))
        moves = machine.moves(plan)
        if all(move.after for move in moves):
            arguments = with_flag(arguments, "--no-remove")
        return Command(arguments, moves, planner.harm.assess(plan))

    def kept_back(self, command: Command) -> list[Package]:
        machine, moved = self.machine, {move.before for move in command.moves}
        installed = sorted(machine.installed.items()) if self.call.verb in UPGRADES else []
        return [p for slot, p in installed if p not in moved and machine.candidate(slot) not in (None, p)]
