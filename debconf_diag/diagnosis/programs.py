"""The logic program behind a question, for reading or for running in plain clingo."""

from collections.abc import Sequence

from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.stage_one import StageOne
from debconf_diag.diagnosis.stage_two import StageTwo
from debconf_diag.diagnosis.three_sets import diagnostic_input
from debconf_diag.logic.facts import Model, Names, facts, model_text
from debconf_diag.model.scope import Problem
from debconf_diag.question.options import ExplainOptions
from debconf_diag.question.setting import Question, Setting


def program(setting: Setting, request: Sequence[str], excluded: Sequence[str], model: Model | None) -> str:
    """Sorted facts: of what the request reaches, or without one, of every package."""
    question = setting.pose(request, excluded)
    if model == "diagnosis":
        lines = _diagnostic_facts(question)
    else:
        lines = sorted(set(facts(_everything_reached(question), Names(), rivals=())))
    return (model_text(model) + "\n" if model else "") + "".join(f"{line}\n" for line in lines)


def _everything_reached(question: Question) -> Problem:
    scope = question.scope
    packages = question.problem(recommends=lambda _: True).packages
    if not question.request:
        packages = dict.fromkeys(sorted(scope.universe.packages(), key=lambda package: package.name), 0)
    constraints = [*question.asked, *scope.standing]
    seen: set[str] = set()
    for package in packages:
        constraints += [*scope.constraints(package), *scope.recommends(package)]
        if package.name in seen:
            constraints.append(scope.one_version(package.name))
        seen.add(package.name)
    return Problem(packages, list(dict.fromkeys(constraints)))


def _diagnostic_facts(question: Question) -> list[str]:
    """The diagnostic model takes in every alternative, so it gets the causes, or else one configuration."""
    deadline = Deadline()
    first = StageOne(question, ExplainOptions(), deadline)
    chosen = first.preferred()
    if chosen is None:
        second = StageTwo(question, first.finder(), ExplainOptions.max_causes, deadline)
        problem, rivals = diagnostic_input(second.cores)
        return sorted(set(facts(problem, Names(), rivals=rivals)))
    constraints = [c for c in first.problem.constraints if c.owner is None or c.owner in chosen]
    return sorted(set(facts(Problem(dict.fromkeys(chosen, 0), constraints), Names())))
