"""Answering a request against package indexes."""

from collections.abc import Sequence
from dataclasses import replace

from debconf_diag.archive.constraint import REQUEST, Form
from debconf_diag.archive.request import is_deb_item, named_item
from debconf_diag.archive.source_package import PREFIX as SOURCE_PREFIX
from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.causes import Core
from debconf_diag.diagnosis.hints import hints_for
from debconf_diag.diagnosis.repairs import Repairer
from debconf_diag.diagnosis.results import Cause, Explanation, Notice, Repair
from debconf_diag.diagnosis.setting import Question, Setting
from debconf_diag.diagnosis.stage_one import StageOne, Wishes
from debconf_diag.diagnosis.stage_two import StageTwo
from debconf_diag.errors import OutOfTimeError

# Of thousands of versions, one of the newest nearly always does. Their version ranges would be quadratic.
_WIDEST_AT_FIRST = 100


def explain(
    setting: Setting, request: Sequence[str], excluded: Sequence[str], wishes: Wishes, deadline: Deadline
) -> Explanation:
    plain = not wishes.with_recommends and wishes.configurations == 1
    first = StageOne(
        setting.pose(request, excluded), wishes, deadline, widest=_WIDEST_AT_FIRST if plain else None
    )
    report = undecided(setting, first)
    citer = setting.citer()
    try:
        model = first.solve()
        needs = (c for c in first.problem.constraints if c.form is Form.NEEDS)
        if model is None and plain and any(len(need.group.members) > _WIDEST_AT_FIRST for need in needs):
            first = StageOne(first.question, wishes, deadline)
            model = first.solve()
    except OutOfTimeError:
        return replace(report, timed_out=True)
    if model is not None:
        return first.describe(report, model, citer, first.switchable)

    def cite(core: Core) -> Cause:
        return citer.cause(core, hints_for(core, citer))

    second = StageTwo(first.question, first.finder(), wishes.max_causes, deadline)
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
        Notice("idle-exclusion", c.text) for c in question.asked if c.kind != REQUEST and not c.group.members
    ]
    native = setting.universe.native
    return Explanation(
        "undecided",
        question.request,
        native,
        question.excluded,
        notices=tuple(notices),
        inputs=setting.inputs,
    )


def _apt_arguments(question: Question, deadline: Deadline) -> tuple[str, ...] | None:
    """apt-get install takes no relations, so each is replaced by the package that would meet it."""
    if any(item.startswith(SOURCE_PREFIX) for item in question.request):
        return None
    arguments = [item for item in question.request if named_item(item) or is_deb_item(item)]
    if len(arguments) < len(question.request):
        chosen = StageOne(question, Wishes(), deadline).preferred()
        assert chosen is not None, "repairs are confirmed first"
        for need in question.asked:
            if need.kind == REQUEST and need.text not in arguments:
                package = next(package for package in need.group.members if package in chosen)
                arguments.append(f"{package.name}:{package.arch}={package.version}")
    universe = question.scope.universe
    unwanted = (named_item(item) for item in question.excluded)
    return (
        *arguments,
        *(f"{atom}-" for atom in unwanted if atom and not atom.operator and universe.named(atom.name)),
    )
