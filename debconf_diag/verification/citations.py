"""Whether what a cause cites is true, leaves no solution, and has nothing to spare."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from debconf_diag.deadline import Deadline
from debconf_diag.model.constraint import Constraint
from debconf_diag.question.setting import Setting
from debconf_diag.results.causes import Cause, Step
from debconf_diag.results.common import Citation, Fact, PackageRef
from debconf_diag.results.kinds import ASKED, FIELDS, Kind
from debconf_diag.results.verification import Objection
from debconf_diag.results.walking import walk
from debconf_diag.verification.checker import has_solution

# Showing that no fact is spare takes one search for each.
_MOST_FACTS_FOR_MINIMALITY = 200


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
            if citation.package and citation.kind in FIELDS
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
        c for c in _quoted(cause.proof) if c not in listed and c.kind not in (*ASKED, Kind.ONE_VERSION)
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


def _quoted(proof: Sequence[Step]) -> Iterator[Citation]:
    for step in walk(proof):
        yield from step.needs
        for option in step.options:
            yield from option.because
