"""All that a publisher must know of one architecture besides broken packages: its indexes, files and upgrades."""

from dataclasses import replace

from debconf_diag.deadline import Deadline
from debconf_diag.indexes.location import indexes_of
from debconf_diag.question.citing import Citer
from debconf_diag.repository.decider import Side
from debconf_diag.repository.targets import Target, Targets
from debconf_diag.repository.together import no_longer_together
from debconf_diag.repository.upgrade_path import emptied_indexes, vanished_indexes, versions_gone_back
from debconf_diag.results.check import CheckWarning
from debconf_diag.results.common import Notice
from debconf_diag.results.notices import NoticeKind


class Publication:
    """`warnings` and `notices` keep what was found before a time-out."""

    def __init__(
        self, targets: Targets, target: Target, now: Side, before: Side | None, citer: Citer
    ) -> None:
        self._targets = targets
        self._target = target
        self._now = now
        self._before = before
        self._citer = citer
        self.warnings: list[Notice] = [*targets.warnings, *self._of_the_indexes()]
        self.notices: list[Notice] = []

    @property
    def could_fail(self) -> bool:
        """Whether what takes time to examine could fail the check."""
        options = self._targets.options
        return options.files or not {"all", NoticeKind.NO_LONGER_TOGETHER}.isdisjoint(options.fail_on)

    def _of_the_indexes(self) -> list[Notice]:
        """A fault of the base is not the publisher's to mend, and one that the baseline had is not new."""
        targets = self._targets
        known = {warning.package for location in targets.baseline for warning in location.warnings} - {None}
        warnings: list[Notice] = [
            replace(CheckWarning.of(warning), new=False) if warning.package in known else warning
            for location in targets.checked
            for warning in location.warnings
        ]
        of_base = (warning for location in targets.base for warning in location.warnings)
        return warnings + [replace(warning, detail="") for warning in of_base if not warning.package]

    def examine(self, deadline: Deadline) -> None:
        targets, target, now, before = self._targets, self._target, self._now, self._before
        if before is not None:
            indexes, published = (
                indexes_of(locations, target.architectures)
                for locations in (targets.checked, targets.baseline_for(target))
            )
            self.warnings += emptied_indexes(indexes, published, target.native)
            self.warnings += vanished_indexes(targets.checked, indexes, published)
            self.warnings += versions_gone_back(now.packages, before.packages, self._citer)
        if targets.options.files:
            self._examine_files(deadline)
        for notice in no_longer_together(now, before, self._citer, deadline) if before else ():
            (self.warnings if notice.package else self.notices).append(notice)

    def _examine_files(self, deadline: Deadline) -> None:
        from debconf_diag.repository.deb_files import FileCheck
        from debconf_diag.repository.pool import Pool

        targets = self._targets
        archs = {self._target.native, *(package.arch for package in self._now.packages)}
        pool = Pool(targets.checked, archs, targets.options.pool, deadline)
        files = FileCheck(self._now, pool, self._citer, deadline)
        self.warnings += files.warnings(self._before, Pool(targets.baseline, archs, None, deadline))
        self.notices += files.notices
