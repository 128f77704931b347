"""A whole check: each suite on its release and on each architecture, and one report of them all."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from debconf_diag.control.package import SOURCE_PREFIX
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError, OutOfTimeError
from debconf_diag.progress import Progress
from debconf_diag.question.access import access_for
from debconf_diag.question.loading import shareable
from debconf_diag.repository.cells import Pairing, pairings_for
from debconf_diag.repository.gate import gated
from debconf_diag.repository.ignores import Ignore, apply_ignores, read_ignores
from debconf_diag.repository.inputs import locate_inputs
from debconf_diag.repository.targets import CheckOptions, Targets
from debconf_diag.repository.tasks import merged
from debconf_diag.repository.workers import check_all
from debconf_diag.results.check import Cell, CheckReport, CheckWarning
from debconf_diag.results.common import Inputs, Notice


def check(
    inputs: Inputs, options: CheckOptions, deadline: Deadline, progress: Progress | None = None
) -> CheckReport:
    if options.check_base and not inputs.base:
        raise InputError("--check-base needs --base")
    if options.pool and not options.files:
        raise InputError("--pool needs --files")
    progress = progress or Progress()
    ignores = [ignore for path in options.ignore_files for ignore in read_ignores(path)]
    access = access_for(inputs, deadline, progress, options.architectures)
    try:
        located = locate_inputs(inputs, access, allow_missing_baseline=options.allow_missing_baseline)
        pairings = pairings_for(located, inputs.suites, matrix=inputs.matrix)
        cells = [Targets(inputs, options, pairing) for pairing in pairings.cells]
        warnings = [*pairings.warnings, *_unlisted(cells, options)]
        has_matrix = len(cells) > 1 or inputs.matrix
        parts = check_all(cells, deadline, progress, has_matrix=has_matrix)
    except OutOfTimeError:
        return CheckReport(0, (), (), (), timed_out=True, inputs=shareable(inputs))
    only = {name.lower().removeprefix(SOURCE_PREFIX) for name in options.only}
    if unknown := sorted(only.difference(*(part.matched for part in parts))):
        raise InputError(f"--only names what the checked repository does not have: {', '.join(unknown)}")
    notices = [*located.notices, *pairings.notices, *(notice for cell in cells for notice in cell.notices)]
    report = _joined([part.report for part in parts], notices, warnings)
    report = apply_ignores(report, ignores, partial(_was_checked, cells, only))
    report = gated(replace(report, inputs=shareable(inputs)), options)
    if has_matrix:
        return replace(report, matrix=tuple(_cell(report, pairing) for pairing in pairings.cells))
    return report


def _unlisted(cells: Sequence[Targets], options: CheckOptions) -> list[Notice]:
    if not options.files:
        return []
    from debconf_diag.repository.pool import unlisted_files

    return unlisted_files([location for cell in cells for location in cell.checked], options.pool)


def _was_checked(cells: Sequence[Targets], only: Collection[str], ignore: Ignore) -> bool:
    """An entry about something that this run left out cannot be called stale."""
    targets = [target for cell in cells for target in cell.all]
    other_architecture = ignore.arch not in ("", "all", "source") and all(
        target.architectures is not None and ignore.arch not in target.architectures for target in targets
    )
    return not (
        other_architecture
        or cells[0].inputs.suites
        or (only and ignore.name not in only)
        or (cells[0].options.latest and ignore.version)
    )


def _joined(
    reports: Sequence[CheckReport], notices: Sequence[Notice], warnings: Sequence[Notice]
) -> CheckReport:
    """With the `notices` and `warnings` that belong to no one architecture."""
    cells = list(
        dict.fromkeys((tally.suite, tally.base) for report in reports for tally in report.architectures)
    )
    broken = [package for report in reports for package in report.broken]
    mended = [package for report in reports for package in report.mended]
    causes = [cause for report in reports for cause in report.causes]
    own_warnings = (warning for report in reports for warning in report.warnings)
    return CheckReport(
        sum(report.checked for report in reports),
        tuple(
            sorted(
                broken, key=lambda p: (cells.index((p.suite, p.base)), p.native, p.package, p.architecture)
            )
        ),
        tuple(sorted(causes, key=lambda cause: (-cause.victims, -(cause.restores or 0), cause.id))),
        tuple(tally for report in reports for tally in report.architectures),
        tuple(package for report in reports for package in report.undecided),
        tuple(sorted(mended, key=lambda package: (package.native, package.package))),
        tuple(dict.fromkeys([*own_warnings, *map(CheckWarning.of, warnings)])),
        notices=tuple(
            dict.fromkeys([*notices, *(notice for report in reports for notice in report.notices)])
        ),
        timed_out=any(report.timed_out for report in reports),
        tasks=merged(task for report in reports for task in report.tasks),
    )


def _cell(report: CheckReport, pairing: Pairing) -> Cell:
    name = pairing.suite, pairing.release
    tallies = [tally for tally in report.architectures if (tally.suite, tally.base) == name]
    broken = [package for package in report.broken if (package.suite, package.base) == name]
    failing = sum(package.fails for package in broken)
    cell = Cell(*name, len(broken), sum(tally.checked for tally in tallies), failing, "passed")
    if failing or any(warning.fails and (warning.suite, warning.base) == name for warning in report.warnings):
        return replace(cell, verdict="failed")
    return replace(cell, verdict="undecided") if any(tally.undecided for tally in tallies) else cell
