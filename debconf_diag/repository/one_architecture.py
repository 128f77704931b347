"""The check of one architecture of one cell."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.errors import OutOfTimeError
from debconf_diag.progress import Progress
from debconf_diag.question.citing import Citer
from debconf_diag.question.loading import input_notices, setting_for
from debconf_diag.question.setting import Setting
from debconf_diag.repository.baseline import Baseline, counterpart
from debconf_diag.repository.decider import Decider, Side
from debconf_diag.repository.diagnoser import Diagnoser
from debconf_diag.repository.needs import Needs
from debconf_diag.repository.publication import Publication
from debconf_diag.repository.root_causes import Grouping
from debconf_diag.repository.targets import Subject, Target, Targets, selectors
from debconf_diag.repository.tasks import find_tasks
from debconf_diag.repository.warnings import find_warnings
from debconf_diag.results.check import Broken, CheckReport, CheckWarning, RootCause, Tally, Task
from debconf_diag.results.common import Notice, PackageRef
from debconf_diag.results.notices import NoticeKind

# One hard package must not cost all the easy ones their causes, so those are sought a little past the deadline.
_GRACE_SECONDS = 2.0


class Checked(NamedTuple):
    """`matched` are those of the `--only` names that this architecture has."""

    report: CheckReport
    matched: set[str]


class ArchitectureCheck:
    def __init__(
        self, targets: Targets, target: Target, deadline: Deadline, progress: Progress, *, has_matrix: bool
    ) -> None:
        self._targets = targets
        self._target = target
        self._deadline = deadline
        self._progress = progress
        self._suite, self._base = targets.pairing.suite, targets.pairing.release
        self._prefix = f"{target.native}/" if len(targets.all) > 1 else ""
        if has_matrix:
            self._prefix = f"{self._suite}@{self._base}/{target.native}/"
        self._timed_out = False
        self._tasks: list[Task] = []

    def run(self) -> Checked:
        targets, target = self._targets, self._target
        self._progress.start("Reading")
        subject = targets.subject(target, targets.checked)
        packages = targets.in_scope(subject.packages)
        citer = Citer(subject.universe)
        setting = self._setting(subject)
        notices = setting.policy_mistakes()
        decider = self._decider(subject, packages, setting)
        self._progress.start(f"Checking {target.native}", len(packages))
        with self._until_time_out():
            decider.decide_easy(packages, self._progress)
            decider.decide_hard()
        before = self._before() if targets.baseline else None
        baseline = (
            Baseline(before.decider.scope.universe, before.packages, before.decider.broken, citer)
            if before
            else None
        )
        # Without the baseline's verdicts, a broken package can be called neither new nor old.
        known = not targets.baseline or baseline is not None
        broken = [package for package in packages if package in decider.broken] if known else []
        undecided = [p for p in packages if p not in decider.fine and not (known and p in decider.broken)]
        entries, causes = self._explained(broken, decider, citer, baseline, self._prefix)
        unsure = list(citer.refs(undecided))
        if targets.options.check_base:
            more, more_causes, more_unsure = self._base_victims(subject)
            entries, causes, unsure = entries + more, causes + more_causes, unsure + more_unsure
        publication = Publication(targets, target, Side(packages, decider), before, citer)
        try:
            publication.examine(self._deadline)
        except OutOfTimeError:
            self._timed_out = True
            if publication.could_fail:
                unsure = list(citer.refs(p for p in packages if p not in broken))
        warnings = [*publication.warnings, *find_warnings(packages, decider.needs, decider.broken, citer)]
        cell: dict[str, Any] = {"suite": self._suite, "base": self._base}
        counts = len(packages), len(entries), target.foreign, _unchecked(subject, packages)
        report = CheckReport(
            len(packages),
            tuple(replace(entry, **cell) if self._suite else entry for entry in entries),
            tuple(replace(cause, **cell) for cause in causes),
            (Tally(target.native, *counts, **cell, undecided=len(unsure)),),
            tuple(unsure),
            tuple(dict.fromkeys(baseline.mended(decider.fine))) if baseline else (),
            tuple(CheckWarning(**vars(warning) | cell) for warning in warnings),
            notices=(*notices, *self._input_notices(subject), *publication.notices),
            timed_out=self._timed_out,
            tasks=tuple(self._tasks),
        )
        return Checked(
            report,
            {name for p in subject.packages for name in selectors(p)} if targets.options.only else set(),
        )

    def _input_notices(self, subject: Subject) -> list[Notice]:
        targets, native = self._targets, self._target.native
        everything = [*targets.checked, *targets.base, *targets.baseline]
        notices = input_notices(everything, subject.universe.indexes, targets.inputs.keyring)
        notices += [each for location in targets.checked for each in location.left_out]
        if targets.baseline and not targets.baseline_for(self._target):
            notices.append(Notice(NoticeKind.BASELINE_LACKS, native))
        if not subject.packages and not any(notice.kind == NoticeKind.EMPTY_INDEX for notice in notices):
            notices.append(Notice(NoticeKind.NOTHING_CHECKED, native))
        return notices

    def _setting(self, subject: Subject) -> Setting:
        return setting_for(self._targets.inputs, subject.universe, self._deadline)

    @contextmanager
    def _until_time_out(self) -> Iterator[None]:
        try:
            yield
        except OutOfTimeError:
            self._timed_out = True

    def _decider(self, subject: Subject, packages: Sequence[Package], setting: Setting) -> Decider:
        scope = setting.scope()
        needs = Needs(scope)
        population = subject.packages
        if subject.has_base or scope.extras or len(packages) < len(population) // 2:
            standing = [package for constraint in scope.standing for package in constraint.group.members]
            population = needs.closure([*standing, *packages])
        return Decider(needs, population, self._deadline)

    def _decided(self, subject: Subject, packages: Sequence[Package], task: str) -> Decider:
        decider = self._decider(subject, packages, self._setting(subject))
        self._progress.start(f"{task} {self._target.native}", len(packages))
        with self._until_time_out():
            decider.decide_easy(packages, self._progress)
            decider.decide_hard()
        return decider

    def _before(self) -> Side | None:
        """The baseline, decided. None if time ran out."""
        subject = self._targets.baseline_subject(self._target)
        packages = self._targets.in_scope(subject.packages)
        if self._timed_out:
            return None
        decider = self._decided(subject, packages, "Checking the baseline of")
        return None if self._timed_out else Side(packages, decider)

    def _explained(
        self,
        broken: Sequence[Package],
        decider: Decider,
        citer: Citer,
        baseline: Baseline | None,
        prefix: str,
    ) -> tuple[list[Broken], list[RootCause]]:
        order = list(decider.broken) if broken else []
        self._progress.start(f"Explaining {self._target.native}", len(order))
        diagnoser = None
        with self._until_time_out():
            diagnoser = Diagnoser(decider, self._deadline)
            for package in order:
                diagnoser.diagnose(package)
                self._progress.advance()
        if diagnoser is not None and self._timed_out:
            diagnoser.sketch_the_rest(Deadline(_GRACE_SECONDS))
        self._progress.start(f"Finding what each repair restores on {self._target.native}")
        grouping = Grouping(broken, diagnoser, citer, baseline, prefix)
        entries, causes = grouping.broken(), grouping.root_causes()
        self._tasks += find_tasks(broken, diagnoser, decider.scope, citer, prefix) if diagnoser else []
        return entries, causes

    def _base_victims(self, subject: Subject) -> tuple[list[Broken], list[RootCause], list[PackageRef]]:
        """Packages of the base that are installable alone, but not once the checked versions replace older ones."""
        targets, target = self._targets, self._target
        upgraded = targets.with_upgraded_base(target, targets.checked, subject)
        own = set(upgraded.packages)
        others = [package for package in upgraded.universe.packages() if package not in own]
        decider = self._decided(upgraded, others, "Checking the base of")
        citer = Citer(upgraded.universe)
        alone = targets.subject(target, targets.base, [])
        before = {p: old for p in others if p not in decider.fine and (old := counterpart(p, alone.universe))}
        earlier = self._decided(alone, list(before.values()), "Checking the base alone of")
        victims = [p for p, old in before.items() if p in decider.broken and old in earlier.fine]
        settled = {*victims, *(p for p, old in before.items() if old in earlier.broken)}
        unsure = [p for p in before if p not in settled]
        baseline = Baseline(alone.universe, [], (), citer)
        if targets.baseline:
            baseline, unsettled = self._base_before(victims, citer)
            victims, unsure = [p for p in victims if p not in unsettled], [*unsure, *unsettled]
        entries, causes = self._explained(victims, decider, citer, baseline, f"{self._prefix}base/")
        entries = [
            replace(entry, in_base=True, new=entry.new if targets.baseline else None) for entry in entries
        ]
        return entries, causes, list(citer.refs(unsure))

    def _base_before(
        self, victims: Sequence[Package], citer: Citer
    ) -> tuple[Baseline, dict[Package, Package]]:
        """How packages of the base fared with the baseline's versions, and those for which time ran out."""
        targets, target = self._targets, self._target
        locations = targets.baseline_for(target)
        before = targets.with_upgraded_base(target, locations, targets.subject(target, locations))
        olds = {victim: old for victim in victims if (old := counterpart(victim, before.universe))}
        decider = self._decided(before, list(olds.values()), "Checking the base and baseline of")
        unsettled = {
            p: old for p, old in olds.items() if old not in decider.fine and old not in decider.broken
        }
        return Baseline(before.universe, list(olds.values()), decider.broken, citer), unsettled


def _unchecked(subject: Subject, checked: Sequence[Package]) -> int:
    if not subject.has_base:
        return len(subject.packages) - len(checked)
    sources = sum(package.is_source for package in subject.packages)
    return max(0, subject.universe.size() + sources - len(checked))
