"""The causes behind a decision on a machine."""

from dataclasses import replace
from itertools import islice

from debconf_diag.deadline import Deadline
from debconf_diag.debug import step
from debconf_diag.diagnosis.affected import diagnose_change
from debconf_diag.diagnosis.cited_causes import cite_cause
from debconf_diag.diagnosis.machine_hints import MachineHints
from debconf_diag.diagnosis.stage_two import Cores, Diagnosis, diagnosis_of, find_cores
from debconf_diag.errors import OutOfTimeError
from debconf_diag.model.constraint import Constraint
from debconf_diag.planning.decision import Decision
from debconf_diag.planning.inquiry import Inquiry
from debconf_diag.planning.planner import YIELDING
from debconf_diag.results.causes import Fault
from debconf_diag.results.kinds import OBSTACLES, Kind
from debconf_diag.search.causes import CauseFinder, Core
from debconf_diag.search.proof import prove

# Obstacles come into play in this order, so that no cause blames a choice of version that makes no difference.
_PHASES = ((Kind.HELD_VERSION,), (Kind.DOWNGRADE,), (Kind.PIN, Kind.PHASING), (Kind.CANDIDATE,))
# On a slow machine, the tenth cause must not take the time of the first repair.
_SHARE_FOR_CAUSES = 0.4


@step("diagnose")
def diagnose(decision: Decision) -> Diagnosis:
    diagnosis = Diagnosis()
    if decision.is_unmet_request and not decision.lacks_new_packages:
        diagnosis = _of_request(decision.inquiry, is_blocked=decision.verdict == "blocked")
    elif decision.is_change and decision.command is not None:
        diagnosis = diagnose_change(decision.inquiry, decision.command, decision.kept_back)
    return replace(diagnosis, breaches=tuple(_breach(decision, rule) for rule in decision.breaches))


def _of_request(inquiry: Inquiry, *, is_blocked: bool) -> Diagnosis:
    """The causes of the request, and after them those that exist without it."""
    inquiry.setting.progress.start("Finding causes")
    most = inquiry.options.most_causes
    finder = _finder(inquiry, is_blocked=is_blocked)
    own = find_cores(finder, most)
    clashes = _clash_in_mending(inquiry) if is_blocked else []
    trouble = _existing_trouble(inquiry)
    existing = [Core(cause, prove(cause, Deadline())) for cause in trouble[:most]]
    hints = MachineHints(inquiry)
    causes = [
        cite_cause(c, inquiry.citer, hints.for_cause(c), with_offers=True) for c in (*clashes, *own.found)
    ]
    for core in existing:
        cause = cite_cause(core, inquiry.citer, hints.for_faults(core), with_offers=True)
        causes.append(replace(cause, existing=True))
    cores = Cores([*clashes, *own.found, *existing], own.complete and len(trouble) <= most, own.timed_out)
    return diagnosis_of(inquiry.question, cores, causes, finder, inquiry.deadline)


def _finder(inquiry: Inquiry, *, is_blocked: bool) -> CauseFinder:
    """A search among the constraints that are to blame: for an impossible request, none of the machine's."""
    stage = inquiry.stage
    constraints = stage.problem.constraints
    if not is_blocked:
        return stage.finder({c for c in constraints if c.kind in OBSTACLES})
    patience = Deadline(inquiry.deadline.remaining() * _SHARE_FOR_CAUSES)
    if _ends_at_a_protected_package(inquiry):
        return stage.finder({c for c in constraints if c.kind in YIELDING}, (), patience)
    waived = set(inquiry.machine.broken)
    if inquiry.options.allow_remove:
        waived.update(c for c in constraints if c.kind == Kind.INSTALLED)
    return stage.finder(waived, [[c for c in constraints if c.kind in kinds] for kinds in _PHASES], patience)


def _ends_at_a_protected_package(inquiry: Inquiry) -> bool:
    """Whether no repair can exist, so that the cause to tell is the one that no repair gets around."""
    try:
        return not inquiry.planner.is_satisfiable(
            [c for c in inquiry.stage.switchable if c.kind not in YIELDING]
        )
    except OutOfTimeError:
        return False


def _existing_trouble(inquiry: Inquiry) -> list[list[Constraint]]:
    machine = inquiry.machine
    causes = [[standstill] for standstill in machine.standstills]
    causes += [each.constraints for each in machine.breakage if each.constraints]
    if not inquiry.question.asked:
        causes += [[need] for need in machine.unfinished_needs()]
    return causes


def _clash_in_mending(inquiry: Inquiry) -> list[Core]:
    """The file clash at which --fix-broken fails again and again, if there is one."""
    stage = inquiry.stage
    clashes = {c for c in stage.problem.constraints if c.kind in (Kind.OVERWRITE, Kind.OCCUPIED)}
    if not clashes or not inquiry.machine.broken:
        return []
    try:
        cores = islice(stage.finder(set(inquiry.question.asked)).causes(), inquiry.options.most_causes)
        return list(islice((core for core in cores if not clashes.isdisjoint(core.constraints)), 1))
    except OutOfTimeError:
        return []


def _breach(decision: Decision, rule: Constraint) -> Fault:
    """A rule that the typed line breaks, with the packages that it would leave against it."""
    inquiry, because = decision.inquiry, decision.inquiry.citer.citations([rule])
    if rule.is_need or decision.command is None:
        return Fault("unmet", because)
    result = set(inquiry.machine.after(decision.command.moves))
    return Fault("barred", because, inquiry.citer.refs(p for p in rule.group.members if p in result))
