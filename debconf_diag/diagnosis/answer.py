"""From the names of inputs and a request to an explanation."""

from collections.abc import Sequence
from dataclasses import replace

from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.explain import explain
from debconf_diag.diagnosis.loading import load, shareable
from debconf_diag.diagnosis.results import Explanation, Inputs
from debconf_diag.diagnosis.setting import Setting
from debconf_diag.diagnosis.stage_one import Wishes
from debconf_diag.errors import InputError, OutOfTimeError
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
    if type(setting) is Setting:
        return explain(setting, request, excluded, wishes, deadline), setting
    return _on_system(setting, request, excluded, wishes, deadline), setting


def _on_system(
    setting: Setting, request: Sequence[str], excluded: Sequence[str], wishes: Wishes, deadline: Deadline
) -> Explanation:
    from debconf_diag.diagnosis.scenario import answer_scenario
    from debconf_diag.diagnosis.system_explain import Inquiry
    from debconf_diag.diagnosis.system_setting import SystemSetting
    from debconf_diag.system.edsp import Scenario

    assert isinstance(setting, SystemSetting)
    system = setting.system
    if isinstance(system, Scenario) and not request:
        if system.upgrade:
            wishes = replace(wishes, allow_remove=not system.forbids_removal)
            return answer_scenario(setting, system, wishes, deadline)[1]
        request = system.request
    report = Inquiry(setting, request, excluded, wishes, deadline).explain()
    if report.verdict == "impossible" and any(remark.kind == "no-lists" for remark in system.remarks):
        raise InputError(
            "apt has no package lists for the enabled sources; run apt update", setting.inputs.root
        )
    return report
