"""Re-checking a saved report of either kind against its inputs."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

from debconf_diag.archive.constraint import EXCLUSION, Constraint, Form, Group
from debconf_diag.archive.location import Access
from debconf_diag.archive.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.citing import name_of
from debconf_diag.diagnosis.loading import load, relocated, setting_for
from debconf_diag.diagnosis.objections import Objection, Verification
from debconf_diag.diagnosis.results import Citation, Explanation, PackageRef
from debconf_diag.diagnosis.setting import Setting
from debconf_diag.diagnosis.verify import (
    Known,
    against_cause,
    against_citations,
    as_citation,
    verify_explanation,
)
from debconf_diag.errors import InputError
from debconf_diag.repository.decider import request_of
from debconf_diag.repository.plan import CheckOptions, Plan, Target
from debconf_diag.repository.results import Broken, CheckReport, RootCause


def verify(report: Explanation | CheckReport, indexes: Sequence[str], deadline: Deadline) -> Verification:
    """`indexes`, if any, are where the report's own are now."""
    if report.verdict == "undecided" and not (
        report.broken if isinstance(report, CheckReport) else report.causes
    ):
        raise InputError("the report is undecided, so it claims nothing that could be checked")
    inputs = relocated(report.inputs, indexes)
    if isinstance(report, Explanation):
        setting = load(
            replace(inputs, architecture=inputs.architecture or report.architecture), deadline, report.request
        )
        return verify_explanation(report, setting, deadline, ignore_files=bool(indexes))
    natives = [tally.architecture for tally in report.architectures]
    plan = Plan(
        replace(inputs, baseline=()),
        CheckOptions(natives, extra_sources=True),
        Access(deadline, inputs.keyring),
    )
    objections = list(_against_sums(report))
    for tally in report.architectures:
        target = Target(tally.architecture, tally.foreign)
        subject = plan.subject(target, plan.checked)
        for in_base in (False, True):
            if packages := [p for p in report.broken if (p.native, p.in_base) == (target.native, in_base)]:
                ids = {cause for package in packages for cause in package.causes}
                causes = {number: cause for number, cause in enumerate(report.causes, 1) if cause.id in ids}
                universe = (
                    plan.with_upgraded_base(target, plan.checked, subject) if in_base else subject
                ).universe
                setting = setting_for(plan.inputs, universe, deadline)
                objections += _against_input(
                    packages,
                    causes,
                    setting,
                    deadline,
                    ignore_files=bool(indexes),
                    timed_out=report.timed_out,
                )
    return Verification(len(report.causes), tuple(objections), "".join(natives[:1]))


def _against_sums(report: CheckReport) -> Iterator[Objection]:
    """The parts of a report must agree with each other."""

    def odd(what: str, cause: int = 0) -> Objection:
        return Objection("inconsistent", cause, Citation("", what))

    tallied = Counter({tally.architecture: tally.broken for tally in report.architectures})
    if tallied != Counter(package.native for package in report.broken):
        yield odd("its architectures do not count the broken packages that it lists")
    if report.checked != sum(tally.checked for tally in report.architectures):
        yield odd("its architectures do not add up to the packages checked")
    victims = Counter(cause for package in report.broken for cause in package.causes)
    for cause in sorted(victims.keys() - {cause.id for cause in report.causes}):
        yield odd(f"the root cause {cause} is not listed")
    for number, root in enumerate(report.causes, 1):
        if not 0 < root.victims == victims[root.id] >= (root.restores or 0):
            yield odd("its counts do not fit the broken packages that name it", number)
    for package in report.broken:
        if set(package.causes) != {cause for chain in package.chains for cause in chain.causes}:
            yield odd(f"the causes of {package.package} are not those of its chains")


def _against_input(
    packages: Sequence[Broken],
    causes: Mapping[int, RootCause],
    setting: Setting,
    deadline: Deadline,
    *,
    ignore_files: bool,
    timed_out: bool,
) -> Iterator[Objection]:
    """A chain that goes on in another entry must hold if that entry's package is taken to be out."""
    scope = setting.scope()

    @cache
    def versions(name: str) -> dict[tuple[str, str], list[Package]]:
        found: dict[tuple[str, str], list[Package]] = {}
        for package in setting.universe.named(name):
            found.setdefault((package.version, package.architecture), []).append(package)
        return found

    def meant(ref: PackageRef) -> list[Package]:
        return versions(name_of(ref)).get((ref.version, ref.architecture), [])

    requests = [request_of(package) for entry in packages for package in meant(entry)]
    problem = scope.reach([*requests, *scope.standing])
    known = Known(setting, problem.constraints, ignore_files)
    examples = {item for cause in causes.values() for item in cause.example.request}
    askable = [request for request in map(request_of, problem.packages) if request.text in examples]
    for number, cause in causes.items():
        yield from (Objection("untrue", number, c) for c in cause.fault.because if not known.cited_as(c))
        # Stanzas that differ can share a name, version and architecture, and so a request.
        asked = [[request] for request in askable if request.text in cause.example.request] or [[]]
        yield from min(
            (against_cause(cause.example, number, each, known, deadline) for each in asked), key=len
        )
    for entry in packages:
        about = Citation("Package", f"{entry.package} {entry.version}", entry)
        own = [package for package in meant(entry) if package.line() == entry.line]
        if not own or not (entry.chains or timed_out):
            yield Objection("no-chain" if own else "unknown", 0, about)
        for chain in entry.chains if own else ():
            given = [request_of(own[0])]
            further = [package for ref in chain.continues_at for package in meant(ref)]
            given.append(Constraint(Form.FORBIDS, EXCLUSION, None, Group("", further), ""))
            cited = [*map(as_citation, chain.facts), *chain.policy]
            for objection in against_citations(cited, 0, given, known, deadline):
                yield objection if objection.citation else Objection("no-chain", 0, about)
