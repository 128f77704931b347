"""From the names of inputs and a request to an explanation."""

from collections.abc import Sequence

from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.explain import explain
from debconf_diag.diagnosis.loading import load, shareable
from debconf_diag.diagnosis.results import Explanation, Inputs
from debconf_diag.diagnosis.setting import Setting
from debconf_diag.diagnosis.stage_one import Wishes
from debconf_diag.errors import OutOfTimeError
from debconf_diag.progress import Progress


def answer(
    inputs: Inputs,
    request: Sequence[str],
    excluded: Sequence[str],
    wishes: Wishes,
    deadline: Deadline,
    progress: Progress | None = None,
) -> tuple[Explanation, Setting | None]:
    """The setting comes too, unless time ran out while it was being read."""
    try:
        setting = load(inputs, deadline, request, progress)
    except OutOfTimeError:
        native = inputs.architecture or ""
        return Explanation(
            "undecided", tuple(request), native, tuple(excluded), timed_out=True, inputs=shareable(inputs)
        ), None
    return explain(setting, request, excluded, wishes, deadline), setting
