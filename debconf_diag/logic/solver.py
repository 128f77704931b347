"""The configuration model, grounded at the first question and then asked many questions."""

from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from functools import cached_property
from typing import NamedTuple

import clingo

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.logic.engine import ground_more, grounded, models, solve_settings
from debconf_diag.logic.facts import Numbers, facts, model_text
from debconf_diag.logic.harm import Scales, harm_program
from debconf_diag.model.constraint import Constraint
from debconf_diag.model.scope import Problem

Configuration = dict[Package, None]


class Answer(NamedTuple):
    """A configuration, or None and those of the assumptions that already rule one out."""

    configuration: Configuration | None
    core: frozenset[Constraint | Package] = frozenset()


class Correction(NamedTuple):
    given_up: list[Constraint]
    configuration: Configuration


class Surroundings(NamedTuple):
    """What a part of a system knows of the rest: the facts of part.lp."""

    at_hand: Sequence[Package]
    wanted_elsewhere: Sequence[Package]


class Solver:
    """A `switchable` constraint binds only in the questions that assume it. The others always bind."""

    def __init__(
        self,
        problem: Problem,
        deadline: Deadline,
        switchable: Iterable[Constraint] = (),
        surroundings: Surroundings | None = None,
    ) -> None:
        self._surroundings = surroundings
        self._deadline = deadline
        self.switchable = list(switchable)
        self._problem = problem
        self._terms = Numbers()
        self._weighing = 0

    @cached_property
    def _control(self) -> clingo.Control:
        switches = {constraint: number for number, constraint in enumerate(self.switchable)}
        program = "\n".join(facts(self._problem, self._terms, switches=switches))
        arguments = ["--opt-strategy=usc", "--opt-mode=ignore"]
        if self._surroundings is not None:
            marks = self._surroundings._asdict().items()
            program += _PART + "".join(
                f"{name}({self._terms.term(p)})." for name, packages in marks for p in packages
            )
            arguments.append("--heuristic=Domain")
        return grounded(_MODEL + program, self._deadline, arguments)

    @cached_property
    def _literals(self) -> dict[Constraint, int]:
        return {self.switchable[number]: literal for number, literal in self._numbered("cited")}

    @cached_property
    def _packages(self) -> dict[Package, int]:
        things = ((self._terms.things[number], literal) for number, literal in sorted(self._numbered("in")))
        return {thing: literal for thing, literal in things if isinstance(thing, Package)}

    def _numbered(self, predicate: str) -> Iterator[tuple[int, int]]:
        for atom in self._control.symbolic_atoms.by_signature(predicate, 1):
            if literal := atom.literal:
                yield atom.symbol.arguments[0].number, literal

    def for_problem(self, problem: Problem, deadline: Deadline) -> "Solver":
        """One of the same kind for a piece of its problem, in which every constraint is switchable."""
        return Solver(problem, deadline, problem.constraints)

    def can_switch(self, constraints: Iterable[Constraint]) -> bool:
        return all(constraint in self._literals for constraint in constraints)

    def solve(self, assumed: Iterable[Constraint | Package] = (), absent: Iterable[Package] = ()) -> Answer:
        """Is there a configuration with these packages and without the `absent`, under these switchable constraints?"""
        things: dict[int, Constraint | Package] = {}
        for thing in assumed:
            if isinstance(thing, Constraint):
                if thing in self._literals:
                    things[self._literals[thing]] = thing
            elif thing in self._packages:
                things[self._packages[thing]] = thing
            else:
                return Answer(None, frozenset([thing]))
        things |= {-self._packages[package]: package for package in absent if package in self._packages}
        core: list[int] = []
        with closing(self._models(list(things), "1", core)) as found:
            for model in found:
                return Answer(self._configuration(model))
        return Answer(None, frozenset(things[literal] for literal in core))

    def is_satisfiable(self, assumed: Iterable[Constraint] = ()) -> bool:
        """Reading a large configuration takes longer than finding it."""
        return self.admitted((c for c in assumed if c in self._literals), ()) is not None

    def admitted(self, assumed: Iterable[Constraint], watched: Iterable[Package]) -> list[Package] | None:
        """Those of `watched` that are in some one configuration, or None if there is none."""
        with closing(self._models([self._literals[constraint] for constraint in assumed], "1")) as found:
            for model in found:
                return [p for p in watched if p in self._packages and model.is_true(self._packages[p])]
        return None

    def enumerate(self, assumed: Iterable[Constraint], most: int) -> list[Configuration]:
        """Up to `most` configurations. The switchable constraints that are not assumed do not bind."""
        on = set(assumed)
        literals = [self._literals[c] if c in on else -self._literals[c] for c in self.switchable]
        return [self._configuration(model) for model in self._models(literals, str(most))]

    def corrections(
        self, hard: Iterable[Constraint], costs: Mapping[Constraint, int], most: int
    ) -> Iterator[Correction]:
        """Sets of the constraints with `costs` to give up so that a configuration exists.

        The cheapest comes first, and none contains an earlier one.
        """
        switches = self._literals
        with self._control.backend() as backend:
            # Everything added here hangs on this atom, so that later questions can ignore it.
            guard = backend.add_atom()
            backend.add_rule([guard], choice=True)
            given_up = {constraint: backend.add_atom() for constraint in costs}
            for constraint, atom in given_up.items():
                backend.add_rule([atom], [guard, -switches[constraint]])
            backend.add_minimize(0, [(atom, costs[constraint]) for constraint, atom in given_up.items()])
        assumptions = [
            guard,
            *(self._literals[constraint] for constraint in hard if constraint in self._literals),
        ]
        for _ in range(most):
            best = None
            for model in self._models(assumptions, "0", optimise=True):
                best = Correction(
                    [c for c, atom in given_up.items() if model.is_true(atom)], self._configuration(model)
                )
            if best is None:
                return
            yield best
            with self._control.backend() as backend:
                backend.add_rule([], [guard, *(given_up[constraint] for constraint in best.given_up)])

    def least_harmful(
        self,
        scales: Scales,
        hard: Iterable[Constraint],
        absent: Iterable[Package],
        most_loss: int | None = None,
    ) -> Configuration | None:
        """By harm.lp. The `scales` are asked on the first call alone."""
        if not self._weighing:
            facts = scales.facts_for(self._problem.packages)
            ground_more(self._control, "harm", harm_program(facts, self._terms), self._deadline)
            self._weighing = next(self._control.symbolic_atoms.by_signature("weighing", 0)).literal
        assumptions = [self._weighing, *(self._literals[c] for c in hard if c in self._literals)]
        assumptions += [-self._packages[package] for package in absent if package in self._packages]
        if most_loss is not None:
            assumptions.append(-self._more_loss_than(most_loss))
        best = None
        for model in self._models(assumptions, "0", optimise=True):
            best = self._configuration(model)
        return best

    def _more_loss_than(self, count: int) -> int:
        atoms = self._control.symbolic_atoms.by_signature("harm", 2)
        losses = [
            (atom.literal, 1) for atom in atoms if atom.literal and atom.symbol.arguments[0].name == "loss"
        ]
        with self._control.backend() as backend:
            more: int = backend.add_atom()
            backend.add_weight_rule([more], count + 1, losses)
        return more

    def _models(
        self, assumptions: list[int], most: str, core: list[int] | None = None, *, optimise: bool = False
    ) -> Generator[clingo.Model, None, None]:
        settings = solve_settings(self._control)
        settings.models = most
        settings.opt_mode = "opt" if optimise else "ignore"
        return models(self._control, self._deadline, assumptions, core)

    def _configuration(self, model: clingo.Model) -> Configuration:
        is_true = model.is_true
        return {package: None for package, literal in self._packages.items() if is_true(literal)}


_MODEL = model_text("configuration") + model_text("switches")
_PART = model_text("part")
