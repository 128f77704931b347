"""The sentences about apt's lists, and the sources that fail to renew them."""

from collections.abc import Sequence

from debconf_diag.report.wording.english import agreeing, counted, listing, sentence
from debconf_diag.report.wording.findings.naming import place_of, some_of, source_words
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.findings import Finding
from debconf_diag.results.machine import SourceRef


def missing(wording: Wording, finding: Finding) -> str:
    if not finding.sources:
        return "apt has no package lists yet, so it can install nothing until you run apt-get update."
    by_name: dict[str, list[SourceRef]] = {}
    for source in finding.sources:
        by_name.setdefault(source.name, []).append(source)
    kind = f"{listing(finding.details)} list" if finding.details else "list"
    names = wording.listed(_listless(sources) for sources in by_name.values())
    return (
        f"apt has no {kind} for {names}, so it knows nothing of those packages until you run apt-get update."
    )


def _listless(sources: Sequence[SourceRef]) -> str:
    """Such as Ubuntu's universe (sources.list:14). A PPA's name says enough."""
    name, components = sources[0].name, [component for source in sources for component in source.components]
    if name.startswith("ppa:"):
        return name
    if components and "main" not in components:
        name += f"'s {listing(components)}"
    return f"{name} ({place_of(sources[0])})"


def stale(wording: Wording, finding: Finding) -> str:
    if finding.sign == "changed-since":
        text = "The sources have changed since the last apt-get update"
    elif finding.sign == "last-update":
        text = f"The last apt-get update was {_age(finding.days)} ago, on {finding.date}"
    else:
        text = (
            f"The package lists are {_age(finding.days)} old, from {finding.date}, and need an apt-get update"
        )
    if not finding.packages:
        return f"{text}."
    return f"{text}: the installed {some_of(wording, finding)} {agreeing(finding.packages, 'is', 'are')} newer than the lists."


def _age(days: int) -> str:
    if days >= 2 * 365:
        return counted(days // 365, "year")
    return counted(days // 30, "month") if days >= 60 else counted(days // 7, "week")


def source_fails(wording: Wording, finding: Finding) -> str:
    source, detail = source_words(wording, finding), "".join(finding.details)
    suites = wording.listed((each.suite for each in finding.sources), "or")
    match finding.sign:
        case "no-release" if finding.suites:
            return f"{source} has no Release file for {suites}, but it has {wording.listed(finding.suites)}."
        case "no-release":
            return f"{source} has no Release file for {suites}, at {finding.sources[0].address}."
        case "unsigned":
            return f"{source} is not signed, so apt refuses it."
        case "expired":
            return f"The Release file of {source} was valid until {detail}: its server is behind, or the clock is ahead."
        case "not-yet-valid":
            return (
                f"The Release file of {source} is dated {detail}, which is in the future. Is the clock right?"
            )
        case "no-component":
            return f"{source} has no component {detail}, so apt passes that over."
        case "slow":
            return f"{source} did not answer in time, so nothing new is known of it."
        case "changed":
            return f"{source} has become another: {detail}. If you expect that, run apt-get update --allow-releaseinfo-change."
        case "unsupported":
            return f"{source} was not read: {detail}."
        case _:
            return sentence(f"apt-get update fails on {source}: {detail}")
