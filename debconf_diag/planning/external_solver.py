"""Plans for what apt asks of an external solver, which goes beyond an install request."""

from dataclasses import replace

from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.stage_one import StageOne
from debconf_diag.planning.effects import Effects
from debconf_diag.planning.install import explain_install
from debconf_diag.planning.planner import Planner
from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.question.options import ExplainOptions
from debconf_diag.results.common import Notice
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.kinds import VERSION_CHOICES, Kind
from debconf_diag.system.apt.edsp import Scenario
from debconf_diag.system.choice.machine import Move
from debconf_diag.system.choice.upgrade_bans import UpgradeRules


def answer_scenario(
    setting: MachineSetting, scenario: Scenario, options: ExplainOptions, deadline: Deadline
) -> tuple[list[Move], Explanation]:
    """The moves that carry out the scenario's request, with its explanation. There are none if it fails."""
    rules = UpgradeRules(
        scenario.upgrade, scenario.forbids_new, scenario.forbids_removal, scenario.strict_pinning
    )
    question = setting.with_upgrade(rules).pose(scenario.request)
    stage = StageOne(question, options, deadline, settled=scenario.installed.values())
    citer = setting.citer()
    planner = Planner(stage, setting.obstacles(question))
    binding = stage.switchable
    yielding = {Kind.OUTDATED, Kind.INSTALLED} if options.allow_remove else {Kind.OUTDATED}
    if not scenario.strict_pinning:
        yielding |= VERSION_CHOICES
    found = planner.solution(binding, ()) or planner.solution(binding, yielding)
    if found is None:
        report = explain_install(setting, replace(options, request=question.request, excluded=()), deadline)
        if report.verdict == "installable":  # only the ban on new packages can have stood in the way
            report = replace(report, verdict="blocked", notices=(Notice("no-new-packages"),))
            report = replace(report, changes=None, apt=None, apt_get=None, effects=None, configuration=())
        return [], report
    held = scenario.held_names()
    blank = Explanation("undecided", question.request, scenario.universe.native, inputs=setting.inputs)
    blank = replace(blank, held=held, upgrade=scenario.upgrade)
    report = stage.describe(blank, found.model, citer, found.assumed, planner.preference, found.absent)
    plan = found.model if report.timed_out and not stage.justified else stage.justified
    moves = scenario.moves(plan)
    return moves, replace(
        report, changes=Effects(scenario, question.scope, citer).changes(moves, planner.harm.assess(plan))
    )
