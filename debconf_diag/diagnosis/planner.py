"""Plans for an installed system: the least harmful configuration, its changes, and apt's arguments for it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from debconf_diag.archive import constraint as kinds
from debconf_diag.archive.constraint import Constraint, Form
from debconf_diag.archive.package import Package
from debconf_diag.archive.request import named_item
from debconf_diag.archive.version import version_key
from debconf_diag.diagnosis.citing import Citer
from debconf_diag.diagnosis.configure import Chooser, Justified
from debconf_diag.diagnosis.obstacles import Obstacles
from debconf_diag.diagnosis.results import Action, Change, Repair
from debconf_diag.diagnosis.stage_one import StageOne
from debconf_diag.logic.solver import Configuration
from debconf_diag.system.state import slot_of

# The harm of going against each obstacle. Protected packages are not among them, so no plan removes one.
_HARM = {
    kinds.CANDIDATE: 2,
    kinds.PHASING: 3,
    kinds.PIN: 4,
    kinds.HOLD: 8,
    kinds.DOWNGRADE: 12,
    kinds.INSTALLED: 40,
    kinds.HELD: 60,
}
_HARM_OF_REMOVING_AUTOMATIC = 25


def harm(obstacle: Constraint) -> int | None:
    if obstacle.kind == kinds.INSTALLED and obstacle.origin.detail:
        return _HARM_OF_REMOVING_AUTOMATIC
    return _HARM.get(obstacle.kind)


class Move(NamedTuple):
    """What is in a slot before and after. One of the two may be None."""

    before: Package | None
    after: Package | None

    @property
    def package(self) -> Package:
        package = self.after or self.before
        assert package is not None
        return package


class Planner:
    def __init__(self, stage: StageOne, obstacles: Obstacles, citer: Citer) -> None:
        self.stage = stage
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
        costs = {c: cost for c in binding if (cost := harm(c)) is not None}
        for assumed, model in self.compromises(binding, costs, most):
            plan = self.configure(assumed, model)
            yield Repair(tuple(self._actions(plan, asked)), self.arguments(plan, asked))

    def moves(self, plan: Collection[Package]) -> list[Move]:
        before, after = (
            self._system.installed,
            {slot_of(p): p for p in plan if p.architecture not in ("", "source")},
        )
        slots = sorted(slot for slot in {*before, *after} if before.get(slot) is not after.get(slot))
        return [Move(before.get(slot), after.get(slot)) for slot in slots]

    def changes(self, plan: Collection[Package]) -> Iterator[Change]:
        for before, after in self.moves(plan):
            if before is not None and after is not None:
                yield Change(
                    "downgrade" if _is_downgrade(before, after) else "upgrade",
                    self._citer.offer(after),
                    before.version,
                )
            elif (package := before or after) is not None:
                yield Change("install" if after else "remove", self._citer.offer(package))

    def _name(self, package: Package) -> str:
        return (
            package.name if package.arch == self._system.universe.native else f"{package.name}:{package.arch}"
        )

    def _actions(self, plan: Justified, asked: Sequence[Constraint]) -> list[Action]:
        actions = []
        wanted_gone = {
            p for c in asked if c.kind == kinds.EXCLUSION and c.text.endswith("-") for p in c.group.members
        }
        mending = self._mending(plan)
        for move in self.moves(plan):
            before, after = move
            package = move.package
            name, slot = self._name(package), slot_of(package)
            if slot in self._system.held:
                actions.append(Action("override-hold", name))
            if after is None:
                actions += [Action("remove", name)] * (before not in wanted_gone)
            elif before is not None and _is_downgrade(before, after):
                actions.append(Action("downgrade", name, after.version))
            elif (
                after is not self._obstacles.candidate(slot) or slot in self._system.held or after in mending
            ):
                exact = before is not None or after is not self._system.candidate(slot)
                actions.append(Action("upgrade" if before else "install", name, after.version * exact))
        actions += [Action("keep", self._name(p), p.version) for p in plan if self._is_kept_back(p, asked)]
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
        return {package for package, root in roots.items() if root.kind != kinds.REQUEST}

    def detours(self, plan: Justified) -> list[Package]:
        """New packages that apt, which takes the first alternative that it sees, might not arrive at."""
        system = self._system
        found: dict[Package, None] = {}
        for need in self.stage.problem.constraints:
            if need.form is not Form.NEEDS or (need.owner is not None and need.owner not in plan):
                continue
            present = [package for package in need.group.members if package in plan]
            if not present or any(slot_of(package) in system.installed for package in present):
                continue
            takeable = [p for p in need.group.members if p is self._obstacles.candidate(slot_of(p))]
            obvious = len(takeable) == 1 or (
                takeable[:1] == present[:1] and need.text.startswith(present[0].name)
            )
            if (
                not obvious
                or need.kind == kinds.POLICY
                or (need.owner is not None and system.is_installed(need.owner))
            ):
                found[present[0]] = None
        # Unasked, apt adds no Multi-Arch: same package whose installed twin has another candidate.
        for package in plan:
            if package.multi_arch == "same" and not system.is_installed(package):
                twins = (
                    p
                    for p in system.universe.named(package.name)
                    if p.arch != package.arch and system.is_installed(p)
                )
                if any(
                    (system.candidate(slot_of(twin)) or twin).version != package.version for twin in twins
                ):
                    found[package] = None
        return [package for package in found if package.architecture]

    def recommends_do_harm(self, plan: Justified) -> bool:
        """apt follows Recommends even into a conflict, and then removes what is in their way."""
        scope, system = self.stage.question.scope, self._system
        needs = [
            wish for package in plan if not system.is_installed(package) for wish in scope.recommends(package)
        ]
        taken = dict.fromkeys(plan)
        for need in needs:
            if taken.keys().isdisjoint(need.group.members):
                for package in [p for p in need.group.members if p is system.candidate(slot_of(p))][:1]:
                    taken[package] = None
                    needs += [
                        c
                        for c in (*scope.relations(package), *scope.recommends(package))
                        if c.form is Form.NEEDS
                    ]
        if len(taken) == len(plan):
            return False
        newest = set({slot_of(package): package for package in taken}.values())
        twins = {scope.one_version(package.name) for package in taken if package not in plan}
        rules = [
            *twins,
            *(c for package in newest for c in scope.relations(package) if c.form is Form.FORBIDS),
        ]
        return any(rule.is_broken_by(newest) for rule in rules)

    def arguments(self, plan: Justified, asked: Sequence[Constraint]) -> tuple[str, ...]:
        """They spell out every step that apt would not take by itself."""
        system = self._system
        words: dict[tuple[str, str], str] = {}
        flags: dict[str, None] = {}

        def spell(package: Package) -> None:
            exact = package is not system.candidate(slot_of(package))
            words.setdefault(slot_of(package), self._name(package) + f"={package.version}" * exact)

        for need in asked:
            for package in (
                [p for p in need.group.members if p in plan][:1] if need.kind == kinds.REQUEST else ()
            ):
                if need.text.endswith(".deb") and named_item(need.text) is None:
                    words[slot_of(package)] = (
                        need.text if need.text.startswith(("/", ".")) else f"./{need.text}"
                    )
                elif package.architecture == "source":
                    needs = (c for c in self.stage.question.scope.relations(package) if c.form is Form.NEEDS)
                    for each in needs:
                        spell(next(member for member in each.group.members if member in plan))
                else:
                    spell(package)
        detours = set(self.detours(plan))
        for move in self.moves(plan):
            before, after = move
            package = move.package
            held = slot_of(package) in system.held
            if after is None:
                words[slot_of(package)] = f"{self._name(package)}-"
            elif (
                before is not None
                or held
                or after in detours
                or after is not system.candidate(slot_of(after))
            ):
                spell(after)
            if held:
                flags["--allow-change-held-packages"] = None
            if before is not None and after is not None and _is_downgrade(before, after):
                flags["--allow-downgrades"] = None
        if self.recommends_do_harm(plan):
            flags["--no-install-recommends"] = None
        for ban in asked:
            for package in ban.group.members if ban.kind == kinds.EXCLUSION else ():
                if not any(version in plan for version in system.versions(slot_of(package))):
                    words.setdefault(slot_of(package), f"{self._name(package)}-")
        return (*flags, *words.values())


def _is_downgrade(before: Package, after: Package) -> bool:
    return version_key(after.version) < version_key(before.version)
