"""Answering a request on an installed system, where a solution on paper may still be blocked."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.cited_causes import cite_cause
from debconf_diag.diagnosis.hints import hints_for
from debconf_diag.diagnosis.on_indexes import undecided
from debconf_diag.diagnosis.request_repairs import Repairer
from debconf_diag.diagnosis.stage_one import StageOne
from debconf_diag.diagnosis.stage_two import StageTwo
from debconf_diag.diagnosis.system_hints import SystemHints
from debconf_diag.errors import OutOfTimeError
from debconf_diag.logic.solver import Configuration
from debconf_diag.model.constraint import Constraint
from debconf_diag.model.request import named_item
from debconf_diag.planning.harm import harm
from debconf_diag.planning.planner import Planner
from debconf_diag.question.options import ExplainOptions
from debconf_diag.question.setting import Question
from debconf_diag.question.system_setting import SystemSetting
from debconf_diag.results.causes import Cause
from debconf_diag.results.common import Notice
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.kinds import ASKED, OBSTACLES, Kind
from debconf_diag.results.repairs import Action, Repair
from debconf_diag.search.causes import Core
from debconf_diag.search.proof import prove
from debconf_diag.system.breakage import breakage, unfinished
from debconf_diag.system.phasing import percentage
from debconf_diag.system.state import slot_of

_MOST_REPAIRS = 3
# Obstacles come into play in this order, so that no cause blames a choice of version that makes no difference.
_PHASES = ((Kind.HOLD,), (Kind.DOWNGRADE,), (Kind.PIN, Kind.PHASING), (Kind.CANDIDATE,))


class InstallCheck:
    def __init__(self, setting: SystemSetting, options: ExplainOptions, deadline: Deadline) -> None:
        self._setting = setting
        self._system = setting.system
        self._options = options
        self._deadline = deadline
        self._citer = setting.citer()
        self._question = question = setting.pose(options.request, options.excluded)
        self._breakage = list(breakage(self._system, question.scope))
        self._broken = {each.broken for each in self._breakage}
        self.stage = StageOne(question, options, deadline, self._broken, self._system.installed.values())
        self.planner = self._planner_for(self.stage)
        self._hints = SystemHints(self._system, question.scope, self._citer)
        self._existing: list[Core] = []
        self._is_idle = not question.asked and not self._breakage and not self._system.unfinished

    def _planner_for(self, stage: StageOne) -> Planner:
        obstacles = self._setting.obstacles(stage.question)
        return Planner(stage, obstacles, self._citer, is_broken=bool(self._broken))

    def explain(self) -> Explanation:
        report = undecided(self._setting, self.stage)
        held = (
            name if arch == report.architecture else f"{name}:{arch}"
            for name, arch in sorted(self._system.held)
        )
        report = replace(report, held=tuple(held), notices=(*self._foreign_notices(), *report.notices))
        try:
            if self._is_idle and not self._setting.policy:
                return replace(report, verdict="installable", changes=())
            if (found := self._acceptable()) is not None:
                return self._installable(report, *found)
            blocked = self._is_possible_on_paper()
        except OutOfTimeError:
            return replace(report, timed_out=True)
        return self.failure(report, blocked=blocked)

    def _acceptable(self) -> tuple[list[Constraint], Configuration] | None:
        """apt refuses any request that leaves the system as broken as it was."""
        binding = self.stage.switchable
        removable = {
            c: harm(c, self._system) or 1
            for c in binding
            if c.kind == Kind.INSTALLED and self._options.allow_remove
        }
        found = (
            next(self.planner.compromises(binding, removable, 1), None)
            if self._question.asked or self._is_idle
            else None
        )
        if found is not None and self._broken:
            plan = self.planner.configure([c for c in found[0] if c not in self._broken], found[1])
            if any(constraint.is_broken_by(plan) for constraint in self._broken):
                return None
        return found

    def _is_possible_on_paper(self) -> bool:
        paper = [c for c in self.stage.switchable if c.kind not in OBSTACLES]
        if self._broken and self.stage.solve([c for c in paper if c.kind not in ASKED]) is None:
            paper = [c for c in paper if c.kind != Kind.ESSENTIAL]  # an Essential package is past mending
        return self.stage.solve(paper) is not None

    def _installable(
        self, report: Explanation, assumed: list[Constraint], model: Configuration
    ) -> Explanation:
        planner, system = self.planner, self._system
        report = self.stage.describe(report, model, self._citer, assumed, planner.preference)
        plan = self.stage.justified
        if report.timed_out and not plan:
            return replace(report, changes=tuple(planner.changes(model)))
        moves = system.moves(plan)
        notices = [Notice("hold-overridden", p.name) for _, p in moves if p and slot_of(p) in system.held]
        notices += [
            Notice("phased", "", f"{percentage(p)}%", self._citer.ref(p))
            for old, p in moves
            if old and p and system.phasing.withholds(p)
        ]
        if self._broken:
            notices.append(Notice("mends-breakage"))
        plain = all(named_item(item) or item in self._setting.local or "/" in item for item in report.request)
        command = planner.command(plan)
        by_itself = plain and not report.excluded and command.is_obvious()
        arguments = report.request if by_itself else command.arguments(self._question.asked)
        return replace(
            report, changes=tuple(planner.changes(plan)), apt=arguments, notices=(*notices, *report.notices)
        )

    def failure(self, report: Explanation, *, blocked: bool) -> Explanation:
        constraints = self.stage.problem.constraints
        if blocked:
            waived = self._broken | {
                c for c in constraints if c.kind == Kind.INSTALLED and self._options.allow_remove
            }
            phases = [[c for c in constraints if c.kind in these] for these in _PHASES]
        else:
            waived, phases = {c for c in constraints if c.kind in OBSTACLES}, []
        most = self._options.max_causes
        second = StageTwo(self._question, self.stage.finder(waived, phases), most, self._deadline)
        causes = [each.constraints for each in self._breakage if each.constraints]
        causes += [[need] for need in unfinished(self._system) if not self._question.asked]
        self._existing = [Core(cause, prove(cause, Deadline())) for cause in causes[:most]]
        second.complete &= len(causes) <= most

        def find_repairs(repairs: list[Repair]) -> None:
            if blocked:
                self._unblock(second.cores, repairs)
            else:
                Repairer(self._setting, second, self._citer, self._carry_out).collect(repairs)

        report = replace(report, verdict="blocked" if blocked else "impossible")
        return second.describe(report, self._cite, find_repairs, self._existing)

    def _cite(self, core: Core) -> Cause:
        existing = any(core is other for other in self._existing)
        hints = [*hints_for(core, self._citer), *self._hints.for_cause(core, existing=existing)]
        return replace(cite_cause(core, self._citer, hints, with_offers=True), existing=existing)

    def _unblock(self, cores: Sequence[Core], repairs: list[Repair]) -> None:
        if orphans := dict.fromkeys(
            package.name for core in (*cores, *self._existing) for package in self._hints.orphans(core)
        ):
            repairs.append(Repair(tuple(Action("restore-source", name) for name in orphans), confirmed=False))
        unfinished = () if self._question.asked else self._system.unfinished
        configure = [Repair(tuple(Action("configure", p.name) for p in unfinished), confirmed=False)]
        try:
            for repair in self.planner.repairs(self._question.asked, _MOST_REPAIRS):
                if repair.actions and all(repair.apt != known.apt for known in repairs):
                    repairs.append(repair)
        finally:
            # Keeping a version back does least of what was asked, and dpkg finishes nothing that is broken.
            repairs.sort(key=lambda repair: any(action.kind == "keep" for action in repair.actions))
            repairs += configure if unfinished else ()

    def _carry_out(self, changed: Question) -> Repair:
        """The least harmful way to get a changed request past this system."""
        items = {*changed.request, *changed.excluded}
        if items <= {*self._question.request, *self._question.excluded}:
            planner, asked = self.planner, [c for c in self._question.asked if c.text in items]
        else:
            planner, asked = (
                self._planner_for(StageOne(changed, ExplainOptions(), self._deadline)),
                changed.asked,
            )
        return next(planner.repairs(asked, 1), Repair(()))

    def _foreign_notices(self) -> Iterator[Notice]:
        unmet = (need for need in self.stage.problem.constraints if need.is_unmet)
        wanted = [atom.qualifier for need in unmet for atom in need.group.lacking]
        wanted += [package.arch for package in self._setting.local.values()]
        for arch in dict.fromkeys(wanted):
            if (
                arch not in ("", "any", "all", "native", *self._system.architectures)
                and not self._setting.inputs.status
            ):
                yield Notice("architecture-not-enabled", arch)
