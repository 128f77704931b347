"""Why an upgrade keeps a package back, and why a command loses one."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.blame import Blame, Blamer
from debconf_diag.diagnosis.cited_causes import cite_cause, in_reading_order
from debconf_diag.diagnosis.machine_hints import MachineHints
from debconf_diag.diagnosis.stage_two import Diagnosis
from debconf_diag.diagnosis.three_sets import three_sets
from debconf_diag.errors import OutOfTimeError
from debconf_diag.model.constraint import Constraint
from debconf_diag.planning.arguments import removes_unneeded
from debconf_diag.planning.inquiry import Inquiry
from debconf_diag.planning.simulated import Command
from debconf_diag.results.kinds import CONFLICTS, STAYING, Kind
from debconf_diag.results.repairs import Affected, AffectedBy
from debconf_diag.search.causes import Core
from debconf_diag.search.minimise import size
from debconf_diag.system.choice.machine import slot_of

_BY_BAN: dict[Kind, AffectedBy] = {
    Kind.NEW: "new-package",
    Kind.HELD_VERSION: "hold",
    Kind.PHASING: "phasing",
    Kind.PIN: "pin",
}


def diagnose_change(inquiry: Inquiry, command: Command, kept: Sequence[Package]) -> Diagnosis:
    """A reason and a cause for each package that the command keeps back or loses."""
    lost = sorted(command.harm.lost, key=slot_of)
    if not kept and not lost:
        return Diagnosis()
    inquiry.setting.progress.start("Finding reasons")
    blamer, blames = Blamer(inquiry.planner), {}
    with suppress(OutOfTimeError):
        blames.update(blamer.lost(lost, command.moves))
        blames.update(blamer.kept_back(kept))
    cores = {package: blame.core for package, blame in blames.items() if blame.core}
    # The shortest first, as in every report.
    cited = sorted(cores, key=lambda package: size(cores[package].constraints))[: inquiry.options.max_causes]
    places = {package: place for place, package in enumerate(cited)}
    hints, shown = MachineHints(inquiry), [cores[package] for package in cited]
    return Diagnosis(
        shown,
        tuple(cite_cause(core, inquiry.citer, hints.for_faults(core), with_offers=True) for core in shown),
        three_sets(shown, inquiry.machine.universe, Deadline()),
        complete=len(cited) == len(cores),
        timed_out=len(blames) < len(kept) + len(lost),
        kept_back=tuple(_affected(inquiry, command, p, blames.get(p), places) for p in kept),
        lost=tuple(_affected(inquiry, command, p, blames.get(p), places) for p in lost),
        vendors=tuple(map(inquiry.citer.offer, _vendors(inquiry, cores.values()))),
    )


def _affected(
    inquiry: Inquiry, command: Command, package: Package, blame: Blame | None, places: Mapping[Package, int]
) -> Affected:
    is_lost, automatic = package in command.harm.lost, slot_of(package) in inquiry.machine.automatic
    reason: AffectedBy = "choice"
    blocker = ""
    if blame is None or not blame.decided:
        reason = "undecided"
    elif blame.core is not None and is_lost:
        reason = "forced"
    elif blame.core is not None:
        reason, blocker = _why_kept_back(blame.core, package)
    elif is_lost and automatic and removes_unneeded(command.arguments):
        reason = "unneeded"
    causes = (places[package],) if package in places else ()
    return Affected(
        **vars(inquiry.citer.ref(package)), reason=reason, causes=causes, blocker=blocker, automatic=automatic
    )


def _why_kept_back(core: Core, package: Package) -> tuple[AffectedBy, str]:
    """What would have to give way, and the name that this is about."""
    names: dict[Kind, str] = {}
    for constraint in in_reading_order(core):
        about = constraint.origin.package
        if about is not None and not _restates_the_upgrade(constraint, about, package):
            names.setdefault(constraint.kind, about.name)
    for kind, reason in _BY_BAN.items():
        if kind in names:
            return reason, names[kind]
    for kind in (Kind.INSTALLED, Kind.HELD_PACKAGE, Kind.PROTECTED):
        if kind in names:
            return "removal" if _ousts(core.constraints) else "capped", names[kind]
    for constraint in core.constraints:
        if constraint.is_unmet and constraint.group.lacking:
            return "unpublished", constraint.group.lacking[0].name
    if Kind.CANDIDATE in names:
        return "pin", names[Kind.CANDIDATE]
    return "conflict", ""


def _restates_the_upgrade(constraint: Constraint, about: Package, package: Package) -> bool:
    """Whether it only says that the package is to move to its candidate."""
    kinds = (*STAYING, Kind.CANDIDATE, Kind.DOWNGRADE, Kind.OUTDATED)
    return slot_of(about) == slot_of(package) and constraint.kind in kinds


def _ousts(cause: Collection[Constraint]) -> bool:
    """Whether something new conflicts with what is there. Otherwise what is there does not take the new version."""
    there = {c.origin.package for c in cause if c.kind in STAYING}
    return any(c.kind in (*CONFLICTS, Kind.OVERWRITE) and c.owner not in there for c in cause)


def _vendors(inquiry: Inquiry, cores: Iterable[Core]) -> list[Package]:
    """The packages in an upgrade's causes that come from other Origins than the distribution."""
    if not inquiry.job.is_upgrade:
        return []
    owners = dict.fromkeys(c.owner for core in cores for c in core.constraints if c.owner)
    return sorted(filter(inquiry.machine.releases.is_vendors, owners), key=slot_of)
