"""An answer in the order of every format: the verdict and its real cause, what to do, and why."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from debconf_diag.report.wording.causes import by_remedy, concerned, headline, real_faults
from debconf_diag.report.wording.effects import (
    autoremove_words,
    command_words,
    effects_words,
    harm_words,
    recognisable_first,
)
from debconf_diag.report.wording.english import counted, listing, sentence
from debconf_diag.report.wording.explanation import cause_notes, cause_title
from debconf_diag.report.wording.hints import NAME_HINTS, hint_words
from debconf_diag.report.wording.proofs import Line, proof_lines, route_words, routes, telling_names
from debconf_diag.report.wording.repairs import repair_command, repair_words
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.report.wording.situations import situation_words
from debconf_diag.report.wording.upgrades import Section, change_lead, change_sections
from debconf_diag.results.causes import Cause
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.kinds import Kind
from debconf_diag.results.repairs import Repair

_MOST_REPAIRS = 3
# The hints that say what to ask for or to enable instead. They are part of the answer, not of its proof.
_LEADING = (*NAME_HINTS, "architecture-apart", "other-architecture", "versions", "skew", "cross")


class Fix(NamedTuple):
    """What to do, the command that does it if there is one, and all that the command does."""

    text: str
    command: str = ""
    effects: str = ""


def lead(wording: Wording, report: Explanation) -> list[Line]:
    """The sentences under the verdict. A situation comes before the causes that follow from it."""
    if report.planner:
        return change_lead(wording, report)
    situations = [Line(situation_words(wording, situation)) for situation in report.situations]
    if not report.causes:
        return situations
    groups = by_remedy(wording, report.causes)
    first = groups[0][0]
    about = wording.with_versions_of(telling_names(first))
    proof = _sole_line(wording, first)
    sentences = (
        []
        if _said_by_situation(report, first)
        else [Line(sentence(headline(about, first)), proof.cited if proof else None)]
    )
    protected = [c.package for c in first.installed if c.kind == Kind.PROTECTED and c.package]
    if protected and not report.repairs:
        sentences.append(
            Line(
                f"Every way around that removes the Protected {wording.names(protected)}, so none is offered."
            )
        )
    causes = [group[0] for group in groups if _is_missing_request(group[0])] or [first]
    hints = dict.fromkeys(hint for cause in causes for hint in cause.hints if hint.kind in _LEADING)
    sentences += [Line(sentence(hint_words(wording, hint))) for hint in list(hints)[: wording.at_most(4)]]
    return [*sentences, *situations] if report.verdict == "impossible" else [*situations, *sentences]


def _sole_line(wording: Wording, cause: Cause) -> Line | None:
    """A proof of one line would only repeat the headline, which can take its citation instead."""
    lines = proof_lines(wording, cause, opening=False) if len(cause.facts) <= 1 and cause.proof else []
    return lines[0] if len(lines) == 1 and not lines[0].children else None


def _origin(wording: Wording, cause: Cause) -> list[Line]:
    """A dependency that nothing meets mostly means a package from the wrong source."""
    owners = [fault.because[0].package for fault in real_faults(cause) if fault.kind in ("missing", "unmet")]
    offers = (offer for offer in cause.offers if offer.package in owners and offer.sources)
    return [Line(f"{wording.versioned(o.package)} comes from {o.sources[0]}", tone="aside") for o in offers][
        :1
    ]


def _said_by_situation(report: Explanation, cause: Cause) -> bool:
    kinds = {situation.kind for situation in report.situations}
    is_transition = (
        any(fault.because[0].kind == Kind.BREAKS for fault in real_faults(cause)) and cause.installed
    )
    if is_transition and report.verdict == "blocked" and kinds & {"mixed-releases", "unfinished-upgrade"}:
        return True
    return "provided" in kinds or (
        cause.existing
        and not cause.facts
        and bool(kinds & {"interrupted", "unconfigured", "journal", "no-archive"})
    )


def _is_missing_request(cause: Cause) -> bool:
    return [fault.because[0].kind for fault in cause.faults] == [Kind.REQUEST]


def fixes(wording: Wording, report: Explanation) -> tuple[str, list[Fix]]:
    """A heading, and the repairs that are worth a reader's time. The heading is empty if there are none."""
    repairs = _advisable(wording, report)
    found = []
    for repair in repairs:
        command = repair_command(repair) if wording.on_system else ""
        effects = (
            effects_words(wording, repair.effects, repair.autoremove)
            if command and repair.effects is not None
            else ""
        )
        found.append(Fix(repair_words(wording, repair), command, effects))
    title = "To fix it, do one of these" if len(found) > 1 else "To fix it"
    if report.planner:
        title = "Ways out"
    elif report.verdict == "installable":
        title = "To stay on this system's own release"
    if commands := [repair for repair, fix in zip(repairs, found, strict=True) if fix.command]:
        title += f" ({confirmation(report, all(repair.simulated for repair in commands))})"
    return title if found else "", found


