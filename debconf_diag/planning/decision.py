"""The verdict on a job, with its plan if there is one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from debconf_diag.control.package import Package
from debconf_diag.debug import step
from debconf_diag.errors import OutOfTimeError
from debconf_diag.model.constraint import Constraint, need_of
from debconf_diag.planning.arguments import verb_of
from debconf_diag.planning.by_dpkg import dpkg_result
from debconf_diag.planning.confirmation import confirm
from debconf_diag.planning.estimates import estimated_change
from debconf_diag.planning.faithfulness import broken_after
from debconf_diag.planning.inquiry import Goal, Inquiry
from debconf_diag.planning.refusals import refusal_of
from debconf_diag.planning.simulated import Command
from debconf_diag.planning.stage_one import Choice, Solution
from debconf_diag.results.explanation import Verdict
from debconf_diag.results.kinds import ASKED, OBSTACLES, VERSION_CHOICES, Kind
from debconf_diag.results.repairs import Refusal
from debconf_diag.system.apt.edsp import Scenario
from debconf_diag.system.apt.job import SOLVER
from debconf_diag.system.choice.breakage import breakage
from debconf_diag.system.choice.machine import slot_of
from debconf_diag.system.disk import settings


@dataclass(frozen=True)
class Decision:
    """`inquiry` is what was decided. An upgrade or a removal that cannot be carried out is decided as a request.

    `choice` is our plan, where a request needs nothing to give way. `command` is the report's own: the user's line,
    or else ours for that plan. For an upgrade or a removal it `is_change`: the command's plan is what we explain.
    A line fails by apt's `refusal`, or by its `breaches` of the site policy and of --exclude.
    """

    inquiry: Inquiry
    verdict: Verdict
    choice: Choice | None = None
    command: Command | None = None
    is_change: bool = False
    refusal: Refusal | None = None
    breaches: Sequence[Constraint] = ()
    lacks_new_packages: bool = False
    is_dpkgs: bool = False  # dpkg does it, and apt would do something else

    @property
    def is_unmet_request(self) -> bool:
        """Whether the request itself fails, and not just the line in which it was typed."""
        return self.verdict in ("blocked", "impossible") and self.choice is None and not self.is_change

    @property
    def goal(self) -> Goal | None:
        """Our plan, unless there is none or time ran out before it was chosen."""
        if self.choice is None or (self.choice.timed_out and not self.choice.justified):
            return None
        return Goal(self.inquiry, self.choice.justified, self.inquiry.question.asked)

    @property
    def kept_back(self) -> list[Package]:
        return kept_back(self.inquiry, self.command) if self.is_change and self.command else []


@step("decide")
def decide(inquiry: Inquiry) -> Decision:
    job, machine = inquiry.job, inquiry.machine
    try:
        if job.program == SOLVER and isinstance(machine, Scenario):
            return _for_apt(inquiry, machine)
        if job.is_upgrade or job.is_removal:
            decision = _change(inquiry) or _request(_as_request(inquiry))
        else:
            decision = _request(inquiry)
        return _by_dpkg(decision) if job.program == "dpkg" else decision
    except OutOfTimeError:
        return Decision(inquiry, "undecided")


def kept_back(inquiry: Inquiry, command: Command) -> list[Package]:
    """The installed packages that an upgrade leaves behind their candidates."""
    if not inquiry.job.is_upgrade:
        return []
    machine, moved = inquiry.machine, {move.before for move in command.moves}
    installed = sorted(machine.installed.items())
    return [p for slot, p in installed if p not in moved and machine.candidate(slot) not in (None, p)]


def _request(inquiry: Inquiry) -> Decision:
    """A request is installable if no obstacle has to give way, and blocked if it has a solution on paper."""
    choice = _unobstructed(inquiry)
    if choice is not None:
        return _with_command(Decision(inquiry, "installable", choice))
    if not _is_possible_on_paper(inquiry):
        return Decision(inquiry, "impossible", refusal=refusal_of(inquiry, None))
    line = None if inquiry.machine.standstills else _simulated_line(inquiry)
    refusal = refusal_of(inquiry, line)
    if refusal is not None and refusal.kind == "other":
        refusal = None  # the causes say it better
    return Decision(inquiry, "blocked", command=line, refusal=refusal)


def _unobstructed(inquiry: Inquiry) -> Choice | None:
    """The plan for a request that needs nothing to give way, but for removals under --allow-remove."""
    machine, planner, stage = inquiry.machine, inquiry.planner, inquiry.stage
    if machine.standstills:
        return None
    if not inquiry.question.asked:
        # With no request, the question is whether the machine is whole.
        if machine.breakage or machine.unfinished:
            return None
        if inquiry.setting.policy is None:
            as_it_is = dict.fromkeys(machine.installed.values(), need_of(Kind.INSTALLED, (), ""))
            return Choice(Solution((), dict.fromkeys(as_it_is)), as_it_is)
    solution = planner.solution(stage.switchable)
    if solution is None and inquiry.options.allow_remove:
        solution = planner.solution(stage.switchable, [Kind.INSTALLED])
    if solution is None or not _mends_by_itself(inquiry, solution):
        return None
    return stage.choose(solution, planner.preference)


def _mends_by_itself(inquiry: Inquiry, solution: Solution) -> bool:
    """Whether what the request needs anyway mends all that is broken. apt refuses any other request."""
    broken = inquiry.machine.broken
    if not broken:
        return True
    plan = inquiry.planner.plan(solution._replace(assumed=[c for c in solution.assumed if c not in broken]))
    return not any(constraint.is_broken_by(plan) for constraint in broken)


def _is_possible_on_paper(inquiry: Inquiry) -> bool:
    planner = inquiry.planner
    paper = [c for c in inquiry.stage.switchable if c.kind not in OBSTACLES]
    if inquiry.machine.broken and not planner.is_satisfiable([c for c in paper if c.kind not in ASKED]):
        paper = [c for c in paper if c.kind != Kind.ESSENTIAL]  # an Essential package is past mending
    return planner.is_satisfiable(paper)


def _simulated_line(inquiry: Inquiry) -> Command | None:
    return inquiry.apt.simulated(inquiry.planner, inquiry.line) if inquiry.line else None


def _with_command(decision: Decision) -> Decision:
    """An installable request with its command. A typed line is judged as it stands, and may turn out blocked."""
    inquiry = decision.inquiry
    goal = decision.goal
    if goal is None:
        return decision
    line = _simulated_line(inquiry)
    judged = _judged(decision, line) if line else decision
    if line and (judged.verdict == "blocked" or verb_of(line.arguments) != "satisfy"):
        return judged
    return _judged(decision, confirm(goal))


def _judged(decision: Decision, command: Command | None) -> Decision:
    """The decision with this as its command. A line is blocked if apt refuses it, or if it does more than it may."""
    inquiry = decision.inquiry
    decision = replace(decision, command=command)
    if command is None or not inquiry.job.is_typed:
        return decision
    decision = replace(decision, refusal=refusal_of(inquiry, command), breaches=breaches(inquiry, command))
    loses = command.harm.lost and not inquiry.options.allow_remove
    if decision.refusal or decision.breaches or loses or decision.kept_back:
        return replace(decision, verdict="blocked")
    return decision


def breaches(inquiry: Inquiry, command: Command) -> list[Constraint]:
    """The rules of the site policy, and the exclusions of --exclude, that the command breaks."""
    question = inquiry.question
    if not command.planned or (inquiry.setting.policy is None and not question.excluded):
        return []
    exclusions = [c for c in question.asked if c.kind == Kind.EXCLUSION and c.text in question.excluded]
    return [c for c in broken_after(command, inquiry, exclusions) if c.kind in (Kind.POLICY, Kind.EXCLUSION)]


def _change(inquiry: Inquiry) -> Decision | None:
    """An upgrade or a removal, by apt's plan for the line, or else by ours. None if it cannot be carried out."""
    lacks_a_name = any(need.is_unmet for need in inquiry.question.asked)
    if inquiry.line is None or lacks_a_name or _is_stopped(inquiry):
        return None
    command = _simulated_line(inquiry)
    refusal = refusal_of(inquiry, command)
    # Where it is apt's plan itself that fails, ours shows what stands in its way.
    if command is None or not command.planned or (refusal and refusal.kind == "other"):
        estimate = estimated_change(inquiry, inquiry.line)
        if estimate is None:
            return None
        command = estimate._replace(error=command.error) if command else estimate
    removed = [move.package for move in command.moves if move.after is None]
    if any(map(inquiry.machine.is_vital, removed)) and inquiry.job.is_removal:
        return None
    return _judged(Decision(inquiry, "installable", is_change=True), command)


