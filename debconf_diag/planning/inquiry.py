"""A job posed on a machine: what every step of the answer works from."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

from debconf_diag.deadline import Deadline
from debconf_diag.debug import step
from debconf_diag.logic.harm import Harm
from debconf_diag.model.constraint import Constraint
from debconf_diag.planning.arguments import arguments_for, as_path, plain_arguments, typed_items
from debconf_diag.planning.planner import Planner
from debconf_diag.planning.simulated import Apt
from debconf_diag.planning.stage_one import StageOne
from debconf_diag.question.citing import Citer
from debconf_diag.question.damaged_stanzas import refuse_damaged
from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.question.options import ExplainOptions
from debconf_diag.question.setting import Question
from debconf_diag.search.choice import Justified
from debconf_diag.system.apt.job import Job
from debconf_diag.system.apt.scratch_apt import Arguments
from debconf_diag.system.choice.machine import Machine, Move


@dataclass(frozen=True)
class Inquiry:
    """`planner` finds plans for the job's question, and `apt` says what commands do."""

    job: Job
    setting: MachineSetting
    options: ExplainOptions
    apt: Apt
    planner: Planner

    @property
    def machine(self) -> Machine:
        return self.setting.machine

    @property
    def stage(self) -> StageOne:
        return self.planner.stage

    @property
    def question(self) -> Question:
        return self.stage.question

    @property
    def deadline(self) -> Deadline:
        return self.stage.deadline

    @cached_property
    def citer(self) -> Citer:
        return self.setting.citer()

    @cached_property
    def line(self) -> Arguments | None:
        """The user's line in apt-get's words, if there is one and our simulation can take it."""
        return _line(self.job, self.machine, self.question)

    def plain(self, verb: str = "install") -> Arguments | None:
        return plain_arguments(self.job, self.machine, self.question.asked, verb)

    def about(self, request: Sequence[str], excluded: Sequence[str] = ()) -> "Inquiry":
        """The same machine and options with another request, which upgrades nothing but what it names."""
        setting = self.setting.with_upgrade(None)
        question = setting.repose(self.question, request, excluded)
        return replace(
            self, setting=setting, planner=_planner(setting, question, self.options, self.deadline)
        )


@dataclass(frozen=True)
class Goal:
    """A plan that is to be carried out, and the part of the inquiry's request that it meets."""

    inquiry: Inquiry
    plan: Justified
    asked: Sequence[Constraint]

    @cached_property
    def moves(self) -> list[Move]:
        return self.inquiry.machine.moves(self.plan)

    @cached_property
    def harm(self) -> Harm:
        return self.inquiry.planner.harm.assess(self.plan)


@contextmanager
def inquire(
    job: Job, setting: MachineSetting, options: ExplainOptions, deadline: Deadline
) -> Iterator[Inquiry]:
    """Pose the job. apt runs beside us until the block ends."""
    machine = setting.machine
    question = setting.pose(options.request, options.excluded)
    refuse_damaged(setting, question)
    with closing(Apt(setting, deadline, simulate=options.simulate)) as apt:
        # apt works on the plain command while we solve.
        apt.expect(_line(job, machine, question) or plain_arguments(job, machine, question.asked, "install"))
        with step("pose"):
            planner = _planner(setting, question, options, deadline)
        yield Inquiry(job, setting, options, apt, planner)


def _planner(
    setting: MachineSetting, question: Question, options: ExplainOptions, deadline: Deadline
) -> Planner:
    machine = setting.machine
    is_local = setting.upgrade is None  # an upgrade touches most of the machine
    stage = StageOne(question, options, deadline, machine.broken, machine.installed.values(), lazily=is_local)
    return Planner(stage, setting.obstacles(question))


def _line(job: Job, machine: Machine, question: Question) -> Arguments | None:
    if not job.is_typed or job.verb == "build-dep":
        return None  # the simulation has no lists of source packages
    if job.verb == "satisfy":
        return arguments_for(job, machine, job.verb, job.items)
    # Our own --exclude is no part of the line.
    items = typed_items([constraint for constraint in question.asked if constraint.text in question.request])
    if items is None:
        return None
    if job.is_removal:
        items = [_for_removal(item) for item in items]
        items += [item for item in job.items if item in machine.leftovers and item not in items]
    return arguments_for(job, machine, job.verb, items)


def _for_removal(item: str) -> str:
    """The item as a verb that removes takes it."""
    if item.endswith("-") or item == as_path(item):
        return item.removesuffix("-")
    return f"{item}+"
