"""Finding causes: short sets of constraints that have no solution, one for each independent fault."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from debconf_diag.deadline import Deadline
from debconf_diag.errors import OutOfTimeError
from debconf_diag.logic.solver import Solver
from debconf_diag.model.constraint import Constraint, Form
from debconf_diag.model.scope import Problem
from debconf_diag.search.faults import mended_with
from debconf_diag.search.minimise import Minimiser, size
from debconf_diag.search.network import Network
from debconf_diag.search.proof import Split, prove
from debconf_diag.search.propagation import Propagation
from debconf_diag.search.support import without_safe_needs

# Only where both are this small is it worth looking for a shorter cause than the first that is minimal.
_SMALL_PROBLEM = 120
_SMALL_CAUSE = 12
_GRACE_SECONDS = 1.0


class Core(NamedTuple):
    """A cause while it is still made of constraints. The proof is empty if there was no time for it."""

    constraints: list[Constraint]
    proof: list[Split]
    minimised: bool = True


class CauseFinder:
    """Constraints in `waived` count as mended. Each cause found adds its faults to them."""

    def __init__(
        self,
        problem: Problem,
        deadline: Deadline,
        waived: Collection[Constraint] = (),
        grounded: Solver | None = None,
        phases: Sequence[Collection[Constraint]] = (),
    ) -> None:
        """`grounded` is a solver that exists already for this problem; it is used where it can be.

        Each of `phases` comes into play only when no cause is left without it.
        """
        self._grounded = grounded
        self.problem = without_safe_needs(problem)
        self.network = Network(self.problem.constraints)
        present = set(self.problem.constraints)
        self._phases = [phase for phase in phases if not present.isdisjoint(phase)]
        self.waived = set(waived).union(*self._phases)
        self._deadline = deadline
        self._best_so_far: Minimiser | None = None
        self._propagation = Propagation(self.network, self.waived)

    @cached_property
    def solver(self) -> Solver:
        if self._grounded is not None:
            return self._grounded.for_problem(self.problem, self._deadline)
        return Solver(self.problem, self._deadline, self.problem.constraints)

    def causes(self, *, search: bool = True) -> Iterator[Core]:
        """Independent causes, until none is left. Without `search`, only those that propagation finds.

        When time runs out, the cause in hand is given, not minimised, before the time-out is raised.
        """
        while True:
            self._best_so_far = None
            try:
                constraints = self._shortest(search)
                if constraints is None and self._phases:
                    self.waived.difference_update(self._phases[0])
                    self._propagation.reinstate(self._phases.pop(0))
                    continue
                if constraints is None:
                    return
                core = Core(constraints, prove(constraints, self._deadline))
            except OutOfTimeError:
                if self._best_so_far is not None:
                    yield unminimised(list(self._best_so_far.core))
                raise
            self.waived.update(mended_with(core.constraints, core.proof, self.network))
            yield core

    def is_mended(self) -> bool:
        return self.solver_switching(self.waived).is_satisfiable(self.active())

    def is_finished(self) -> bool:
        """Whether no cause is left, in this phase or a later one."""
        self.waived.difference_update(*self._phases)
        self._phases = []
        return self.is_mended()

    def solver_switching(self, constraints: Iterable[Constraint]) -> Solver:
        return self._grounded if self._grounded and self._grounded.can_switch(constraints) else self.solver

    def active(self) -> list[Constraint]:
        return [constraint for constraint in self.problem.constraints if constraint not in self.waived]

    def _shortest(self, search: bool) -> list[Constraint] | None:
        self._propagation.retract()
        candidates = self._propagation.run(self._deadline)
        if not candidates and search and not self.is_mended():
            candidates = [self._shallow_core(self.active())]
        if not candidates:
            return None
        best = min(map(self._minimised, candidates), key=size)
        if search and len(self.problem.constraints) <= _SMALL_PROBLEM and 2 < size(best) <= _SMALL_CAUSE:
            best = self._improved(best)
        return best

    def _minimised(self, core: Sequence[Constraint]) -> list[Constraint]:
        asked, one_version = self._background
        # A system with two releases has thousands of names with two versions, and few of them are reached here.
        names = dict.fromkeys(package.name for need in (*asked, *core) for package in need.group.members)
        rules = sorted(
            (one_version[name] for name in names if name in one_version), key=self._places.__getitem__
        )
        background = [c for c in (*asked, *rules) if c not in self.waived]
        minimiser = Minimiser(core, background, self._deadline)
        self._best_so_far = self._best_so_far or minimiser
        return minimiser.run()

    @cached_property
    def _background(self) -> tuple[list[Constraint], dict[str, Constraint]]:
        """The items of the request, and the one-version rule of each name."""
        rules = self._places.keys()
        asked = [rule for rule in rules if rule.form is not Form.ONE_VERSION]
        return asked, {rule.text: rule for rule in rules if rule.form is Form.ONE_VERSION}

    @cached_property
    def _places(self) -> dict[Constraint, int]:
        return {c: place for place, c in enumerate(self.network.owned.get(None, ())) if c.is_background}

    def _improved(self, best: list[Constraint]) -> list[Constraint]:
        """Any other cause lacks one of this one's facts, so look for a cause without each in turn."""
        for fact in [constraint for constraint in best if not constraint.is_background]:
            core = self._shallow_core([constraint for constraint in self.active() if constraint is not fact])
            if core:
                best = min(best, self._minimised(core), key=size)
        return best

    def _shallow_core(self, active: Sequence[Constraint]) -> list[Constraint]:
        """clingo's core among the constraints nearest to the request that already have no solution."""
        depths = self.problem.packages
        nearest = {
            g: min((depths[p] for p in members), default=0) for g, members in self.network.members.items()
        }

        def depth(constraint: Constraint) -> int:
            own = 0 if constraint.owner is None else depths[constraint.owner]
            return own if constraint.is_need else max(own, nearest[constraint.group])

        def core_within(limit: float) -> list[Constraint]:
            near = [c for c in active if c.is_background or depth(c) <= limit]
            core = self.solver.solve(near).core
            return [c for c in near if c in core]

        core = core_within(float("inf"))
        if core:
            self._best_so_far = self._best_so_far or Minimiser(core, (), self._deadline)
        low, high = 0, max(map(depth, core), default=0)
        while low < high:
            middle = (low + high) // 2
            if nearer := core_within(middle):
                core, high = nearer, middle
            else:
                low = middle + 1
        return core


def unminimised(constraints: list[Constraint]) -> Core:
    """The best that can be said once time is up, with a proof if one comes at once."""
    try:
        return Core(constraints, prove(constraints, Deadline(_GRACE_SECONDS)), minimised=False)
    except OutOfTimeError:
        return Core(constraints, [], minimised=False)
