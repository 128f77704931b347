"""The ways in to a machine's answer: explain, an apt command line, and apt's call of its solver."""

from collections.abc import Sequence
from dataclasses import replace

from debconf_diag.answer.on_machine import Answer, answer_job
from debconf_diag.answer.unpacking import with_files_examined
from debconf_diag.answer.update import answer_update
from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.why import why_installed
from debconf_diag.errors import InputError, OutOfTimeError
from debconf_diag.progress import Progress
from debconf_diag.question.apt_request import control_files, local_items, request_of
from debconf_diag.question.loading import add_sources, head_start_for, load, shareable
from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.question.options import ExplainOptions
from debconf_diag.question.selectors import with_selectors_expanded
from debconf_diag.question.setting import Setting
from debconf_diag.results.common import Inputs
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.notices import NoticeKind
from debconf_diag.system.apt.edsp import Scenario
from debconf_diag.system.apt.job import SOLVER, Job, parse_job
from debconf_diag.system.choice.machine import Machine
from debconf_diag.system.choice.upgrade_bans import UpgradeRules
from debconf_diag.system.disk import settings
from debconf_diag.system.disk.tree import Tree


def answer_explain(setting: Setting, options: ExplainOptions, deadline: Deadline) -> Explanation:
    """With no request, that of a scenario counts."""
    assert isinstance(setting, MachineSetting)
    machine = setting.machine
    if isinstance(machine, Scenario) and not options.request:
        if machine.upgrade:
            return answer_scenario(setting, machine, options, deadline).report
        options = replace(options, request=tuple(machine.request))
    job = Job(items=options.request, target=setting.inputs.target_release)
    return _answer(job, setting, options, deadline)


def answer_scenario(
    setting: MachineSetting, scenario: Scenario, options: ExplainOptions, deadline: Deadline
) -> Answer:
    """What apt asks of an external solver, which may be an upgrade, and may allow removals."""
    job = Job(SOLVER, "full-upgrade" if scenario.upgrade else "install", tuple(scenario.request))
    rules = UpgradeRules(
        scenario.upgrade, scenario.forbids_new, scenario.forbids_removal, scenario.strict_pinning
    )
    options = replace(options, request=job.items, allow_remove=not scenario.forbids_removal)
    return answer_job(job, setting.with_upgrade(rules), options, deadline)


def answer_apt(
    words: Sequence[str],
    inputs: Inputs,
    options: ExplainOptions,
    deadline: Deadline,
    progress: Progress | None = None,
) -> Explanation:
    """`words` are an apt command line, from the program's name on."""
    return answer_line(parse_job(words), inputs, options, deadline, progress)[0]


def answer_line(
    job: Job,
    inputs: Inputs,
    options: ExplainOptions | None,
    deadline: Deadline,
    progress: Progress | None = None,
    tree: Tree | None = None,
) -> tuple[Explanation, Machine | None]:
    """The report, and its machine unless time ran out while that was being read. A `tree` stands for the root's files."""
    if options is not None:
        _refuse_idle_options(job, inputs, options)
    options = options or ExplainOptions()
    inputs = _with_job(inputs, job)
    simulate = options.simulate and job.verb not in ("why", "update")
    with head_start_for(inputs, deadline, simulate=simulate) as head_start:
        try:
            local = local_items(job)
            setting = load(inputs, deadline, local, progress, job, tree, head_start)
            assert isinstance(setting, MachineSetting)
            job = with_selectors_expanded(job, setting.machine, deadline, simulate=options.simulate)
            request = request_of(job, setting.machine)
            add_sources(setting, (), [item for item in request.items if item not in local])
        except OutOfTimeError:
            report = Explanation("undecided", job.items, inputs.architecture or "", timed_out=True)
            return replace(report, verb=job.verb, inputs=shareable(inputs)), None
        if job.verb == "update":
            return answer_update(setting), setting.machine
        setting.notices[:0] = request.notices
        options = replace(options, request=request.items, excluded=(*options.excluded, *request.excluded))
        if job.verb == "why":
            return _why(setting, request.items), setting.machine
        return replace(_answer(job, setting, options, deadline), verb=job.verb), setting.machine


def _answer(job: Job, setting: MachineSetting, options: ExplainOptions, deadline: Deadline) -> Explanation:
    report = with_files_examined(
        setting, lambda: answer_job(job, setting, options, deadline).report, deadline
    )
    has_no_lists = any(notice.kind == NoticeKind.NO_LISTS for notice in setting.machine.notices)
    if has_no_lists and not setting.inputs.fetch and (report.verdict == "impossible" or job.is_upgrade):
        raise InputError(
            "apt has no package lists for the enabled sources, so nothing can be judged; "
            "run apt update, or add --fetch to read the sources now",
            setting.inputs.root,
        )
    return report


def _refuse_idle_options(job: Job, inputs: Inputs, options: ExplainOptions) -> None:
    """An option of ours that cannot count for this verb must not be passed over in silence."""
    idle: dict[str, object] = {"--profile": inputs.profiles and job.verb != "build-dep"}
    idle["--allow-remove"] = options.allow_remove and job.verb in ("upgrade", "why", "update")
    if job.verb in ("why", "update"):
        idle |= {
            "--exclude": options.excluded,
            "--policy": inputs.policy,
            "--strict": inputs.strict,
            "--ignore-essential": inputs.ignore_essential,
            "--max-causes": options.max_causes is not None,
        }
    idle["--fetch"] = inputs.fetch and job.verb == "why"
    for option, is_given in idle.items():
        if is_given:
            raise InputError(f"{option} does not go with {job.verb}")


def _with_job(inputs: Inputs, job: Job) -> Inputs:
    inputs = replace(inputs, apt_command=job.words(), target_release=job.target)
    if job.verb == "update":
        return replace(inputs, fetch=True)
    if job.verb != "build-dep":
        return inputs
    return replace(
        inputs,
        indexes=(*inputs.indexes, *control_files(job)),
        profiles=(*inputs.profiles, *job.profiles),
        host_architecture=job.host_architecture or None,
        arch_only=job.settings.get(settings.ARCH_ONLY) == "true",
    )


def _why(setting: MachineSetting, items: tuple[str, ...]) -> Explanation:
    reasons = tuple(why_installed(setting, item) for item in items)
    return Explanation(
        "installable" if all(reason.package for reason in reasons) else "impossible",
        items,
        setting.universe.native,
        reasons=reasons,
        held=setting.machine.held_names(),
        notices=tuple(setting.notices),
        inputs=setting.inputs,
        verb="why",
    )
