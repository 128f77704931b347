"""An answer in the order of every format: the verdict and its real cause, what to do, and why."""

from collections.abc import Iterator, Sequence

from debconf_diag.report.wording.causes import by_remedy, concerned, headline, real_faults
from debconf_diag.report.wording.effects import (
    effects_words,
    harm_words,
    recognisable_first,
)
from debconf_diag.report.wording.english import counted, listing, sentence
from debconf_diag.report.wording.explanation import cause_notes, cause_title
from debconf_diag.report.wording.findings.telling import finding_words, findings_of
from debconf_diag.report.wording.hints import NAME_HINTS, hint_words
from debconf_diag.report.wording.proofs import Line, proof_lines, route_words, routes, telling_names
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.report.wording.typed_line import line_sentences
from debconf_diag.report.wording.upgrades import Section, change_lead, change_sections
from debconf_diag.results.causes import Cause
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.findings import Finding
from debconf_diag.results.kinds import Kind

# The hints that say what to ask for or to enable instead. They are part of the answer, not of its proof.
_LEADING = (*NAME_HINTS, "architecture-apart", "other-architecture", "versions", "skew", "cross")


def lead(wording: Wording, report: Explanation) -> list[Line]:
    """The sentences under the verdict. A finding comes before the causes that follow from it."""
    typed = [Line(text) for text in line_sentences(wording, report)]
    findings = [Line(finding_words(wording, finding)) for finding in findings_of(report)]
    if report.planner:
        return [*typed, *findings, *change_lead(wording, report)]
    causes = list(_cause_lead(wording, report))
    return [*typed, *findings, *causes]


def _cause_lead(wording: Wording, report: Explanation) -> Iterator[Line]:
    """The first cause in a sentence, and the hints that say what to ask for instead."""
    groups = by_remedy(wording, report.causes)
    if not groups:
        return
    first = groups[0][0]
    if not _said_by_finding(report, first):
        proof = _sole_line(wording, first)
        text = sentence(headline(wording.with_versions_of(telling_names(first)), first))
        yield Line(text, proof.cited if proof else None)
    protected = [c.package for c in first.installed if c.kind == Kind.PROTECTED and c.package]
    if protected and not report.repairs and report.refusal is None:
        yield Line(
            f"Every way around that removes the Protected {wording.names(protected)}, so none is offered."
        )
    causes = [group[0] for group in groups if _is_missing_request(group[0])] or [first]
    hints = dict.fromkeys(hint for cause in causes for hint in cause.hints if hint.kind in _LEADING)
    if any(finding.kind == "kernel-gone" or _tells_the_build(finding) for finding in report.findings):
        return
    for hint in list(hints)[: wording.at_most(4)]:
        yield Line(sentence(hint_words(wording, hint)))


def _tells_the_build(finding: Finding) -> bool:
    """Whether it says that a package was built for another release, which hints could only suggest."""
    is_vendors = finding.kind == "source-for-other-release" and finding.sign in ("vendor", "no-release")
    return is_vendors or finding.kind == "built-for-other-release"


def _sole_line(wording: Wording, cause: Cause) -> Line | None:
    """The proof, if it is one line. That would only repeat the headline, which can take its citation instead."""
    if len(cause.facts) > 1 or not cause.proof:
        return None
    lines = proof_lines(wording, cause, opening=False)
    return lines[0] if len(lines) == 1 and not lines[0].children else None


def _origin(wording: Wording, cause: Cause) -> Iterator[Line]:
    """Where a third party's package comes from, or else the one with an unmet dependency."""
    if third_parties := [hint for hint in cause.hints if hint.kind == "third-party"]:
        yield from (Line(hint_words(wording, hint), tone="aside") for hint in third_parties[:2])
        return
    owners = [fault.because[0].package for fault in real_faults(cause) if fault.kind in ("missing", "unmet")]
    for offer in cause.offers:
        if offer.package in owners and offer.sources:
            yield Line(f"{wording.versioned(offer.package)} comes from {offer.sources[0]}", tone="aside")
            return


