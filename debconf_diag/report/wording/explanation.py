"""The parts of an explanation other than its proofs, as sentences."""

from collections.abc import Iterator, Sequence

from debconf_diag.report.wording.causes import headline
from debconf_diag.report.wording.english import counted, listing, series
from debconf_diag.report.wording.hints import hint_words
from debconf_diag.report.wording.proofs import Line
from debconf_diag.report.wording.repairs import repair_command
from debconf_diag.report.wording.sentences import BARS, Wording
from debconf_diag.results.causes import Cause
from debconf_diag.results.common import PackageRef
from debconf_diag.results.explanation import Explanation, ModelAtom, Reason
from debconf_diag.results.kinds import DEPENDENCIES, Kind
from debconf_diag.results.repairs import Repair

_MOST_LEFT_OUT = 10
_MOST_REPAIRS = 3
_MOST_CHANGES = 12
_CHANGES = {"install": "New", "upgrade": "Upgraded", "downgrade": "Downgraded", "remove": "Removed"}


def wording_of(report: Explanation, *, full: bool = False) -> Wording:
    return Wording(report.architecture, full=full, on_system=report.on_system)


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
        *(entry.recommends.file for entry in report.left_out),
        *(notice.file for notice in report.notices),
    ]


def three_sets(wording: Wording, report: Explanation) -> list[tuple[str, str]]:
    errors, problems, explanations = report.errors, report.problems, report.explanations
    if not wording.full:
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
        ("Errors", wording.errors(errors)),
        ("Problems", series(problems, wording.at_most(8), ", ")),
        ("Explanations", wording.explanations(explanations)),
    ]
    return sets if errors or problems else []


def cause_notes(wording: Wording, cause: Cause, earlier: Sequence[Cause] = ()) -> list[tuple[str, str]]:
    """Where the versions come from, by source, and the hints. What `earlier` causes have said is left out."""
    told = {offer for hint in cause.hints if hint.kind != "orphaned" for offer in hint.offers}
    told.update(offer for other in earlier for offer in other.offers)
    sources: dict[str, list[str]] = {}
    for offer in cause.offers:
        if offer not in told and not offer.package.is_stand_in:
            name = wording.versioned(offer.package) + (" (installed)" if offer.installed else "")
            sources.setdefault(offer.sources[0] if offer.sources else "no enabled source", []).append(name)
    notes = [(f"From {source}", listing(names, "and", wording.most)) for source, names in sources.items()]
    hinted = {hint for other in earlier for hint in other.hints}
    return notes + [("Hint", hint_words(wording, hint)) for hint in cause.hints if hint not in hinted]


def cause_title(wording: Wording, cause: Cause) -> str:
    before = "already broken, whatever you ask for: " if cause.existing else ""
    return before + headline(wording, cause) + ("" if cause.minimised else " (not minimised: time ran out)")


def title(wording: Wording, report: Explanation) -> str:
    return wording.verdict(report) + (
        f": {len(report.causes)} independent causes" if len(report.causes) > 1 else ""
    )


def advisable(wording: Wording, report: Explanation) -> list[Repair]:
    """Where the user can help themselves, deleting a relation that someone declared on purpose is no advice."""
    if wording.full:
        return list(report.repairs)
    sound = [r for r in report.repairs if all(action.kind != "drop-relation" for action in r.actions)]
    chosen_by_user = any(len(cause.request) + len(cause.excluded) > 1 for cause in report.causes)
    return (sound if sound and chosen_by_user else list(report.repairs))[:_MOST_REPAIRS]


def repairs_title(report: Explanation, repairs: Sequence[Repair]) -> str:
    title = "To fix it, do one of these" if len(repairs) > 1 else "To fix it"
    if report.verdict == "installable":
        title = "To stay on this system's own release"
    commands = [repair for repair in repairs if repair.apt_get and repair_command(repair)]
    if commands:
        return f"{title} ({confirmation(report, all(repair.simulated for repair in commands))})"
    return f"{title} (checked by solving again)" if all(repair.confirmed for repair in repairs) else title


def confirmation(report: Explanation, simulated: bool) -> str:
    return f"confirmed by {report.simulator}" if simulated else "not confirmed by apt"


