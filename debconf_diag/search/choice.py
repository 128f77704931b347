"""Choosing, among the suitable configurations, the one that a Debian user expects."""

from collections import deque
from collections.abc import Callable, Collection, Iterable, Sequence

from debconf_diag.control.package import Package
from debconf_diag.logic.solver import Configuration, Solver
from debconf_diag.model.constraint import Constraint
from debconf_diag.model.scope import Problem
from debconf_diag.results.kinds import OBSTACLES, Kind
from debconf_diag.search.network import Network
from debconf_diag.search.selection import Selection
from debconf_diag.search.support import Support

Preference = Callable[[Constraint], Sequence[Package]]
# For each package, the need that it is there for.
Justified = dict[Package, Constraint]

_TRIES_ONE_BY_ONE = 8


def as_written(need: Constraint) -> Sequence[Package]:
    return need.group.members


class Chooser:
    """Meets each need with its most preferred package that clingo can still complete to a configuration.

    `model` is a configuration that holds all that is chosen so far, so a choice within it needs no search.
    No package of `absent` is chosen.
    """

    def __init__(
        self,
        problem: Problem,
        solver: Solver,
        assumed: Sequence[Constraint],
        model: Configuration,
        preference: Preference = as_written,
        absent: Collection[Package] = (),
    ) -> None:
        self._absent = absent
        off = set(solver.switchable).difference(assumed)
        self._network = Network(c for c in problem.constraints if c not in off)
        self._selection = Selection(self._network)
        self._solver = solver
        self._assumed = assumed
        self._model = model
        self._preference = preference
        self._picks: list[Package] = []
        self._recommends_met: list[Constraint] = []
        self.left_out: list[Constraint] = []
        # Whether the solver ruled out a preferred package, which in a larger problem it might not.
        self.passed_over_a_preference = False
        # Like apt, meet the request first, and then see which installed packages can stay as they are.
        # A policy's choices come last, so that they do not steer the request's.
        roots = self._network.needs(None)
        installed = [need for need in roots if need.kind in OBSTACLES]
        self._meet(
            [need for need in roots if need.kind not in OBSTACLES and need.kind != Kind.POLICY], installed
        )
        self._meet(installed)
        self._meet([need for need in roots if need.kind == Kind.POLICY])
        self._drop_spare()

    def add_recommends(self, recommends_of: Callable[[Package], Iterable[Constraint]]) -> None:
        """Add every Recommends that fits, those nearest to the request first."""
        asked: set[Package] = set()
        kept = set(self._selection.chosen)
        recommends: deque[Constraint] = deque()
        while (fresh := [package for package in self.justified() if package not in asked]) or recommends:
            asked.update(fresh)
            recommends += [recommendation for package in fresh for recommendation in recommends_of(package)]
            while recommends:
                recommendation = recommends.popleft()
                package = self._member_present(recommendation) or self._pick(recommendation, recommends)
                if package is None:
                    self.left_out.append(recommendation)
                else:
                    self._recommends_met.append(recommendation)
                    self._meet(self._take(package), recommends)
                    kept.add(package)
            if self._drop_spare(kept):  # what stood in a recommendation's way may have gone
                recommends, self.left_out = deque(self.left_out), []
            kept.update(self._selection.chosen)

    def justified(self) -> Justified:
        """The configuration, each package with the last link of a shortest chain from the request."""
        recommends: dict[Package | None, list[Constraint]] = {}
        for recommendation in self._recommends_met:
            recommends.setdefault(recommendation.owner, []).append(recommendation)
        reasons: Justified = {}
        # One root after the other, so that what the request needs is not put down to Essential packages.
        roots = self._network.needs(None)
        asked = [root for root in roots if root.kind == Kind.REQUEST]
        for queue in (asked, roots):
            for need in queue:
                for package in self._present(need):
                    if package not in reasons:
                        reasons[package] = need
                        queue += [*self._network.needs(package), *recommends.get(package, ())]
        return reasons

    def _present(self, need: Constraint) -> Iterable[Package]:
        if need.group in self._network.users:
            return self._selection.present(need.group)
        return [package for package in need.group.members if package in self._selection.chosen]

    def _member_present(self, need: Constraint) -> Package | None:
        return next(iter(self._present(need)), None)

    def _take(self, package: Package) -> list[Constraint]:
        if package in self._selection.chosen:
            return []
        self._selection.add(package)
        return self._network.needs(package)

    def _meet(self, needs: Iterable[Constraint], later: Iterable[Constraint] = ()) -> None:
        """Forced needs go first, because they often settle the choices."""
        arrived = deque(needs)
        choices: deque[Constraint] = deque()
        while arrived or choices:
            need = arrived.popleft() if arrived else None
            if need is not None and len(need.group.members) > 1:
                choices.append(need)
            elif need is not None:
                arrived += self._take(need.group.members[0])
            elif not self._selection.meets(need := choices.popleft()):
                package = self._pick(need, choices, later)
                assert package is not None, "the model meets every need"
                arrived += self._take(package)

    def _pick(self, need: Constraint, *pending: Iterable[Constraint]) -> Package | None:
        allowed = (p for p in self._preference(need) if p not in self._absent)
        options = (p for p in allowed if p in self._model or not self._selection.objection(p))
        for tries, package in enumerate(options):
            if tries == _TRIES_ONE_BY_ONE and need.kind != Kind.RECOMMENDS:
                self.passed_over_a_preference = True
                package = self._earliest([package, *options])
            if package in self._model or self._fits(package, pending):
                self._picks.append(package)
                return package
            self.passed_over_a_preference = True
        return None

    def _earliest(self, options: Sequence[Package]) -> Package:
        """By halving: the need is met among the first so many if there is a model without the others."""
        low, high = 0, next(place for place, package in enumerate(options) if package in self._model)
        while low < high:
            middle = (low + high) // 2
            absent = [*self._absent, *options[middle + 1 :]]
            model = self._solver.solve([*self._assumed, *self._picks], absent).configuration
            if model is None or model.keys().isdisjoint(options):
                low = middle + 1
            else:
                self._model, high = (
                    model,
                    next(place for place, package in enumerate(options) if package in model),
                )
        return options[high]

    def _fits(self, package: Package, pending: Iterable[Iterable[Constraint]]) -> bool:
        """Ask for the likely later picks too: a model that has them spares a search for each."""
        hoped = {
            self._preference(need)[0]: None
            for needs in pending
            for need in needs
            if need.group.members and self._member_present(need) is None
        }
        hoped = {other: None for other in hoped if other is not package and other not in self._absent}
        while True:
            answer = self._solver.solve([*self._assumed, *self._picks, package, *hoped], self._absent)
            if answer.configuration is not None:
                self._model = answer.configuration
                return True
            if answer.core.isdisjoint(hoped):
                return False
            hoped = {other: None for other in hoped if other not in answer.core}

    def _drop_spare(self, kept: Iterable[Package] = ()) -> bool:
        """A smaller configuration would lack one that meets a choice, so try each. Says if any went."""
        chosen, network = self._selection.chosen, self._network
        choices = (g for g, users in network.users.items() if users[0].is_need and len(g.members) > 1)
        options = {
            *self._picks,
            *(package for group in choices for package in self._selection.present(group)),
        }
        before = list(chosen)
        necessary = {None, *kept}
        support = Support((need for owner in (None, *chosen) for need in self._network.needs(owner)), chosen)
        for package in before:
            if package in options and not support.withdraw([package], necessary):
                necessary.add(package)
        for fallen in filter(None, support.fallen):
            self._selection.remove(fallen)
        reasons = self.justified()
        for package in [package for package in chosen if package not in reasons]:
            self._selection.remove(package)
        self._picks = [package for package in before if package in options and package in reasons]
        return len(chosen) < len(before)


def roots_of(justified: Justified) -> dict[Package, Constraint]:
    """For each package, the need at the start of its chain."""
    roots: dict[Package, Constraint] = {}
    for package, need in justified.items():
        roots[package] = need if need.owner is None else roots[need.owner]
    return roots
