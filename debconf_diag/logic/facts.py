"""Constraints as RRL facts: with numbers for the solver, or with quoted names for a reader."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal

from debconf_diag.control.package import Package
from debconf_diag.control.version import version_key
from debconf_diag.logic.quoting import quoted
from debconf_diag.model.constraint import Constraint, Form, Group
from debconf_diag.model.scope import Problem
from debconf_diag.results.kinds import Kind

Model = Literal["configuration", "diagnosis"]

_PREDICATES = (
    "package/1 name/2 architecture/2 multiarch_same/2 one_version/1 rivals/2 member/2 lacks/2 depends/2 "
    "conflicts/2 recommends/2 user_include/1 user_exclude/1 required/2 forbidden/2"
)


def model_text(model: Model | Literal["harm", "part", "switches"]) -> str:
    with open(os.path.join(os.path.dirname(__file__), f"{model}.lp"), encoding="utf-8") as stream:
        rules = stream.read()
    return rules + "\n" + "".join(f"#defined {predicate}.\n" for predicate in _PREDICATES.split())


class Numbers:
    """Terms for the solver. `things` turns a number back into the package or text that it stands for."""

    def __init__(self) -> None:
        self.things: list[Package | Group | str] = []
        self._terms: dict[Package | Group | str, str] = {}

    def term(self, thing: Package | Group | str) -> str:
        term = self._terms.get(thing)
        if term is None:
            term = self._terms[thing] = self._new_term(thing)
        return term

    def version(self, version: str) -> str:
        return self.term(version_key(version))

    def _new_term(self, thing: Package | Group | str) -> str:
        self.things.append(thing)
        return str(len(self.things) - 1)


class Names(Numbers):
    """Terms for a reader. Things that would be spelt alike are told apart by a number."""

    def __init__(self) -> None:
        super().__init__()
        self._uses: dict[tuple[bool, str], int] = {}
        self._spellings: dict[str, str] = {}

    def version(self, version: str) -> str:
        return self._spellings.setdefault(version_key(version), self._distinct(False, f"= {version}"))

    def _new_term(self, thing: Package | Group | str) -> str:
        if isinstance(thing, str):
            return quoted(thing)
        if isinstance(thing, Group):
            return self._distinct(True, thing.label)
        return self._distinct(False, repr(thing))

    def _distinct(self, is_set: bool, label: str) -> str:
        uses = self._uses[is_set, quoted(label)] = self._uses.get((is_set, quoted(label)), 0) + 1
        return quoted(label if uses == 1 else f"{label} #{uses}")


def facts(
    problem: Problem,
    terms: Numbers,
    *,
    switches: Mapping[Constraint, int] | None = None,
    rivals: Iterable[tuple[Package, Package]] | None = None,
) -> Iterator[str]:
    """The facts of a problem. Those with `switches` are for switches.lp.

    The diagnostic model needs `rivals`, and with them come the alternatives that name no package.
    """
    term, packages = terms.term, problem.packages
    for package in packages:
        yield f"package({term(package)})."
        yield f"name({term(package)},{term(package.name)})."
    groups: dict[Group, None] = {}
    for constraint in problem.constraints:
        if constraint.form is Form.ONE_VERSION:
            yield from _editions([p for p in constraint.group.members if p in packages], terms)
        else:
            groups[constraint.group] = None
        if switches and constraint in switches:
            yield f"switch({switches[constraint]},{_atom(constraint, terms)})."
        else:
            yield f"{_atom(constraint, terms)}."
    for group in groups:
        name = term(group)
        for package in group.members:
            if package in packages:
                yield f"member({name},{term(package)})."
        if rivals is not None:
            for atom in group.lacking:
                yield f"lacks({name},{term(str(atom))})."
    for one, other in rivals or ():
        yield f"rivals({term(one)},{term(other)})."


def _editions(packages: Sequence[Package], terms: Numbers) -> Iterator[str]:
    for package in packages:
        yield f"architecture({terms.term(package)},{terms.term(package.arch)})."
        if package.multi_arch == "same":
            yield f"multiarch_same({terms.term(package)},{terms.version(package.version)})."


def _atom(constraint: Constraint, terms: Numbers) -> str:
    term, needs = terms.term, constraint.is_need
    if constraint.owner is not None:
        predicate = (
            "conflicts" if not needs else "recommends" if constraint.kind == Kind.RECOMMENDS else "depends"
        )
        return f"{predicate}({term(constraint.owner)},{term(constraint.group)})"
    if constraint.form is Form.ONE_VERSION:
        return f"one_version({term(constraint.text)})"
    if constraint.kind in (Kind.REQUEST, Kind.EXCLUSION):
        return f"{'user_include' if needs else 'user_exclude'}({term(constraint.group)})"
    return f"{'required' if needs else 'forbidden'}({term(constraint.group)},{constraint.kind.lower()})"
