"""Why each broken package is broken, by the code that `explain` uses."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.errors import OutOfTimeError
from debconf_diag.model.constraint import Binds, Constraint
from debconf_diag.model.request import request_of
from debconf_diag.model.scope import Problem
from debconf_diag.repository.decider import Decider
from debconf_diag.repository.findings import (
    LONGEST_CHAIN,
    MOST_CAUSES,
    Causes,
    Finding,
    FirstCause,
    Relaxation,
)
from debconf_diag.repository.need_table import NeedTable
from debconf_diag.repository.witnesses import FAILED
from debconf_diag.search.causes import CauseFinder, Core
from debconf_diag.search.network import Network
from debconf_diag.search.proof import prove

_CACHED_DECIDERS = 64


class Diagnoser:
    """Causes of a package are sought until mending them all would make it installable, or it has ten."""

    def __init__(self, decider: Decider, deadline: Deadline) -> None:
        self.findings: dict[Package, list[Finding]] = {}
        # The packages that have all their causes, with what mends those.
        self.completed: dict[Package, Relaxation] = {}
        self._decider = decider
        self._deadline = deadline
        self._relaxed: dict[Relaxation, Decider] = {}
        self._shared: list[Finding] = []
        self._table: NeedTable | None = None
        if decider.witnesses is None:
            self._shared = self._find(None, decider.problem([]), search=True)
        elif not decider.scope.extras:  # a policy's rules are about packages, whatever their needs are
            self._table = NeedTable(decider, self._search_for_asker, deadline)

    def sketch_the_rest(self, deadline: Deadline) -> None:
        """After a time-out, give each broken package that has no cause yet those that show without a search."""
        self._deadline = deadline
        with suppress(OutOfTimeError):
            for package in [package for package in self._decider.broken if not self.findings.get(package)]:
                found = self._evident(package).shortest_first()
                for problem in () if found else self._decider.narrowed(package):
                    if found := self._find(package, problem, search=False):
                        break
                self.findings[package] = sorted(found, key=lambda finding: finding.length)

    def _evident(self, package: Package) -> Causes:
        self._deadline.check()
        unmet = (need for need in self._decider.scope.constraints(package) if need.is_unmet)
        # Its own want of a name is a shorter story than a dependency's want of the same.
        return Causes(
            [*(self._for_want_of(package, need) for need in unmet), *self._inherited(package).values()]
        )

    def _for_want_of(self, package: Package, need: Constraint) -> Finding:
        constraints = [request_of(package), need]
        origin = FirstCause(
            package, Core(constraints, prove(constraints, self._deadline)), Network(constraints)
        )
        return Finding(origin, origin.facts, len(origin.facts))

    def diagnose(self, package: Package) -> None:
        """Works best if the broken packages that it needs have been diagnosed before."""
        self._deadline.check()
        causes, mask = Causes(), FAILED
        try:
            if self._table is not None:
                mask = self._table.settle(package, causes)
            if mask == FAILED:
                has_many = len(causes) >= MOST_CAUSES
                causes.add_other_roots(self._evident(package).shortest_first())
                mask = FAILED if has_many else self._search(package, causes)
            else:
                assert causes, f"{package} was found broken, but it has no cause"
                self.completed[package] = causes.relaxation
        finally:
            self.findings[package] = causes.shortest_first()
        if self._table is not None:
            self._table.note(package, causes, mask)

    def _search_for_asker(self, asker: Package, causes: Causes) -> int:
        [need, *others] = self._decider.scope.relations(asker)
        if not others and len(need.group.members) != 1:
            causes.add_other_roots(self._evident(asker).shortest_first())
        mask = 0 if need.is_unmet and not others else self._search(asker, causes)
        self._decider.forget(asker)
        return mask

    def _search(self, package: Package, causes: Causes) -> int:
        """Add causes until none is left, or there are many. Gives the mask of a witness then, or FAILED."""
        while True:
            relaxed = self.relaxed(causes.relaxation)
            relaxed.decide_easy([package])
            if len(causes) >= MOST_CAUSES:
                relaxed.decide_hard(package)
                more = []
            else:
                more = [] if package in relaxed.fine else self._more(package, relaxed)
            if not more and (package in relaxed.fine or len(causes) < MOST_CAUSES):
                self.completed[package] = causes.relaxation
                return relaxed.witnesses.mask(package) if relaxed.witnesses else FAILED
            count = len(causes)
            for finding in more:
                causes.add(finding)
            if len(causes) == count:
                return FAILED

    def _more(self, package: Package, relaxed: Decider) -> list[Finding]:
        """Further causes, by ever dearer means. A search that finds none has shown that there is none."""
        for problem, search in self._attempts(package, relaxed):
            if more := self._find(package, problem, search=search):
                return more
        self._deadline.check()
        assert package not in relaxed.broken, f"{package} was found broken, but it has no cause"
        return []

    def _attempts(self, package: Package, relaxed: Decider) -> Iterator[tuple[Problem, bool]]:
        request = request_of(package)
        # Where all alternatives of a need are broken, a cause of each is enough to search in.
        for need in filter(relaxed.binds, self._decider.scope.constraints(package)):
            members = need.group.members if need.is_need else ()
            if len(members) > 1 and all(map(self.findings.get, members)):
                cited = [self._unmended_cause(member, relaxed.binds) for member in members]
                if all(cited):
                    yield relaxed.problem([request], among={request, need}.union(*cited)), True
        for search in (False, True):
            yield from ((problem, search) for problem in relaxed.narrowed(package))
        yield relaxed.problem([request]), True

    def _unmended_cause(self, package: Package, binds: Binds) -> set[Constraint]:
        causes = ({*finding.chain, *finding.origin.core.constraints} for finding in self.findings[package])
        return next((cause for cause in causes if all(map(binds, cause))), set())

    def relaxed(self, relaxation: Relaxation) -> Decider:
        if not relaxation.supplied and not relaxation.dropped:
            return self._decider
        decider = self._relaxed.pop(relaxation, None) or self._decider.relaxed(relaxation.binds)
        self._relaxed[relaxation] = decider
        if len(self._relaxed) > _CACHED_DECIDERS:
            del self._relaxed[next(iter(self._relaxed))]
        return decider

    def restored(self, relaxation: Relaxation, victims: Iterable[Package]) -> int | None:
        """How many of them become installable with only this mended. None if time ran out."""
        touched: dict[FirstCause, bool] = {}

        def may_be_mended(finding: Finding) -> bool:
            origin = finding.origin
            if origin not in touched:
                touched[origin] = not all(map(relaxation.binds, origin.core.constraints))
            return touched[origin] or bool(finding.rest) or not all(map(relaxation.binds, finding.chain))

        hopeful = [package for package in victims if all(map(may_be_mended, self.findings[package]))]
        sure = {p for p in hopeful if p in self.completed and relaxation.covers(self.completed[p])}
        doubtful = [package for package in hopeful if package not in sure]
        if not doubtful:
            return len(sure)
        try:
            relaxed = self.relaxed(relaxation)
            relaxed.decide(doubtful)
        except OutOfTimeError:
            return None
        return len(sure) + len(relaxed.fine.intersection(doubtful))

    def _inherited(self, package: Package) -> dict[object, Finding]:
        """A package that has no way around a broken one has that one's causes, one step longer.

        Where the ways are several and long, and end in one cause, its chain only points to theirs.
        """
        found: dict[object, Finding] = {finding.origin.key: finding for finding in self._shared}
        for need in self._decider.scope.constraints(package):
            ways = need.group.members if need.is_need else ()
            for origin, chain, length, rest in self.findings.get(ways[0], ()) if ways else ():
                known = found.get(origin.key)
                if (
                    not origin.package
                    or package.name in origin.names
                    or (known and known.length <= length + 1)
                ):
                    continue
                if len(ways) == 1 and len(chain) < LONGEST_CHAIN:
                    found[origin.key] = Finding(origin, (need, *chain), length + 1, rest)
                elif length >= LONGEST_CHAIN and all(
                    any(f.origin.key == origin.key for f in self.findings.get(way, ())) for way in ways
                ):
                    found[origin.key] = Finding(origin, (need,), length + 1, ways)
        return found

    def _find(self, package: Package | None, problem: Problem, *, search: bool) -> list[Finding]:
        finder = CauseFinder(problem, self._deadline)
        found = []
        # Whether a package has another cause is settled more cheaply by a relaxed decider than by a search.
        most = 1 if search and package is not None else MOST_CAUSES
        for core in islice(finder.causes(search=search), most):
            if core.minimised:
                origin = FirstCause(package, core, finder.network)
                found.append(Finding(origin, origin.facts, len(origin.facts)))
        return found
