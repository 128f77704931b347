"""Repairs for a request that is impossible. Each is confirmed by solving the changed question."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from debconf_diag.advice.repository_change import Manner, RepositoryChange
from debconf_diag.control.relation import Atom, parse_entry
from debconf_diag.deadline import Deadline
from debconf_diag.logic.solver import Correction, Solver
from debconf_diag.model.constraint import Constraint, Form
from debconf_diag.model.request import meant_by, named_item, release_item
from debconf_diag.model.scope import Problem
from debconf_diag.question.setting import Question, Setting
from debconf_diag.results.kinds import ASKED, OBSTACLES, Kind
from debconf_diag.results.repairs import Action
from debconf_diag.search.causes import CauseFinder, Core
from debconf_diag.search.faults import is_fault
from debconf_diag.search.guessing import guessed
from debconf_diag.search.support import without_safe_needs

_MOST_OF_A_KIND = 3
_MOST_VERSIONS_TRIED = 12


class PaperRepair(NamedTuple):
    """`changed` is the request that then works. It is None for a change of the repository or of the policy."""

    actions: tuple[Action, ...]
    changed: Question | None = None


class PaperRepairs:
    """What a machine adds to a question is left out here. `finder` is the search that found the `cores`."""

    def __init__(
        self,
        setting: Setting,
        question: Question,
        cores: Sequence[Core],
        finder: CauseFinder,
        deadline: Deadline,
    ) -> None:
        self._setting = setting
        self._question = question
        self._cores = cores
        self._finder = finder
        self._deadline = deadline
        self._citer = setting.citer()
        self._seen: set[tuple[Action, ...]] = set()
        self._constraints = [c for c in finder.problem.constraints if c.kind not in OBSTACLES]

    def repairs(self) -> Iterator[PaperRepair]:
        given = set()
        for repair in chain(self._replacements(), self._omissions(), self._repository_changes()):
            if repair.actions not in given:
                given.add(repair.actions)
                yield repair

    def _works(self, question: Question, waived: Sequence[Constraint] = ()) -> bool:
        """Whether the question has a solution on paper, with the `waived` rules of the policy lifted."""
        rules = {constraint.origin for constraint in waived}

        def binds(c: Constraint) -> bool:
            return c.kind not in OBSTACLES and not (c.kind == Kind.POLICY and c.origin in rules)

        roots = [*question.asked, *question.scope.standing]
        if guessed(question.scope, roots, binds, (), self._deadline) is not None:
            return True
        packages, constraints = question.problem()
        problem = without_safe_needs(Problem(packages, list(filter(binds, constraints))))
        return Solver(problem, self._deadline).is_satisfiable()

    def _corrections(self, costs: dict[Constraint, int], most: int) -> Iterator[Correction]:
        hard = [constraint for constraint in self._constraints if constraint not in costs]
        if costs:
            yield from self._finder.solver_switching(costs).corrections(hard, costs, most)

    def _omissions(self) -> Iterator[PaperRepair]:
        """The fewest items to leave out, as long as some are left."""
        question = self._question
        if len(question.asked) < 2:
            return
        costs = {c: 1 for c in self._constraints if c.kind in ASKED}
        found = [correction.given_up for correction in self._corrections(costs, _MOST_OF_A_KIND + 1)]
        for dropped in sorted(found, key=lambda dropped: [question.asked.index(c) for c in dropped]):
            items = dict.fromkeys((constraint.kind, constraint.text) for constraint in dropped)
            if all((c.kind, c.text) in items for c in question.asked if c.kind == Kind.REQUEST):
                continue
            gone = {text for kind, text in items if kind == Kind.REQUEST or text not in question.excluded}
            rest = self._setting.repose(
                question,
                [item for item in question.request if item not in gone],
                [item for item in question.excluded if (Kind.EXCLUSION, item) not in items],
            )
            actions = (
                Action("drop-request" if k == Kind.REQUEST else "drop-exclusion", text) for k, text in items
            )
            yield PaperRepair(tuple(actions), rest)

    def _replacements(self) -> Iterator[PaperRepair]:
        """Another version or architecture for one item, or for all that have one."""
        question = self._question
        involved = dict.fromkeys(
            c for core in self._cores for c in core.constraints if c.kind == Kind.REQUEST
        )
        options = {need.text: found for need in involved if (found := self._instead_of(need))}
        attempts = [[{item: other} for other in others] for item, others in options.items()]
        if len(options) > 1:
            attempts.append([{item: others[0] for item, others in options.items()}])
        for tries in attempts:
            for swaps in tries:
                changed = self._setting.repose(
                    question, [swaps.get(i, i) for i in question.request], question.excluded
                )
                if self._works(changed):
                    actions = tuple(Action("replace-request", item, other) for item, other in swaps.items())
                    yield PaperRepair(actions, changed)
                    break

    def _instead_of(self, need: Constraint) -> list[str]:
        """Other spellings of an item: without its suite, with another version, or for the native architecture."""
        universe = self._setting.universe
        atom = named_item(need.text)
        if need.text in self._setting.local:
            return []
        if in_release := release_item(need.text):
            return [str(in_release[0])]
        if atom is None:
            atoms = parse_entry(need.text)
            if len(atoms) > 1 or "," in need.text:
                return []
            atom = atoms[0]
        if not universe.knows(atom.name):
            return []  # a guess at another name is a hint, and never a command
        unbound = Atom(atom.name, atom.qualifier)
        others = [p for p in meant_by(universe, unbound) if p.name == atom.name] if atom.operator else []
        found = [f"{unbound}={package.version}" for package in others if package not in need.group.members]
        if atom.qualifier not in ("", universe.native) and atom.name not in self._question.request:
            found.append(atom.name)
        return found[:_MOST_VERSIONS_TRIED]

    def _repository_changes(self) -> Iterator[PaperRepair]:
        found = 0
        for changed, _ in self._corrections(self._changeable(), _MOST_OF_A_KIND):
            # A new build of a package takes the place of the old one, and so of the old one's conflicts.
            rebuilt = {need.group.lacking[0].name for need in changed if need.is_unmet and need.group.lacking}
            fewer = [c for c in changed if c.is_need or not _concerns(c, rebuilt)]
            supplying = self._tried(fewer, "supply") or (fewer != changed and self._tried(changed, "supply"))
            repairs = [repair for repair in (supplying, self._tried(changed, "relax")) if repair]
            if not repairs and not found and (dropping := self._tried(changed, "drop")):
                repairs = [dropping]
            yield from repairs
            found += len(repairs)
            if found >= _MOST_OF_A_KIND - 1:
                return

    def _tried(self, changed: Sequence[Constraint], manner: Manner) -> PaperRepair | None:
        change = RepositoryChange(self._cores, self._citer, changed, manner)
        if not change.actions or change.actions in self._seen:
            return None
        self._seen.add(change.actions)
        asked = self._question
        question = self._setting.repose(asked, asked.request, asked.excluded, change.edits, change.supplied)
        return PaperRepair(change.actions) if self._works(question, change.waived) else None

    def _changeable(self) -> dict[Constraint, int]:
        """The faults, and where two versions clash, the needs that ask for them."""
        waived = self._finder.waived
        costs = {}
        in_causes = {constraint for core in self._cores for constraint in core.constraints}
        clashing = {constraint.text for constraint in in_causes if constraint.form is Form.ONE_VERSION}
        for constraint in self._constraints:
            # To somebody on a machine, a change of the repository is no advice.
            if self._setting.inputs.root and constraint.kind != Kind.POLICY:
                continue
            if constraint.kind == Kind.REQUEST and self._instead_of(constraint):
                continue
            if constraint.kind == Kind.POLICY and constraint in waived:
                costs[constraint] = 100
            elif (
                constraint in waived and is_fault(constraint) and (constraint.is_field or constraint.is_unmet)
            ):
                costs[constraint] = 200
            elif (
                (constraint in in_causes or constraint in waived) and constraint.is_field and constraint.owner
            ):
                names = {package.name for package in constraint.group.members}
                if constraint.is_need and names & clashing:
                    # Of two that clash, the one that lags behind should give way.
                    newest = (self._setting.universe.named(name)[0] for name in names & clashing)
                    costs[constraint] = 300 + any(package in constraint.group.members for package in newest)
        return costs


def _concerns(conflict: Constraint, names: set[str]) -> bool:
    return any(package and package.name in names for package in (conflict.owner, *conflict.group.members))
