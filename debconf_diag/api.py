"""The library: the commands as functions."""

import os
from collections.abc import Iterable

from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.answer import answer
from debconf_diag.diagnosis.results import Explanation, Inputs
from debconf_diag.diagnosis.stage_one import Wishes

Path = str | os.PathLike[str]
Paths = Path | Iterable[Path]


def explain(
    request: str | Iterable[str],
    indexes: Paths = (),
    *,
    exclude: str | Iterable[str] = (),
    arch: str | None = None,
    ignore_essential: bool = False,
    with_recommends: bool = False,
    configurations: int = 1,
    why: str | Iterable[str] = (),
    max_causes: int = 10,
    timeout: float | None = 60,
) -> Explanation:
    """Can `request` be installed from `indexes`? Raises `InputError`; a time-out is the verdict `undecided`."""
    deadline = Deadline(timeout)
    inputs = Inputs(indexes=_many(indexes), architecture=arch, ignore_essential=ignore_essential)
    wishes = Wishes(with_recommends, configurations, _many(why), max_causes)
    return answer(inputs, _many(request), _many(exclude), wishes, deadline)[0]


def _many(values: Paths) -> tuple[str, ...]:
    return (
        (os.fspath(values),) if isinstance(values, str | os.PathLike) else tuple(os.fspath(v) for v in values)
    )
