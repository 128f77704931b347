"""A progress bar on a terminal, and none in a log."""

import logging
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from debconf_diag.debug import log
from debconf_diag.progress import Progress
from debconf_diag.report.wording.english import printable

if TYPE_CHECKING:
    import rich.progress

_REDRAW_SECONDS = 0.1


class _Logged(Progress):
    """With --debug, the tasks go to the log, which a bar would garble."""

    def start(self, task: str, total: int | None = None) -> None:
        log.debug("%s", task)


class _Bar(Progress):
    """Drawn from the working thread, so that a process pool can fork safely. Workers draw nothing."""

    def __init__(self) -> None:
        self._process = os.getpid()
        self._drawn = 0.0
        self._task = ""
        self._display: rich.progress.Progress | None = None

    def start(self, task: str, total: int | None = None) -> None:
        if os.getpid() != self._process:
            return
        if self._display is None:
            from rich.console import Console
            from rich.progress import BarColumn, TaskProgressColumn, TextColumn
            from rich.progress import Progress as Display

            columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
            console = Console(stderr=True)
            self._display = Display(
                *columns, console=console, auto_refresh=False, transient=True, redirect_stdout=False
            )
            self._display.start()
        for earlier in self._display.task_ids:
            self._display.remove_task(earlier)
        self._display.add_task(printable(task), total=total)
        self._task = task

    @contextmanager
    def aside(self, task: str) -> Iterator[None]:
        earlier = self._task
        self.start(task)
        try:
            yield
        finally:
            self.start(earlier)

    def advance(self, amount: int = 1) -> None:
        if self._display is not None and os.getpid() == self._process:
            self._display.advance(self._display.task_ids[0], amount)
            if time.monotonic() - self._drawn > _REDRAW_SECONDS:
                self._drawn = time.monotonic()
                self._display.refresh()

    def close(self) -> None:
        if self._display is not None:
            self._display.stop()


@contextmanager
def progress_bar(task: str = "") -> Iterator[Progress]:
    """`task` is for work that has no stages of its own."""
    if log.isEnabledFor(logging.DEBUG):
        yield _Logged()
        return
    if sys.stderr is None or not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield Progress()
        return
    bar = _Bar()
    try:
        if task:
            bar.start(task)
        yield bar
    finally:
        bar.close()
