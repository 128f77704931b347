"""A repair that is proposed, and all that its proposer knows."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from debconf_diag.diagnosis.stage_two import Diagnosis
from debconf_diag.logic.harm import Harm
from debconf_diag.planning.decision import Decision
from debconf_diag.planning.inquiry import Goal, Inquiry
from debconf_diag.planning.simulated import Command
from debconf_diag.results.findings import Finding, FindingKind
from debconf_diag.results.repairs import Action
from debconf_diag.results.steps import RepairStep
from debconf_diag.system.apt.scratch_apt import Arguments


class Aim(IntEnum):
    """What a repair does about the job, the best first."""

    MEND = 1  # removes the cause
    MEET = 2  # does what was asked, around the cause
    SUBSTITUTE = 3  # gets something else that serves
    FORGO = 4  # does without
    REFER = 5  # leaves it to whoever keeps the repository or the policy


@dataclass(frozen=True)
class Case:
    """What the steps before have found. `findings` are those that bear on the answer."""

    decision: Decision
    diagnosis: Diagnosis
    findings: Sequence[Finding]

    @property
    def inquiry(self) -> Inquiry:
        return self.decision.inquiry

    @property
    def is_blocked_request(self) -> bool:
        """Whether there is a plan to look for: the request has a solution on paper, and apt is able to work."""
        decision = self.decision
        if decision.lacks_new_packages or self.inquiry.machine.standstills:
            return False
        return decision.verdict == "blocked" and decision.is_unmet_request

    def found(self, kind: FindingKind) -> list[Finding]:
        return [finding for finding in self.findings if finding.kind == kind]


@dataclass(frozen=True)
class Proposal:
    """`actions` are its own decisions. Those that show in its command's moves are added once that is confirmed.

    It has a `goal` for which a command is still to be found, or a `command` that apt has planned, or else is mere
    advice. `forgoes` names what the job asks for and it leaves undone. It is `checked` if solving bore it out.

    `before` are the steps that come before its command. If they change the machine, the command was confirmed on the
    `amended` one, or else is `untried`.
    """

    aim: Aim
    actions: tuple[Action, ...] = ()
    goal: Goal | None = None
    command: Command | None = None
    forgoes: frozenset[str] = frozenset()
    checked: bool = True
    before: tuple[RepairStep, ...] = ()
    amended: Inquiry | None = None
    untried: Arguments | None = None

    @property
    def harm(self) -> Harm | None:
        source = self.goal or self.command
        return source.harm if source else None

    def count(self, level: str) -> int:
        """How many packages it harms on this level of harm.lp."""
        return len(self.harm.levels[level]) if self.harm else 0
