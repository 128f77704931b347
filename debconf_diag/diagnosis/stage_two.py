"""Stage 2: why there is no suitable configuration."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.three_sets import ThreeSets, three_sets
from debconf_diag.errors import OutOfTimeError
from debconf_diag.question.setting import Question
from debconf_diag.results.causes import Cause
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.kinds import Kind
from debconf_diag.results.repairs import Repair
from debconf_diag.search.causes import CauseFinder, Core, unminimised
from debconf_diag.search.minimise import size

# The diagnostic model needs no search, so it may run a little past the deadline.
_GRACE_SECONDS = 2.0


class StageTwo:
    """`complete` says that mending all of `cores` makes the request installable."""

    def __init__(self, question: Question, finder: CauseFinder, most: int, deadline: Deadline) -> None:
        self.question = question
        self.finder = finder
        self.deadline = deadline
        self.cores: list[Core] = []
        self.complete = False
        self.timed_out = False
        try:
            for core in islice(finder.causes(), most):
                self.cores.append(core)
            self.complete = len(self.cores) < most or finder.is_finished()
        except OutOfTimeError:
            self.timed_out = True
            self.cores = self.cores or [unminimised(finder.active())]
        self.timed_out |= not all(core.minimised for core in self.cores)
        self.cores.sort(key=lambda core: (not core.minimised, size(core.constraints)))

    def describe(
        self,
        report: Explanation,
        cite: Callable[[Core], Cause],
        find_repairs: Callable[[list[Repair]], None],
        earlier: Sequence[Core] = (),
    ) -> Explanation:
        """`find_repairs` adds to a list, so that those found before a time-out are kept."""
        cores = [*self.cores, *earlier]
        sets = ThreeSets()
        with suppress(OutOfTimeError):
            grace = Deadline(self.deadline.remaining() + _GRACE_SECONDS)
            sets = three_sets(cores, self.question.scope.universe, grace)
        repairs: list[Repair] = []
        try:
            find_repairs(repairs)
        except OutOfTimeError:
            self.timed_out = True
        involved = {c.text for core in cores for c in core.constraints if c.kind == Kind.REQUEST}
        spared = dict.fromkeys(
            c.text for c in self.question.asked if c.kind == Kind.REQUEST and c.text not in involved
        )
        return replace(
            report,
            causes=tuple(map(cite, cores)),
            repairs=tuple(repairs),
            complete=self.complete,
            timed_out=self.timed_out,
            not_involved=tuple(spared) if self.complete else (),
            errors=sets.errors,
            problems=sets.problems,
            explanations=sets.explanations,
        )
