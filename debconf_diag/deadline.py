"""One time limit, shared by every step of a run."""

import math
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from debconf_diag.errors import OutOfTimeError

POLL_SECONDS = 0.05
_Result = TypeVar("_Result")


class Deadline:
    def __init__(self, seconds: float | None = None) -> None:
        self._end = math.inf if seconds is None else time.monotonic() + seconds

    def remaining(self) -> float:
        return max(0.0, self._end - time.monotonic())

    def check(self) -> None:
        if time.monotonic() >= self._end:
            raise OutOfTimeError

    def wait_for(self, work: Callable[[], _Result]) -> _Result:
        """Run a step that cannot be cancelled, such as grounding. Past the deadline it is abandoned."""
        results: list[_Result] = []
        failures: list[BaseException] = []

        def guarded() -> None:
            try:
                results.append(work())
            except BaseException as failure:
                failures.append(failure)

        self.check()
        worker = threading.Thread(target=guarded, daemon=True)
        worker.start()
        worker.join(POLL_SECONDS)
        while worker.is_alive():
            self.check()
            worker.join(POLL_SECONDS)
        if failures:
            raise failures[0]
        return results[0]
