"""Checking a repository on each of its architectures, and joining the results."""

import os
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from debconf_diag.control.package import SOURCE_PREFIX
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError, OutOfTimeError
from debconf_diag.progress import Progress
from debconf_diag.question.access import access_for
from debconf_diag.question.loading import shareable
from debconf_diag.repository.ignores import Ignore, apply_ignores, read_ignores
from debconf_diag.repository.one_architecture import ArchitectureCheck, Checked
from debconf_diag.repository.targets import CheckOptions, Targets
from debconf_diag.repository.tasks import merged
from debconf_diag.results.check import CheckReport
from debconf_diag.results.common import Inputs, Notice
from debconf_diag.results.notices import NoticeKind

# What the workers of a pool inherit. Sending them whole indexes would cost more than checking.
_inherited: list[tuple[Targets, Deadline]] = []
# These warnings fail a check without being asked to.
_FAULTS = ("bad-file", "file-clash")


def check(
    inputs: Inputs, options: CheckOptions, deadline: Deadline, progress: Progress | None = None
) -> CheckReport:
    if options.check_base and not inputs.base:
        raise InputError("--check-base needs --base")
    progress = progress or Progress()
    ignores = [ignore for path in options.ignore_files for ignore in read_ignores(path)]
    try:
        targets = Targets(inputs, options, access_for(inputs, deadline, progress, options.architectures))
        unlisted = _unlisted(targets) if options.files else []
        parts = _check_all(targets, deadline, progress)
    except OutOfTimeError:
        return CheckReport(0, (), (), (), timed_out=True, inputs=shareable(inputs))
    only = {name.lower().removeprefix(SOURCE_PREFIX) for name in options.only}
    if unknown := sorted(only.difference(*(part.matched for part in parts))):
        raise InputError(f"--only names what the checked repository does not have: {', '.join(unknown)}")
    report = _joined([part.report for part in parts])
    broken, stale = apply_ignores(report.broken, ignores, partial(_was_checked, targets, only))
    warnings = (*targets.warnings, *(() if report.undecided else stale), *report.warnings, *unlisted)
    known = {w.package for location in targets.baseline for w in location.warnings}
    fatal = (
        w.kind
        for w in warnings
        if w.kind in (*options.fail_on, *_FAULTS)
        or "all" in options.fail_on
        or (w.kind == NoticeKind.BAD_ARCHITECTURE and w.package not in known)
    )
    return replace(
        report,
        broken=tuple(broken),
        warnings=warnings,
        failing_warnings=tuple(dict.fromkeys(fatal)),
        notices=(*targets.notices, *report.notices),
        inputs=shareable(inputs),
    )


def _unlisted(targets: Targets) -> list[Notice]:
    from debconf_diag.repository.deb_files import unlisted_files

    return unlisted_files(targets.checked)


def _was_checked(targets: Targets, only: Collection[str], ignore: Ignore) -> bool:
    """An entry about something that this run left out cannot be called stale."""
    other_architecture = ignore.arch not in ("", "all", "source") and all(
        target.architectures is not None and ignore.arch not in target.architectures for target in targets.all
    )
    return not (
        other_architecture
        or (only and ignore.name not in only)
        or (targets.options.latest and ignore.version)
    )


def _check_all(targets: Targets, deadline: Deadline, progress: Progress) -> list[Checked]:
    workers = min(len(targets.all), targets.options.jobs or os.cpu_count() or 1)
    if workers == 1:
        return [ArchitectureCheck(targets, target, deadline, progress).run() for target in targets.all]
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor
    from concurrent.futures.process import BrokenProcessPool

    progress.start("Checking " + ", ".join(target.native for target in targets.all), len(targets.all))
    context = multiprocessing.get_context("fork")
    parts = []
    try:
        with ProcessPoolExecutor(workers, context, _start_worker, (targets, deadline)) as pool:
            for part in pool.map(_check_one, range(len(targets.all))):
                parts.append(part)
                progress.advance()
    except BrokenProcessPool:
        raise InputError("a worker process was killed, probably for want of memory; try --jobs 1") from None
    return parts


def _start_worker(targets: Targets, deadline: Deadline) -> None:
    import signal

    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends a worker at once, with no traceback
    _inherited.append((targets, deadline))


def _check_one(number: int) -> Checked:
    targets, deadline = _inherited[-1]
    return ArchitectureCheck(targets, targets.all[number], deadline, Progress()).run()


def _joined(reports: Sequence[CheckReport]) -> CheckReport:
    broken = [package for report in reports for package in report.broken]
    mended = [package for report in reports for package in report.mended]
    causes = [cause for report in reports for cause in report.causes]
    return CheckReport(
        sum(report.checked for report in reports),
        tuple(sorted(broken, key=lambda p: (p.native, p.package, p.architecture))),
        tuple(sorted(causes, key=lambda cause: (-cause.victims, -(cause.restores or 0), cause.id))),
        tuple(tally for report in reports for tally in report.architectures),
        tuple(package for report in reports for package in report.undecided),
        tuple(sorted(mended, key=lambda package: (package.native, package.package))),
        tuple(dict.fromkeys(warning for report in reports for warning in report.warnings)),
        notices=tuple(dict.fromkeys(notice for report in reports for notice in report.notices)),
        timed_out=any(report.timed_out for report in reports),
        tasks=merged(task for report in reports for task in report.tasks),
    )
