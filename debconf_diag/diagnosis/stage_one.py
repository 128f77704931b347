"""Stage 1: is there a suitable configuration, and which one would a user expect?"""

from collections.abc import Callable, Collection, Container, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.cited_causes import cite_faults
from debconf_diag.errors import InputError, OutOfTimeError
from debconf_diag.logic.solver import Configuration, Solver
from debconf_diag.model.constraint import Constraint, Form, Origin, need_of
from debconf_diag.model.request import meant_by, named_item
from debconf_diag.model.scope import Problem
from debconf_diag.question.citing import Citer
from debconf_diag.question.options import ExplainOptions
from debconf_diag.question.setting import Question
from debconf_diag.results.common import PackageRef
from debconf_diag.results.explanation import Explanation, LeftOut, Reason
from debconf_diag.results.kinds import RELATIONS, Kind
from debconf_diag.search.causes import CauseFinder, Core
from debconf_diag.search.choice import Chooser, Justified, Preference, as_written, roots_of


class StageOne:
    """`justified` is the configuration that `describe` settled on."""

    def __init__(
        self,
        question: Question,
        options: ExplainOptions,
        deadline: Deadline,
        doubtful: Container[Constraint] = (),
        settled: Iterable[Package] = (),
        widest: int | None = None,
    ) -> None:
        """`doubtful` relations can be switched off too. The Recommends of `settled` names are left alone."""
        self.question = question
        self.options = options
        self.deadline = deadline
        names = {package.name for package in settled}
        wanted = options.with_recommends or options.configurations > 1
        self._is_open: Callable[[Package], bool] = lambda package: wanted and package.name not in names
        self.problem = question.problem(recommends=self._is_open if wanted else None, widest=widest)
        self._recommends = [need for p in self.problem.packages if wanted for need in self._recommends_of(p)]
        # Stage 2 will want to switch off all but the ordinary dependencies, which are the bulk.
        self.switchable = [c for c in self.problem.constraints if not _is_ordinary(c) or c in doubtful]
        self.justified: Justified = {}

    def _recommends_of(self, package: Package) -> list[Constraint]:
        return self.question.scope.recommends(package) if self._is_open(package) else []

    @cached_property
    def solver(self) -> Solver:
        justifying = Problem(self.problem.packages, self.problem.constraints + self._recommends)
        return Solver(justifying, self.deadline, self.switchable)

    def solve(self) -> Configuration | None:
        return self.solver.solve(self.switchable).configuration

    def preferred(self) -> Justified | None:
        model = self.solve()
        return (
            None if model is None else Chooser(self.problem, self.solver, self.switchable, model).justified()
        )

    def gets_first_choices(self, model: Configuration) -> bool:
        """If so, more packages to choose from would change nothing."""
        return not Chooser(self.problem, self.solver, self.switchable, model).passed_over_a_preference

    def finder(
        self,
        waived: Collection[Constraint] = (),
        phases: Sequence[Collection[Constraint]] = (),
        deadline: Deadline | None = None,
    ) -> CauseFinder:
        return CauseFinder(self.problem, deadline or self.deadline, waived, self.solver, phases)

    def describe(
        self,
        report: Explanation,
        model: Configuration,
        citer: Citer,
        assumed: Sequence[Constraint],
        preference: Preference = as_written,
        absent: Collection[Package] = (),
    ) -> Explanation:
        """Fill in an installable verdict. If time runs out, it stands with the best configuration so far."""
        report = replace(report, verdict="installable")
        self.justified = {}
        try:
            chooser = Chooser(self.problem, self.solver, assumed, model, preference, absent)
            report = self._with_configuration(report, chooser.justified(), citer)
            if self.options.with_recommends:
                chooser.add_recommends(self._recommends_of)
                report = self._with_configuration(report, chooser.justified(), citer)
                left_out = [
                    self._left_out(recommendation, assumed, citer) for recommendation in chooser.left_out
                ]
                report = replace(report, left_out=tuple(left_out))
            if self.options.configurations > 1:
                found = [
                    _listed(c, citer) for c in self.solver.enumerate(assumed, self.options.configurations)
                ]
                distinct = list(dict.fromkeys([report.configuration, *found]))
                report = replace(report, configurations=tuple(distinct[: self.options.configurations]))
        except OutOfTimeError:
            return replace(
                report, configuration=report.configuration or _listed(model, citer), timed_out=True
            )
        return report

    def _with_configuration(self, report: Explanation, justified: Justified, citer: Citer) -> Explanation:
        self.justified = justified
        return replace(
            report,
            configuration=_listed(dict.fromkeys(justified), citer),
            selected=citer.refs(package for package, need in justified.items() if need.kind == Kind.REQUEST),
            essential_count=sum(root.kind == Kind.ESSENTIAL for root in roots_of(justified).values()),
            reasons=tuple(self._reason(name, citer) for name in self.options.why),
        )

    def _reason(self, name: str, citer: Citer) -> Reason:
        atom = named_item(name)
        if atom is None:
            raise InputError(f"--why takes name, name:arch or name=version, not {name!r}")
        universe = self.question.scope.universe
        meant = meant_by(universe, atom)
        if not atom.qualifier:
            meant += [package for package in universe.named(atom.name) if atom.admits(package.version)]
        package = next((package for package in meant if package in self.justified), None)
        if package is None:
            return Reason(name, ())
        return Reason(name, citer.citations(chain_to(package, self.justified)), citer.ref(package))

    def _left_out(self, recommendation: Constraint, assumed: Sequence[Constraint], citer: Citer) -> LeftOut:
        core = Core([recommendation], [])
        if recommendation.group.members:
            off = set(self.solver.switchable).difference(assumed)
            chosen = [need_of(Kind.CHOSEN, [p], "", Origin(p)) for p in self.justified]
            constraints = [*chosen, recommendation, *(c for c in self.problem.constraints if c not in off)]
            core = next(CauseFinder(Problem(self.problem.packages, constraints), self.deadline).causes())
        return LeftOut(citer.citation(recommendation), cite_faults(core, citer))


def chain_to(package: Package, justified: Justified) -> list[Constraint]:
    chain = [justified[package]]
    while (owner := chain[-1].owner) is not None:
        chain.append(justified[owner])
    return chain[::-1]


def _is_ordinary(constraint: Constraint) -> bool:
    return constraint.kind in RELATIONS and constraint.form is Form.NEEDS and not constraint.group.lacking


def _listed(configuration: Configuration, citer: Citer) -> tuple[PackageRef, ...]:
    packages = (package for package in configuration if not package.is_stand_in)
    return citer.refs(sorted(packages, key=lambda package: (package.name, package.architecture)))
