"""Running the diagnostic model."""

from collections.abc import Iterable

import clingo

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.logic.engine import grounded, models
from debconf_diag.logic.facts import Numbers, facts, model_text
from debconf_diag.model.scope import Problem

Derived = tuple[str, tuple[Package | str, ...]]


def derive(problem: Problem, rivals: Iterable[tuple[Package, Package]], deadline: Deadline) -> list[Derived]:
    """The atoms of the three sets, each as its predicate and arguments."""
    terms = Numbers()
    program = model_text("diagnosis") + "\n".join(facts(problem, terms, rivals=rivals))

    def argument(text: str) -> Package | str:
        thing = terms.things[int(text)] if text.isdigit() else text
        assert isinstance(thing, Package | str)
        return thing

    def read(symbol: clingo.Symbol) -> Derived:
        # Arguments are numbers and constants, and one string is cheaper to fetch than each of them.
        predicate, _, arguments = str(symbol)[:-1].partition("(")
        return predicate, tuple(map(argument, arguments.split(",")))

    control = grounded(program, deadline)
    return [read(symbol) for model in models(control, deadline) for symbol in model.symbols(shown=True)]