def remarks(wording: Wording, report: Explanation) -> Iterator[str]:
    if report.not_involved and not any(cause.request for cause in report.causes):
        yield "This stands in the way of any request."
    elif report.not_involved:
        yield f"Not involved: {listing(report.not_involved, 'and', wording.at_most(12))}."
    if report.causes and report.held == ():
        yield "No package is on hold."
    elif report.causes and report.held and not any(cause.holds for cause in report.causes):
        yield f"The holds ({listing(report.held, 'and', wording.most)}) play no part."
    if report.timed_out and report.verdict != "undecided":
        yield "Time ran out after the verdict, so the rest may be incomplete; raise --timeout."
    elif not report.complete:
        yield f"There are more causes than these {len(report.causes)}; raise --max-causes."


def configuration_rows(wording: Wording, report: Explanation) -> list[tuple[str, str]]:
    """What an installable request comes to."""
    if report.changes is not None:
        return _change_rows(wording, report)
    total, essential = len(report.configuration), report.essential_count
    parts = [
        f"{len(report.selected):,} asked for",
        f"{total - essential - len(report.selected):,} that come with that",
    ]
    if essential:
        parts.append(f"{essential:,} more for the Essential packages")
    rows = [("Selected", series([wording.versioned(p) for p in report.selected], wording.at_most(8), ", "))]
    rows.append(("In all", f"{counted(total, 'package')}: {', '.join(parts)}"))
    if wording.full or total <= _MOST_CHANGES:
        rows.append(("Packages", ", ".join(map(wording.versioned, report.configuration))))
    return rows if report.selected else rows[1:]


def _change_rows(wording: Wording, report: Explanation) -> list[tuple[str, str]]:
    rows = []
    everything = report.changes or () if report.effects is None else report.effects
    for kind, title in _CHANGES.items():
        changes = [change for change in everything if change.kind == kind]
        changes.sort(key=lambda change: change.offer.package not in report.selected)
        words = [
            f"{wording.name(c.offer.package)} {c.before} → {c.offer.package.version}"
            if c.before
            else wording.versioned(c.offer.package)
            for c in changes
        ]
        if words:
            most = wording.at_most(_MOST_CHANGES) if kind in ("install", "upgrade") else None
            rows.append((f"{title} ({len(words):,})", series(words, most, ", ")))
    sources = [c.offer.sources[0] for c in everything if c.kind != "remove" and c.offer.sources]
    if sources:
        rows.append(("From", listing(sources, "and", wording.most)))
    if rows or not report.request:
        return rows
    there = wording.names(report.selected)
    return [
        (
            "Changes",
            f"none: {there} {'are' if report.selected[1:] else 'is'} installed already" if there else "none",
        )
    ]


def other_configurations(wording: Wording, report: Explanation) -> list[tuple[str, str]]:
    def some(packages: Sequence[PackageRef]) -> str:
        return listing(map(wording.versioned, packages), "and", wording.at_most(8))

    rows = []
    first = set(report.configuration)
    for number, configuration in enumerate(report.configurations, 1):
        members = set(configuration)
        if wording.full or len(configuration) <= _MOST_CHANGES or number == 1:
            text = (
                some(configuration)
                if len(configuration) > _MOST_CHANGES
                else ", ".join(map(wording.versioned, configuration))
            )
        else:
            more = [package for package in configuration if package not in first]
            fewer = [package for package in report.configuration if package not in members]
            parts = [f"{word} {some(these)}" for word, these in (("with", more), ("without", fewer)) if these]
            text = "; ".join(["as 1", *parts])
        rows.append((f"Configuration {number}", text))
    return rows


def reason_line(wording: Wording, reason: Reason) -> Line:
    if reason.package is None:
        return Line(f"{reason.name} is not in the configuration")
    links = [Line(wording.says([citation]), citation) for citation in reason.chain]
    if (last := reason.chain[-1]).kind in (Kind.REQUEST, Kind.RECOMMENDS, *DEPENDENCIES):
        links[-1] = Line(links[-1].text + wording.provided(last.text, [reason.package]), last)
    return Line(f"Why {wording.versioned(reason.package)}:", children=links)


def left_out_lines(wording: Wording, report: Explanation) -> list[Line]:
    lines = []
    for entry in report.left_out[: None if wording.full else _MOST_LEFT_OUT]:
        faults = [fault for fault in entry.faults if fault.because[0] != entry.recommends]
        text = wording.says([entry.recommends], versions=False)
        if faults:
            text += f", but {series([wording.fault(fault) for fault in faults], wording.at_most(2), '; ')}"
        else:
            text += wording.unmet(entry.faults[0].kind if entry.faults else "", entry.recommends.text)
        lines.append(Line(text, entry.recommends))
    if len(lines) < len(report.left_out):
        lines.append(
            Line(f"… and {len(report.left_out) - len(lines):,} more (--full shows them)", tone="aside")
        )
    return lines