def confirmation(report: Explanation, simulated: bool) -> str:
    return f"confirmed by {report.simulator}" if simulated else "not confirmed by apt"


def own_command(wording: Wording, report: Explanation) -> Fix | None:
    """That of an installable request, if it changes anything. Reports of release 1.0 have `apt` alone."""
    arguments = report.apt_get or (("install", *report.apt) if report.apt else ())
    changes = report.changes if report.effects is None else report.effects
    if report.planner or not arguments or not (changes or "--reinstall" in arguments):
        return None
    title = f"To do it ({confirmation(report, report.simulated)})"
    return Fix(title, command_words(arguments), autoremove_words(wording, report.autoremove))


def _advisable(wording: Wording, report: Explanation) -> list[Repair]:
    """Where the user can help themselves, deleting a relation that someone declared on purpose is no advice."""
    if wording.full:
        return list(report.repairs)
    # Nor is it advice to supply the very name that was asked for.
    asked = set(report.request)
    repairs = [
        r for r in report.repairs if not any(a.kind == "supply" and a.subject in asked for a in r.actions)
    ]
    sound = [r for r in repairs if all(action.kind != "drop-relation" for action in r.actions)]
    chosen_by_user = any(len(cause.request) + len(cause.excluded) > 1 for cause in report.causes)
    return (sound if sound and chosen_by_user else repairs)[:_MOST_REPAIRS]


def sections(
    wording: Wording, report: Explanation, most_steps: int = 20, most_others: int = 6
) -> list[Section]:
    if report.planner:
        return change_sections(wording, report, min(most_steps, 8), most_others)
    lines = _why(wording, report, most_steps, most_others)
    found = [Section("Why", lines)] if lines else []
    if (
        report.verdict == "blocked"
        and report.apt_get
        and not any(r.apt_get == report.apt_get for r in report.repairs)
    ):
        harms = [f"it would {words}" for words in harm_words(wording, report.effects or (), 8)]
        texts = [*map(sentence, harms[:2]), effects_words(wording, report.effects or (), report.autoremove)]
        found.insert(0, Section("What apt would do with your command", [Line(" ".join(texts))]))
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
        if _said_by_situation(report, first) or not _sole_line(wording, first):
            lines += proof_lines(about, first, opening=False, most=most_steps)
        lines += _origin(wording, first) if most_others else []
        hints = [h for h in first.hints if h.kind not in (*_LEADING, "manual", "orphaned")]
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
        f"also, {text}" + (f"; {likewise}" if likewise else ""), faults[0].because[0] if faults else None
    )


def _likewise(wording: Wording, first: Cause, alike: Sequence[Cause]) -> str:
    told = set(concerned(wording, [first]))
    names = recognisable_first(name for name in concerned(wording, alike) if name not in told)
    return f"likewise for {listing(names, 'and', wording.most)}" if names else ""
