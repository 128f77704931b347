"""The sentences about installed versions that are ahead of the sources, and the sources that are off."""

from debconf_diag.report.wording.english import agreeing, listing
from debconf_diag.report.wording.findings.naming import places_of, some_of, source_words
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.findings import Finding


def source_gone(wording: Wording, finding: Finding) -> str:
    some, packages = some_of(wording, finding), finding.packages
    came, newer = (
        f"The installed {some} came from",
        f"{agreeing(packages, 'is', 'are')} newer than any source offers",
    )
    match finding.sign:
        case "later-release":
            return (
                f"{some} {agreeing(packages, 'comes', 'come')} from {finding.other}, but this system is "
                f"{finding.release or 'an earlier release'}, whose packages do not go with {agreeing(packages, 'it', 'them')}."
            )
        case "dropped":
            return f"{came} {source_words(wording, finding)}, which is to go."
        case "esm":
            return f"{came} Ubuntu Pro's ESM, which is not enabled here, and {newer}."
        case "backports":
            return f"{came} backports, which are not enabled here, and {newer}."
        case _ if finding.sources:
            return f"{came} {source_words(wording, finding)}, which is switched off, and {newer}."
        case "ppa":
            return f"{came} a PPA, to judge by the version, and {newer}.{_suspects(wording, finding)}"
        case _:
            return f"The installed {some} {newer}, for a cause that is unknown.{_suspects(wording, finding)}"


def _suspects(wording: Wording, finding: Finding) -> str:
    if not finding.details:
        return ""
    return f" {wording.listed(finding.details)} {agreeing(finding.details, 'is', 'are')} switched off."


def pocket_missing(wording: Wording, finding: Finding) -> str:
    if not finding.sources:
        return f"None of the enabled sources is that of {finding.release} itself."
    are = agreeing(finding.suites, "is", "are")
    off = f"{listing(finding.suites)} {are} missing from the sources ({places_of(wording, finding)})"
    if finding.packages:
        updates = agreeing(finding.packages, "is an update", "are updates")
        return f"{off}, but the installed {some_of(wording, finding)} {updates} from there."
    if any(suite.endswith(("security", "/updates")) for suite in finding.suites):
        return f"{off}, so this system gets no security updates."
    return f"{off}."
