"""Answering a request on an installed system, where a solution on paper may still be blocked."""

from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from itertools import islice

from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.cited_causes import cite_cause
from debconf_diag.diagnosis.on_indexes import undecided
from debconf_diag.diagnosis.request_repairs import Repairer
from debconf_diag.diagnosis.stage_one import StageOne
from debconf_diag.diagnosis.stage_two import StageTwo
from debconf_diag.diagnosis.system_hints import MachineHints
from debconf_diag.errors import OutOfTimeError
from debconf_diag.model.constraint import Constraint, need_of
from debconf_diag.model.request import is_deb_item, release_item
from debconf_diag.planning.apt_command import install_arguments, typed_items
from debconf_diag.planning.confirmation import Confirmer, Goal
from debconf_diag.planning.effects import Effects, install_part
from debconf_diag.planning.planner import YIELDING, Planner, Solution
from debconf_diag.planning.repair_order import MOST_REPAIRS, SystemRepairs, resumptions
from debconf_diag.planning.situations import Situations
from debconf_diag.question.damaged_stanzas import refuse_damaged
from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.question.options import ExplainOptions
from debconf_diag.question.setting import Question
from debconf_diag.results.causes import Cause
from debconf_diag.results.common import Notice
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.kinds import ASKED, OBSTACLES, Kind
from debconf_diag.results.repairs import Action, Affected, Change, Repair, Situation
from debconf_diag.results.walking import walk
from debconf_diag.search.causes import Core
from debconf_diag.search.choice import Justified
from debconf_diag.search.proof import prove
from debconf_diag.system.choice.breakage import Breakage, breakage, unfinished
from debconf_diag.system.choice.machine import slot_of
from debconf_diag.system.choice.phasing import percentage

# Obstacles come into play in this order, so that no cause blames a choice of version that makes no difference.
_PHASES = ((Kind.HELD_VERSION,), (Kind.DOWNGRADE,), (Kind.PIN, Kind.PHASING), (Kind.CANDIDATE,))
_SHARE_FOR_CAUSES = 0.4


def explain_install(setting: MachineSetting, options: ExplainOptions, deadline: Deadline) -> Explanation:
    question = setting.pose(options.request, options.excluded)
    refuse_damaged(setting, question)
    found = list(breakage(setting.machine, question.scope))
    is_broken = bool(found) or bool(setting.machine.damaged())
    with closing(Confirmer(setting, deadline, simulate=options.simulate, is_broken=is_broken)) as confirmer:
        # apt builds its cache while we solve.
        confirmer.prepare(confirmer.plain(question.asked))
        stage = StageOne(
            question, options, deadline, {each.broken for each in found}, setting.machine.installed.values()
        )
        return confirmer.sign(_Install(setting, stage, found, confirmer).answer())


