"""The log that --debug shows: each step with its time, each call of apt, and why repairs rank as they do."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

log = logging.getLogger("debconf_diag")


@contextmanager
def step(name: str) -> Iterator[None]:
    """Log how long a step takes. It also serves as a decorator."""
    start = time.monotonic()
    try:
        yield
    finally:
        log.debug("%s: %.3f s", name, time.monotonic() - start)
