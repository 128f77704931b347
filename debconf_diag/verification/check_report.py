"""Re-checking the report of a check against its inputs."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.model.constraint import ban_on
from debconf_diag.model.request import request_of
from debconf_diag.question.access import access_for
from debconf_diag.question.citing import name_of
from debconf_diag.question.loading import setting_for
from debconf_diag.question.setting import Setting
from debconf_diag.repository.cells import pairings_for, unpaired
from debconf_diag.repository.inputs import locate_inputs
from debconf_diag.repository.targets import CheckOptions, Target, Targets
from debconf_diag.results.check import Broken, CheckReport, RootCause
from debconf_diag.results.common import Inputs, PackageRef
from debconf_diag.results.kinds import Kind
from debconf_diag.results.verification import Objection, Verification
from debconf_diag.verification.citations import Known, against_cause, against_citations, as_citation


def verify_check(
    report: CheckReport, inputs: Inputs, deadline: Deadline, *, ignore_files: bool
) -> Verification:
    natives = [tally.architecture for tally in report.architectures]
    inputs = replace(inputs, baseline=())
    located = locate_inputs(inputs, access_for(inputs, deadline, None, natives))
    pairings = [unpaired(located)]
    if any(tally.suite for tally in report.architectures):
        pairings += pairings_for(located, inputs.suites, matrix=inputs.matrix).cells
    cells = {(pairing.suite, pairing.release): pairing for pairing in pairings}
    objections = list(_against_sums(report))
    for tally in report.architectures:
        if (pairing := cells.get((tally.suite, tally.base))) is None:
            objections.append(
                Objection("inconsistent", subject=f"its input has no suite {tally.suite} on {tally.base}")
            )
            continue
        targets = Targets(inputs, CheckOptions([tally.architecture], extra_sources=True), pairing)
        own = [
            p
            for p in report.broken
            if (p.suite, p.base, p.native) == (tally.suite, tally.base, tally.architecture)
        ]
        target = Target(tally.architecture, tally.foreign)
        subject = targets.subject(target, targets.checked)
        for in_base in (False, True):
            if packages := [p for p in own if p.in_base == in_base]:
                ids = {cause for package in packages for cause in package.causes}
                causes = {number: cause for number, cause in enumerate(report.causes, 1) if cause.id in ids}
                universe = (
                    targets.with_upgraded_base(target, targets.checked, subject) if in_base else subject
                ).universe
                setting = setting_for(targets.inputs, universe, deadline)
                objections += _against_input(
                    packages, causes, setting, deadline, ignore_files=ignore_files, timed_out=report.timed_out
                )
    return Verification(len(report.causes), tuple(objections), "".join(natives[:1]))


def _against_sums(report: CheckReport) -> Iterator[Objection]:
    """The parts of a report must agree with each other."""

    def odd(what: str, cause: int = 0) -> Objection:
        return Objection("inconsistent", cause, subject=what)

    tallied = Counter({(t.suite, t.base, t.architecture): t.broken for t in report.architectures})
    if tallied != Counter((package.suite, package.base, package.native) for package in report.broken):
        yield odd("its architectures do not count the broken packages that it lists")
    in_cells = Counter((package.suite, package.base) for package in report.broken)
    if report.matrix and in_cells != Counter(
        {(cell.suite, cell.base): cell.broken for cell in report.matrix}
    ):
        yield odd("its matrix does not count the broken packages that it lists")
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
        about = f"{entry.package} {entry.version}"
        own = [package for package in meant(entry) if package.line() == entry.line]
        if not own or not (entry.chains or timed_out):
            yield Objection("no-chain" if own else "unknown", subject=about)
        for chain in entry.chains if own else ():
            given = [request_of(own[0])]
            further = [package for ref in chain.continues_at for package in meant(ref)]
            given.append(ban_on(Kind.EXCLUSION, further, ""))
            cited = [*map(as_citation, chain.facts), *chain.policy]
            for objection in against_citations(cited, 0, given, known, deadline):
                yield objection if objection.citation else Objection("no-chain", subject=about)
