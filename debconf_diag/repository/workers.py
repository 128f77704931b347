"""Checking every architecture of every cell, on a pool of processes where there are several."""

import os
from collections import Counter
from collections.abc import Sequence

from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.progress import Progress
from debconf_diag.repository.one_architecture import ArchitectureCheck, Checked
from debconf_diag.repository.targets import Targets

# What the workers of a pool inherit. Sending them whole indexes would cost more than checking.
_inherited: list[ArchitectureCheck] = []


def check_all(
    cells: Sequence[Targets], deadline: Deadline, progress: Progress, *, has_matrix: bool
) -> list[Checked]:
    runs = [(cell, target) for cell in cells for target in cell.all]
    workers = min(len(runs), cells[0].options.jobs or os.cpu_count() or 1)
    shown = progress if workers == 1 else Progress()
    checks = [
        ArchitectureCheck(cell, target, deadline, shown, has_matrix=has_matrix) for cell, target in runs
    ]
    if workers == 1:
        return [check.run() for check in checks]
    _read_what_is_shared(cells)
    names = (cell.pairing.suite if has_matrix else target.native for cell, target in runs)
    progress.start("Checking " + ", ".join(dict.fromkeys(names)), len(runs))
    return _on_a_pool(checks, workers, progress)


def _read_what_is_shared(cells: Sequence[Targets]) -> None:
    """An index that several runs need is read here, once. The others are read by their workers, side by side."""
    wanted = Counter(
        (location, arch)
        for cell in cells
        for target in cell.all
        for location in dict.fromkeys([*cell.checked, *cell.base, *cell.baseline])
        for arch in (*(target.architectures or location.kept_apart), "all")
    )
    for (location, arch), runs in wanted.items():
        if runs > 1:
            location.read_ahead(arch)


def _on_a_pool(checks: Sequence[ArchitectureCheck], workers: int, progress: Progress) -> list[Checked]:
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor
    from concurrent.futures.process import BrokenProcessPool

    try:
        pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _start_worker, (checks,))
    except (OSError, NotImplementedError):  # a chroot may have no /dev/shm for the pool's locks
        return [check.run() for check in checks]
    parts = []
    try:
        with pool:
            for part in pool.map(_check_one, range(len(checks))):
                parts.append(part)
                progress.advance()
    except BrokenProcessPool:
        raise InputError("a worker process was killed, probably for want of memory; try --jobs 1") from None
    return parts


def _start_worker(checks: Sequence[ArchitectureCheck]) -> None:
    import signal

    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends a worker at once, with no traceback
    _inherited[:] = checks


def _check_one(number: int) -> Checked:
    return _inherited[number].run()
