"""The configuration model, grounded once and then asked many questions."""

from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import closing
from typing import NamedTuple

import clingo

from debconf_diag.archive.constraint import Constraint
from debconf_diag.archive.package import Package
from debconf_diag.archive.scope import Problem
from debconf_diag.deadline import Deadline
from debconf_diag.logic.engine import grounded, models
from debconf_diag.logic.facts import Numbers, facts, model_text

Configuration = dict[Package, None]


class Answer(NamedTuple):
    """A configuration, or None and those of the assumptions that already rule one out."""

    configuration: Configuration | None
    core: frozenset[Constraint | Package] = frozenset()


class Solver:
    """A `switchable` constraint binds only in the questions that assume it. The others always bind."""

    def __init__(self, problem: Problem, deadline: Deadline, switchable: Iterable[Constraint] = ()) -> None:
        self._deadline = deadline
        self.switchable = list(switchable)
        switches = {constraint: number for number, constraint in enumerate(self.switchable)}
        terms = Numbers()
        program = "\n".join(facts(problem, terms, switches=switches))
        self._control = grounded(_MODEL + program, deadline, ["--opt-strategy=usc", "--opt-mode=ignore"])
        atoms = self._control.symbolic_atoms
        self._packages: dict[Package, int] = {}
        for number, literal in sorted(_numbered(atoms, "in")):
            thing = terms.things[number]
            assert isinstance(thing, Package)
            self._packages[thing] = literal
        self._literals: dict[Constraint | Package, int] = {
            self.switchable[number]: literal for number, literal in _numbered(atoms, "cited")
        }
        self._literals.update(self._packages.items())

    def solve(self, assumed: Iterable[Constraint | Package] = ()) -> Answer:
        """Is there a configuration with these packages, under these switchable constraints?"""
        things: dict[int, Constraint | Package] = {}
        for thing in assumed:
            literal = self._literals.get(thing)
            if literal is None:
                assert isinstance(thing, Package), "only switchable constraints can be assumed"
                return Answer(None, frozenset([thing]))
            things[literal] = thing
        core: list[int] = []
        with closing(self._models(list(things), "1", core)) as found:
            for model in found:
                return Answer(self._configuration(model))
        return Answer(None, frozenset(things[literal] for literal in core))

    def enumerate(self, assumed: Iterable[Constraint], most: int) -> list[Configuration]:
        """Up to `most` configurations. The switchable constraints that are not assumed do not bind."""
        on = set(assumed)
        literals = [self._literals[c] if c in on else -self._literals[c] for c in self.switchable]
        return [self._configuration(model) for model in self._models(literals, str(most))]

    def corrections(
        self, hard: Iterable[Constraint], costs: Mapping[Constraint, int], most: int
    ) -> Iterator[list[Constraint]]:
        """Sets of the constraints with `costs` to give up so that a configuration exists.

        The cheapest comes first, and none contains an earlier one.
        """
        with self._control.backend() as backend:
            # Everything added here hangs on this atom, so that later questions can ignore it.
            guard = backend.add_atom()
            backend.add_rule([guard], choice=True)
            given_up = {constraint: backend.add_atom() for constraint in costs}
            for constraint, atom in given_up.items():
                backend.add_rule([atom], [guard, -self._literals[constraint]])
            backend.add_minimize(0, [(atom, costs[constraint]) for constraint, atom in given_up.items()])
        assumptions = [guard, *(self._literals[constraint] for constraint in hard)]
        for _ in range(most):
            best = None
            for model in self._models(assumptions, "0", optimise=True):
                best = [constraint for constraint, atom in given_up.items() if model.is_true(atom)]
            if best is None:
                return
            yield best
            with self._control.backend() as backend:
                backend.add_rule([], [guard, *(given_up[constraint] for constraint in best)])

    def _models(
        self, assumptions: list[int], most: str, core: list[int] | None = None, *, optimise: bool = False
    ) -> Generator[clingo.Model, None, None]:
        settings = self._control.configuration.solve
        assert isinstance(settings, clingo.Configuration)
        settings.models = most
        settings.opt_mode = "opt" if optimise else "ignore"
        return models(self._control, self._deadline, assumptions, core)

    def _configuration(self, model: clingo.Model) -> Configuration:
        is_true = model.is_true
        return {package: None for package, literal in self._packages.items() if is_true(literal)}


_MODEL = model_text("configuration")


def _numbered(atoms: clingo.SymbolicAtoms, predicate: str) -> Iterator[tuple[int, int]]:
    for atom in atoms.by_signature(predicate, 1):
        if literal := atom.literal:
            yield atom.symbol.arguments[0].number, literal
