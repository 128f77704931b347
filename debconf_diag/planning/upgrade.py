"""Explaining an upgrade or a removal: apt's plan where apt is at hand, and else ours."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from itertools import islice

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.cited_causes import cite_cause
from debconf_diag.diagnosis.on_indexes import undecided
from debconf_diag.diagnosis.stage_one import StageOne
from debconf_diag.diagnosis.system_hints import MachineHints
from debconf_diag.diagnosis.three_sets import three_sets
from debconf_diag.errors import OutOfTimeError
from debconf_diag.planning.apt_command import install_arguments
from debconf_diag.planning.casualties import Blame, Casualties, reason_for
from debconf_diag.planning.change import PendingChange
from debconf_diag.planning.confirmation import Command, Confirmer
from debconf_diag.planning.install import explain_install
from debconf_diag.planning.repair_order import MOST_REPAIRS
from debconf_diag.planning.situations import Situations
from debconf_diag.planning.ways_out import ways_out
from debconf_diag.question.damaged_stanzas import refuse_damaged
from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.question.options import ExplainOptions
from debconf_diag.results.common import Notice
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.repairs import Affected, AffectedBy, Repair, Situation
from debconf_diag.search.causes import Core
from debconf_diag.search.minimise import size
from debconf_diag.system.apt.job import REMOVALS, UPGRADES, AptCall
from debconf_diag.system.apt.simulation import Arguments
from debconf_diag.system.choice.breakage import breakage
from debconf_diag.system.choice.machine import slot_of


def explain_change(
    setting: MachineSetting, call: AptCall, options: ExplainOptions, deadline: Deadline
) -> Explanation:
    question = setting.pose(options.request)
    broken = {each.broken for each in breakage(setting.machine, question.scope)}
    refuse_damaged(setting, question)
    unmended = (
        broken and not setting.machine.config.flag("apt::get::fix-broken") and call.verb not in REMOVALS
    )
    if unmended or setting.standstills:
        # apt does nothing on a broken system, so that is the answer.
        return explain_install(setting.with_upgrade(None), replace(options, request=()), deadline)
    with closing(
        Confirmer(setting, deadline, simulate=options.simulate, is_broken=bool(broken))
    ) as confirmer:
        arguments = _typed(setting, call, options.request)
        confirmer.prepare(arguments)
        stage = StageOne(question, ExplainOptions(), deadline, broken)
        report = _explain(PendingChange(setting, call, stage, confirmer, broken), arguments)
    if report is None:
        return explain_install(setting.with_upgrade(None), options, deadline)
    return confirmer.sign(report)


def _typed(setting: MachineSetting, call: AptCall, request: Sequence[str]) -> Arguments:
    """The same command for apt-get."""
    words = list(request)
    if call.verb in REMOVALS:
        words = [item[:-1] if item.endswith("-") else f"{item}+" for item in request]
        words += [item for item in call.items if item in setting.machine.leftovers and item not in words]
    elif (
        setting.upgrade
        and call.verb == "upgrade"
        and call.program == "apt"
        and not setting.upgrade.forbids_new
    ):
        words.insert(0, "--with-new-pkgs")
    return install_arguments(setting.machine, words, setting.inputs.target_release, call.verb)


def _explain(change: PendingChange, arguments: Arguments) -> Explanation | None:
    """None if the command cannot be carried out at all, so that it is to be explained as a request."""
    machine, confirmer = change.machine, change.confirmer
    report = replace(
        undecided(change.setting, change.stage),
        held=machine.held_names(),
        upgrade=change.call.verb in UPGRADES,
    )
    try:
        command = confirmer.final(change.planner, arguments)
        refusal = confirmer.refusal if command is None and confirmer.excuse is None else ""
        command = command or change.own_plan(arguments, change.setting.upgrade)
    except OutOfTimeError:
        return replace(report, timed_out=True)
    if command is None or command.harm.levels["vital"]:
        return None
    report = change.effects.adopted(report, command, change.planner.obstacles.named)
    change.setting.progress.start("Finding reasons and ways out")
    kept = change.kept_back(command)
    report = replace(
        report,
        verdict="blocked" if kept or command.harm.lost or refusal else "installable",
        changes=report.effects,
        planner="apt" if command.simulated else "debconf-diag",
        situations=tuple(_situations(change, report)),
    )
    if refusal:
        report = replace(
            report, apt_get=None, notices=(Notice("apt-refuses", detail=refusal), *report.notices)
        )
    report = _with_casualties(change, report, command, kept)
    if report.upgrade and change.call.verb != "upgrade":
        stays = (
            p for p in machine.after(command.moves) if machine.is_installed(p) and not machine.sources(p)
        )
        by_hand = sorted(stays, key=lambda package: (slot_of(package) in machine.automatic, slot_of(package)))
        report = replace(report, sourceless=change.citer.refs(p for p in by_hand if p not in kept))
    repairs: list[Repair] = []
    try:
        for repair in islice(ways_out(change, report, command), MOST_REPAIRS):
            repairs.append(repair)
    except OutOfTimeError:
        report = replace(report, timed_out=True)
    return replace(report, repairs=tuple(repairs))


def _situations(change: PendingChange, report: Explanation) -> Iterator[Situation]:
    situations = Situations(change.machine, change.citer)
    yield from situations.interrupted(change.broken)
    if change.call.verb not in ("full-upgrade", "dist-upgrade"):
        yield from situations.unfinished_upgrade()
    yield from situations.mixed_releases((), report.effects or (), ())


def _with_casualties(
    change: PendingChange, report: Explanation, command: Command, kept: Sequence[Package]
) -> Explanation:
    lost = sorted(command.harm.lost, key=slot_of)
    if not kept and not lost:
        return report
    finder = Casualties(change.planner, change.broken)
    blames: dict[Package, Blame] = {}
    with suppress(OutOfTimeError):
        blames |= finder.lost(lost, command.moves)
        blames |= finder.kept_back(kept)
    cores = {package: blame.core for package, blame in blames.items() if blame.core}
    # The shortest first, as in every report.
    places = {package: n for n, package in enumerate(sorted(cores, key=lambda p: size(cores[p].constraints)))}
    hints = MachineHints(change.machine, change.stage.question.scope, change.citer)
    causes = [
        cite_cause(cores[p], change.citer, hints.for_cause(cores[p], existing=True), with_offers=True)
        for p in places
    ]

    def casualty(package: Package) -> Affected:
        reason: AffectedBy = "choice" if package in blames and blames[package].decided else "undecided"
        blocker = ""
        if package in cores:
            reason, blocker = (
                ("forced", "") if package in command.harm.lost else reason_for(cores[package], package)
            )
        automatic = slot_of(package) in change.machine.automatic
        if reason == "choice" and automatic and package in command.harm.lost and change.removes_unneeded:
            reason = "unneeded"
        found = (places[package],) if package in places else ()
        return Affected(
            **vars(change.citer.ref(package)),
            reason=reason,
            causes=found,
            blocker=blocker,
            automatic=automatic,
        )

    sets = three_sets([cores[package] for package in places], change.machine.universe, Deadline())
    return replace(
        report,
        causes=tuple(causes),
        kept_back=tuple(map(casualty, kept)),
        lost=tuple(map(casualty, lost)),
        vendors=tuple(map(change.citer.offer, _vendors(change, cores.values()) if report.upgrade else ())),
        timed_out=len(blames) < len(kept) + len(lost),
        **sets._asdict(),
    )


def _vendors(change: PendingChange, cores: Iterable[Core]) -> list[Package]:
    """The packages in the causes that come from other Origins than the distribution."""
    owners = dict.fromkeys(c.owner for core in cores for c in core.constraints if c.owner)
    return sorted(filter(change.machine.releases.is_vendors, owners), key=slot_of)
