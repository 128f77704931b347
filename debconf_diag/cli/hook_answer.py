"""What we say inside apt: the answer to the command line of the apt that has called us, in a few lines."""

import gc
import json
import os
import re
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress

from debconf_diag.answer.jobs import answer_apt
from debconf_diag.cli.output import terminal_traits
from debconf_diag.cli.parser import parse
from debconf_diag.deadline import Deadline
from debconf_diag.question.options import ExplainOptions
from debconf_diag.report.formats.brief import brief_text
from debconf_diag.report.formats.terminal import Terminal
from debconf_diag.results.common import Inputs

# The answer may run this far past its time-out before it is dropped.
_GRACE_SECONDS = 2
_MOST_ANCESTORS = 6


def speak(message: bytes, arguments: Sequence[str]) -> None:
    """Any exception means silence."""
    gc.disable()
    for number in (signal.SIGALRM, signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, _leave)
    options = parse(["apt-hook", *arguments])
    signal.setitimer(signal.ITIMER_REAL, min(options.timeout, 3600) + _GRACE_SECONDS)
    event = json.loads(message)
    words = _callers_line() or ["apt-get", event["params"]["command"], *event["params"]["search-terms"]]
    report = answer_apt(words, Inputs(root=options.root), ExplainOptions(), Deadline(options.timeout))
    if event["method"].endswith(".fail"):
        # With a plan that apt accepts, the user has said no, or a download or a script has failed.
        is_telling = report.verdict in ("blocked", "impossible") and report.apt_get is None
    else:
        is_telling = bool(report.lost)
    if is_telling:
        signal.setitimer(signal.ITIMER_REAL, 0)
        width, colour, unicode = terminal_traits("-")
        sys.stderr.write(brief_text(report, Terminal(width, colour and sys.stderr.isatty(), unicode)))


def _leave(*_: object) -> None:
    """By an exception, so that a simulation is ended and its folder removed."""
    raise SystemExit


def _callers_line() -> list[str]:
    """The event lacks the options, such as -t. They are in the line of the nearest apt above us."""
    process = os.getppid()
    with suppress(OSError):
        for _ in range(_MOST_ANCESTORS):
            with open(f"/proc/{process}/cmdline", "rb") as stream:
                program, *words = map(os.fsdecode, stream.read().removesuffix(b"\0").split(b"\0"))
            if os.path.basename(program) in ("apt", "apt-get"):
                return [os.path.basename(program), *_without_hooks(words)]
            with open(f"/proc/{process}/stat", "rb") as stream:
                process = int(stream.read().rpartition(b")")[2].split()[1])
    return []


def _without_hooks(words: Sequence[str]) -> Iterator[str]:
    """The line may be what has set us up."""
    is_hook = [re.match(r"(?i)(?:-o=?|--option=)?aptcli::hooks::", word) is not None for word in (*words, "")]
    for place, word in enumerate(words):
        if not is_hook[place] and not (word in ("-o", "--option") and is_hook[place + 1]):
            yield word
