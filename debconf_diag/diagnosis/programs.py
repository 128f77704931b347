"""The logic program behind a question, for reading or for running in plain clingo."""

from collections.abc import Sequence

from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.stage_two import find_cores
from debconf_diag.diagnosis.three_sets import diagnostic_input
from debconf_diag.logic.facts import Model, Names, facts, model_text
from debconf_diag.model.scope import Problem
from debconf_diag.planning.stage_one import StageOne
from debconf_diag.question.options import ExplainOptions
from debconf_diag.question.setting import Question, Setting


def program(setting: Setting, request: Sequence[str], excluded: Sequence[str], model: Model | None) -> str:
    """Sorted facts: of what the request reaches, or without one, of every package."""
    question = setting.pose(request, excluded)
    if model == "diagnosis":
        lines = _diagnostic_facts(question)
    else:
        lines = sorted(set(facts(_everything_reached(question), Names(), rivals=())))
    if model is not None:
        lines.insert(0, model_text(model))
    return "".join(f"{line}\n" for line in lines)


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
    """The facts of the causes, or else of one configuration, since the diagnostic model takes in every alternative."""
    deadline = Deadline()
    first = StageOne(question, ExplainOptions(), deadline)
    solution = first.solve()
    if solution is None:
        problem, rivals = diagnostic_input(find_cores(first.finder(), first.options.most_causes).found)
        return sorted(set(facts(problem, Names(), rivals=rivals)))
    chosen = first.chooser(solution).justified()
    constraints = [c for c in first.problem.constraints if c.owner is None or c.owner in chosen]
    return sorted(set(facts(Problem(dict.fromkeys(chosen, 0), constraints), Names())))
