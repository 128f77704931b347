"""The sentences about an upgrade or a removal: what is kept back, what is lost, and why."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, assert_never

from debconf_diag.report.wording.causes import headline, real_faults
from debconf_diag.report.wording.effects import effects_words, names_of, recognisable_first
from debconf_diag.report.wording.english import agreeing, listing, sentence
from debconf_diag.report.wording.findings.telling import findings_of
from debconf_diag.report.wording.hints import NAME_HINTS, hint_words
from debconf_diag.report.wording.proofs import Line, plainer, proof_lines, route_words, routes, telling_names
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.causes import Cause, Step
from debconf_diag.results.common import PackageRef
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.kinds import STAYING, Kind
from debconf_diag.results.repairs import Affected

_TELLING_HINTS = (*NAME_HINTS, "versions", "skew")
_MOST_STEPS = 8
# With these reasons, each blocker gets a line of its own.
_BY_BLOCKER = ("capped", "hold", "pin", "unpublished")

Group = Sequence[Affected]


class Section(NamedTuple):
    title: str
    lines: list[Line]


def affected_names(wording: Wording, packages: Group, most: int = 6) -> str:
    return listing(map(wording.name, _best_known_first(wording, packages)), "and", wording.at_most(most))


def _best_known_first(wording: Wording, packages: Group) -> list[Affected]:
    by_name = {wording.name(each): each for each in packages}
    return sorted((by_name[name] for name in recognisable_first(by_name)), key=lambda each: each.automatic)


def change_lead(wording: Wording, report: Explanation) -> Iterator[Line]:
    """The cause of the first loss or of the largest group, and then the plan in numbers."""
    if cause := _leading_cause(report):
        text = sentence(headline(wording.with_versions_of(telling_names(cause)), cause))
        proof = _proof(wording, cause, _MOST_STEPS)
        # A proof of one line says no more than the headline, which can take its place in the file.
        yield Line(text, proof[0].cited if _is_one_line(proof) else None)
    if report.planner == "apt":
        subject = f"{report.simulator or 'apt'}'s plan"
    else:
        subject = "Our own plan, which apt's may differ from,"
    yield Line(effects_words(wording, report.effects or (), report.autoremove, subject))


def _leading_cause(report: Explanation) -> Cause | None:
    """None where a finding leads."""
    return None if findings_of(report) else next(iter(examples(report)), None)


def _is_one_line(proof: Sequence[Line]) -> bool:
    return len(proof) == 1 and not proof[0].children


def change_sections(
    wording: Wording, report: Explanation, most_steps: int, most_groups: int
) -> list[Section]:
    most_steps = min(most_steps, _MOST_STEPS)
    sections = [
        Section("Lost", list(_group_lines(wording, report, _lost_groups(report), most_steps, most_groups))),
        Section(
            "Kept back", list(_group_lines(wording, report, _kept_groups(report), most_steps, most_groups))
        ),
        Section("Also", list(_also(wording, report))),
    ]
    return [section for section in sections if section.lines]


def examples(report: Explanation) -> list[Cause]:
    """One cause for each group."""
    return [
        cause
        for group in (*_lost_groups(report), *_kept_groups(report))
        if (cause := _example(report, group))
    ]


def _kept_groups(report: Explanation) -> list[Group]:
    """The packages that are kept back for one reason, the largest group first."""
    groups: dict[tuple[str, str], list[Affected]] = {}
    for each in report.kept_back:
        blocker = each.blocker if each.reason in _BY_BLOCKER else ""
        groups.setdefault((each.reason, blocker), []).append(each)
    return sorted(groups.values(), key=len, reverse=True)


def _lost_groups(report: Explanation) -> list[Group]:
    """The losses that go back to one fault. Groups with a package that was installed by hand come first."""
    groups: dict[object, list[Affected]] = {}
    for each in report.lost:
        faults = [fault for number in each.causes for fault in real_faults(report.causes[number])]
        groups.setdefault(faults[0].because[0] if faults else each.reason, []).append(each)
    return sorted(groups.values(), key=lambda group: (all(each.automatic for each in group), -len(group)))


def _example(report: Explanation, group: Group) -> Cause | None:
    """The shortest cause of a package that was installed by hand, if the group has one."""
    ranked = sorted((each.automatic, number) for each in group for number in each.causes)
    return report.causes[ranked[0][1]] if ranked else None


def _group_lines(
    wording: Wording, report: Explanation, groups: Sequence[Group], most_steps: int, most_groups: int
) -> Iterator[Line]:
    shown = groups[: wording.at_most(max(most_groups, 1))]
    for group in shown:
        yield Line(
            _group_words(wording, report, group), children=_evidence(wording, report, group, most_steps)
        )
    if rest := [each for group in groups[len(shown) :] for each in group]:
        names = affected_names(wording, rest, 12)
        yield Line(f"{len(rest):,} for other reasons (--full shows them): {names}", tone="aside")


def _group_words(wording: Wording, report: Explanation, group: Group) -> str:
    whose = "apt's own" if report.planner == "apt" else "our plan's"
    if group[0] in report.lost:
        return f"{affected_names(wording, group, 12)}: {_why_lost(group[0], whose)}"
    text = f"{_why_kept_back(group[0], whose)}: {affected_names(wording, group)}"
    return f"{len(group):,} {text}" if len(group) > 6 else text


def _why_lost(package: Affected, whose: str) -> str:
    match package.reason:
        case "choice":
            return f"{whose} choice, since nothing forces it"
        case "unneeded":
            return "nothing needs them once the others are gone"
        case "undecided":
            return "the reason was not looked into"
        case _:
            return "forced"


def _why_kept_back(package: Affected, whose: str) -> str:
    match package.reason:
        case "new-package":
            return "for want of a new package"
        case "removal":
            return "for want of a removal"
        case "capped":
            return f"by {package.blocker}, which caps a version"
        case "hold":
            return f"by the hold on {package.blocker}"
        case "pin":
            return f"by apt's choice of version for {package.blocker}"
        case "phasing":
            return "as a phased update, which will come by itself"
        case "unpublished":
            return f"until a source has a fitting {package.blocker}, which you can only wait for or add"
        case "conflict" | "forced":
            return "by relations that cannot all hold"
        case "choice" | "unneeded":
            return f"by {whose} choice"
        case "undecided":
            return "for a reason that was not looked into"
        case _:
            assert_never(package.reason)


def _evidence(wording: Wording, report: Explanation, group: Group, most: int) -> list[Line]:
    """The proof of one of the group, unless the lead has said all of it. With `full`, that of each."""
    causes = [report.causes[number] for each in _best_known_first(wording, group) for number in each.causes]
    if wording.full:
        return [Line(headline(wording, cause), children=proof_lines(wording, cause)) for cause in causes]
    if (example := _example(report, group)) is None:
        return []
    if all(fault.because[0].kind == Kind.EXCLUSION for cause in causes for fault in real_faults(cause)):
        return _chains(wording, causes, most)
    proof = _proof(wording, example, most)
    hints = [Line(hint_words(wording, h), tone="aside") for h in example.hints if h.kind in _TELLING_HINTS]
    if example is _leading_cause(report) and _is_one_line(proof):
        return hints[: most // 4]
    return proof + hints[: most // 4]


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
    """Up to `most` lines of it, or the headline where there is no room or nothing more to say."""
    about = wording.with_versions_of(telling_names(cause))
    steps = tuple(step for step in plainer(cause.proof) if not _only_says_it_is_installed(step))
    if cause.facts and steps and most > 2:
        if lines := proof_lines(about, replace(cause, proof=steps), opening=False, most=most):
            return lines
    return [Line(headline(about, cause))]


def _only_says_it_is_installed(step: Step) -> bool:
    """The group's own line has said that already."""
    return step.needs[0].kind in STAYING and [option.outcome for option in step.options] == ["taken"]


def _also(wording: Wording, report: Explanation) -> Iterator[Line]:
    by_source: dict[str, list[PackageRef]] = {}
    for offer in report.vendors:
        by_source.setdefault("".join(offer.sources[:1]), []).append(offer.package)
    for source, packages in by_source.items():
        yield Line(f"in the way, from {source}: {wording.names(packages)}")
    if behind := [package for package in report.sourceless if package not in report.autoremove]:
        names = listing(map(wording.name, behind), "and", wording.at_most(8))
        stay = agreeing(behind, "stays", "stay")
        yield Line(f"{len(behind):,} {stay} behind in no source, and will get no updates: {names}")
    asked = {item.removesuffix("-") for item in report.request}
    spare = [c for c in report.effects or () if c.is_clean_up and wording.name(c.offer.package) not in asked]
    if spare and report.verb.startswith("auto"):
        yield Line(f"of no use to what stays: {names_of(wording, spare, 12)}; apt-mark manual NAME keeps one")
    elif spare and report.verdict != "installable":  # a harmless command lists them among its changes
        yield Line(f"removed as automatic, and of no use to what stays: {names_of(wording, spare, 12)}")