def _is_stopped(inquiry: Inquiry) -> bool:
    """Whether apt does nothing because of the machine's state. A removal may itself mend what is broken."""
    machine = inquiry.machine
    if machine.standstills:
        return True
    if not machine.breakage or machine.config.flag(settings.FIX_BROKEN):
        return False
    left = [p for p in machine.installed.values() if slot_of(p) not in inquiry.planner.obstacles.removed]
    return inquiry.job.is_upgrade or any(breakage(left, machine.scope, machine.origin))


def _as_request(inquiry: Inquiry) -> Inquiry:
    """What is left to explain of a change that cannot be carried out: its names, or the machine's state."""
    if inquiry.setting.upgrade is None:
        return inquiry
    request = () if _is_stopped(inquiry) else inquiry.question.request
    return inquiry.about(request, inquiry.question.excluded)


def _by_dpkg(by_apt: Decision) -> Decision:
    """dpkg's own verdict. Where it fails, apt's plan for the same packages shows what more it takes."""
    inquiry, command = by_apt.inquiry, by_apt.command
    result = dpkg_result(inquiry)
    if result is not None:
        if (
            by_apt.verdict == "installable"
            and command
            and set(inquiry.machine.after(command.moves)) == set(result)
        ):
            return by_apt
        justified = dict.fromkeys(result, need_of(Kind.INSTALLED, (), ""))
        justified |= {
            p: need for need in inquiry.question.asked for p in need.group.members if p in justified
        }
        return Decision(
            inquiry, "installable", Choice(Solution((), dict.fromkeys(result)), justified), is_dpkgs=True
        )
    if by_apt.is_unmet_request or command is None or by_apt.refusal:
        return by_apt
    moves = by_apt.goal.moves if by_apt.goal else command.moves
    named = {*inquiry.planner.obstacles.named, *inquiry.planner.obstacles.removed}
    others = (move.package for move in moves if slot_of(move.package) not in named)
    refusal = Refusal(
        "needed-by-others" if inquiry.job.is_removal else "not-fetched", inquiry.citer.refs(others)
    )
    return replace(by_apt, verdict="blocked", refusal=refusal)


def _for_apt(inquiry: Inquiry, scenario: Scenario) -> Decision:
    """As apt's solver, we must come up with a plan wherever the scenario allows one."""
    planner, stage = inquiry.planner, inquiry.stage
    yielding = {Kind.OUTDATED}
    if not scenario.forbids_removal:
        yielding.add(Kind.INSTALLED)
    if not scenario.strict_pinning:
        yielding |= VERSION_CHOICES
    solution = planner.solution(stage.switchable) or planner.solution(stage.switchable, yielding)
    if solution is not None:
        return Decision(inquiry, "installable", stage.choose(solution, planner.preference))
    decision = _request(inquiry.about(inquiry.question.request))
    if decision.verdict == "installable":  # only the ban on new packages can have stood in the way
        return Decision(inquiry, "blocked", lacks_new_packages=True)
    return decision
