"""Re-checking a saved report of either kind against its inputs."""

from collections.abc import Iterator, Sequence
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
from debconf_diag.diagnosis.verify import (
    Known,
    against_citations,
    as_citation,
    verify_explanation,
)
from debconf_diag.repository.decider import request_of
from debconf_diag.repository.plan import CheckOptions, Plan, Subject, Target
from debconf_diag.repository.results import Broken, CheckReport


def verify(report: Explanation | CheckReport, indexes: Sequence[str], deadline: Deadline) -> Verification:
    """`indexes`, if any, are where the report's own are now."""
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
    objections: list[Objection] = []
    for tally in report.architectures:
        target = Target(tally.architecture, tally.foreign)
        subject = plan.subject(target, plan.checked)
        for in_base in (False, True):
            if packages := [p for p in report.broken if (p.native, p.in_base) == (target.native, in_base)]:
                if in_base:
                    subject = plan.subject(
                        target, plan.checked, plan.superseded_base(target, subject.packages)
                    )
                objections += _against_packages(packages, plan, subject, deadline, ignore_files=bool(indexes))
    return Verification(
        sum(len(package.chains) for package in report.broken), tuple(objections), "".join(natives[:1])
    )


def _against_packages(
    packages: Sequence[Broken], plan: Plan, subject: Subject, deadline: Deadline, *, ignore_files: bool
) -> Iterator[Objection]:
    """A chain that goes on in another entry must hold if that entry's package is taken to be out."""
    setting = setting_for(plan.inputs, subject.universe, deadline)
    scope = setting.scope()

    @cache
    def versions(name: str) -> dict[tuple[str, str], list[Package]]:
        found: dict[tuple[str, str], list[Package]] = {}
        for package in subject.universe.named(name):
            found.setdefault((package.version, package.architecture), []).append(package)
        return found

    def meant(ref: PackageRef) -> list[Package]:
        return versions(name_of(ref)).get((ref.version, ref.architecture), [])

    requests = [request_of(package) for entry in packages for package in meant(entry)]
    known = Known(setting, scope.reach([*requests, *scope.standing]).constraints, ignore_files)
    for entry in packages:
        about = Citation("Package", f"{entry.package} {entry.version}", entry)
        own = [package for package in meant(entry) if package.line() == entry.line]
        if not own or not entry.chains:
            yield Objection("no-chain" if own else "unknown", 0, about)
        for chain in entry.chains if own else ():
            asked = [request_of(own[0])]
            further = [package for ref in chain.continues_at for package in meant(ref)]
            asked.append(Constraint(Form.FORBIDS, EXCLUSION, None, Group("", further), ""))
            cited = [*map(as_citation, chain.facts), *chain.policy]
            for objection in against_citations(cited, 0, asked, known, deadline):
                yield objection if objection.citation else Objection("no-chain", 0, about)
