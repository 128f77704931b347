"""Running `apt-get -s` in a scratch root, on all cores. It gets no shell, and ends with us."""

import ctypes
import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from itertools import count

from debconf_diag.deadline import Deadline
from debconf_diag.debug import log
from debconf_diag.system.apt.scratch_root import UnavailableError, add_choices, lay_out
from debconf_diag.system.choice.machine import AptFiles, Machine

Arguments = tuple[str, ...]

SUMMARY = re.compile(r"^\d+ upgraded, ", re.MULTILINE)
AT_ONCE = min(3, os.cpu_count() or 1)
# apt prints its plan and then orders it, which takes a minute for a large one. A refusal comes sooner.
_ORDERING_SECONDS = 2.0
_POLL_SECONDS = 0.01
_PR_SET_PDEATHSIG = 1


class Run:
    """One apt-get. Its output goes to a file, so that nothing has to read along."""

    def __init__(self, call: Sequence[str], environment: Mapping[str, str], path: str) -> None:
        self._path = path
        self._planned_at: float | None = None
        with open(path, "wb") as output:
            self._process = subprocess.Popen(
                call,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                env=environment,
                start_new_session=True,
                preexec_fn=_dying_with_parent(),
            )
        self._ended = False

    @property
    def is_busy(self) -> bool:
        return self._process.poll() is None

    @property
    def status(self) -> int:
        """0 also while it runs, and after we have ended it."""
        return 0 if self._ended else self._process.poll() or 0

    def text(self) -> str:
        with open(self._path, encoding="utf-8", errors="replace") as stream:
            return stream.read()

    def seconds_since_plan(self) -> float | None:
        """Since we first saw its plan, if it has printed one."""
        if self._planned_at is None and SUMMARY.search(self.text()):
            self._planned_at = time.monotonic()
        return None if self._planned_at is None else time.monotonic() - self._planned_at

    def end(self) -> None:
        if self.is_busy:
            self._ended = True
            os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()


class ScratchApt:
    """The scratch root of some files, and the runs in it, each of which is made once."""

    def __init__(self, files: AptFiles | None, architectures: Sequence[str], deadline: Deadline) -> None:
        self._deadline = deadline
        self._runs: dict[Arguments, Run] = {}
        self._expected: list[Arguments] = []
        self._cancelled: set[Arguments] = set()
        self._numbers = count()
        self._program = shutil.which("apt-get") or ""
        if not self._program:
            raise UnavailableError("no-apt")
        self.folder = ""
        try:
            self.folder = tempfile.mkdtemp(prefix="debconf-diag-")
            self._environment = {
                "PATH": "/usr/sbin:/usr/bin:/sbin:/bin",
                "LC_ALL": "C",
                "TMPDIR": self.folder,
                "APT_CONFIG": lay_out(self.folder, files, architectures),
            }
            self.version = self._version()
        except BaseException as error:
            self.close()
            if isinstance(error, OSError | subprocess.SubprocessError):
                raise UnavailableError("failed", str(error)) from None
            raise

    def close(self) -> None:
        for run in self._runs.values():
            run.end()
        if self.folder:
            shutil.rmtree(self.folder, ignore_errors=True)

    @property
    def has_cache(self) -> bool:
        return os.path.exists(f"{self.folder}/pkgcache.bin")

    def build_cache(self) -> None:
        """In the background, before there is anything to ask."""
        self._run(("check",))

    def configure(self, machine: Machine, solver: str) -> None:
        """Make apt choose as on this machine. It comes before the first question, and ends `build_cache`."""
        if builder := self._runs.get(("check",)):
            while builder.is_busy and not self.has_cache:
                self._deadline.check()
                time.sleep(_POLL_SECONDS)
            builder.end()
        try:
            add_choices(self._environment["APT_CONFIG"], machine, solver)
        except OSError as error:
            raise UnavailableError("failed", str(error)) from None

    def expect(self, commands: Sequence[Arguments]) -> None:
        """Say what will probably be asked next, the likeliest first. apt works on these while a core is idle."""
        self._expected = list(commands)
        self._start_expected(AT_ONCE - 1)

    def cancel(self, arguments: Arguments) -> None:
        """Free the processor, since nobody is likely to ask whether apt can order this plan."""
        self._expected = [other for other in self._expected if other != arguments]
        run = self._runs.get(arguments)
        if run is None or not run.is_busy or not self.has_cache:
            return
        run.end()
        if SUMMARY.search(run.text()):
            self._cancelled.add(arguments)
        else:
            del self._runs[arguments]

    def simulated(self, arguments: Arguments, *, ordered: bool) -> Run:
        """The run, once it has ended or printed its plan. With `ordered`, apt gets some time to object to that."""
        if not self.has_cache:
            for first in list(self._runs.values()):
                self._wait(first, 0)
        if ordered and arguments in self._cancelled:
            self._cancelled.remove(arguments)
            del self._runs[arguments]
        run = self._run(arguments)
        self._wait(run, _ORDERING_SECONDS if ordered else 0)
        if ordered:
            run.end()
        return run

    def policy(self, pattern: str) -> Run:
        """The ended run of `apt-cache policy`, which like a simulation only reads the scratch root."""
        call = [os.path.join(os.path.dirname(self._program), "apt-cache"), "policy", "--", pattern]
        run = self._runs["policy", pattern] = self._started(call)
        self._wait(run, 0)
        return run

    def _version(self) -> str:
        call = [self._program, "--version"]
        done = subprocess.run(call, capture_output=True, env=self._environment, timeout=10, check=True)
        return " ".join(done.stdout.decode(errors="replace").split()[:2])

    def _start_expected(self, cores: int) -> None:
        """The first run builds the cache for all, so until then it is the only one."""
        room = (cores if self.has_cache else min(cores, 1)) - sum(run.is_busy for run in self._runs.values())
        for arguments in [each for each in self._expected if each not in self._runs][: max(0, room)]:
            self._run(arguments)

    def _wait(self, awaited: Run, after_plan: float) -> None:
        """Until it exits, or until so many seconds after it has printed its plan. The others' time runs too."""
        while awaited.is_busy:
            for run in [run for run in self._runs.values() if run.is_busy]:
                seconds = run.seconds_since_plan()
                if seconds is not None and run is awaited and seconds >= after_plan:
                    return
                if seconds is not None and seconds >= _ORDERING_SECONDS:
                    run.end()
            self._deadline.check()
            self._start_expected(AT_ONCE)
            time.sleep(_POLL_SECONDS)

    def _run(self, arguments: Arguments) -> Run:
        if arguments not in self._runs:
            log.debug("apt-get -s %s", shlex.join(arguments))
            self._runs[arguments] = self._started([self._program, "-s", *arguments])
        return self._runs[arguments]

    def _started(self, call: Sequence[str]) -> Run:
        self._deadline.check()
        try:
            return Run(call, self._environment, f"{self.folder}/output-{next(self._numbers)}")
        except (OSError, ValueError) as error:
            raise UnavailableError("failed", str(error)) from None


def _dying_with_parent() -> Callable[[], object] | None:
    """Linux can end a child even when its parent is killed outright."""
    prctl = getattr(ctypes.CDLL(None), "prctl", None)
    return None if prctl is None else lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGKILL.value)