class _Install:
    def __init__(
        self, setting: MachineSetting, stage: StageOne, found: Sequence[Breakage], confirmer: Confirmer
    ) -> None:
        self._setting = setting
        self._machine = machine = setting.machine
        self._stage = stage
        self._question = question = stage.question
        self._breakage = found
        self._broken = {each.broken for each in found}
        self._confirmer = confirmer
        self._citer = setting.citer()
        self._planner = Planner(stage, setting.obstacles(question))
        self._hints = MachineHints(machine, question.scope, self._citer)
        self._effects = Effects(machine, question.scope, self._citer)
        self._situations = Situations(machine, self._citer)
        self._is_idle = not question.asked and not (found or machine.unfinished or setting.standstills)

    def answer(self) -> Explanation:
        return self._with_apts_own(self._explain())

    def _explain(self) -> Explanation:
        machine = self._machine
        report = undecided(self._setting, self._stage)
        held = machine.held_names()
        halted = tuple(self._situations.halted(self._setting.standstills))
        situations = halted or (
            *self._situations.interrupted(self._broken),
            *self._situations.unfinished_upgrade(),
        )
        notices = (
            *self._foreign_notices(),
            *report.notices,
            *(() if halted else self._unfinished_notices(situations)),
        )
        report = replace(report, held=held, notices=notices, situations=situations)
        try:
            if self._is_idle and not self._setting.policy:
                everything = dict.fromkeys(machine.installed.values(), need_of(Kind.INSTALLED, (), ""))
                return self._with_command(replace(report, verdict="installable", changes=()), everything)
            if (found := self._acceptable()) is not None:
                return self._installable(report, found)
            blocked = self._is_possible_on_paper()
        except OutOfTimeError:
            return replace(report, timed_out=True)
        return self._failure(report, blocked=blocked)

    def _acceptable(self) -> Solution | None:
        """apt refuses any request that leaves the system as broken as it was."""
        if self._setting.standstills or (not self._question.asked and not self._is_idle):
            return None
        planner, binding = self._planner, self._stage.switchable
        found = planner.solution(binding, ())
        if found is None and self._stage.options.allow_remove:
            found = planner.solution(binding, [Kind.INSTALLED])
        if found is not None and self._broken:
            plan = planner.configure(
                found._replace(assumed=[c for c in found.assumed if c not in self._broken])
            )
            if any(constraint.is_broken_by(plan) for constraint in self._broken):
                return None
        return found

    def _is_possible_on_paper(self) -> bool:
        solver = self._stage.solver
        paper = [c for c in self._stage.switchable if c.kind not in OBSTACLES]
        if self._broken and not solver.is_satisfiable(c for c in paper if c.kind not in ASKED):
            paper = [c for c in paper if c.kind != Kind.ESSENTIAL]  # an Essential package is past mending
        return solver.is_satisfiable(paper)

    def _installable(self, report: Explanation, found: Solution) -> Explanation:
        planner, machine = self._planner, self._machine
        report = self._stage.describe(
            report, found.model, self._citer, found.assumed, planner.preference, found.absent
        )
        plan = self._stage.justified
        packages = plan or found.model
        moves = machine.moves(packages)
        report = replace(report, changes=self._effects.changes(moves, planner.harm.assess(packages)))
        if report.timed_out and not plan:
            return report
        notices = [Notice("hold-overridden", p.name) for _, p in moves if p and slot_of(p) in machine.held]
        notices += [
            Notice("phased", "", f"{percentage(p)}%", self._citer.ref(p))
            for old, p in moves
            if old and p and machine.phasing.withholds(p)
        ]
        if self._broken:
            notices.append(Notice("mends-breakage"))
        if machine.config.flag("apt::get::reinstall"):
            named = (p for p in packages if slot_of(p) in planner.obstacles.named and not p.is_source)
            notices += [
                Notice("no-archive", package=self._citer.ref(p)) for p in named if not machine.sources(p)
            ]
        report = self._with_command(replace(report, notices=(*notices, *report.notices)), plan)
        mixed = tuple(self._situations.mixed_releases(self._question.asked, report.effects or (), ()))
        return replace(
            report, situations=(*report.situations, *mixed), repairs=self._unmixed() if mixed else ()
        )

    def _with_command(self, report: Explanation, plan: Justified) -> Explanation:
        confirmer, goal = self._confirmer, Goal(self._planner, plan, self._question.asked)
        command = confirmer.command(goal)
        if command is None:
            return replace(report, notices=(Notice("apt-refuses", detail=confirmer.refusal), *report.notices))
        notices = []
        plain = confirmer.plain(goal.asked)
        if command.simulated and plain not in (None, command.arguments) and not self._broken:
            theirs = confirmer.simulate(self._planner, plain)
            removed = [self._machine.name(m.package) for m in theirs.moves if not m.after] if theirs else []
            notices.append(Notice("plain-differs", ", ".join(removed), "" if theirs else confirmer.refusal))
        report = self._effects.adopted(report, command, self._planner.obstacles.named)
        return replace(
            report,
            apt=install_part(command.arguments) if goal.asked else None,
            notices=(*notices, *report.notices),
        )

    def _unmixed(self) -> tuple[Repair, ...]:
        """For a request that apt would meet from another release, a way that stays on the system's own."""
        planner, asked = self._planner, self._question.asked
        with suppress(OutOfTimeError):
            if found := planner.solution(
                planner.binding(asked), [Kind.CANDIDATE], planner.from_other_releases
            ):
                goal = Goal(planner, planner.configure(found), asked)
                if command := self._confirmer.command(goal):
                    return (self._effects.repair(command, goal),)
        return ()

    def _failure(self, report: Explanation, *, blocked: bool) -> Explanation:
        self._setting.progress.start("Finding causes")
        constraints, options = self._stage.problem.constraints, self._stage.options
        if blocked and not self._stage.solver.is_satisfiable(
            c for c in self._stage.switchable if c.kind not in YIELDING
        ):
            # No repair can exist, so the cause to tell is the one that ends at a Protected package.
            waived, phases = {c for c in constraints if c.kind in YIELDING}, list[list[Constraint]]()
        elif blocked:
            waived = self._broken | {
                c for c in constraints if c.kind == Kind.INSTALLED and options.allow_remove
            }
            phases = [[c for c in constraints if c.kind in these] for these in _PHASES]
        else:
            waived, phases = {c for c in constraints if c.kind in OBSTACLES}, []
        most = options.max_causes
        # On a slow machine, the tenth cause must not take the time of the first repair.
        patience = Deadline(self._stage.deadline.remaining() * _SHARE_FOR_CAUSES) if blocked else None
        second = StageTwo(
            self._question, self._stage.finder(waived, phases, patience), most, self._stage.deadline
        )
        second.cores[:0] = self._clash_in_mending() if self._broken and blocked else []
        causes = [[standstill] for standstill in self._setting.standstills]
        causes += [each.constraints for each in self._breakage if each.constraints]
        causes += [[need] for need in unfinished(self._machine) if not self._question.asked]
        existing = [Core(cause, prove(cause, Deadline())) for cause in causes[:most]]
        second.complete &= len(causes) <= most
        situations = list(report.situations)

        def cite(core: Core) -> Cause:
            exists = any(core is other for other in existing)
            hints = self._hints.for_cause(core, existing=exists)
            return replace(cite_cause(core, self._citer, hints, with_offers=True), existing=exists)

        def find_repairs(repairs: list[Repair]) -> None:
            self._setting.progress.start("Finding repairs")
            cores = [*second.cores, *existing]
            if not any(situation.kind == "unfinished-upgrade" for situation in situations):
                orphans = dict.fromkeys(package for core in cores for package in self._hints.orphans(core))
                situations.extend(self._situations.sources_gone(list(orphans)))
            if self._setting.standstills:
                repairs += resumptions(self._machine, self._setting.standstills)
            elif blocked:
                self._unblock(cores, situations, repairs)
            else:
                Repairer(self._setting, second, self._citer, self._carry_out).collect(repairs, MOST_REPAIRS)

        report = second.describe(
            replace(report, verdict="blocked" if blocked else "impossible"), cite, find_repairs, existing
        )
        return replace(report, situations=tuple(situations))

    def _clash_in_mending(self) -> list[Core]:
        """Why a --fix-broken fails again and again."""
        clashes = {c for c in self._stage.problem.constraints if c.kind in (Kind.OVERWRITE, Kind.OCCUPIED)}
        if not clashes:
            return []
        with suppress(OutOfTimeError):
            cores = islice(
                self._stage.finder(set(self._question.asked)).causes(), self._stage.options.max_causes
            )
            return list(islice((core for core in cores if not clashes.isdisjoint(core.constraints)), 1))
        return []

    def _unblock(self, cores: Sequence[Core], situations: list[Situation], repairs: list[Repair]) -> None:
        asked, kinds = self._question.asked, {situation.kind: situation for situation in situations}
        if gone := kinds.get("source-gone"):
            repairs.append(
                Repair(tuple(Action("restore-source", p.package) for p in gone.packages), confirmed=False)
            )
        if "unconfigured" in kinds and not asked:
            repairs.append(
                Repair(tuple(Action("configure", p.name) for p in self._machine.unfinished), confirmed=False)
            )
        finder = SystemRepairs(self._planner, self._confirmer, self._effects)
        found = finder.collect(upgrade_is_unfinished="unfinished-upgrade" in kinds)
        repairs += [r for r in found if r.actions or r.effects or "interrupted" in kinds][
            : MOST_REPAIRS - len(repairs)
        ]
        tried = (case.packages for core in cores for split in walk(core.proof) for case in split.options)
        involved = list(dict.fromkeys(package for packages in tried for package in packages))
        way = finder.first_way
        situations += self._situations.provided(asked, found[0] if found else None)
        situations += self._situations.mixed_releases(asked, (way.effects or ()) if way else (), involved)
        if repairs and repairs[0] is way and way.harms[1] and (unmixed := self._without_suites()):
            repairs[:] = [unmixed, *repairs][:MOST_REPAIRS]
        if not self._setting.inputs.target_release:
            chosen = list(self._planner.obstacles.chosen.values())
            wanted = (
                p for new in involved for c in self._question.scope.relations(new) for p in c.group.members
            )
            situations += self._situations.backports(way, [*chosen, *involved, *wanted], chosen)
        if finder.timed_out:
            raise OutOfTimeError

    def _without_suites(self) -> Repair | None:
        """Each name/suite as a plain name, if that does no harm."""
        question = self._question
        plain = {
            item: str(found[0])
            for item in question.request
            if (found := release_item(item)) and not is_deb_item(item)
        }
        if not plain:
            return None
        repair = self._carry_out(
            self._setting.repose(question, [plain.get(i, i) for i in question.request], question.excluded)
        )
        actions = (Action("replace-request", item, name) for item, name in plain.items())
        return (
            replace(repair, actions=(*actions, *repair.actions))
            if repair.effects and not any(repair.harms)
            else None
        )

    def _carry_out(self, changed: Question) -> Repair:
        """The least harmful way to get a changed request past this system."""
        items = {*changed.request, *changed.excluded}
        if items <= {*self._question.request, *self._question.excluded}:
            planner, asked = self._planner, [c for c in self._question.asked if c.text in items]
        else:
            stage = StageOne(changed, ExplainOptions(), self._stage.deadline, self._broken)
            planner, asked = Planner(stage, self._setting.obstacles(changed)), changed.asked
        return SystemRepairs(planner, self._confirmer, self._effects).best(asked) or Repair(())

    def _with_apts_own(self, report: Explanation) -> Explanation:
        """The answer to an apt command line also says what apt would do with it."""
        confirmer, asked = self._confirmer, self._question.asked
        if not self._setting.inputs.apt_command or report.verdict == "undecided" or self._setting.standstills:
            return report
        if report.verdict != "installable":
            typed = typed_items(asked)
            arguments = install_arguments(self._machine, typed or (), self._setting.inputs.target_release)
            if typed is None or (command := confirmer.final(self._planner, arguments)) is None:
                return report
            report = self._effects.adopted(report, command, self._planner.obstacles.named)
        blame = tuple(number for number, cause in enumerate(report.causes) if not cause.existing)
        lost = (
            Affected(
                **vars(change.offer.package),
                reason="forced" if self._is_forced(change, report) else "choice",
                causes=blame,
                automatic=change.automatic,
            )
            for change in report.effects or ()
            if change.loss
        )
        return replace(report, lost=tuple(lost))

    def _is_forced(self, loss: Change, report: Explanation) -> bool:
        """Whether no repair that meets the request does without it."""
        ways = (
            r.effects for r in report.repairs if r.effects and not any(a.kind == "keep" for a in r.actions)
        )
        return all(any(c.kind == "remove" and c.offer == loss.offer for c in effects) for effects in ways)

    def _unfinished_notices(self, situations: Sequence[Situation]) -> Iterator[Notice]:
        kind = "unfinished" if any(each.kind == "unconfigured" for each in situations) else "interrupted"
        for package, state in self._machine.unfinished.items():
            file, line = self._machine.places[slot_of(package)]
            yield Notice(kind, f"{package.name} is {state}", file=file, line=line)

    def _foreign_notices(self) -> Iterator[Notice]:
        unmet = (need for need in self._stage.problem.constraints if need.is_unmet)
        wanted = [atom.qualifier for need in unmet for atom in need.group.lacking]
        wanted += [package.arch for package in self._setting.local.values()]
        wanted.append(self._setting.inputs.host_architecture or "")
        for arch in dict.fromkeys(wanted):
            if (
                arch not in ("", "any", "all", "native", *self._machine.architectures)
                and not self._setting.inputs.status
            ):
                yield Notice("architecture-not-enabled", arch)
