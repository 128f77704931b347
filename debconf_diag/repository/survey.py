"""The check of one architecture."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from debconf_diag.archive.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.citing import Citer
from debconf_diag.diagnosis.loading import input_notices, setting_for
from debconf_diag.diagnosis.results import Notice, PackageRef
from debconf_diag.errors import OutOfTimeError
from debconf_diag.progress import Progress
from debconf_diag.repository.baseline import Baseline, counterpart
from debconf_diag.repository.decider import Decider
from debconf_diag.repository.findings import Diagnoser
from debconf_diag.repository.plan import Plan, Subject, Target, selectors
from debconf_diag.repository.results import Broken, CheckReport, RootCause, Tally
from debconf_diag.repository.root_causes import Grouping
from debconf_diag.repository.warnings import find_warnings
from debconf_diag.repository.witnesses import Needs


class Surveyed(NamedTuple):
    """`matched` are those of the `--only` names that this architecture has."""

    report: CheckReport
    matched: set[str]


class Survey:
    def __init__(self, plan: Plan, target: Target, deadline: Deadline, progress: Progress) -> None:
        self._plan = plan
        self._target = target
        self._deadline = deadline
        self._progress = progress
        self._prefix = f"{target.native}/" * (len(plan.targets) > 1)
        self._timed_out = False

    def run(self) -> Surveyed:
        plan, target = self._plan, self._target
        self._progress.start("Reading")
        subject = plan.subject(target, plan.checked)
        packages = plan.in_scope(subject.packages)
        citer = Citer(subject.universe)
        decider = self._decided(subject, packages, "Checking")
        baseline = self._baseline(citer) if plan.baseline else None
        # Without the baseline's verdicts, a broken package can be called neither new nor old.
        known = not plan.baseline or baseline is not None
        broken = [package for package in packages if package in decider.broken] if known else []
        undecided = [p for p in packages if p not in decider.fine and not (known and p in decider.broken)]
        entries, causes = self._explained(broken, decider, citer, baseline, self._prefix)
        unsure = list(citer.refs(undecided))
        if plan.options.check_base:
            more, more_causes, more_unsure = self._base_victims(subject)
            entries, causes, unsure = entries + more, causes + more_causes, unsure + more_unsure
        notices = input_notices(
            [*plan.checked, *plan.base, *plan.baseline], subject.universe.indexes, plan.inputs.keyring
        )
        if plan.baseline and not plan.baseline_for(target):
            notices.append(Notice("baseline-lacks", target.native))
        if not subject.packages and not any(notice.kind == "empty-index" for notice in notices):
            notices.append(Notice("nothing-checked", target.native))
        report = CheckReport(
            len(packages),
            tuple(entries),
            tuple(causes),
            (
                Tally(
                    target.native, len(packages), len(entries), target.foreign, _unchecked(subject, packages)
                ),
            ),
            tuple(unsure),
            tuple(dict.fromkeys(baseline.mended(decider.fine))) if baseline else (),
            tuple(find_warnings(packages, decider.needs, decider.broken, citer)),
            notices=tuple(notices),
            timed_out=self._timed_out,
        )
        return Surveyed(
            report, {name for p in subject.packages for name in selectors(p)} if plan.options.only else set()
        )

    def _decided(self, subject: Subject, packages: Sequence[Package], task: str) -> Decider:
        scope = setting_for(self._plan.inputs, subject.universe, self._deadline).scope()
        needs = Needs(scope)
        population = subject.packages
        if subject.has_base or scope.extras or len(packages) < len(population) // 2:
            standing = [package for constraint in scope.standing for package in constraint.group.members]
            population = needs.closure([*standing, *packages])
        decider = Decider(needs, population, self._deadline)
        self._progress.start(f"{task} {self._target.native}", len(packages))
        try:
            decider.decide(packages, self._progress)
        except OutOfTimeError:
            self._timed_out = True
        return decider

    def _baseline(self, citer: Citer) -> Baseline | None:
        subject = self._plan.subject(self._target, self._plan.baseline_for(self._target))
        packages = self._plan.in_scope(subject.packages)
        if self._timed_out:
            return None
        broken = self._decided(subject, packages, "Checking the baseline of").broken
        return None if self._timed_out else Baseline(subject.universe, packages, broken, citer)

    def _explained(
        self,
        broken: Sequence[Package],
        decider: Decider,
        citer: Citer,
        baseline: Baseline | None,
        prefix: str,
    ) -> tuple[list[Broken], list[RootCause]]:
        diagnoser = None
        order = list(decider.broken) if broken else []
        self._progress.start(f"Explaining {self._target.native}", len(order))
        try:
            diagnoser = Diagnoser(decider, self._deadline)
            for package in order:
                diagnoser.diagnose(package)
                self._progress.advance()
        except OutOfTimeError:
            self._timed_out = True
        grouping = Grouping(broken, diagnoser, citer, baseline, prefix)
        return grouping.broken(), grouping.root_causes()

    def _base_victims(self, subject: Subject) -> tuple[list[Broken], list[RootCause], list[PackageRef]]:
        """Packages of the base that are installable alone, but not once the checked versions replace older ones."""
        plan, target = self._plan, self._target
        upgraded = plan.with_upgraded_base(target, plan.checked, subject)
        own = set(upgraded.packages)
        others = [package for package in upgraded.universe.packages() if package not in own]
        decider = self._decided(upgraded, others, "Checking the base of")
        citer = Citer(upgraded.universe)
        alone = plan.subject(target, plan.base, [])
        before = {p: old for p in others if p not in decider.fine and (old := counterpart(p, alone.universe))}
        earlier = self._decided(alone, list(before.values()), "Checking the base alone of")
        victims = [p for p, old in before.items() if p in decider.broken and old in earlier.fine]
        unsure = [
            p
            for p, old in before.items()
            if old not in earlier.broken and not (p in decider.broken and old in earlier.fine)
        ]
        baseline = Baseline(alone.universe, [], (), citer)
        if plan.baseline:
            baseline, unsettled = self._base_before(victims, citer)
            victims, unsure = [p for p in victims if p not in unsettled], [*unsure, *unsettled]
        entries, causes = self._explained(victims, decider, citer, baseline, f"{self._prefix}base/")
        entries = [
            replace(entry, in_base=True, new=entry.new if plan.baseline else None) for entry in entries
        ]
        return entries, causes, list(citer.refs(unsure))

    def _base_before(
        self, victims: Sequence[Package], citer: Citer
    ) -> tuple[Baseline, dict[Package, Package]]:
        """How packages of the base fared with the baseline's versions, and those for which time ran out."""
        plan, target = self._plan, self._target
        locations = plan.baseline_for(target)
        before = plan.with_upgraded_base(target, locations, plan.subject(target, locations))
        olds = {victim: old for victim in victims if (old := counterpart(victim, before.universe))}
        decider = self._decided(before, list(olds.values()), "Checking the base and baseline of")
        unsettled = {
            p: old for p, old in olds.items() if old not in decider.fine and old not in decider.broken
        }
        return Baseline(before.universe, list(olds.values()), decider.broken, citer), unsettled


def _unchecked(subject: Subject, checked: Sequence[Package]) -> int:
    if not subject.has_base:
        return len(subject.packages) - len(checked)
    sources = sum(package.architecture == "source" for package in subject.packages)
    return max(0, subject.universe.size() + sources - len(checked))
