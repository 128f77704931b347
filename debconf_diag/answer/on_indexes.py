"""Answering a request against package indexes, where nothing is installed."""

from collections.abc import Iterator
from dataclasses import replace

from debconf_diag.advice.on_paper import PaperRepairs
from debconf_diag.control.package import SOURCE_PREFIX
from debconf_diag.deadline import Deadline
from debconf_diag.debug import step
from debconf_diag.diagnosis.cited_causes import cite_cause
from debconf_diag.diagnosis.configuration import with_configuration
from debconf_diag.diagnosis.hints import Hinter
from debconf_diag.diagnosis.stage_two import Diagnosis, diagnosis_of, find_cores
from debconf_diag.errors import OutOfTimeError
from debconf_diag.model.request import is_deb_item, named_item
from debconf_diag.planning.stage_one import Solution, StageOne
from debconf_diag.question.options import ExplainOptions
from debconf_diag.question.setting import Question, Setting
from debconf_diag.results.common import Notice
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.kinds import Kind
from debconf_diag.results.notices import NoticeKind
from debconf_diag.results.repairs import Repair

# Of thousands of versions, one of the newest nearly always does. Their version ranges would be quadratic.
_WIDEST_AT_FIRST = 100


def answer_request(setting: Setting, options: ExplainOptions, deadline: Deadline) -> Explanation:
    question, citer = setting.pose(options.request, options.excluded), setting.citer()
    is_plain = not options.with_recommends and options.configurations == 1
    stage = StageOne(question, options, deadline, widest=_WIDEST_AT_FIRST if is_plain else None)
    try:
        with step("decide"):
            solution = stage.solve()
            if is_plain and _needs_all_versions(stage, solution):
                stage = StageOne(question, options, deadline)
                solution = stage.solve()
    except OutOfTimeError:
        return replace(blank_report(setting, stage), timed_out=True)
    report = blank_report(setting, stage)
    if solution is not None:
        return with_configuration(
            replace(report, verdict="installable"), stage, stage.choose(solution), citer
        )

    setting.progress.start("Finding causes and repairs")
    with step("diagnose"):
        finder, hinter = stage.finder(), Hinter(citer)
        cores = find_cores(finder, options.most_causes)
        causes = [cite_cause(core, citer, hinter.for_cause(core)) for core in cores.found]
        report = with_diagnosis(report, diagnosis_of(question, cores, causes, finder, deadline))
    repairs: list[Repair] = []
    try:
        with step("propose"):
            repairs.extend(_repairs(PaperRepairs(setting, question, cores.found, finder, deadline), deadline))
    except OutOfTimeError:
        report = replace(report, timed_out=True)
    # Nothing is installed that could come to harm, so the simplest comes first.
    return replace(
        report, verdict="impossible", repairs=tuple(sorted(repairs, key=lambda each: len(each.actions)))
    )


def _needs_all_versions(narrow: StageOne, solution: Solution | None) -> bool:
    """Whether the versions that the first try left out could change the answer."""
    needs = (c for c in narrow.problem.constraints if c.is_need)
    if not any(len(need.group.members) > _WIDEST_AT_FIRST for need in needs):
        return False
    return solution is None or narrow.chooser(solution).passed_over_a_preference


def blank_report(setting: Setting, stage: StageOne) -> Explanation:
    """The report before anything is known."""
    question = stage.question
    notices = [
        *setting.notices,
        *setting.citer().oddities(package.name for package in stage.problem.packages),
    ]
    for constraint in question.asked:
        if constraint.kind != Kind.REQUEST and not constraint.group.members:
            notices.append(Notice(NoticeKind.IDLE_EXCLUSION, constraint.text))
    report = Explanation("undecided", question.request, setting.universe.native, question.excluded)
    return replace(report, notices=tuple(notices), inputs=setting.inputs)


def with_diagnosis(report: Explanation, diagnosis: Diagnosis) -> Explanation:
    return replace(
        report,
        causes=diagnosis.causes,
        complete=diagnosis.complete,
        timed_out=diagnosis.timed_out,
        not_involved=diagnosis.not_involved,
        kept_back=diagnosis.kept_back,
        lost=diagnosis.lost,
        vendors=diagnosis.vendors,
        breaches=diagnosis.breaches,
        **diagnosis.sets._asdict(),
    )


def _repairs(paper: PaperRepairs, deadline: Deadline) -> Iterator[Repair]:
    for actions, changed in paper.repairs():
        yield Repair(actions, _apt_arguments(changed, deadline) if changed else None)


def _apt_arguments(question: Question, deadline: Deadline) -> tuple[str, ...] | None:
    """The request for apt-get install. That takes no relations, so each gives way to the package that meets it."""
    if any(item.startswith(SOURCE_PREFIX) for item in question.request):
        return None
    arguments = [item for item in question.request if named_item(item) or is_deb_item(item)]
    if len(arguments) < len(question.request):
        stage = StageOne(question, ExplainOptions(), deadline)
        solution = stage.solve()
        assert solution is not None, "repairs are confirmed first"
        chosen = stage.chooser(solution).justified()
        for need in question.asked:
            if need.kind == Kind.REQUEST and need.text not in arguments:
                package = next(package for package in need.group.members if package in chosen)
                arguments.append(f"{package.name}:{package.arch}={package.version}")
    for atom in map(named_item, question.excluded):
        if atom and not atom.operator and question.scope.universe.named(atom.name):
            arguments.append(f"{atom}-")
    return tuple(arguments)
