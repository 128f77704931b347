"""Answering a request against package indexes."""

from dataclasses import replace

from debconf_diag.control.package import SOURCE_PREFIX
from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.cited_causes import cite_cause
from debconf_diag.diagnosis.hints import Hinter
from debconf_diag.diagnosis.request_repairs import Repairer
from debconf_diag.diagnosis.stage_one import StageOne
from debconf_diag.diagnosis.stage_two import StageTwo
from debconf_diag.errors import OutOfTimeError
from debconf_diag.model.constraint import Form
from debconf_diag.model.request import is_deb_item, named_item
from debconf_diag.question.options import ExplainOptions
from debconf_diag.question.setting import Question, Setting
from debconf_diag.results.causes import Cause
from debconf_diag.results.common import Notice
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.kinds import Kind
from debconf_diag.results.repairs import Repair
from debconf_diag.search.causes import Core

# Of thousands of versions, one of the newest nearly always does. Their version ranges would be quadratic.
_WIDEST_AT_FIRST = 100


def explain(setting: Setting, options: ExplainOptions, deadline: Deadline) -> Explanation:
    plain = not options.with_recommends and options.configurations == 1
    first = StageOne(
        setting.pose(options.request, options.excluded),
        options,
        deadline,
        widest=_WIDEST_AT_FIRST if plain else None,
    )
    report = undecided(setting, first)
    citer = setting.citer()
    try:
        model = first.solve()
        needs = (c for c in first.problem.constraints if c.form is Form.NEEDS)
        narrowed = plain and any(len(need.group.members) > _WIDEST_AT_FIRST for need in needs)
        if narrowed and (model is None or not first.gets_first_choices(model)):
            first = StageOne(first.question, options, deadline)
            report = undecided(setting, first)
            model = first.solve()
    except OutOfTimeError:
        return replace(report, timed_out=True)
    if model is not None:
        return first.describe(report, model, citer, first.switchable)

    setting.progress.start("Finding causes and repairs")
    hinter = Hinter(citer)

    def cite(core: Core) -> Cause:
        return cite_cause(core, citer, hinter.for_cause(core))

    second = StageTwo(first.question, first.finder(), options.max_causes, deadline)
    repairer = Repairer(
        setting, second, citer, lambda question: Repair((), _apt_arguments(question, deadline))
    )
    return second.describe(replace(report, verdict="impossible"), cite, repairer.collect)


def undecided(setting: Setting, first: StageOne) -> Explanation:
    """The report before anything is known."""
    question = first.question
    notices = [
        *setting.notices,
        *setting.citer().oddities(package.name for package in first.problem.packages),
    ]
    notices += [
        Notice("idle-exclusion", c.text)
        for c in question.asked
        if c.kind != Kind.REQUEST and not c.group.members
    ]
    native = setting.universe.native
    report = Explanation("undecided", question.request, native, question.excluded)
    return replace(report, notices=tuple(notices), inputs=setting.inputs)


def _apt_arguments(question: Question, deadline: Deadline) -> tuple[str, ...] | None:
    """apt-get install takes no relations, so each is replaced by the package that would meet it."""
    if any(item.startswith(SOURCE_PREFIX) for item in question.request):
        return None
    arguments = [item for item in question.request if named_item(item) or is_deb_item(item)]
    if len(arguments) < len(question.request):
        chosen = StageOne(question, ExplainOptions(), deadline).preferred()
        assert chosen is not None, "repairs are confirmed first"
        for need in question.asked:
            if need.kind == Kind.REQUEST and need.text not in arguments:
                package = next(package for package in need.group.members if package in chosen)
                arguments.append(f"{package.name}:{package.arch}={package.version}")
    universe = question.scope.universe
    unwanted = (named_item(item) for item in question.excluded)
    return (
        *arguments,
        *(f"{atom}-" for atom in unwanted if atom and not atom.operator and universe.named(atom.name)),
    )
