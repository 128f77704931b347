"""Running the model of harm on one plan."""

from collections.abc import Collection, Iterable
from typing import NamedTuple, Protocol

import clingo

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.logic.engine import grounded
from debconf_diag.logic.facts import Numbers, model_text
from debconf_diag.model.constraint import Group

# A predicate of harm.lp and its arguments. A str is a constant.
HarmFact = tuple[str, *tuple[Package | Group | str, ...]]


class Harm(NamedTuple):
    """`levels` has every kind of harm, the worst first, with the packages that do it.

    `lost` are the removals that are losses. The level `loss` also has what a later autoremove takes along with them.
    """

    levels: dict[str, set[Package]]
    lost: set[Package]
    successors: dict[Package, Package]

    @property
    def is_grave(self) -> bool:
        """Whether it loses a package or mixes releases."""
        return bool(self.lost or self.levels["release"])

    @property
    def gravity(self) -> tuple[int, ...]:
        """How much harm it has on each level, for comparing. The number of changes is left out."""
        return tuple(len(packages) for level, packages in self.levels.items() if level != "change")


class Scales(Protocol):
    """What a solver asks of a system in order to weigh its plans."""

    def facts_for(self, packages: Collection[Package]) -> Iterable[HarmFact]:
        """For plans that differ only in these packages. Where they are not all, the harm is never overstated."""

    def successors(self, package: Package) -> Iterable[Package]:
        """Those that would make its removal a rename."""

    def witnesses(self, plan: Collection[Package]) -> Iterable[Package]:
        """Those that `facts_for` must be given, for the harm of this plan's removals to be exact."""


def harm_program(facts: Iterable[HarmFact], terms: Numbers) -> str:
    """The model with these facts."""
    lines = (
        f"{name}({','.join(each if isinstance(each, str) else terms.term(each) for each in arguments)})."
        for name, *arguments in facts
    )
    return model_text("harm") + "\n".join(lines)


def assess(plan: Iterable[Package], facts: Iterable[HarmFact], deadline: Deadline) -> Harm:
    """The harm of the plan that has these packages."""
    terms = Numbers()
    facts = list(facts)
    mentioned = {argument for fact in facts for argument in fact}
    program = harm_program([*(("in", package) for package in plan if package in mentioned), *facts], terms)
    control = grounded(program, deadline)

    # With the plan given, grounding settles every atom.
    def atoms(name: str, arity: int) -> list[list[clingo.Symbol]]:
        return [
            atom.symbol.arguments for atom in control.symbolic_atoms.by_signature(name, arity) if atom.is_fact
        ]

    def package(symbol: clingo.Symbol) -> Package:
        thing = terms.things[symbol.number]
        assert isinstance(thing, Package)
        return thing

    ranked = sorted(atoms("level", 2), key=lambda pair: -pair[1].number)
    levels: dict[str, set[Package]] = {kind.name: set() for kind, _ in ranked}
    for kind, culprit in atoms("harm", 2):
        levels[kind.name].add(package(culprit))
    return Harm(
        levels,
        {package(old) for [old] in atoms("lost", 1)},
        {package(old): package(new) for old, new in atoms("renamed", 2)},
    )
