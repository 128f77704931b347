"""Which packages are installable: cheap proofs first, and clingo for the few that are left."""

from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import tee
from typing import NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.logic.solver import Solver
from debconf_diag.model.constraint import Binds, Constraint
from debconf_diag.model.request import request_of
from debconf_diag.model.scope import Problem, Scope
from debconf_diag.progress import Progress
from debconf_diag.repository.conflict_bits import ConflictBits
from debconf_diag.repository.needs import Needs
from debconf_diag.repository.witnesses import FAILED, Witnesses
from debconf_diag.search.choice import Chooser
from debconf_diag.search.guessing import guessed
from debconf_diag.search.network import Network
from debconf_diag.search.propagation import refutations
from debconf_diag.search.support import without_safe_needs

_BATCH = 2000


class Decider:
    """`broken` has each package after the broken ones that it needs, as far as cycles allow.

    `population` must hold everything that the packages asked about can reach.
    """

    def __init__(
        self,
        needs: Needs,
        population: Sequence[Package],
        deadline: Deadline,
        binds: Binds | None = None,
        earlier: "Decider | None" = None,
    ) -> None:
        self.needs = needs
        self.scope: Scope = needs.scope
        self.broken: dict[Package, None] = {}
        self.fine: set[Package] = set()
        self._population = population
        self._deadline = deadline
        self._binds = binds
        self._in_the_way: dict[Package, int] = {}
        self._last_narrowed: tuple[Package | None, Iterator[Problem]] = None, iter(())
        self._settled = 0
        self._hard: list[Package] = []
        self.witnesses: Witnesses | None = None
        if earlier is not None and earlier.witnesses is not None:
            self.witnesses = Witnesses(needs, earlier.witnesses.conflicts, binds, earlier.witnesses)
        elif (base := self._base()) is not None:
            self.witnesses = Witnesses(needs, ConflictBits(self.scope, population, base, deadline), binds)

    def binds(self, constraint: Constraint) -> bool:
        return self._binds is None or self._binds(constraint)

    def relaxed(self, binds: Binds) -> "Decider":
        """The same question with some constraints mended."""
        return Decider(self.needs, self._population, self._deadline, binds, self)

    def problem(
        self,
        roots: Sequence[Constraint],
        within: Container[Package] | None = None,
        among: Container[Constraint] | None = None,
    ) -> Problem:
        """Only packages `within` have needs, and with `among` just those constraints count."""

        binds = self._binds if among is None else among.__contains__
        return self.scope.reach([*roots, *self.scope.standing], within=within, binds=binds)

    def _base(self) -> Iterable[Package] | None:
        """A lean configuration of what every request needs, or None if there is none. The leaner, the fewer it excludes."""
        problem = self.problem([])
        solver = Solver(problem, self._deadline)
        model = solver.solve().configuration
        return None if model is None else Chooser(problem, solver, (), model, _leanest_first).justified()

    def decide(self, packages: Sequence[Package]) -> None:
        """Puts each into `fine` or `broken`. After a time-out, those in neither are undecided."""
        self.decide_easy(packages)
        self.decide_hard()

    def decide_easy(self, packages: Sequence[Package], progress: Progress | None = None) -> None:
        """Those that need no search."""
        if self.witnesses is None:
            self.broken.update(dict.fromkeys(packages))
            return
        for start in range(0, len(packages), _BATCH):
            self._deadline.check()
            batch = packages[start : start + _BATCH]
            self.fine.update(filter(self.witnesses.covers, batch))
            if progress is not None:
                progress.advance(len(batch))
        # Settling one package can add others to the list.
        while self._settled < len(self.witnesses.failed):
            self._deadline.check()
            package = self.witnesses.failed[self._settled]
            self._settled += 1
            if not self._settle(package, self.witnesses):
                self._hard.append(package)

    def forget(self, package: Package) -> None:
        self.fine.discard(package)
        self.broken.pop(package, None)

    def _has_dead_need(self, package: Package) -> bool:
        return any(
            all(p in self.broken for p in members) for members in self.needs.groups(package, self._binds)
        )

    def _settle(self, package: Package, witnesses: Witnesses) -> bool:
        if self._has_dead_need(package):
            self.broken[package] = None
            return True
        if (
            witnesses.known(package) != FAILED
            or (bits := witnesses.reopen(package, self.broken.__contains__)) is None
        ):
            self.fine.add(package)
            return True
        self._in_the_way[package] = bits
        roots = [request_of(package), *self.scope.standing]
        for number, problem in enumerate(self.narrowed(package)):
            if refutations(Network(problem.constraints), (), self._deadline):
                self.broken[package] = None
                return True
            # What the narrowest problem does not refute is nearly always installable.
            if not number and (guess := guessed(self.scope, roots, self.binds, self.broken, self._deadline)):
                witnesses.adopt(package, guess)
                self.fine.add(package)
                return True
        return False

    def narrowed(self, package: Package) -> Iterator[Problem]:
        """Easier problems, in which only likely culprits have needs. What fails there really fails.

        Those of the last package are kept, since the search for its causes asks for them again.
        """
        last, problems = self._last_narrowed
        kept, given = tee(problems if last is package else self._narrowed(package))
        self._last_narrowed = package, kept
        return given

    def _narrowed(self, package: Package) -> Iterator[Problem]:
        request = [request_of(package)]
        bits = self._in_the_way.get(package, 0)
        involved = _Involved(self.witnesses, bits, with_base=False)
        problem = self.scope.reach(request, within=involved, binds=self._binds)
        if self.witnesses is not None and self.witnesses.conflicts.excluded.isdisjoint(problem.packages):
            yield problem
        else:
            yield self.problem(request, involved)
            yield self.problem(request, _Involved(self.witnesses, bits, with_base=True))

    def decide_hard(self, only: Package | None = None) -> None:
        """One program for all that are left, or for `only` one. A configuration found for one also proves its other members."""
        packages = [package for package in self._hard if only in (None, package)]
        self._hard = [package for package in self._hard if only not in (None, package)]
        if not packages:
            return
        requests = {package: request_of(package) for package in packages}
        problem = without_safe_needs(self.problem(list(requests.values())))
        present = set(problem.constraints)
        solver = Solver(
            problem, self._deadline, [request for request in requests.values() if request in present]
        )
        waiting = dict.fromkeys(packages)
        for package, request in requests.items():
            if package not in waiting:
                continue
            assumed = [request] if request in present else []
            found = None if self._has_dead_need(package) else solver.admitted(assumed, waiting)
            if found is None:
                self.broken[package] = None
            else:
                self.fine.update([package, *found])
            for settled in [package, *(found or ())]:
                waiting.pop(settled, None)


class Side(NamedTuple):
    """The checked packages with their verdicts, as they are now or as they were in the baseline."""

    packages: Sequence[Package]
    decider: Decider


def _leanest_first(need: Constraint) -> list[Package]:
    return sorted(need.group.members, key=lambda package: bool(package.depends or package.pre_depends))


class _Involved:
    """The packages that can have a part in a failure that involves certain conflicts."""

    def __init__(self, witnesses: Witnesses | None, bits: int, *, with_base: bool) -> None:
        self._witnesses = witnesses
        self._bits = bits
        self._with_base = with_base

    def __contains__(self, package: object) -> bool:
        if self._witnesses is None or not isinstance(package, Package):
            return True
        if package in self._witnesses.conflicts.base:
            return self._with_base
        mask = self._witnesses.known(package)
        return mask is None or mask == FAILED or bool(mask & self._bits)
