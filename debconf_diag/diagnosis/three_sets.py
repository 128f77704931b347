"""The error, problem and explanation sets: the diagnostic model, run on the causes."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.logic.diagnostic import derive
from debconf_diag.model.constraint import Constraint, Form, Group
from debconf_diag.model.scope import Problem
from debconf_diag.model.universe import Universe
from debconf_diag.results.explanation import ModelAtom
from debconf_diag.results.kinds import STAYING
from debconf_diag.search.causes import Core
from debconf_diag.search.faults import clashes
from debconf_diag.search.network import Network


class ThreeSets(NamedTuple):
    errors: tuple[ModelAtom, ...] = ()
    problems: tuple[str, ...] = ()
    explanations: tuple[ModelAtom, ...] = ()


def diagnostic_input(cores: Sequence[Core]) -> tuple[Problem, list[tuple[Package, Package]]]:
    """The causes' constraints, each prohibition narrowed to the packages that a proof uses it against."""
    hits: dict[Constraint, dict[Package, None]] = {}
    rivals: dict[tuple[Package, Package], None] = {}
    for core in cores:
        for constraint, hit, source in clashes(core.proof):
            if constraint.form is Form.ONE_VERSION and source is not None and (hit, source) not in rivals:
                rivals[source, hit] = None
            hits.setdefault(constraint, {})[hit] = None
    narrowed = [
        Constraint(c.form, c.kind, c.owner, Group(c.group.label, hits[c]), c.text, c.origin)
        if c in hits
        else c
        for c in dict.fromkeys(constraint for core in cores for constraint in core.constraints)
        if c.form is not Form.ONE_VERSION
    ]
    return Network(narrowed).problem(), list(rivals)


def three_sets(cores: Sequence[Core], universe: Universe, deadline: Deadline) -> ThreeSets:
    problem, rivals = diagnostic_input(cores)
    namesakes = Counter((package.name, package.arch) for package in problem.packages)

    def label(thing: Package | str) -> str:
        if isinstance(thing, str):
            # The bound says nothing where the name itself is in no index.
            name = thing.partition(" ")[0]
            return thing if universe.knows(name.partition(":")[0]) or universe.knows(name) else name
        name = (
            thing.name if thing.arch == universe.native or thing.is_source else f"{thing.name}:{thing.arch}"
        )
        return f"{name}={thing.version}" if namesakes[thing.name, thing.arch] > 1 else name

    atoms: dict[str, set[tuple[str, ...]]] = {}
    for predicate, arguments in derive(problem, rivals, deadline):
        atoms.setdefault(predicate, set()).add(tuple(map(label, arguments)))
    # Any version of an installed package will do, so none of them is "the" installed one.
    atoms["required_by"] = {
        (name.partition("=")[0] if why in STAYING else name, why)
        for name, why in atoms.get("required_by", ())
    }
    # A conflict that both sides declare is one error.
    conflicts = atoms.get("conflict", set())
    atoms["conflict"] = {pair for pair in conflicts if pair <= pair[::-1] or pair[::-1] not in conflicts}

    def listed(*predicates: str) -> tuple[ModelAtom, ...]:
        return tuple(
            ModelAtom(name, arguments) for name in predicates for arguments in sorted(atoms.get(name, ()))
        )

    return ThreeSets(
        listed("conflict", "missing"),
        tuple(atom.arguments[0] for atom in listed("needs_reason")),
        listed("user_selected", "required_by", "needs"),
    )
