"""Shrinking a set of constraints that has no solution until none can be dropped."""

from collections.abc import Container, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.logic.solver import Solver
from debconf_diag.model.constraint import Constraint, Form
from debconf_diag.model.scope import Problem
from debconf_diag.search.network import Network
from debconf_diag.search.selection import Selection


def size(cause: Iterable[Constraint]) -> int:
    return sum(not constraint.is_background for constraint in cause)


class Minimiser:
    """`core` never has a solution, so it is a true explanation even if time runs out half-way."""

    def __init__(
        self, core: Iterable[Constraint], background: Iterable[Constraint], deadline: Deadline
    ) -> None:
        self.core = dict.fromkeys(core)
        self._deadline = deadline
        packages, constraints = Network(dict.fromkeys([*background, *self.core])).problem()
        self._problem = Problem(packages, [c for c in constraints if _may_bind(c, packages)])
        self._necessary: set[Constraint] = set()

    @cached_property
    def _solver(self) -> Solver:
        return Solver(self._problem, self._deadline, self._problem.constraints)

    def run(self) -> list[Constraint]:
        """Facts go first, so that they are minimal for the whole request and not only for a part of it."""
        reachable = self._problem.constraints
        self.core = {c: None for c in reachable if c in self.core}
        background = [c for c in reachable if c.is_background]
        self._rotate_from_guess([*self.core, *background])
        self._shrink([c for c in reversed(self.core) if not c.is_background], background)
        if not self._necessary.issuperset(self.core):
            self._rotate_from_guess(self.core)
            self._shrink([c for c in reversed(self.core) if c.is_background], [])
        return list(self.core)

    def _shrink(self, doubtful: Sequence[Constraint], background: Sequence[Constraint]) -> None:
        for constraint in doubtful:
            if constraint in self._necessary or constraint not in self.core:
                continue
            others = [c for c in dict.fromkeys([*self.core, *background]) if c is not constraint]
            answer = self._solver.solve(others)
            if answer.configuration is None:
                self.core = {c: None for c in self._problem.constraints if c in answer.core}
                continue
            selection = Selection(Network([*others, constraint]))
            for package in answer.configuration:
                selection.add(package)
            self._rotate(selection, constraint)

    def _rotate_from_guess(self, constraints: Iterable[Constraint]) -> None:
        """Meet each need with its first member. If that breaks one constraint alone, clingo is spared."""
        network = Network(dict.fromkeys(constraints))
        selection = Selection(network)
        queue: list[Package | None] = [None]
        for owner in queue:
            for need in network.needs(owner):
                if need.group.members and not selection.meets(need):
                    selection.add(need.group.members[0])
                    queue.append(need.group.members[0])
        broken = list(islice(filter(selection.breaks, network.constraints), 2))
        if len(broken) == 1:
            self._rotate(selection, broken[0])

    def _rotate(self, selection: Selection, broken: Constraint) -> None:
        """Model rotation: a selection that breaks one constraint alone shows that it is necessary.

        Toggling one package to mend it often breaks exactly one other, which is then necessary too.
        """
        seen = {broken}
        stack: list[tuple[Package | None, Constraint, Iterator[Package]]] = [
            (None, broken, _menders(selection, broken))
        ]
        while stack:
            self._deadline.check()
            toggled, current, menders = stack[-1]
            self._necessary.add(current)
            package = next(menders, None)
            if package is None:
                stack.pop()
                if toggled is not None:
                    selection.toggle(toggled)
                continue
            selection.toggle(package)
            now = None if selection.breaks(current) else _sole(selection.broken_around(package))
            if now is None or now in seen:
                selection.toggle(package)
            else:
                seen.add(now)
                stack.append((package, now, _menders(selection, now)))


def _may_bind(constraint: Constraint, packages: Container[Package]) -> bool:
    return constraint.form is not Form.ONE_VERSION or sum(p in packages for p in constraint.group.members) > 1


def _menders(selection: Selection, constraint: Constraint) -> Iterator[Package]:
    needs = constraint.is_need
    packages = list(constraint.group.members if needs else selection.present(constraint.group))
    return iter(packages if constraint.owner is None else [constraint.owner, *packages])


def _sole(constraints: Iterator[Constraint]) -> Constraint | None:
    first = next(constraints, None)
    return first if all(other is first for other in constraints) else None
