"""apt's tasks and search patterns, as the names that they stand for."""

import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

from debconf_diag.control.index import PACKAGE
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.system.apt.job import Job
from debconf_diag.system.apt.scratch_root import UnavailableError
from debconf_diag.system.apt.simulation import Simulator
from debconf_diag.system.choice.machine import Machine

_SELECTOR = re.compile(r"(?s)([~?].*?|[^^]+\^)([-+]?)")


def with_selectors_expanded(job: Job, machine: Machine, deadline: Deadline, *, simulate: bool) -> Job:
    if job.verb == "satisfy" or job.program == "dpkg":
        return job
    items: list[str] = []
    for word in job.items:
        found = _SELECTOR.fullmatch(word)
        if found is None:
            items.append(word)
            continue
        selector, sign = found.groups()
        if selector.startswith(("~", "?")):
            names = _matching(selector, machine, deadline, simulate=simulate)
        elif not (names := sorted(set(_of_task(selector[:-1], machine)))):
            raise InputError(f"no package belongs to the task {selector[:-1]}")
        is_removed = sign == "-" or (job.is_removal and sign != "+")
        there = {*map(machine.name, machine.installed.values()), *machine.leftovers}
        items += [
            name + sign for name in names if (name in there if is_removed else _is_offered(name, machine))
        ]
    return replace(job, items=tuple(items))


def _is_offered(name: str, machine: Machine) -> bool:
    name, _, arch = name.partition(":")
    return machine.candidate((name, arch or machine.universe.native)) is not None


def _of_task(task: str, machine: Machine) -> Iterator[str]:
    """The native packages whose candidates name it."""
    for index in machine.universe.indexes:
        for found in re.finditer(rf"\nTask:.*[ ,]{re.escape(task)}(?![^\s,])", index.document.text):
            row = index.row_at(found.start())
            candidate = machine.candidate((row[PACKAGE], machine.universe.native)) if row else None
            if candidate and task in re.split(r"[\s,]+", candidate.field("Task")):
                yield candidate.name


def _matching(pattern: str, machine: Machine, deadline: Deadline, *, simulate: bool) -> list[str]:
    if not simulate:
        raise InputError(
            f"{pattern}: only apt can expand a search pattern, so it does not go with --no-simulate"
        )
    try:
        with closing(Simulator(machine, deadline)) as apt:
            return apt.matching(pattern)
    except UnavailableError as error:
        raise InputError(
            f"{pattern}: apt could not expand this search pattern: {error.detail or error.reason}"
        ) from None
