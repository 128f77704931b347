"""Plans for an installed system: the least harmful configuration, and the changes that lead to it."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from debconf_diag.control.package import Package
from debconf_diag.diagnosis.stage_one import StageOne
from debconf_diag.logic.solver import Configuration
from debconf_diag.model.constraint import Constraint
from debconf_diag.planning.apt_command import AptCommand
from debconf_diag.planning.harm import harm
from debconf_diag.question.citing import Citer
from debconf_diag.results.kinds import Kind
from debconf_diag.results.repairs import Action, Change, Repair
from debconf_diag.search.choice import Chooser, Justified
from debconf_diag.system.obstacles import Obstacles
from debconf_diag.system.state import slot_of


class Planner:
    def __init__(
        self, stage: StageOne, obstacles: Obstacles, citer: Citer, *, is_broken: bool = False
    ) -> None:
        self.stage = stage
        self._is_broken = is_broken
        self._obstacles = obstacles
        self._system = obstacles.system
        self._citer = citer

    def preference(self, need: Constraint) -> Sequence[Package]:
        """What is installed comes first, then another version of something installed, then the order written."""
        installed = self._system.installed

        def rank(package: Package) -> int:
            there = installed.get(slot_of(package))
            return 0 if there is package else 1 if there is not None else 2

        return sorted(need.group.members, key=rank)

    def configure(self, assumed: Sequence[Constraint], model: Configuration) -> Justified:
        return Chooser(self.stage.problem, self.stage.solver, assumed, model, self.preference).justified()

    def compromises(
        self, binding: Sequence[Constraint], costs: Mapping[Constraint, int], most: int
    ) -> Iterator[tuple[list[Constraint], Configuration]]:
        """The constraints that still bind once the cheapest of those with `costs` give way, and a model of them."""
        if (model := self.stage.solve(binding)) is not None:
            yield list(binding), model
            return
        hard = [constraint for constraint in binding if constraint not in costs]
        for given_up, model in self.stage.solver.corrections(hard, costs, most) if costs else ():
            lifted = set(given_up)
            yield [constraint for constraint in binding if constraint not in lifted], model

    def repairs(self, asked: Sequence[Constraint], most: int) -> Iterator[Repair]:
        """Ways to carry out `asked`, which may be a part of the stage's request. The least harmful first."""
        dropped = set(self.stage.question.asked).difference(asked)
        binding = [constraint for constraint in self.stage.switchable if constraint not in dropped]
        costs = {c: cost for c in binding if (cost := harm(c, self._system)) is not None}
        for assumed, model in self.compromises(binding, costs, most):
            plan = self.configure(assumed, model)
            yield Repair(tuple(self._actions(plan, asked)), self.command(plan).arguments(asked))

    def command(self, plan: Justified) -> AptCommand:
        return AptCommand(self.stage, self._obstacles, plan, is_broken=self._is_broken)

    def changes(self, plan: Collection[Package]) -> Iterator[Change]:
        for move in self._system.moves(plan):
            offer = self._citer.offer(move.package)
            if move.before and move.after:
                yield Change("downgrade" if move.is_downgrade else "upgrade", offer, move.before.version)
            else:
                yield Change("install" if move.after else "remove", offer)

    def _actions(self, plan: Justified, asked: Sequence[Constraint]) -> list[Action]:
        actions = []
        wanted_gone = {
            p for c in asked if c.kind == Kind.EXCLUSION and c.text.endswith("-") for p in c.group.members
        }
        mending = self._mending(plan)
        for move in self._system.moves(plan):
            before, after = move
            package = move.package
            name, slot = self._system.name(package), slot_of(package)
            if slot in self._system.held:
                actions.append(Action("override-hold", name))
            if after is None:
                if before not in wanted_gone:
                    actions.append(Action("remove", name))
            elif move.is_downgrade:
                actions.append(Action("downgrade", name, after.version))
            elif (
                after is not self._obstacles.candidate(slot) or slot in self._system.held or after in mending
            ):
                exact = before is not None or after is not self._system.candidate(slot)
                actions.append(
                    Action("upgrade" if before else "install", name, after.version if exact else "")
                )
        actions += [
            Action("keep", self._system.name(p), p.version) for p in plan if self._is_kept_back(p, asked)
        ]
        return sorted(actions, key=lambda action: action.kind == "remove")

    def _is_kept_back(self, package: Package, asked: Sequence[Constraint]) -> bool:
        """Installed and asked for by name, yet not moved to its candidate."""
        slot = slot_of(package)
        named = slot in self._obstacles.named and any(package in need.group.members for need in asked)
        return named and self._system.is_installed(package) and self._obstacles.candidate(slot) is not package

    def _mending(self, plan: Justified) -> set[Package]:
        """What comes in only because something installed is broken without it."""
        roots: dict[Package, Constraint] = {}
        for package, need in plan.items():
            roots[package] = need if need.owner is None else roots[need.owner]
        return {package for package, root in roots.items() if root.kind != Kind.REQUEST}
