"""The sentences of a check, which every format shares."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from debconf_diag.report.wording.english import counted, listing, series
from debconf_diag.report.wording.grid import cell_names
from debconf_diag.report.wording.hints import hint_words
from debconf_diag.report.wording.notices import WARNING_TITLES
from debconf_diag.report.wording.proofs import route_words
from debconf_diag.report.wording.sentences import Wording, names_in
from debconf_diag.results.check import Broken, Chain, CheckReport, Difference, RootCause
from debconf_diag.results.common import Notice, PackageRef
from debconf_diag.results.kinds import CONFLICTS, Kind
from debconf_diag.results.notices import NoticeKind


class CauseGroup(NamedTuple):
    """A root cause with its victims, the nearest first, and those of them that fail the check.

    It stands for the causes of the same name in other cells and on other architectures too, which are its `roots`.
    """

    cause: RootCause
    wording: Wording
    victims: list[Broken]
    failing: list[Broken]
    roots: list[RootCause]


def groups(report: CheckReport, *, full: bool = False) -> list[CauseGroup]:
    """Causes that fail the check come first."""
    victims: dict[str, list[tuple[int, int, Broken]]] = {cause.id: [] for cause in report.causes}
    for number, package in enumerate(report.broken):
        distances: dict[str, int] = {}
        for chain in package.chains:
            for cause in chain.causes:
                distances.setdefault(cause, len(chain.facts) + (1000 if chain.continues_at else 0))
        for cause, distance in distances.items():
            victims.setdefault(cause, []).append((distance, number, package))
    alike: dict[tuple[str, str], list[RootCause]] = {}
    for root in report.causes:
        name = root.id.removeprefix(f"{root.suite}@{root.base}/").removeprefix(f"{root.native}/")
        # One release may lack a name altogether, and another only a version of it.
        wanted = title(Wording(root.native), root) if report.matrix and root.kind == "missing" else ""
        alike.setdefault((name, wanted), []).append(root)
    found = []
    for roots in alike.values():
        packages = [package for root in roots for _, _, package in sorted(victims[root.id])]
        restores = None if any(r.restores is None for r in roots) else sum(r.restores or 0 for r in roots)
        whole = replace(roots[0], victims=sum(root.victims for root in roots), restores=restores)
        failing = [package for package in packages if package.fails]
        found.append(CauseGroup(whole, Wording(whole.native, full=full), packages, failing, roots))
    return sorted(found, key=lambda group: (not group.failing, -group.cause.victims))


def victim_names(packages: Iterable[Broken]) -> Iterator[str]:
    """Each as it is called on its own architecture."""
    return (Wording(package.native).name(package) for package in packages)


def verdict(report: CheckReport) -> str:
    total = counted(report.checked, "package")
    own = [package for package in report.broken if not package.in_base]
    sources = bool(own) and all(package.is_source for package in own)
    failing = sum(package.fails for package in own)
    if report.verdict == "undecided":
        what = f"{len(report.undecided):,} of {total}" if report.undecided else "the input"
        return f"Undecided: time ran out before {what} could be settled; raise --timeout"
    if report.matrix and failing:
        names = len({(package.package, package.version) for package in own if package.fails})
        what = (
            f"{'is' if names == 1 else 'are'} newly broken"
            if report.inputs.baseline
            else "cannot be installed"
        )
        text = (
            f"{counted(names, 'package')} {what} in {cell_names(package for package in own if package.fails)}"
        )
    elif not report.checked:
        text = "Nothing was checked: there is no package to check"
    elif not own and report.matrix:
        text = (
            f"Every package can be installed in {cell_names(cell for cell in report.matrix if cell.checked)}"
        )
    elif not own:
        text = f"All {total} can be installed" if report.checked > 1 else "The one package can be installed"
    elif report.inputs.baseline:
        text = (
            f"{failing:,} of {total} {'is' if failing == 1 else 'are'} newly broken"
            if failing
            else f"Nothing is newly broken among {total}"
        )
    elif failing:
        own_needs = f"have {'its' if failing == 1 else 'their'} build dependencies"
        text = f"{failing:,} of {total} cannot {own_needs if sources else 'be'} installed"
    else:
        text = f"Nothing is broken among {total}, but for accepted failures"
    if in_base := sum(package.in_base and package.fails for package in report.broken):
        text += f"; {counted(in_base, 'package')} of the base would break"
    if not report.failing_warnings:
        return text
    faults = listing((WARNING_TITLES.get(kind, kind) for kind in report.failing_warnings), "and", 2)
    return (
        f"{text}; there are also {faults}"
        if failing or in_base
        else f"Not fit to publish: there are {faults}"
    )


def told_notices(report: CheckReport) -> list[Notice]:
    """One for all sources that were not verified."""
    unverified = [notice for notice in report.notices if notice.kind == NoticeKind.UNVERIFIED]
    others = [notice for notice in report.notices if notice.kind != NoticeKind.UNVERIFIED]
    if unverified[2:]:
        return [
            *others,
            replace(unverified[0], subject=listing((notice.subject for notice in unverified), "and", 2)),
        ]
    return list(report.notices)


def wording_of(report: CheckReport, *, full: bool = False) -> Wording:
    """For what belongs to no one architecture."""
    return Wording(report.architectures[0].architecture if report.architectures else "", full=full)


def tallies(report: CheckReport) -> list[tuple[str, str]]:
    rows = []
    if len(report.architectures) > 1 and not report.matrix:
        rows += [(t.architecture, f"{t.broken:,} broken of {t.checked:,}") for t in report.architectures]
    rows += [
        ("Checked on", tally.base) for tally in report.architectures[:1] if tally.base and not report.matrix
    ]
    wording = wording_of(report)
    counts: dict[str, Sequence[PackageRef]] = {
        "Broken before": [
            package for package in report.broken if package.new is False and package.ignored is None
        ],
        "Ignored": [package for package in report.broken if package.ignored is not None],
        "Mended": [package for package in report.mended if not package.gone],
        "Broken, now gone": [package for package in report.mended if package.gone],
        "Undecided": list(report.undecided),
        "Perhaps more causes": [
            package for package in report.broken if package.causes and not package.complete
        ],
        "Not explained": [package for package in report.broken if not package.causes],
    }
    for label, packages in counts.items():
        if packages:
            rows.append((label, f"{len(packages):,}: {listing(map(wording.name, packages), 'and', 6)}"))
    return rows


def title(wording: Wording, cause: RootCause) -> str:
    if cause.kind != "missing":
        return wording.fault(cause.fault) if cause.fault.packages else wording.says(cause.fault.because)
    wanted = [citation.text for citation in cause.fault.because]
    if cause.fault.kind == "missing":
        others = [name for text in wanted[:1] for name in names_in(text)[1:]]
        apart = any(
            (hint.kind, hint.wanted) == ("architecture-apart", cause.name) for hint in cause.example.hints
        )
        return (
            f"{cause.name} is in no index"
            + (f" for {cause.native}" if apart else "")
            + (f", and nothing meets its alternative {listing(others, 'or')}" if others else "")
        )
    return f"no package satisfies {wording.relation(listing(wanted, 'or', wording.at_most(2)))}"


def where(report: CheckReport, found: Sequence[RootCause] | Sequence[Broken]) -> str:
    """The cells and architectures that these are in, as far as the report has several."""
    natives = sorted({each.native for each in found})
    on = f"on {listing(natives)}" if len({tally.architecture for tally in report.architectures}) > 1 else ""
    if not report.matrix:
        return on
    places = {(each.suite, each.base) for each in found}
    cells = cell_names(cell for cell in report.matrix if (cell.suite, cell.base) in places)
    return f"in {cells}, for {listing(natives)}" if on else f"in {cells}"


def impact(group: CauseGroup, report: CheckReport) -> str:
    cause = group.cause
    text = f"breaks {cause.victims:,}"
    if cause.victims > 1 and len(report.broken) > cause.victims:
        text += f" of the {len(report.broken):,}"
    if report.inputs.baseline:
        text += f" ({sum(bool(package.new) for package in group.victims):,} new)"
    if place := where(report, group.roots):
        text += f" {place}"
    if cause.restores is None:
        return text
    restored = f"{cause.restores:,}" if cause.restores else "none"
    if cause.restores == cause.victims:
        restored = "it" if cause.victims == 1 else "them all"
    return f"{text}; mending this alone restores {restored}"


def change(wording: Wording, difference: Difference) -> str:
    package, cited = difference.package, difference.citation
    name = wording.name(package)
    relation = f'"{cited.kind}: {wording.relation(cited.text)}"' if cited else ""
    return {
        "removed": f"{wording.versioned(package)} was removed",
        "added": f"{wording.versioned(package)} was added" + (f", with {relation}" if cited else ""),
        "raised": f"{name} was raised from {difference.before} to {package.version}",
        "lowered": f"{name} was lowered from {difference.before} to {package.version}",
        "altered": f"{wording.versioned(package)} changed its Provides or Multi-Arch",
        "relation": f"{wording.versioned(package)} added {relation}"
        + (f" in place of {difference.before}" if difference.before else ""),
    }[difference.kind]


def notes(group: CauseGroup) -> Iterator[tuple[str, str]]:
    cause, wording = group.cause, group.wording
    if cause.changes:
        yield (
            "Change",
            series([change(wording, difference) for difference in cause.changes], wording.at_most(3), "; "),
        )
    for hint in cause.example.hints:
        if cause.kind != "missing" or hint.wanted == cause.name:
            yield "Hint", hint_words(wording, hint)


def chain_words(wording: Wording, chain: Chain) -> str:
    """A chain on one line. Each run of dependencies that follow on from each other is joined by arrows."""
    runs: list[list[str]] = []
    last = None
    for fact in chain.facts:
        name = wording.name(fact)
        if fact.field == Kind.ESSENTIAL:
            runs.append([f"Essential {name}"])
            last = [fact.package.lower()]
        elif fact.field in CONFLICTS:
            runs.append(
                [
                    f"{name} {'breaks' if fact.field == 'Breaks' else 'conflicts with'} {wording.relation(fact.relation)}"
                ]
            )
            last = None
        else:
            if last == [fact.package.lower()]:
                runs[-1][-1] = runs[-1][-1] if len(runs[-1]) == 1 else name
            else:
                runs.append([name])
            runs[-1].append(wording.relation(fact.relation))
            last = names_in(fact.relation)
    if chain.continues_at and runs:
        runs[-1].append(f"… (see {wording.names(chain.continues_at)})")
    parts = [route_words(wording, run) for run in runs] + [
        wording.says([citation]) for citation in chain.policy
    ]
    return series(parts, wording.at_most(6), "; ") + _ending(wording, chain)


def _ending(wording: Wording, chain: Chain) -> str:
    """What a chain's facts alone do not say: that its last need is unmet, or that two of a name clash."""
    end = chain.ends[0] if chain.ends else None
    if end is not None and end.because.kind == "one-version":
        return f" ({listing(map(wording.versioned, end.packages))} exclude each other)"
    return (
        " (not available)"
        if end is not None and len(end.packages) == 1 and end.because.kind != "policy"
        else ""
    )


def status(package: Broken) -> str:
    if package.ignored is not None:
        return f"ignored: {package.ignored}"
    return "in the base" if package.in_base else {True: "new", False: "broken before", None: ""}[package.new]
