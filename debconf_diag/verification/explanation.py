"""Re-checking the answer to a request against its inputs."""

from collections.abc import Iterator

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.model.scope import stand_ins
from debconf_diag.question.citing import name_of
from debconf_diag.question.setting import Question, Setting
from debconf_diag.results.common import Citation, PackageRef
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.kinds import OBSTACLES, Kind
from debconf_diag.results.verification import Objection, Verification
from debconf_diag.verification.citations import Known, against_cause


def verify_explanation(
    report: Explanation, setting: Setting, deadline: Deadline, *, ignore_files: bool = False
) -> Verification:
    """With `ignore_files` the indexes may have moved, but lines must still agree."""
    setting.examine(report.examined, deadline)
    question = setting.pose(report.request, report.excluded)
    if report.verb == "why" or (
        report.verdict == "installable"
        and not report.configuration
        and (report.planner or not question.asked)
    ):
        return Verification(0, (), report.architecture)
    if report.verdict == "installable":
        return Verification(0, tuple(_against_configuration(report, question, setting)), report.architecture)
    # What apt does with a typed line is apt's word, and has no proof.
    is_apts_word = report.planner or report.refusal or report.breaches or report.lost
    objections = [] if report.causes or is_apts_word else [Objection("no-cause")]
    known = Known(setting, setting.citable(question), ignore_files)
    for number, cause in enumerate(report.causes, 1):
        asked = [
            c
            for c in question.asked
            if c.text in (cause.request if c.kind == Kind.REQUEST else cause.excluded)
        ]
        stray = {*cause.request, *cause.excluded}.difference(constraint.text for constraint in asked)
        objections += [Objection("not-asked", number, Citation(Kind.REQUEST, item)) for item in sorted(stray)]
        objections += against_cause(cause, number, asked, known, deadline)
    return Verification(len(report.causes), tuple(objections), report.architecture)


def _against_configuration(report: Explanation, question: Question, setting: Setting) -> Iterator[Objection]:
    citer, universe = setting.citer(), question.scope.universe
    chosen: dict[Package, None] = {}
    candidates: dict[PackageRef, list[Package]] = {}
    for ref in report.configuration:
        candidates[ref] = [p for p in universe.named(name_of(ref)) if citer.ref(p) == ref]
        if not candidates[ref]:
            yield Objection("unknown", subject=f"{ref.package} {ref.version}")
    standing = [*question.asked, *question.scope.standing]
    everyone = {package for packages in candidates.values() for package in packages}

    def content(package: Package) -> bool:
        return not any(
            c.is_broken_by(everyone) for c in question.scope.constraints(package) if c.owner is package
        )

    # Stanzas that differ but share a name, version and architecture look alike in a report.
    for packages in candidates.values():
        chosen.update(
            dict.fromkeys(sorted(packages, key=content, reverse=True)[:1] if packages[1:] else packages)
        )
    constraints = [*standing, *(c for package in chosen for c in question.scope.constraints(package))]
    constraints += [question.scope.one_version(package.name) for package in chosen]
    present = {*chosen, *stand_ins(constraints, chosen, question.scope)}
    for constraint in dict.fromkeys(constraints):
        if constraint.kind not in OBSTACLES and constraint.is_broken_by(present):
            yield Objection("broken", 0, citer.citation(constraint))
