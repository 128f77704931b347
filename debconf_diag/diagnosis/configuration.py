"""A chosen configuration as a report tells it: what is in it, why, and which Recommends do not fit."""

from collections.abc import Iterable
from dataclasses import replace

from debconf_diag.control.package import Package
from debconf_diag.diagnosis.cited_causes import cite_faults
from debconf_diag.errors import InputError, OutOfTimeError
from debconf_diag.model.constraint import Constraint, Origin, need_of
from debconf_diag.model.request import meant_by, named_item
from debconf_diag.model.scope import Problem
from debconf_diag.planning.stage_one import Choice, StageOne
from debconf_diag.question.citing import Citer
from debconf_diag.results.common import PackageRef
from debconf_diag.results.explanation import Explanation, LeftOut, Reason
from debconf_diag.results.kinds import Kind
from debconf_diag.search.causes import CauseFinder, Core
from debconf_diag.search.choice import Justified, roots_of


def with_configuration(report: Explanation, stage: StageOne, choice: Choice, citer: Citer) -> Explanation:
    justified, configuration = choice.justified, _listed(choice.packages, citer)
    report = replace(report, configuration=configuration, timed_out=report.timed_out or choice.timed_out)
    if choice.timed_out and not justified:
        return report
    report = replace(
        report,
        selected=citer.refs(package for package, need in justified.items() if need.kind == Kind.REQUEST),
        essential_count=sum(root.kind == Kind.ESSENTIAL for root in roots_of(justified).values()),
        reasons=tuple(_reason(name, stage, justified, citer) for name in stage.options.why),
    )
    if choice.others:
        distinct = dict.fromkeys([configuration, *(_listed(other, citer) for other in choice.others)])
        report = replace(report, configurations=tuple(distinct)[: stage.options.configurations])
    try:
        return replace(
            report, left_out=tuple(_left_out(need, stage, choice, citer) for need in choice.left_out)
        )
    except OutOfTimeError:
        return replace(report, timed_out=True)


def _reason(name: str, stage: StageOne, justified: Justified, citer: Citer) -> Reason:
    """The chain from the request to the package of this name."""
    atom = named_item(name)
    if atom is None:
        raise InputError(f"--why takes name, name:arch or name=version, not {name!r}")
    universe = stage.question.scope.universe
    meant = meant_by(universe, atom)
    if not atom.qualifier:
        meant += [package for package in universe.named(atom.name) if atom.admits(package.version)]
    package = next((package for package in meant if package in justified), None)
    if package is None:
        return Reason(name, ())
    chain = [justified[package]]
    while (owner := chain[-1].owner) is not None:
        chain.append(justified[owner])
    return Reason(name, citer.citations(reversed(chain)), citer.ref(package))


def _left_out(recommendation: Constraint, stage: StageOne, choice: Choice, citer: Citer) -> LeftOut:
    """A Recommends with what stands against it, once all that is chosen is settled."""
    core = Core([recommendation], [])
    if recommendation.group.members:
        off = set(stage.switchable).difference(choice.solution.assumed)
        chosen = [need_of(Kind.CHOSEN, [package], "", Origin(package)) for package in choice.justified]
        constraints = [*chosen, recommendation, *(c for c in stage.problem.constraints if c not in off)]
        core = next(CauseFinder(Problem(stage.problem.packages, constraints), stage.deadline).causes())
    return LeftOut(citer.citation(recommendation), cite_faults(core, citer))


def _listed(configuration: Iterable[Package], citer: Citer) -> tuple[PackageRef, ...]:
    packages = (package for package in configuration if not package.is_stand_in)
    return citer.refs(sorted(packages, key=lambda package: (package.name, package.architecture)))
