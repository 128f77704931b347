"""The sentences about releases that do not match."""

from debconf_diag.report.wording.english import agreeing, listing
from debconf_diag.report.wording.findings.naming import some_of
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.findings import Finding


def upgrade_unfinished(finding: Finding) -> str:
    return (
        f"The upgrade to {finding.other or 'the next release'} is unfinished: {len(finding.packages):,} installed "
        "packages are still a release behind the sources. apt-get full-upgrade finishes it."
    )


def source_gone(wording: Wording, finding: Finding) -> str:
    some, packages = some_of(wording, finding), finding.packages
    if finding.sign == "later-release":
        return (
            f"{some} {agreeing(packages, 'comes', 'come')} from {finding.other}, but this system is "
            f"{finding.release or 'an earlier release'}, whose packages do not go with {agreeing(packages, 'it', 'them')}."
        )
    return (
        f"The installed {some} {agreeing(packages, 'is', 'are')} newer than any source offers, so the "
        f"{finding.other or 'updates or security'} source is probably missing."
    )


def other_release(wording: Wording, finding: Finding) -> str:
    opening = f"This system is {finding.release}, but its sources also have {finding.other}"
    if not finding.packages:
        return f"{opening}, whose packages do not fit."
    text = f"{opening}: the request would pull {some_of(wording, finding, 1)} from there."
    if instead := listing(map(wording.versioned, finding.instead), "and", wording.at_most(2)):
        return f"{text} {finding.release} has {instead}."
    return text
