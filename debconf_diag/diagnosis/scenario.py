"""Plans for what apt asks of an external solver, which goes beyond an install request."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from debconf_diag.archive import constraint as kinds
from debconf_diag.archive.constraint import Constraint, Form, Group, Origin
from debconf_diag.archive.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.planner import Planner, harm
from debconf_diag.diagnosis.results import Explanation, Notice
from debconf_diag.diagnosis.stage_one import StageOne, Wishes
from debconf_diag.diagnosis.system_explain import Inquiry
from debconf_diag.diagnosis.system_setting import SystemSetting
from debconf_diag.system.edsp import Scenario
from debconf_diag.system.state import Move, Slot, slot_of

# Between the harm of removing an automatic package and a manual one: an upgrade may displace an old library.
_HARM_OF_KEEPING_BACK = 30


def answer_scenario(
    setting: SystemSetting, scenario: Scenario, wishes: Wishes, deadline: Deadline
) -> tuple[list[Move], Explanation]:
    """The moves that carry out the scenario's request, with its explanation. There are none if it fails."""
    question = setting.pose(scenario.request)
    wants = _UpgradeWishes(scenario, setting.obstacles(question).named.keys())
    question.scope.extras.append(wants.bars)
    stage = StageOne(question, wishes, deadline, settled=scenario.installed.values())
    citer = setting.citer()
    planner = Planner(stage, setting.obstacles(question), citer)
    # A downgrade reaches the solver only as a candidate, which the user or a pin has chosen already.
    binding = [
        c for c in stage.switchable if not (c.kind == kinds.DOWNGRADE and _is_chosen_downgrade(c, scenario))
    ]
    soft = {kinds.INSTALLED} if wishes.allow_remove else set()
    soft |= set() if scenario.strict_pinning else kinds.VERSION_CHOICES
    costs = {c: harm(c) or 1 for c in binding if c.kind in soft} | dict.fromkeys(
        wants.upgrades, _HARM_OF_KEEPING_BACK
    )
    found = next(planner.compromises(binding, costs, 1), None)
    if found is None:
        report = Inquiry(setting, scenario.request, (), wishes, deadline).explain()
        if report.verdict == "installable":  # only the ban on new packages can have stood in the way
            report = replace(
                report,
                verdict="blocked",
                changes=None,
                apt=None,
                configuration=(),
                notices=(Notice("no-new-packages"),),
            )
        return [], report
    held = tuple(name for name, _ in sorted(scenario.held))
    blank = Explanation(
        "undecided",
        tuple(scenario.request),
        scenario.universe.native,
        held=held,
        upgrade=scenario.upgrade,
        inputs=setting.inputs,
    )
    report = stage.describe(blank, found[1], citer, found[0], planner.preference)
    plan = found[1] if report.timed_out and not stage.justified else stage.justified
    return scenario.moves(plan), replace(report, changes=tuple(planner.changes(plan)))


def _is_chosen_downgrade(bar: Constraint, scenario: Scenario) -> bool:
    return scenario.candidate(slot_of(bar.group.members[0])) in bar.group.members


class _UpgradeWishes:
    """Bars on the installed versions that should be upgraded, and on new packages where apt forbids those."""

    def __init__(self, scenario: Scenario, named: Collection[Slot]) -> None:
        self._scenario = scenario
        self._named = named
        self._bars: dict[Package, list[Constraint]] = {}
        self.upgrades: list[Constraint] = []

    def bars(self, package: Package) -> Sequence[Constraint]:
        if package not in self._bars:
            self._bars[package] = [self._bar(package, kind) for kind in self._kinds(package)]
            self.upgrades += [bar for bar in self._bars[package] if bar.kind == kinds.CHOSEN]
        return self._bars[package]

    def _kinds(self, package: Package) -> Iterator[str]:
        scenario, slot = self._scenario, slot_of(package)
        installed, candidate = scenario.installed.get(slot), scenario.candidate(slot)
        if slot in self._named:
            return
        if installed is None:
            yield from [kinds.ABSENT] * scenario.forbids_new
        elif package is not installed and package is not candidate and scenario.strict_pinning:
            yield kinds.ABSENT
        elif (
            scenario.upgrade
            and candidate is not None
            and candidate is not installed
            and slot not in scenario.held
        ):
            if scenario.phasing.withholds(candidate):
                yield from [kinds.ABSENT] * (package is candidate)
            elif package is installed:
                yield kinds.CHOSEN

    def _bar(self, package: Package, kind: str) -> Constraint:
        return Constraint(
            Form.FORBIDS, kind, None, Group(f"{kind} {package!r}", [package]), package.name, Origin(package)
        )
