"""The parts of an explanation other than its proofs, as sentences."""

from collections.abc import Iterator, Sequence

from debconf_diag.diagnosis.results import Cause, Explanation, ModelAtom, PackageRef, Reason, Repair
from debconf_diag.report.advice import hint_words
from debconf_diag.report.outline import Line
from debconf_diag.report.sentences import BARS, Voice
from debconf_diag.report.words import counted, listing, series

_MOST_LEFT_OUT = 10
_MOST_REPAIRS = 3
_MOST_CHANGES = 12
_CHANGES = {"install": "New", "upgrade": "Upgraded", "downgrade": "Downgraded", "remove": "Removed"}


def voice_of(report: Explanation, *, full: bool = False) -> Voice:
    return Voice(report.architecture, full=full, on_system=report.held is not None)


def cited_files(report: Explanation) -> list[str]:
    files = [fact.file for cause in report.causes for fact in cause.facts]
    files += [
        c.file
        for cause in report.causes
        for c in (*cause.installed, *cause.holds, *cause.pins, *cause.policy)
    ]
    files += [citation.file for reason in report.reasons for citation in reason.chain]
    return [
        *files,
        *(wish.recommends.file for wish in report.left_out),
        *(notice.file for notice in report.notices),
    ]


def three_sets(voice: Voice, report: Explanation) -> list[tuple[str, str]]:
    errors, problems, explanations = report.errors, report.problems, report.explanations
    if not voice.full:
        # Versions are shown only for names whose version is the trouble.
        pairs = (
            [term.partition("=")[0] for term in atom.arguments]
            for atom in errors
            if atom.predicate == "conflict"
        )
        telling = {
            one for one, other in pairs if one.partition(":")[0] == other.partition(":")[0] or other in BARS
        }

        def short(term: str) -> str:
            name = term.partition("=")[0]
            return term if name in telling or " " in term else name

        problems = tuple(dict.fromkeys(map(short, problems)))
        errors, explanations = (
            tuple(
                dict.fromkeys(ModelAtom(atom.predicate, tuple(map(short, atom.arguments))) for atom in atoms)
            )
            for atoms in (errors, explanations)
        )
    sets = [
        ("Errors", voice.errors(errors)),
        ("Problems", series(problems, voice.most and 8, ", ")),
        ("Explanations", voice.explanations(explanations)),
    ]
    return sets if errors or problems else []


def cause_notes(voice: Voice, cause: Cause, earlier: Sequence[Cause] = ()) -> list[tuple[str, str]]:
    """Where the versions come from, by source, and the hints. What `earlier` causes have said is left out."""
    told = {offer for hint in cause.hints if hint.kind != "orphaned" for offer in hint.offers}
    told.update(offer for other in earlier for offer in other.offers)
    sources: dict[str, list[str]] = {}
    for offer in cause.offers:
        if offer not in told and offer.package.architecture:
            name = voice.versioned(offer.package) + " (installed)" * offer.installed
            sources.setdefault(offer.sources[0] if offer.sources else "no enabled source", []).append(name)
    notes = [(f"From {source}", listing(names, "and", voice.most)) for source, names in sources.items()]
    hinted = {hint for other in earlier for hint in other.hints}
    return notes + [("Hint", hint_words(voice, hint)) for hint in cause.hints if hint not in hinted]


def cause_title(voice: Voice, cause: Cause) -> str:
    before = "already broken, whatever you ask for: " if cause.existing else ""
    return before + voice.headline(cause) + ("" if cause.minimised else " (not minimised: time ran out)")


def title(voice: Voice, report: Explanation) -> str:
    return voice.verdict(report) + f": {len(report.causes)} independent causes" * (len(report.causes) > 1)


def advisable(voice: Voice, report: Explanation) -> list[Repair]:
    """Where the user can help themselves, deleting a relation that someone declared on purpose is no advice."""
    if voice.full:
        return list(report.repairs)
    sound = [r for r in report.repairs if all(action.kind != "drop-relation" for action in r.actions)]
    chosen_by_user = any(len(cause.request) + len(cause.excluded) > 1 for cause in report.causes)
    return (sound if sound and chosen_by_user else list(report.repairs))[: _MOST_REPAIRS + voice.on_system]


def repairs_title(repairs: Sequence[Repair]) -> str:
    confirmed = {repair.confirmed for repair in repairs}
    checked = f" ({'commands ' * (False in confirmed)}checked by solving again)" * (True in confirmed)
    return f"To fix it{', do one of these' * (len(repairs) > 1)}{checked}"


