"""The arguments that make `apt-get install` carry out a plan, though apt's own resolver is greedy."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from debconf_diag.control.package import Package
from debconf_diag.diagnosis.stage_one import StageOne
from debconf_diag.model.constraint import Constraint, Form
from debconf_diag.model.request import named_item
from debconf_diag.results.kinds import Kind
from debconf_diag.search.choice import Justified
from debconf_diag.system.obstacles import Obstacles
from debconf_diag.system.state import Move, Slot, slot_of


class AptCommand:
    """While a system `is_broken`, apt installs nothing that it was not told to."""

    def __init__(self, stage: StageOne, obstacles: Obstacles, plan: Justified, *, is_broken: bool) -> None:
        self._stage = stage
        self._scope = stage.question.scope
        self._obstacles = obstacles
        self._system = obstacles.system
        self._plan = plan
        self._is_broken = is_broken
        self._moves = self._system.moves(plan)

    def is_obvious(self) -> bool:
        """Whether apt arrives at the plan from the bare request."""
        plan = self._plan
        follows_from_request = all(
            new and (not old or plan[new].owner or plan[new].kind == Kind.REQUEST) for old, new in self._moves
        )
        return follows_from_request and not (self._is_broken or self._detours or self._recommends_do_harm)

    def arguments(self, asked: Sequence[Constraint]) -> tuple[str, ...]:
        """They spell out every step that apt would not take by itself."""
        system = self._system
        words: dict[Slot, str] = {}
        for package, word in self._requested(asked):
            words.setdefault(slot_of(package), word)
        for move in self._moves:
            if move.after is None:
                words[slot_of(move.package)] = f"{system.name(move.package)}-"
            elif self._must_be_told(move):
                words.setdefault(slot_of(move.after), self._word(move.after))
        for package in (p for ban in asked if ban.kind == Kind.EXCLUSION for p in ban.group.members):
            if not any(version in self._plan for version in system.versions(slot_of(package))):
                words.setdefault(slot_of(package), f"{system.name(package)}-")
        flags = {
            "--allow-change-held-packages": any(slot_of(move.package) in system.held for move in self._moves),
            "--allow-downgrades": any(move.is_downgrade for move in self._moves),
            "--no-install-recommends": self._recommends_do_harm,
        }
        return (*(flag for flag, needed in flags.items() if needed), *words.values())

    def _word(self, package: Package) -> str:
        name = self._system.name(package)
        return name if package is self._system.candidate(slot_of(package)) else f"{name}={package.version}"

    def _meeting(self, need: Constraint) -> list[Package]:
        return [package for package in need.group.members if package in self._plan]

    def _requested(self, asked: Sequence[Constraint]) -> Iterator[tuple[Package, str]]:
        for need in asked:
            for package in self._meeting(need)[:1] if need.kind == Kind.REQUEST else ():
                if need.text.endswith(".deb") and named_item(need.text) is None:
                    yield package, need.text if need.text.startswith(("/", ".")) else f"./{need.text}"
                elif package.is_source:
                    for relation in self._scope.relations(package):
                        if relation.form is Form.NEEDS:
                            member = self._meeting(relation)[0]
                            yield member, self._word(member)
                else:
                    yield package, self._word(package)

    def _must_be_told(self, move: Move) -> bool:
        slot = slot_of(move.package)
        if self._is_broken or move.before is not None or slot in self._system.held:
            return True
        return move.after in self._detours or move.after is not self._system.candidate(slot)

    @cached_property
    def _detours(self) -> set[Package]:
        """New packages that apt, which takes the first alternative that it sees, might not arrive at."""
        system = self._system
        found = set(filter(self._has_twin_in_the_way, self._plan))
        for need in self._stage.problem.constraints:
            if need.form is not Form.NEEDS or (need.owner is not None and need.owner not in self._plan):
                continue
            present = self._meeting(need)
            if not present or any(slot_of(package) in system.installed for package in present):
                continue
            takeable = [p for p in need.group.members if p is self._obstacles.candidate(slot_of(p))]
            comes_first = takeable[:1] == present[:1] and need.text.startswith(present[0].name)
            unseen = need.kind == Kind.POLICY or (need.owner is not None and system.is_installed(need.owner))
            if unseen or not (len(takeable) == 1 or comes_first):
                found.add(present[0])
        return {package for package in found if not package.is_stand_in}

    def _has_twin_in_the_way(self, package: Package) -> bool:
        """Unasked, apt adds no Multi-Arch: same package whose installed twin has another candidate."""
        system = self._system
        if package.multi_arch != "same" or system.is_installed(package):
            return False
        return any(
            (system.candidate(slot_of(twin)) or twin).version != package.version
            for twin in system.universe.named(package.name)
            if twin.arch != package.arch and system.is_installed(twin)
        )

    @cached_property
    def _recommends_do_harm(self) -> bool:
        """apt follows Recommends even into a conflict, and then removes what is in their way."""
        extras = self._recommended()
        if not extras:
            return False
        result = set({slot_of(package): package for package in (*self._plan, *extras)}.values())
        rules = [self._scope.one_version(package.name) for package in extras]
        rules += [rule for rule in self._scope.standing if rule.kind == Kind.POLICY]
        for package in result:
            # apt gives up by itself on a recommended package whose own needs cannot be met.
            rules += [
                rule
                for rule in self._scope.constraints(package)
                if rule.kind == Kind.POLICY
                or (rule.is_field and (rule.form is Form.FORBIDS or package in self._plan))
            ]
        return any(rule.is_broken_by(result) for rule in rules)

    def _recommended(self) -> list[Package]:
        """What apt would add to the plan for the sake of Recommends."""
        scope, system = self._scope, self._system
        needs = [need for p in self._plan if not system.is_installed(p) for need in scope.recommends(p)]
        taken, extras = set(self._plan), []
        for need in needs:
            if taken.isdisjoint(need.group.members):
                for package in [p for p in need.group.members if p is system.candidate(slot_of(p))][:1]:
                    taken.add(package)
                    extras.append(package)
                    wants = (*scope.relations(package), *scope.recommends(package))
                    needs += [want for want in wants if want.form is Form.NEEDS]
        return extras
