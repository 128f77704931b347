"""Everything that a question is asked against, and the question as constraints."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.control.relation import Atom
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.indexes.files import File
from debconf_diag.model.constraint import Constraint
from debconf_diag.model.request import request_constraints
from debconf_diag.model.scope import Edits, Problem, Scope, essential_constraints
from debconf_diag.model.universe import Universe
from debconf_diag.progress import Progress
from debconf_diag.question.citing import Citer
from debconf_diag.results.common import Inputs, Notice, PackageRef
from debconf_diag.results.notices import NoticeKind

if TYPE_CHECKING:
    from debconf_diag.policy.site import SitePolicy


class Question(NamedTuple):
    request: tuple[str, ...]
    excluded: tuple[str, ...]
    scope: Scope
    asked: list[Constraint]

    def problem(
        self, *, recommends: Callable[[Package], bool] | None = None, widest: int | None = None
    ) -> Problem:
        return self.scope.reach([*self.asked, *self.scope.standing], recommends=recommends, widest=widest)


class Setting:
    """Package indexes alone, with nothing installed. `local` has the .deb files that the request names."""

    def __init__(self, inputs: Inputs, universe: Universe, notices: Sequence[Notice] = ()) -> None:
        self.inputs = inputs
        self.universe = universe
        self.notices = list(notices)
        self.local: dict[str, Package] = {}
        self.policy: SitePolicy | None = None
        self.progress = Progress()

    def citer(self) -> Citer:
        return Citer(self.universe)

    def scope(self, universe: Universe | None = None, edits: Edits | None = None) -> Scope:
        universe = universe or self.universe
        scope = Scope(universe, self._essential(universe), edits=edits)
        if self.policy is not None:
            compiled = self.policy.on(universe)
            scope.standing += compiled.standing
            scope.extras.append(compiled.concerning)
        return scope

    def is_installed(self, package: Package) -> bool:
        return False

    def source_lists(self) -> Sequence[File]:
        """Sources indexes to read, where no input describes a source package that is asked for."""
        return ()

    def examine(self, coming: Iterable[PackageRef], deadline: Deadline) -> bool:
        """Look into the .deb files that are named, and into those at hand of these. Whether that shows a new clash."""
        return False

    def read_policy(self, deadline: Deadline) -> None:
        if self.inputs.policy:
            from debconf_diag.policy.site import SitePolicy

            self.policy = SitePolicy(self.inputs.policy, self.is_installed, deadline)
            self.policy.on(self.universe)

    def policy_mistakes(self) -> list[Notice]:
        """They go first among the notices, since a short report shows only a few."""
        mistakes = self.policy.mistakes(self.universe) if self.policy else []
        if mistakes and self.inputs.strict:
            raise InputError(mistakes[0].message, mistakes[0].file, mistakes[0].line)
        return [
            Notice(NoticeKind.POLICY_SLIP, mistake.message, file=mistake.file, line=mistake.line)
            for mistake in mistakes
        ]

    def _essential(self, universe: Universe) -> list[Constraint]:
        return [] if self.inputs.ignore_essential else essential_constraints(universe)

    def pose(self, request: Sequence[str], excluded: Sequence[str] = ()) -> Question:
        return self._ask(self.scope(), request, excluded)

    def repose(
        self,
        earlier: Question,
        request: Sequence[str],
        excluded: Sequence[str],
        edits: Edits | None = None,
        supplied: Sequence[Package] = (),
    ) -> Question:
        """A variation of a question, perhaps on a repository that has been changed."""
        scope = self.scope(self.universe.with_packages(supplied) if supplied else None, edits)
        scope.adopt(earlier.scope, [package.name for package in supplied])
        return self._ask(scope, request, excluded)

    def citable(self, question: Question) -> list[Constraint]:
        """Every constraint that a report on this question could cite."""
        return question.problem().constraints

    def _special(self, request: Sequence[str]) -> Mapping[str, tuple[Sequence[Package], Atom]]:
        return {
            item: ([package], Atom(package.name)) for item, package in self.local.items() if item in request
        }

    def _ask(self, scope: Scope, request: Sequence[str], excluded: Sequence[str]) -> Question:
        asked = request_constraints(scope, request, excluded, self._special(request))
        return Question(tuple(request), tuple(excluded), scope, asked)