def _said_by_finding(report: Explanation, cause: Cause) -> bool:
    """Whether a finding's sentence makes this cause's headline needless."""
    kinds = {finding.kind for finding in findings_of(report)}
    is_transition = cause.installed and any(
        fault.because[0].kind == Kind.BREAKS for fault in real_faults(cause)
    )
    if (
        is_transition
        and report.verdict == "blocked"
        and kinds & {"source-for-other-release", "upgrade-unfinished"}
    ):
        return True
    if "built-for-other-release" in kinds:
        return True
    if "name-provided" in kinds:
        return any(
            action.kind == "use-provider" for repair in report.repairs[:1] for action in repair.actions
        )
    return cause.existing and not cause.facts and "dpkg-interrupted" in kinds


def _is_missing_request(cause: Cause) -> bool:
    return [fault.because[0].kind for fault in cause.faults] == [Kind.REQUEST]


def sections(
    wording: Wording, report: Explanation, most_steps: int = 20, most_others: int = 6
) -> list[Section]:
    if report.planner:
        return change_sections(wording, report, most_steps, most_others)
    found = []
    is_a_repair = any(repair.effects == report.effects for repair in report.repairs)
    if report.verdict == "blocked" and report.apt_get and not is_a_repair:
        harms = [f"it would {words}" for words in harm_words(wording, report.effects or (), 8)]
        texts = [*map(sentence, harms[:2]), effects_words(wording, report.effects or (), report.autoremove)]
        found.append(Section("What apt would do with your command", [Line(" ".join(texts))]))
    if lines := _why(wording, report, most_steps, most_others):
        found.append(Section("Why", lines))
    return found


def _why(wording: Wording, report: Explanation, most_steps: int, most_others: int) -> list[Line]:
    """The proof of the first cause, and a line for each other remedy. With `full`, every proof."""
    if wording.full:
        return [
            line for number, cause in enumerate(report.causes, 1) for line in _in_full(wording, cause, number)
        ]
    groups = by_remedy(wording, report.causes)
    lines: list[Line] = []
    for first, *alike in groups[:1]:
        about = wording.with_versions_of(telling_names(first))
        if _said_by_finding(report, first) or not _sole_line(wording, first):
            lines += proof_lines(about, first, opening=False, most=most_steps)
        if most_others:
            lines += _origin(wording, first)
        hints = [h for h in first.hints if h.kind not in (*_LEADING, "manual", "orphaned", "third-party")]
        lines += [Line(hint_words(wording, hint), tone="aside") for hint in hints[: 1 + most_others // 3]]
        if likewise := _likewise(wording, first, alike):
            lines.append(Line(likewise, tone="aside"))
    lines += [_in_brief(wording, group) for group in groups[1 : 1 + most_others]]
    if rest := sum(map(len, groups[1 + most_others :])):
        lines.append(Line(f"… and {counted(rest, 'more cause')} (--full shows them)", tone="aside"))
    return lines


def _in_full(wording: Wording, cause: Cause, number: int) -> Iterator[Line]:
    notes = [Line(f"{label}: {text}", tone="aside") for label, text in cause_notes(wording, cause)]
    yield Line(f"{number}. {cause_title(wording, cause)}", children=[*proof_lines(wording, cause), *notes])


def _in_brief(wording: Wording, group: Sequence[Cause]) -> Line:
    cause, *alike = group
    about = wording.with_versions_of(telling_names(cause))
    text, found = cause_title(about, cause), [route for route in routes(about, cause) if route[1:]]
    if len(found) == 1 and text.startswith(f"{found[0][-1]} "):
        text = f"{route_words(about, found[0])}, which {text.removeprefix(found[0][-1]).strip()}"
    elif found:
        text += f" (via {' and '.join(route_words(about, route) for route in found)})"
    likewise = _likewise(wording, cause, alike)
    faults = real_faults(cause)
    return Line(
        "; ".join(filter(None, [f"also, {text}", likewise])), faults[0].because[0] if faults else None
    )


def _likewise(wording: Wording, first: Cause, alike: Sequence[Cause]) -> str:
    told = set(concerned(wording, [first]))
    names = recognisable_first(name for name in concerned(wording, alike) if name not in told)
    return f"likewise for {listing(names, 'and', wording.most)}" if names else ""
