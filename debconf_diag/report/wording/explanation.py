"""The parts of an explanation other than its proofs, as sentences."""

from collections.abc import Iterator, Sequence

from debconf_diag.report.wording.causes import headline
from debconf_diag.report.wording.effects import recognisable_first
from debconf_diag.report.wording.english import agreeing, counted, listing, series
from debconf_diag.report.wording.findings.telling import finding_words, findings_of, is_aside
from debconf_diag.report.wording.hints import hint_words
from debconf_diag.report.wording.proofs import Line
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.causes import Cause
from debconf_diag.results.common import Notice, PackageRef
from debconf_diag.results.explanation import Explanation, Reason
from debconf_diag.results.kinds import DEPENDENCIES, Kind
from debconf_diag.results.notices import NoticeKind
from debconf_diag.results.repairs import Change

_MOST_LEFT_OUT = 10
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


def cause_notes(wording: Wording, cause: Cause) -> list[tuple[str, str]]:
    """Where the versions come from, by source, and the hints."""
    told = {
        offer for hint in cause.hints if hint.kind not in ("orphaned", "third-party") for offer in hint.offers
    }
    sources: dict[str, list[str]] = {}
    for offer in cause.offers:
        if offer not in told and not offer.package.is_stand_in:
            name = wording.versioned(offer.package) + (" (installed)" if offer.installed else "")
            sources.setdefault(offer.sources[0] if offer.sources else "no enabled source", []).append(name)
    notes = [(f"From {source}", listing(names, "and", wording.most)) for source, names in sources.items()]
    return notes + [("Hint", hint_words(wording, hint)) for hint in cause.hints]


def cause_title(wording: Wording, cause: Cause) -> str:
    title = headline(wording, cause)
    if cause.existing:
        title = f"already broken: {title}"
    return title if cause.minimised else f"{title} (not minimised: time ran out)"


def remarks(wording: Wording, report: Explanation) -> Iterator[str]:
    yield from (finding_words(wording, finding) for finding in report.findings if is_aside(finding))
    if report.not_involved and any(cause.request for cause in report.causes):
        yield f"Not involved: {listing(report.not_involved, 'and', wording.at_most(12))}."
    if report.causes and wording.full and report.held == ():
        yield "No package is on hold."
    elif report.causes and wording.full and report.held and not any(cause.holds for cause in report.causes):
        yield f"The holds ({listing(report.held, 'and', wording.most)}) play no part."
    if report.timed_out and report.verdict != "undecided":
        yield "Time ran out after the verdict, so the rest may be incomplete; raise --timeout."
    elif not report.complete and (wording.full or not findings_of(report)):
        yield f"There are more causes than these {len(report.causes)}; raise --max-causes."


def told_notices(wording: Wording, report: Explanation) -> list[Notice]:
    """The notices that the lead has not spoken for. A finding does so for all that dpkg left unfinished."""
    spoken_for = {NoticeKind.READ_AS_PATTERN}
    if report.situations and not wording.full:
        spoken_for |= {NoticeKind.UNFINISHED, NoticeKind.INTERRUPTED}
    if report.machine is not None and not wording.full:
        spoken_for.add(NoticeKind.MISSING_LISTS)  # a finding, if it bears on the answer
    if report.refusal is not None:
        spoken_for.add(NoticeKind.APT_REFUSES)
    if report.planner and report.verdict == "installable" and not report.effects:
        spoken_for.add(NoticeKind.NOT_INSTALLED)
    return [notice for notice in report.notices if notice.kind not in spoken_for]


def configuration_rows(wording: Wording, report: Explanation) -> list[tuple[str, str]]:
    """What an installable request comes to."""
    if report.verb in ("why", "update"):
        return []
    if report.changes is not None:
        return change_rows(wording, report)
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


def change_rows(wording: Wording, report: Explanation) -> list[tuple[str, str]]:
    """What was asked for comes first and has its version. Whatever is lost or downgraded is named."""
    changes = report.changes or () if report.effects is None else report.effects
    groups: dict[str, list[Change]] = {title: [] for title in (*_CHANGES.values(), "Replaced")}
    for change in changes:
        groups["Replaced" if change.successor else _CHANGES[change.kind]].append(change)
    rows = []
    for title, found in groups.items():
        ranks = {name: n for n, name in enumerate(recognisable_first(c.offer.package.package for c in found))}
        found.sort(
            key=lambda c: (c.offer.package not in report.selected, not c.loss, ranks[c.offer.package.package])
        )
        words = [
            _change_words(wording, c, c.offer.package in report.selected or len(found) <= 3) for c in found
        ]
        most = {"New": 6, "Upgraded": 4, "Replaced": 2}.get(title, _MOST_CHANGES)
        if words:
            rows.append((f"{title} ({len(words):,})", series(words, wording.at_most(most), ", ")))
    if sources := [c.offer.sources[0] for c in changes if c.kind != "remove" and c.offer.sources]:
        rows.append(("From", listing(sources, "and", wording.most)))
    if rows or not report.request or report.planner:
        return rows
    if "--reinstall" in (report.apt_get or ()):
        return [("Changes", "no version changes")]
    if not report.selected:
        return [("Changes", "none")]
    there = f"{wording.names(report.selected)} {agreeing(report.selected, 'is', 'are')}"
    return [("Changes", f"none: {there} installed already")]


def _change_words(wording: Wording, change: Change, with_version: bool) -> str:
    package = change.offer.package
    if change.successor:
        return f"{wording.name(package)} by {change.successor}"
    if not (with_version or wording.full):
        return wording.name(package)
    if change.before:
        return f"{wording.name(package)} {change.before} → {package.version}"
    return wording.versioned(package)


def other_configurations(wording: Wording, report: Explanation) -> list[tuple[str, str]]:
    def some(packages: Sequence[PackageRef]) -> str:
        return listing(map(wording.versioned, packages), "and", wording.at_most(8))

    rows = []
    first = set(report.configuration)
    for number, configuration in enumerate(report.configurations, 1):
        members = set(configuration)
        if wording.full or len(configuration) <= _MOST_CHANGES:
            text = ", ".join(map(wording.versioned, configuration))
        elif number == 1:
            text = some(configuration)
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
    links = []
    for link, met_by in zip(
        reason.chain, [*(c.package for c in reason.chain[1:]), reason.package], strict=True
    ):
        is_need = link.kind in (Kind.REQUEST, Kind.RECOMMENDS, "Suggests", *DEPENDENCIES)
        clause = wording.provided(link.text, [met_by]) if is_need and met_by else ""
        links.append(Line(wording.says([link]) + clause, link))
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
