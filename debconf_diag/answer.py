"""From the names of inputs and a request to an explanation."""

from dataclasses import replace

from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.on_indexes import explain
from debconf_diag.errors import InputError, OutOfTimeError
from debconf_diag.progress import Progress
from debconf_diag.question.loading import load, shareable
from debconf_diag.question.options import ExplainOptions
from debconf_diag.question.setting import Setting
from debconf_diag.results.common import Inputs
from debconf_diag.results.explanation import Explanation


def answer(
    inputs: Inputs, options: ExplainOptions, deadline: Deadline, progress: Progress | None = None
) -> tuple[Explanation, Setting | None]:
    """The setting comes too, unless time ran out while it was being read."""
    try:
        setting = load(inputs, deadline, options.request, progress)
    except OutOfTimeError:
        report = Explanation("undecided", options.request, inputs.architecture or "", options.excluded)
        return replace(report, timed_out=True, inputs=shareable(inputs)), None
    solve = explain if type(setting) is Setting else _on_system
    return solve(setting, options, deadline), setting


def _on_system(setting: Setting, options: ExplainOptions, deadline: Deadline) -> Explanation:
    from debconf_diag.planning.external_solver import answer_scenario
    from debconf_diag.planning.install import explain_install
    from debconf_diag.question.system_setting import SystemSetting
    from debconf_diag.system.edsp import Scenario

    assert isinstance(setting, SystemSetting)
    system = setting.system
    if isinstance(system, Scenario) and not options.request:
        if system.upgrade:
            options = replace(options, allow_remove=not system.forbids_removal)
            return answer_scenario(setting, system, options, deadline)[1]
        options = replace(options, request=tuple(system.request))
    report = explain_install(setting, options, deadline)
    if report.verdict == "impossible" and any(notice.kind == "no-lists" for notice in system.notices):
        raise InputError(
            "apt has no package lists for the enabled sources; run apt update", setting.inputs.root
        )
    return report
