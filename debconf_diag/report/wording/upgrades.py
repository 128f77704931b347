"""The sentences about an upgrade or a removal: what is kept back, what is lost, and why."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from debconf_diag.report.wording.causes import headline, real_faults
from debconf_diag.report.wording.effects import effects_words, names_of, recognisable_first
from debconf_diag.report.wording.english import counted, listing, sentence
from debconf_diag.report.wording.hints import NAME_HINTS, hint_words
from debconf_diag.report.wording.proofs import Line, plainer, proof_lines, route_words, routes, telling_names
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.report.wording.situations import situation_words
from debconf_diag.results.causes import Cause
from debconf_diag.results.common import PackageRef
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.kinds import STAYING, Kind
from debconf_diag.results.repairs import Affected

_REASONS = {
    "new-package": "for want of a new package",
    "removal": "for want of a removal",
    "capped": "by {}, which caps a version",
    "hold": "by the hold on {}",
    "pin": "by apt's choice of version for {}",
    "phasing": "as a phased update, which will come by itself",
    "unpublished": "until a source has a fitting {}, which you can only wait for or add",
    "conflict": "by relations that cannot all hold",
    "choice": "by apt's own choice",
    "undecided": "for a reason that was not looked into",
}
_LOSSES = {
    "choice": "apt's own choice, since nothing forces it",
    "unneeded": "nothing needs them once the others are gone",
    "undecided": "the reason was not looked into",
}

_TELLING_HINTS = (*NAME_HINTS, "versions", "skew")


class Section(NamedTuple):
    title: str
    lines: list[Line]


def change_verdict(wording: Wording, report: Explanation) -> str:
    command = " ".join(report.inputs.apt_command[:2])
    named = listing((item.removesuffix("-") for item in report.request), "and", wording.most)
    parts = [f"loses {_count(wording, report.lost)}"] if report.lost else []
    parts += [f"keeps back {_count(wording, report.kept_back)}"] if report.kept_back else []
    if not parts and report.verdict == "blocked":
        parts = ["is refused by apt"]
    nothing = (
        "keeps nothing back and loses nothing"
        if report.upgrade
        else "loses nothing else"
        if named
        else "loses nothing"
    )
    return " ".join(filter(None, [command, named, listing(parts) or nothing]))


def _count(wording: Wording, casualties: Sequence[Affected]) -> str:
    return _names(wording, casualties) if len(casualties) <= 2 else counted(len(casualties), "package")


def _names(wording: Wording, casualties: Sequence[Affected], most: int = 6) -> str:
    return listing(map(wording.name, _best_known_first(wording, casualties)), "and", wording.at_most(most))


def _best_known_first(wording: Wording, casualties: Sequence[Affected]) -> list[Affected]:
    by_name = {wording.name(each): each for each in casualties}
    return sorted((by_name[name] for name in recognisable_first(by_name)), key=lambda each: each.automatic)


def change_lead(wording: Wording, report: Explanation) -> list[Line]:
    """The cause of the first loss or of the largest group, and whose plan it is."""
    lines = [Line(situation_words(wording, situation)) for situation in report.situations]
    if cause := _leading(wording, report):
        proof = _proof(wording, cause, 8)
        cited = None if proof[1:] or proof[0].children else proof[0].cited
        lines.append(Line(sentence(headline(wording.with_versions_of(telling_names(cause)), cause)), cited))
    whose = "Our own plan, which apt's may differ from,"
    if report.planner == "apt":
        whose = f"{report.simulator or 'apt'}'s plan"
    done = effects_words(wording, report.effects or (), report.autoremove)
    return [*lines, Line(done.replace("This", whose, 1))]


def _leading(wording: Wording, report: Explanation) -> Cause | None:
    return None if report.situations else next(iter(examples(wording, report)), None)


def change_sections(
    wording: Wording, report: Explanation, most_steps: int = 8, most_groups: int = 6
) -> list[Section]:
    found = [
        Section(
            "Lost", list(_groups(wording, report, _lost_groups(wording, report), most_steps, most_groups))
        ),
        Section("Kept back", list(_groups(wording, report, _kept_groups(report), most_steps, most_groups))),
        Section("Also", list(_also(wording, report))),
    ]
    return [section for section in found if section.lines]


def examples(wording: Wording, report: Explanation) -> list[Cause]:
    """One cause for each group."""
    groups = [*_lost_groups(wording, report), *_kept_groups(report)]
    return [cause for group in groups if (cause := _example(report, group))]


def _kept_groups(report: Explanation) -> list[list[Affected]]:
    groups: dict[tuple[str, str], list[Affected]] = {}
    for each in report.kept_back:
        groups.setdefault((each.reason, each.blocker if "{}" in _REASONS[each.reason] else ""), []).append(
            each
        )
    return sorted(groups.values(), key=len, reverse=True)


def _lost_groups(wording: Wording, report: Explanation) -> list[list[Affected]]:
    """Losses that go back to the same fault."""
    groups: dict[object, list[Affected]] = {}
    for each in report.lost:
        faults = [fault for number in each.causes for fault in real_faults(report.causes[number])]
        groups.setdefault(faults[0].because[0] if faults else each.reason, []).append(each)
    return sorted(groups.values(), key=lambda group: (all(each.automatic for each in group), -len(group)))


def _example(report: Explanation, group: Sequence[Affected]) -> Cause | None:
    """The shortest cause of a package that was installed by hand, if the group has one."""
    ranked = sorted((each.automatic, number) for each in group for number in each.causes)
    return report.causes[ranked[0][1]] if ranked else None


def _groups(
    wording: Wording, report: Explanation, groups: Sequence[Sequence[Affected]], most_steps: int, most: int
) -> Iterator[Line]:
    shown = groups if wording.full else groups[: max(most, 1)]
    for group in shown:
        first = group[0]
        if first in report.lost:
            text = f"{_names(wording, group, 12)}: {_LOSSES.get(first.reason, 'forced')}"
        else:
            many = f"{len(group):,} " if len(group) > 6 else ""
            text = f"{many}{_REASONS[first.reason].format(first.blocker)}: {_names(wording, group)}"
        if report.planner != "apt":
            text = text.replace("apt's own choice", "our plan's choice")
        yield Line(text, children=_evidence(wording, report, group, most_steps))
    if rest := [each for group in groups[len(shown) :] for each in group]:
        yield Line(
            f"{len(rest):,} for other reasons (--full shows them): {_names(wording, rest, 12)}", tone="aside"
        )


def _evidence(wording: Wording, report: Explanation, group: Sequence[Affected], most: int) -> list[Line]:
    """The proof of one of the group, unless the lead has said all of it. With `full`, that of each."""
    causes = [report.causes[number] for each in _best_known_first(wording, group) for number in each.causes]
    if wording.full:
        return [Line(headline(wording, cause), children=proof_lines(wording, cause)) for cause in causes]
    if (example := _example(report, group)) is None:
        return []
    if all(fault.because[0].kind == Kind.EXCLUSION for cause in causes for fault in real_faults(cause)):
        return _chains(wording, causes, most)
    lines = _proof(wording, example, most)
    said = example is _leading(wording, report) and not (lines[1:] or lines[0].children)
    hints = [Line(hint_words(wording, h), tone="aside") for h in example.hints if h.kind in _TELLING_HINTS]
    return [*([] if said else lines), *hints[: most // 4]]


def _chains(wording: Wording, causes: Sequence[Cause], most: int) -> list[Line]:
    """From lost packages to what is being removed. One that stands in a chain needs none of its own."""
    lines: list[Line] = []
    told: set[str] = set()
    for cause in causes:
        for route in routes(wording, cause)[:1]:
            if route[0] not in told and len(lines) < most:
                lines.append(Line(route_words(wording, route), cause.proof[-1].needs[0]))
                told.update(route)
    return lines


def _proof(wording: Wording, cause: Cause, most: int) -> list[Line]:
    about = wording.with_versions_of(telling_names(cause))
    # The group's own line has said what is installed and is to be upgraded.
    steps = [
        step
        for step in plainer(cause.proof)
        if step.needs[0].kind not in STAYING or step.options[-1].outcome != "taken" or step.options[1:]
    ]
    lines = (
        proof_lines(about, replace(cause, proof=tuple(steps)), opening=False, most=most)
        if steps and most > 2
        else []
    )
    return lines if cause.facts and lines else [Line(headline(about, cause))]


def _also(wording: Wording, report: Explanation) -> Iterator[Line]:
    by_source: dict[str, list[PackageRef]] = {}
    for offer in report.vendors:
        by_source.setdefault("".join(offer.sources[:1]), []).append(offer.package)
    for source, packages in by_source.items():
        yield Line(f"in the way, from {source}: {wording.names(packages)}")
    if behind := [package for package in report.sourceless if package not in report.autoremove]:
        names = listing(map(wording.name, behind), "and", wording.at_most(8))
        stay = "stay" if behind[1:] else "stays"
        yield Line(f"{len(behind):,} {stay} behind in no source, and will get no updates: {names}")
    if unneeded := [
        c for c in report.effects or () if c.kind == "remove" and c.automatic and not (c.loss or c.successor)
    ]:
        asked = {item.removesuffix("-") for item in report.request}
        others = [change for change in unneeded if wording.name(change.offer.package) not in asked]
        # The list of a harmless upgrade's changes has them already.
        if others and not (report.upgrade and report.verdict == "installable"):
            keep = "; apt-mark manual NAME keeps one" if not report.upgrade else ""
            yield Line(f"removed because nothing needs them: {names_of(wording, others, 12)}{keep}")
