"""The sentences that tell a publisher what to do."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from debconf_diag.report.wording.check import title
from debconf_diag.report.wording.english import listing, series
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.check import CheckReport, RootCause, Task


class Todo(NamedTuple):
    """What to do, what that restores, and why it is needed."""

    order: str
    reward: str
    reason: str


def todos(report: CheckReport, *, full: bool = False) -> list[Todo]:
    """Unless `full`, only the tasks that have a part in what fails the check."""
    causes = {cause.id: cause for cause in report.causes}
    parties = {
        package
        for entry in report.broken
        if entry.fails or full
        for chain in entry.chains
        for package in (
            *(fact.package for fact in chain.facts),
            *(p.package for end in chain.ends for p in end.packages),
        )
    }
    failing = {cause for entry in report.broken if entry.fails or full for cause in entry.causes}
    # Thousands of tasks can share one cause with thousands of parties.
    titles = cache(lambda cause_id: title(Wording(causes[cause_id].native, full=full), causes[cause_id]))
    return [
        _todo(task, [causes[each] for each in task.causes if each in causes], titles, full)
        for task in report.tasks
        if not failing.isdisjoint(task.causes)
        and (task.action == "mark" or any(p.package in parties for p in task.packages))
    ]


def _todo(task: Task, causes: Sequence[RootCause], titles: Callable[[str], str], full: bool) -> Todo:
    wording = Wording(causes[0].native if causes else "", full=full)
    if task.restores is None:
        reward = f"has a part in {task.victims:,}"
    else:
        reward = f"restores {task.restores:,}" + (
            f" of {task.victims:,}" if task.restores < task.victims else ""
        )
    names = listing((package.package for package in task.packages), "and", wording.at_most(2))
    if task.action == "mark":
        return Todo(f"add Multi-Arch in {task.source}", reward, f"{names} cannot serve two architectures")
    missing = [cause.name for cause in causes if cause.kind == "missing"]
    reasons = [f"it needs {listing(missing, 'and', wording.at_most(3))}"] if missing else []
    reasons += dict.fromkeys(titles(cause.id) for cause in causes if cause.kind != "missing")
    is_stale = any(
        cause.fault.kind == "unmet"
        or any(hint.kind in ("other-soname", "other-version") for hint in cause.example.hints)
        for cause in causes
    )
    verb = (
        "rebuild or change"
        if is_stale and not any(p.is_source for p in task.packages)
        else "change or remove"
    )
    return Todo(f"{verb} {task.source}", reward, series(reasons, wording.at_most(1), "; "))
