"""Plans for what apt asks of an external solver, which goes beyond an install request."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.stage_one import StageOne
from debconf_diag.model.constraint import Constraint, Origin, ban_on
from debconf_diag.planning.effects import Effects
from debconf_diag.planning.install import explain_install
from debconf_diag.planning.planner import Planner
from debconf_diag.question.options import ExplainOptions
from debconf_diag.question.system_setting import SystemSetting
from debconf_diag.results.common import Notice
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.kinds import VERSION_CHOICES, Kind
from debconf_diag.system.edsp import Scenario
from debconf_diag.system.state import Move, Slot, slot_of


def answer_scenario(
    setting: SystemSetting, scenario: Scenario, options: ExplainOptions, deadline: Deadline
) -> tuple[list[Move], Explanation]:
    """The moves that carry out the scenario's request, with its explanation. There are none if it fails."""
    question = setting.pose(scenario.request)
    upgrade = _UpgradeBars(scenario, setting.obstacles(question).named.keys())
    question.scope.extras.append(upgrade.bars)
    stage = StageOne(question, options, deadline, settled=scenario.installed.values())
    citer = setting.citer()
    planner = Planner(stage, setting.obstacles(question))
    # A downgrade reaches the solver only as a candidate, which the user or a pin has chosen already.
    binding = [
        c for c in stage.switchable if not (c.kind == Kind.DOWNGRADE and _is_chosen_downgrade(c, scenario))
    ]
    yielding = {Kind.OUTDATED, Kind.INSTALLED} if options.allow_remove else {Kind.OUTDATED}
    if not scenario.strict_pinning:
        yielding |= VERSION_CHOICES
    found = planner.compromise(binding, ()) or planner.compromise(binding, yielding)
    if found is None:
        report = explain_install(setting, replace(options, request=question.request, excluded=()), deadline)
        if report.verdict == "installable":  # only the ban on new packages can have stood in the way
            report = replace(report, verdict="blocked", notices=(Notice("no-new-packages"),))
            report = replace(report, changes=None, apt=None, apt_get=None, effects=None, configuration=())
        return [], report
    held = tuple(name for name, _ in sorted(scenario.held))
    blank = Explanation("undecided", question.request, scenario.universe.native, inputs=setting.inputs)
    blank = replace(blank, held=held, upgrade=scenario.upgrade)
    report = stage.describe(blank, found.model, citer, found.assumed, planner.preference, found.absent)
    plan = found.model if report.timed_out and not stage.justified else stage.justified
    moves = scenario.moves(plan)
    return moves, replace(
        report, changes=Effects(scenario, question.scope, citer).changes(moves, planner.harm.assess(plan))
    )


def _is_chosen_downgrade(bar: Constraint, scenario: Scenario) -> bool:
    return scenario.candidate(slot_of(bar.group.members[0])) in bar.group.members


class _UpgradeBars:
    """Bars on the installed versions that should be upgraded, and on new packages where apt forbids those."""

    def __init__(self, scenario: Scenario, named: Collection[Slot]) -> None:
        self._scenario = scenario
        self._named = named
        self._bars: dict[Package, list[Constraint]] = {}

    def bars(self, package: Package) -> Sequence[Constraint]:
        if package not in self._bars:
            kind = self._kind(package)
            self._bars[package] = [ban_on(kind, [package], package.name, Origin(package))] if kind else []
        return self._bars[package]

    def _kind(self, package: Package) -> Kind | None:
        scenario, slot = self._scenario, slot_of(package)
        installed, candidate = scenario.installed.get(slot), scenario.candidate(slot)
        if slot in self._named:
            return None
        if installed is None:
            return Kind.ABSENT if scenario.forbids_new else None
        if package is not installed and package is not candidate and scenario.strict_pinning:
            return Kind.ABSENT
        if not scenario.upgrade or candidate is None or candidate is installed or slot in scenario.held:
            return None
        if scenario.phasing.withholds(candidate):
            return Kind.ABSENT if package is candidate else None
        return Kind.OUTDATED if package is installed else None
