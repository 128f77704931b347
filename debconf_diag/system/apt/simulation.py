"""Asking `apt-get -s` what a command would do. It runs in a scratch root, with no shell, and ends with us."""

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
from itertools import count, pairwise
from typing import NamedTuple

from debconf_diag.control.package import Package, made_up
from debconf_diag.control.relation import within_bound
from debconf_diag.control.version import version_key
from debconf_diag.deadline import Deadline
from debconf_diag.debug import log
from debconf_diag.system.apt.options import HARMLESS_FLAGS
from debconf_diag.system.apt.scratch_root import UnavailableError, lay_out
from debconf_diag.system.choice.machine import Machine, Move, Slot, slot_of
from debconf_diag.system.disk.settings import bears_on_plan

Arguments = tuple[str, ...]

_HEADINGS = {
    "will be REMOVED": "remove",
    "NEW packages will be installed": "install",
    "will be upgraded": "install",
    "will be DOWNGRADED": "install",
    "no longer required": "autoremove",
}
_ENTRY = re.compile(r" +([^\s*:]+)(?::([-\w]+))?\*?(?: \((?:\S+ => )?(\S+)\))?")
_SUMMARY = re.compile(r"^\d+ upgraded, ", re.MULTILINE)
# apt prints its plan and then orders it, which takes a minute for a large one. A refusal comes sooner.
_ORDERING_SECONDS = 2.0
_POLL_SECONDS = 0.01
_AT_ONCE = min(3, os.cpu_count() or 1)
_PR_SET_PDEATHSIG = 1


class Simulated(NamedTuple):
    """What apt would do. With `error`, it would not go through, though it may have `planned` these moves first."""

    moves: Sequence[Move] = ()
    unneeded: Sequence[Package] = ()
    error: str = ""
    planned: bool = True


class _Run:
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
        if self._planned_at is None and _SUMMARY.search(self.text()):
            self._planned_at = time.monotonic()
        return None if self._planned_at is None else time.monotonic() - self._planned_at

    def end(self) -> None:
        if self.is_busy:
            self._ended = True
            os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()


