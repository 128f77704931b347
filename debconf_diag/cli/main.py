"""The entry point: runs a command, and turns every way it can end into an exit status."""

import gc
import importlib
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from debconf_diag.cli import status
from debconf_diag.cli.debug_log import debug_log
from debconf_diag.cli.output import complain
from debconf_diag.cli.parser import parse
from debconf_diag.debug import step
from debconf_diag.errors import InputError, OutOfTimeError


def main(argv: Sequence[str] | None = None) -> int:
    try:
        arguments = parse(sys.argv[1:] if argv is None else argv)
        with debug_log(is_on="debug" in arguments), step(arguments.command):
            command = importlib.import_module(
                f"debconf_diag.cli.commands.{arguments.command.replace('-', '_')}"
            )
            return int(command.run(arguments))
    except SystemExit as done:
        return int(done.code or 0)
    except InputError as error:
        complain(error)
        return status.BAD_INPUT
    except MemoryError:
        complain(InputError("out of memory: the input is too large for this machine"))
        return status.BAD_INPUT
    except OutOfTimeError:
        complain(InputError("undecided: time ran out; raise --timeout"))
        return status.UNDECIDED
    except KeyboardInterrupt:
        return status.INTERRUPTED


def _leave(number: int, _: object) -> None:
    """By an exception, so that a simulation is ended and its folder removed."""
    raise SystemExit(128 + number)


def run(argv: Sequence[str] | None = None) -> NoReturn:
    # Nearly every object lives until the end, so looking for garbage would only cost time.
    gc.disable()
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, _leave)
    try:
        code = main(argv)
    except Exception:
        # Python's own status for a crash is 1, which a script would take for a verdict.
        sys.excepthook(*sys.exc_info())
        code = status.CRASHED
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, AttributeError):
            stream.flush()
    # This skips freeing a whole archive object by object, and leaves behind a grounder that overran.
    os._exit(code)
