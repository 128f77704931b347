"""From the names of inputs and a request to an explanation."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.on_indexes import explain
from debconf_diag.errors import InputError, OutOfTimeError
from debconf_diag.progress import Progress
from debconf_diag.question.loading import add_sources, load, shareable
from debconf_diag.question.options import ExplainOptions
from debconf_diag.question.setting import Setting
from debconf_diag.results.common import Inputs
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.kinds import Kind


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
    from debconf_diag.planning.unpacking import with_files_examined
    from debconf_diag.question.machine_setting import MachineSetting
    from debconf_diag.system.apt.edsp import Scenario

    assert isinstance(setting, MachineSetting)
    machine = setting.machine
    if isinstance(machine, Scenario) and not options.request:
        if machine.upgrade:
            options = replace(options, allow_remove=not machine.forbids_removal)
            return answer_scenario(setting, machine, options, deadline)[1]
        options = replace(options, request=tuple(machine.request))
    report = with_files_examined(setting, partial(explain_install, setting, options, deadline), deadline)
    if report.verdict == "impossible" and any(notice.kind == "no-lists" for notice in machine.notices):
        raise InputError(
            "apt has no package lists for the enabled sources; run apt update", setting.inputs.root
        )
    return report


def answer_apt(
    words: Sequence[str],
    inputs: Inputs,
    options: ExplainOptions,
    deadline: Deadline,
    progress: Progress | None = None,
) -> Explanation:
    """`words` are an apt command line, from the program's name on."""
    from debconf_diag.planning.unpacking import with_files_examined
    from debconf_diag.planning.upgrade import explain_change
    from debconf_diag.planning.why import explain_why
    from debconf_diag.question import apt_request
    from debconf_diag.question.machine_setting import MachineSetting
    from debconf_diag.system.apt.job import REMOVALS, SWITCHES, UPGRADES, parse_call, words_of

    call = parse_call(words)
    inputs = replace(
        inputs,
        apt_command=words_of(call),
        target_release=call.target,
        profiles=(*inputs.profiles, *call.profiles),
        host_architecture=(call.host_architecture or None) if call.verb == "build-dep" else None,
        arch_only=call.verb == "build-dep" and call.settings.get(SWITCHES["arch-only"]) == "true",
    )
    inputs = replace(inputs, indexes=(*inputs.indexes, *apt_request.control_files(call)))
    try:
        local = apt_request.local_items(call)
        setting = load(inputs, deadline, local, progress)
        assert isinstance(setting, MachineSetting)
        request, excluded = apt_request.request_of_call(call, setting.machine)
        add_sources(setting, (), [item for item in request if item not in local])
    except OutOfTimeError:
        report = Explanation("undecided", call.items, inputs.architecture or "", timed_out=True)
        return replace(report, verb=call.verb, inputs=shareable(inputs))
    options = replace(options, request=request, excluded=(*options.excluded, *excluded))
    if call.verb == "why":
        report = explain_why(setting, request)
    elif call.verb in UPGRADES or (
        call.verb in REMOVALS
        and all(c.group.members for c in setting.pose(request).asked if c.kind == Kind.REQUEST)
    ):
        report = with_files_examined(
            setting, partial(explain_change, setting, call, options, deadline), deadline
        )
    else:
        report = _on_system(setting, options, deadline)
    return replace(report, verb=call.verb)
