"""Re-checking a report against its inputs, without clingo and without the search that made it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from debconf_diag.archive.constraint import ASKED, OBSTACLES, ONE_VERSION, REQUEST, Constraint
from debconf_diag.archive.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.checker import has_solution
from debconf_diag.diagnosis.citing import name_of
from debconf_diag.diagnosis.objections import Objection, Verification
from debconf_diag.diagnosis.results import Cause, Citation, Explanation, Fact, PackageRef, Step
from debconf_diag.diagnosis.setting import Question, Setting

# Showing that no fact is spare takes one search for each.
_MOST_FACTS_FOR_MINIMALITY = 200


def verify_explanation(
    report: Explanation, setting: Setting, deadline: Deadline, *, ignore_files: bool = False
) -> Verification:
    """With `ignore_files` the indexes may have moved, but lines must still agree."""
    question = setting.pose(report.request, report.excluded)
    if report.verdict == "installable" and not report.configuration and not question.asked:
        return Verification(0, (), report.architecture)
    if report.verdict == "installable":
        return Verification(0, tuple(_against_configuration(report, question, setting)), report.architecture)
    objections = [] if report.causes else [Objection("no-cause")]
    known = Known(setting, setting.citable(question), ignore_files)
    for number, cause in enumerate(report.causes, 1):
        asked = [
            c for c in question.asked if c.text in (cause.request if c.kind == REQUEST else cause.excluded)
        ]
        stray = {*cause.request, *cause.excluded}.difference(constraint.text for constraint in asked)
        objections += [Objection("not-asked", number, Citation(REQUEST, item)) for item in sorted(stray)]
        objections += against_cause(cause, number, asked, known, deadline)
    return Verification(len(report.causes), tuple(objections), report.architecture)


class Known:
    """The constraints that the inputs really have, by how a report would cite them."""

    def __init__(self, setting: Setting, constraints: Sequence[Constraint], ignore_files: bool) -> None:
        self._ignore_files = ignore_files
        self._citer = setting.citer()
        self._by_text: dict[tuple[str, str, str], list[Constraint]] = {}
        for constraint in constraints:
            package = constraint.owner or constraint.origin.package
            name = (
                f"{package.spelling} {package.version}" if package is not None and constraint.is_field else ""
            )
            self._by_text.setdefault((name, constraint.kind, constraint.text), []).append(constraint)

    def cited_as(self, citation: Citation) -> list[Constraint]:
        name = (
            f"{citation.package.package} {citation.package.version}"
            if citation.package and citation.kind[:1].isupper()
            else ""
        )
        candidates = self._by_text.get((name, citation.kind, citation.text), ())
        return [
            constraint for constraint in candidates if self._agree(self._citer.citation(constraint), citation)
        ]

    def _agree(self, true: Citation, claimed: Citation) -> bool:
        return (replace(true, file=claimed.file) if self._ignore_files else true) == claimed


def as_citation(fact: Fact) -> Citation:
    package = PackageRef(fact.package, fact.version, fact.architecture)
    return Citation(fact.field, fact.relation, package, fact.file, fact.line)


def against_cause(
    cause: Cause, number: int, asked: Sequence[Constraint], known: Known, deadline: Deadline
) -> list[Objection]:
    facts = list(map(as_citation, cause.facts))
    cited = [*facts, *cause.installed, *cause.holds, *cause.pins, *cause.policy]
    objections = against_citations(
        cited, number, asked, known, deadline, facts if cause.minimised and not cause.policy else ()
    )
    listed = set(cited)
    unlisted = dict.fromkeys(
        c for c in _quoted(cause.proof) if c not in listed and c.kind not in (*ASKED, ONE_VERSION)
    )
    return objections or [Objection("not-listed", number, citation) for citation in unlisted]


def against_citations(
    cited: Sequence[Citation],
    number: int,
    asked: Sequence[Constraint],
    known: Known,
    deadline: Deadline,
    necessary: Sequence[Citation] = (),
) -> list[Objection]:
    """The citations must be true and must leave no solution, and each of `necessary` must be needed."""
    constraints = {citation: known.cited_as(citation) for citation in cited}
    if untrue := [
        Objection("untrue", number, citation) for citation, found in constraints.items() if not found
    ]:
        return untrue

    def solvable(without: Citation | None) -> bool:
        kept = (c for citation, found in constraints.items() if citation != without for c in found)
        return has_solution([*asked, *kept], deadline)

    if solvable(None):
        return [Objection("insufficient", number)]
    if len(necessary) > _MOST_FACTS_FOR_MINIMALITY:
        return []
    return [Objection("spare", number, citation) for citation in necessary if not solvable(citation)]


def _has_stand_in(constraint: Constraint) -> bool:
    """Reports do not list a policy's stand-ins, so a need of one cannot be checked by looking."""
    return any(not package.architecture for package in constraint.group.members)


def _quoted(proof: Sequence[Step]) -> Iterator[Citation]:
    for step in proof:
        yield from step.needs
        for option in step.options:
            yield from option.because
            yield from _quoted(option.proof)


def _against_configuration(report: Explanation, question: Question, setting: Setting) -> Iterator[Objection]:
    citer, universe = setting.citer(), question.scope.universe
    chosen: dict[Package, None] = {}
    candidates: dict[PackageRef, list[Package]] = {}
    for ref in report.configuration:
        candidates[ref] = [p for p in universe.named(name_of(ref)) if citer.ref(p) == ref]
        if not candidates[ref]:
            yield Objection("unknown", 0, Citation("Package", f"{ref.package} {ref.version}", ref))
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
    for constraint in dict.fromkeys(constraints):
        if (
            constraint.kind not in OBSTACLES
            and not _has_stand_in(constraint)
            and constraint.is_broken_by(chosen)
        ):
            yield Objection("broken", 0, citer.citation(constraint))