class Simulator:
    """Its methods raise `UnavailableError` where apt cannot judge any command, as opposed to refusing one."""

    def __init__(self, machine: Machine, deadline: Deadline) -> None:
        self._machine = machine
        self._deadline = deadline
        self._runs: dict[Arguments, _Run] = {}
        self._expected: list[Arguments] = []
        self._cancelled: set[Arguments] = set()
        self._numbers = count()
        self._program = shutil.which("apt-get") or ""
        if not self._program:
            raise UnavailableError("no-apt")
        self._folder = ""
        try:
            self._folder = tempfile.mkdtemp(prefix="debconf-diag-")
            self._environment = {
                "PATH": "/usr/sbin:/usr/bin:/sbin:/bin",
                "LC_ALL": "C",
                "TMPDIR": self._folder,
            }
            self.version = self._version()
            self._environment["APT_CONFIG"] = lay_out(self._folder, machine, self._solver())
        except BaseException as error:
            self.close()
            if isinstance(error, OSError | subprocess.SubprocessError):
                raise UnavailableError("failed", str(error)) from None
            raise

    def close(self) -> None:
        for run in self._runs.values():
            run.end()
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)

    def expect(self, commands: Sequence[Arguments]) -> None:
        """Say what will probably be asked next, the likeliest first. apt works on these while a core is idle."""
        self._expected = list(filter(_is_safe, commands))
        self._start_expected(_AT_ONCE - 1)

    def cancel(self, arguments: Arguments) -> None:
        """Free the processor, since nobody is likely to ask whether apt can order this plan."""
        self._expected = [other for other in self._expected if other != arguments]
        run = self._runs.get(arguments)
        if run is None or not run.is_busy or not self._has_cache():
            return
        run.end()
        if _SUMMARY.search(run.text()):
            self._cancelled.add(arguments)
        else:
            del self._runs[arguments]

    def outcome(self, arguments: Arguments, *, ordered: bool) -> Simulated:
        """With `ordered`, apt gets some time to object to its own plan."""
        if not _is_safe(arguments):
            return Simulated(error="a name would be read as an option", planned=False)
        if not self._has_cache():
            for first in list(self._runs.values()):
                self._wait(first, 0)
        if ordered and arguments in self._cancelled:
            self._cancelled.remove(arguments)
            del self._runs[arguments]
        run = self._run(arguments)
        self._wait(run, _ORDERING_SECONDS if ordered else 0)
        if ordered:
            run.end()
        status, text = run.status, run.text()
        error = next(iter(re.findall(r"^E: (.*)", text, re.MULTILINE)), f"exit status {status}")
        if not self._has_cache() or status < 0 or not (status or _SUMMARY.search(text)):
            raise UnavailableError("failed", error.replace(self._folder, "…"))
        if not status:
            return self._read(text)
        log.debug("apt-get -s %s: %s", shlex.join(arguments), error)
        if _SUMMARY.search(text):
            return self._read(text)._replace(error=error)
        return Simulated(error=error, planned=False)

    def matching(self, pattern: str) -> list[str]:
        """The names that a search pattern selects. Like a simulation, apt-cache only reads the scratch root."""
        call = [os.path.join(os.path.dirname(self._program), "apt-cache"), "policy", "--", pattern]
        try:
            run = self._runs["policy", pattern] = _Run(call, self._environment, f"{self._folder}/matches")
        except (OSError, ValueError) as error:
            raise UnavailableError("failed", str(error)) from None
        self._wait(run, 0)
        if run.status:
            raise UnavailableError("failed", " ".join(re.findall(r"^E: (.*)", run.text(), re.MULTILINE)[:1]))
        return re.findall(r"^([^\s:]+(?::[-\w]+)?):$", run.text(), re.MULTILINE)

    def _version(self) -> str:
        call = [self._program, "--version"]
        done = subprocess.run(call, capture_output=True, env=self._environment, timeout=10, check=True)
        return " ".join(done.stdout.decode(errors="replace").split()[:2])

    def _solver(self) -> str:
        """Only those that are built into apt may run."""
        solver = self._machine.config.get("apt::solver")
        if solver in ("", "internal") or (solver == "3.0" and within_bound(self.version[4:], ">=", "2.9.3")):
            return solver
        raise UnavailableError("other-solver", solver)

    def _has_cache(self) -> bool:
        return os.path.exists(f"{self._folder}/pkgcache.bin")

    def _start_expected(self, cores: int) -> None:
        """The first run builds the cache for all, so until then it is the only one."""
        room = (cores if self._has_cache() else min(cores, 1)) - sum(
            run.is_busy for run in self._runs.values()
        )
        for arguments in [each for each in self._expected if each not in self._runs][: max(0, room)]:
            self._run(arguments)

    def _wait(self, awaited: _Run, after_plan: float) -> None:
        """Until it exits, or until so many seconds after it has printed its plan. The others' time runs too."""
        while awaited.is_busy:
            for run in [run for run in self._runs.values() if run.is_busy]:
                seconds = run.seconds_since_plan()
                if seconds is not None and run is awaited and seconds >= after_plan:
                    return
                if seconds is not None and seconds >= _ORDERING_SECONDS:
                    run.end()
            self._deadline.check()
            self._start_expected(_AT_ONCE)
            time.sleep(_POLL_SECONDS)

    def _run(self, arguments: Arguments) -> _Run:
        if arguments not in self._runs:
            self._deadline.check()
            log.debug("apt-get -s %s", shlex.join(arguments))
            path = f"{self._folder}/output-{next(self._numbers)}"
            try:
                self._runs[arguments] = _Run([self._program, "-s", *arguments], self._environment, path)
            except (OSError, ValueError) as error:
                raise UnavailableError("failed", str(error)) from None
        return self._runs[arguments]

    def _read(self, text: str) -> Simulated:
        machine = self._machine
        listed: dict[str | None, dict[Slot, str]] = {kind: {} for kind in (*_HEADINGS.values(), None)}
        kind = None
        for line in _SUMMARY.split(text)[0].split("\n"):
            if found := _ENTRY.match(line):
                name, arch, version = found.groups("")
                listed[kind][name, arch or machine.universe.native] = version
            else:
                kind = next((kind for words, kind in _HEADINGS.items() if words in line), None)
        coming = {slot: self._package(slot, version) for slot, version in listed["install"].items()}
        moves = [Move(machine.installed.get(slot), package) for slot, package in coming.items()]
        moves += [
            Move(machine.installed.get(slot) or self._package(slot, ""), None) for slot in listed["remove"]
        ]
        unneeded = (coming.get(slot) or machine.installed.get(slot) for slot in listed["autoremove"])
        return Simulated(sorted(moves, key=lambda move: slot_of(move.package)), list(filter(None, unneeded)))

    def _package(self, slot: Slot, version: str) -> Package:
        """Of several with that version the candidate, then one that is not installed."""
        machine = self._machine
        found = [p for p in machine.versions(slot) if version_key(p.version) == version_key(version)]
        found.sort(
            key=lambda package: (machine.is_installed(package), package is not machine.candidate(slot))
        )
        return found[0] if found else made_up(machine.universe.native, slot[0], version, slot[1], "")


def _is_safe(arguments: Arguments) -> bool:
    """Whether every word that apt would read as an option is one that can run no program."""
    return all(
        _is_known(word, following) for word, following in pairwise([*arguments, ""]) if word.startswith("-")
    )


def _is_known(option: str, following: str) -> bool:
    if option == "-o":
        return bears_on_plan(following.partition("=")[0])
    return option == "-t" or option in HARMLESS_FLAGS


def _dying_with_parent() -> Callable[[], object] | None:
    """Linux can end a child even when its parent is killed outright."""
    prctl = getattr(ctypes.CDLL(None), "prctl", None)
    return None if prctl is None else lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGKILL.value)