def remarks(voice: Voice, report: Explanation) -> Iterator[str]:
    if report.not_involved and not any(cause.request for cause in report.causes):
        yield "This stands in the way of any request."
    elif report.not_involved:
        yield f"Not involved: {listing(report.not_involved, 'and', voice.most and 12)}."
    if report.causes and report.held == ():
        yield "No package is on hold."
    elif report.causes and report.held and not any(cause.holds for cause in report.causes):
        yield f"The holds ({listing(report.held, 'and', voice.most)}) play no part."
    if report.timed_out and report.verdict != "undecided":
        yield "Time ran out after the verdict, so the rest may be incomplete; raise --timeout."
    elif not report.complete:
        yield f"There are more causes than these {len(report.causes)}; raise --max-causes."


def configuration_rows(voice: Voice, report: Explanation) -> list[tuple[str, str]]:
    """What an installable request comes to."""
    if report.changes is not None:
        return _change_rows(voice, report)
    total, essential = len(report.configuration), report.essential_count
    parts = [
        f"{len(report.selected):,} asked for",
        f"{total - essential - len(report.selected):,} that come with that",
    ]
    parts += [f"{essential:,} more for the Essential packages"] * bool(essential)
    rows = [("Selected", series([voice.versioned(p) for p in report.selected], voice.most and 8, ", "))]
    rows.append(("In all", f"{counted(total, 'package')}: {', '.join(parts)}"))
    if voice.full or total <= _MOST_CHANGES:
        rows.append(("Packages", ", ".join(map(voice.versioned, report.configuration))))
    return rows if report.selected else rows[1:]


def _change_rows(voice: Voice, report: Explanation) -> list[tuple[str, str]]:
    rows = []
    for kind, title in _CHANGES.items():
        changes = [change for change in report.changes or () if change.kind == kind]
        changes.sort(key=lambda change: change.offer.package not in report.selected)
        words = [
            f"{voice.name(c.offer.package)} {c.before} → {c.offer.package.version}"
            if c.before
            else voice.versioned(c.offer.package)
            for c in changes
        ]
        if words:
            most = voice.most and _MOST_CHANGES if kind in ("install", "upgrade") else None
            rows.append((f"{title} ({len(words):,})", series(words, most, ", ")))
    sources = [c.offer.sources[0] for c in report.changes or () if c.kind != "remove" and c.offer.sources]
    if sources:
        rows.append(("From", listing(sources, "and", voice.most)))
    return rows or [("Changes", "none: it is all there already")] * bool(report.request)


def other_configurations(voice: Voice, report: Explanation) -> list[tuple[str, str]]:
    def some(packages: Sequence[PackageRef]) -> str:
        return listing(map(voice.versioned, packages), "and", voice.most and 8)

    rows = []
    first = set(report.configuration)
    for number, configuration in enumerate(report.configurations, 1):
        members = set(configuration)
        if voice.full or len(configuration) <= _MOST_CHANGES or number == 1:
            text = (
                some(configuration)
                if len(configuration) > _MOST_CHANGES
                else ", ".join(map(voice.versioned, configuration))
            )
        else:
            more = [package for package in configuration if package not in first]
            fewer = [package for package in report.configuration if package not in members]
            text = "; ".join(
                ["as 1", *[f"with {some(more)}"] * bool(more), *[f"without {some(fewer)}"] * bool(fewer)]
            )
        rows.append((f"Configuration {number}", text))
    return rows


def reason_line(voice: Voice, reason: Reason) -> Line:
    if reason.package is None:
        return Line(f"{reason.name} is not in the configuration")
    links = [Line(voice.says([citation]), citation) for citation in reason.chain]
    if (last := reason.chain[-1]).kind == "request" or "Depends" in last.kind or last.kind == "Recommends":
        links[-1] = Line(links[-1].text + voice.provided(last.text, [reason.package]), last)
    return Line(f"Why {voice.versioned(reason.package)}:", children=links)


def left_out_lines(voice: Voice, report: Explanation) -> list[Line]:
    lines = []
    for wish in report.left_out[: None if voice.full else _MOST_LEFT_OUT]:
        faults = [fault for fault in wish.faults if fault.because[0] != wish.recommends]
        text = voice.says([wish.recommends], versions=False)
        if faults:
            text += f", but {series([voice.fault(fault) for fault in faults], voice.most and 2, '; ')}"
        else:
            text += voice.unmet(wish.faults[0].kind if wish.faults else "", wish.recommends.text)
        lines.append(Line(text, wish.recommends))
    if len(lines) < len(report.left_out):
        lines.append(
            Line(f"… and {len(report.left_out) - len(lines):,} more (--full shows them)", tone="aside")
        )
    return lines
