"""Sending the log to standard error, for --debug."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from debconf_diag.debug import log
from debconf_diag.indexes.source_line import without_secrets
from debconf_diag.report.wording.english import printable


class _Formatter(logging.Formatter):
    """People paste this log, so it has no password, and no name from the input acts on their terminal."""

    def format(self, record: logging.LogRecord) -> str:
        return (
            f"debug {record.relativeCreated / 1000:7.3f}  {printable(without_secrets(record.getMessage()))}"
        )


@contextmanager
def debug_log(*, is_on: bool) -> Iterator[None]:
    if not is_on:
        yield
        return
    handler, level = logging.StreamHandler(sys.stderr), log.level
    handler.setFormatter(_Formatter())
    log.addHandler(handler)
    log.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
