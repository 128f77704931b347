"""The sentences about releases that do not match."""

from debconf_diag.report.wording.english import agreeing, listing
from debconf_diag.report.wording.findings.naming import places_of, some_of, source_words
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.findings import Finding


def upgrade_unfinished(finding: Finding) -> str:
    return (
        f"The upgrade to {finding.other or 'the next release'} is unfinished: {len(finding.packages):,} installed "
        "packages are still a release behind the sources. apt-get full-upgrade finishes it."
    )


def release_ended(wording: Wording, finding: Finding) -> str:
    ended = f"Free support for {finding.release} ended on {finding.date}"
    if finding.sign == "esm":
        return f"{ended}; ESM still brings security updates."
    if finding.sign == "archived":
        return f"{ended}. It has moved to the archive of old releases, but {places_of(wording, finding)} still asks a mirror."
    return f"{ended}, so it gets no more security updates."


def other_release(wording: Wording, finding: Finding) -> str:
    own, other = finding.release, finding.other
    where = f" ({places_of(wording, finding)})" if finding.sources else ""
    if finding.sign in ("vendor", "no-release", "fits"):
        return _of_vendor(wording, finding)
    if finding.sign == "only":
        return (
            f"This system is {own}, but its sources are for {other}{where}, whose packages do not go with it."
        )
    opening = f"This system is {own}, but its sources also have {other}{where}"
    if not finding.is_fault:
        return (
            f"The sources also have {other}{where}, pinned low, so apt takes from it only what is asked for."
        )
    if not finding.packages and finding.sources and not finding.sign:
        return f"{opening}, and no pin keeps apt from mixing the two."
    if not finding.packages:
        return f"{opening}, whose packages do not fit."
    text = f"{opening}: the request would pull {some_of(wording, finding, 1)} from there."
    if instead := listing(map(wording.versioned, finding.instead), "and", wording.at_most(2)):
        return f"{text} {own} has {instead}."
    return text


def _of_vendor(wording: Wording, finding: Finding) -> str:
    text = f"The source {source_words(wording, finding)} is for {finding.other}, not {finding.release}"
    if finding.sign == "fits":
        return f"{text}, but its packages fit."
    if finding.packages:
        text += f", and its {some_of(wording, finding)} {agreeing(finding.packages, 'does', 'do')} not fit"
    if finding.sign == "no-release":
        return f"{text}. It has no suite for {finding.release}."
    return f"{text}. It also has {wording.listed(finding.suites)}." if finding.suites else f"{text}."


def other_distribution(wording: Wording, finding: Finding) -> str:
    whose = "is built for Ubuntu" if finding.sign == "ppa" else "is another distribution"
    text = f"This system is {finding.release}, but its source {source_words(wording, finding)} {whose}"
    if not finding.is_fault:
        text += ", pinned low"
    if not finding.packages:
        return f"{text}."
    return f"{text}. It supplies {some_of(wording, finding)}."


def built_for_other_release(wording: Wording, finding: Finding) -> str:
    is_built = (
        agreeing(finding.packages, "is", "are")
        + " built for "
        + ("a later" if finding.sign == "later" else "an earlier")
    )
    there = (
        wording.versioned(p) if any(f"{p.package} (" in need for need in finding.details) else wording.name(p)
        for p in finding.instead
    )
    return (
        f"{some_of(wording, finding)} {is_built} release than {finding.release or 'this one'}: "
        f"{agreeing(finding.packages, 'it needs', 'they need')} {wording.listed(finding.details)}, "
        f"and this release has {wording.listed(there)}."
    )
