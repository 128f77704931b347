"""The sentences about an upgrade or a removal: what is kept back, what is lost, and why."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from debconf_diag.report.wording.causes import headline, real_faults
from debconf_diag.report.wording.effects import effects_words, names_of, recognisable_first
from debconf_diag.report.wording.english import counted, listing, sentence
from debconf_diag.report.wording.proofs import Line, plainer, proof_lines, telling_names
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.report.wording.situations import situation_words
from debconf_diag.results.causes import Cause
from debconf_diag.results.common import PackageRef
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.kinds import STAYING
from debconf_diag.results.repairs import Casualty

_REASONS = {
    "new-package": "for want of a new package",
    "removal": "for want of a removal",
    "capped": "by {}, which caps a version",
    "hold": "by the hold on {}",
    "pin": "by apt's choice of version for {}",
    "phasing": "as a phased update, which will come by itself",
    "unpublished": "until a source has a fitting {}",
    "conflict": "by relations that cannot all hold",
    "choice": "by apt's own choice",
    "undecided": "for a reason that was not looked into",
}
_LOSSES = {
    "choice": "apt's own choice, since nothing forces it",
    "undecided": "the reason was not looked into",
}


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


def _count(wording: Wording, casualties: Sequence[Casualty]) -> str:
    return _names(wording, casualties) if len(casualties) <= 2 else counted(len(casualties), "package")


def _names(wording: Wording, casualties: Sequence[Casualty], most: int = 6) -> str:
    groups = ([c for c in casualties if not c.automatic], [c for c in casualties if c.automatic])
    return listing(
        (n for group in groups for n in recognisable_first(map(wording.name, group))),
        "and",
        wording.at_most(most),
    )


def change_lead(wording: Wording, report: Explanation) -> list[Line]:
    """The cause of the first loss or of the largest group, and whose plan it is."""
    lines = [Line(situation_words(wording, situation)) for situation in report.situations]
    for group in [*_lost_groups(wording, report), *_kept_groups(report)][: 0 if lines else 1]:
        if cause := _example(report, group):
            lines.append(Line(sentence(headline(wording.with_versions_of(telling_names(cause)), cause))))
    whose = (
        f"{report.simulator or 'apt'}'s plan"
        if report.planner == "apt"
        else "Our own plan, which apt's may differ from,"
    )
    done = effects_words(wording, report.effects or (), report.autoremove)
    return [*lines, Line(done.replace("This", whose, 1))]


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


def _kept_groups(report: Explanation) -> list[list[Casualty]]:
    groups: dict[tuple[str, str], list[Casualty]] = {}
    for each in report.kept_back:
        groups.setdefault((each.reason, each.blocker if "{}" in _REASONS[each.reason] else ""), []).append(
            each
        )
    return sorted(groups.values(), key=len, reverse=True)


def _lost_groups(wording: Wording, report: Explanation) -> list[list[Casualty]]:
    """Losses that go back to the same fault."""
    groups: dict[object, list[Casualty]] = {}
    for each in report.lost:
        faults = [fault for number in each.causes for fault in real_faults(report.causes[number])]
        groups.setdefault(faults[0].because[0] if faults else each.reason, []).append(each)
    return sorted(groups.values(), key=lambda group: (all(each.automatic for each in group), -len(group)))


def _example(report: Explanation, group: Sequence[Casualty]) -> Cause | None:
    """The shortest cause of a package that was installed by hand, if the group has one."""
    ranked = sorted((each.automatic, number) for each in group for number in each.causes)
    return report.causes[ranked[0][1]] if ranked else None


def _groups(
    wording: Wording, report: Explanation, groups: Sequence[Sequence[Casualty]], most_steps: int, most: int
) -> Iterator[Line]:
    shown = groups if wording.full else groups[: max(most, 1)]
    for group in shown:
        first = group[0]
        if first in report.lost:
            text = f"{_names(wording, group, 12)}: {_LOSSES.get(first.reason, 'forced')}"
        else:
            many = f"{len(group):,} " if len(group) > 6 else ""
            text = f"{many}{_REASONS[first.reason].format(first.blocker)}: {_names(wording, group)}"
        numbers = [number for each in group for number in each.causes] if wording.full else []
        causes = [report.causes[number] for number in numbers] or filter(None, [_example(report, group)])
        yield Line(text, children=[line for cause in causes for line in _proof(wording, cause, most_steps)])
    if rest := [each for group in groups[len(shown) :] for each in group]:
        yield Line(f"for other reasons (--full shows them): {_names(wording, rest, 12)}", tone="aside")


def _proof(wording: Wording, cause: Cause, most: int) -> list[Line]:
    about = wording.with_versions_of(telling_names(cause))
    if wording.full:
        return [Line(headline(wording, cause), children=proof_lines(wording, cause))]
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
    if report.sourceless:
        names = listing(map(wording.name, report.sourceless), "and", wording.at_most(8))
        stay = "stay" if report.sourceless[1:] else "stays"
        yield Line(f"{len(report.sourceless):,} {stay} behind in no source, and will get no updates: {names}")
    if unneeded := [
        c for c in report.effects or () if c.kind == "remove" and c.automatic and not (c.loss or c.successor)
    ]:
        asked = {item.removesuffix("-") for item in report.request}
        if others := [change for change in unneeded if wording.name(change.offer.package) not in asked]:
            keep = "; apt-mark manual NAME keeps one" if not report.upgrade else ""
            yield Line(f"removed because nothing needs them: {names_of(wording, others, 12)}{keep}")
