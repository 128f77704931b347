"""Asking `apt-get -s` what a command would do to a machine."""

import re
import shlex
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from debconf_diag.control.package import Package, made_up
from debconf_diag.control.relation import within_bound
from debconf_diag.control.version import version_key
from debconf_diag.deadline import Deadline
from debconf_diag.debug import log
from debconf_diag.system.apt.head_start import HeadStart
from debconf_diag.system.apt.options import HARMLESS_FLAGS
from debconf_diag.system.apt.scratch_apt import SUMMARY, Arguments, ScratchApt
from debconf_diag.system.apt.scratch_root import UnavailableError
from debconf_diag.system.choice.machine import Machine, Move, Slot, slot_of
from debconf_diag.system.disk.settings import bears_on_plan

_HEADINGS = {
    "will be REMOVED": "remove",
    "NEW packages will be installed": "install",
    "will be upgraded": "install",
    "will be DOWNGRADED": "install",
    "no longer required": "autoremove",
}
_ENTRY = re.compile(r" +([^\s*:]+)(?::([-\w]+))?\*?(?: \((?:\S+ => )?(\S+)\))?")


class Simulated(NamedTuple):
    """What apt would do. With `error`, it would not go through, though it may have `planned` these moves first."""

    moves: Sequence[Move] = ()
    unneeded: Sequence[Package] = ()
    error: str = ""
    planned: bool = True


class Simulator:
    """Its methods raise `UnavailableError` where apt cannot judge any command, as opposed to refusing one."""

    def __init__(self, machine: Machine, deadline: Deadline, head_start: HeadStart | None = None) -> None:
        self._machine = machine
        started = head_start.take(machine) if head_start else None
        self._apt = started or ScratchApt(machine.files, machine.architectures, deadline)
        self.version = self._apt.version
        try:
            self._apt.configure(machine, self._solver())
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._apt.close()

    def expect(self, commands: Sequence[Arguments]) -> None:
        self._apt.expect(list(filter(_is_safe, commands)))

    def cancel(self, arguments: Arguments) -> None:
        self._apt.cancel(arguments)

    def outcome(self, arguments: Arguments, *, ordered: bool) -> Simulated:
        """With `ordered`, apt gets some time to object to its own plan."""
        if not _is_safe(arguments):
            return Simulated(error="a name would be read as an option", planned=False)
        run = self._apt.simulated(arguments, ordered=ordered)
        status, text = run.status, run.text()
        error = next(iter(re.findall(r"^E: (.*)", text, re.MULTILINE)), f"exit status {status}")
        if not self._apt.has_cache or status < 0 or not (status or SUMMARY.search(text)):
            raise UnavailableError("failed", error.replace(self._apt.folder, "…"))
        if not status:
            return self._read(text)
        log.debug("apt-get -s %s: %s", shlex.join(arguments), error)
        if SUMMARY.search(text):
            return self._read(text)._replace(error=error)
        return Simulated(error=error, planned=False)

    def matching(self, pattern: str) -> list[str]:
        """The names that a search pattern selects."""
        run = self._apt.policy(pattern)
        if run.status:
            raise UnavailableError("failed", " ".join(re.findall(r"^E: (.*)", run.text(), re.MULTILINE)[:1]))
        return re.findall(r"^([^\s:]+(?::[-\w]+)?):$", run.text(), re.MULTILINE)

    def _solver(self) -> str:
        """Only those that are built into apt may run."""
        solver = self._machine.config.get("apt::solver")
        if solver in ("", "internal") or (solver == "3.0" and within_bound(self.version[4:], ">=", "2.9.3")):
            return solver
        raise UnavailableError("other-solver", solver)

    def _read(self, text: str) -> Simulated:
        machine = self._machine
        listed: dict[str | None, dict[Slot, str]] = {kind: {} for kind in (*_HEADINGS.values(), None)}
        kind = None
        for line in SUMMARY.split(text)[0].split("\n"):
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
