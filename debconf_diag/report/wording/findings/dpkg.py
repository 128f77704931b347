"""The sentences about dpkg's state."""

from debconf_diag.report.wording.english import agreeing
from debconf_diag.report.wording.findings.naming import some_of
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.findings import Finding


def interrupted(wording: Wording, finding: Finding) -> str:
    some, are = some_of(wording, finding), agreeing(finding.packages, "is", "are")
    match finding.sign:
        case "journal":
            return "dpkg was interrupted, or is at work just now. apt does nothing until dpkg has taken in its journal."
        case "no-archive":
            them = agreeing(finding.packages, "it", "them")
            return (
                f"{some} must be reinstalled, but no source has {them}. Until then apt does nothing at all."
            )
        case "unconfigured":
            return f"dpkg was interrupted: {some} {are} unpacked, but not set up."
        case _:
            return f"dpkg was interrupted: {some} {are} not set up, and dpkg alone cannot finish."


def broken(wording: Wording, finding: Finding) -> str:
    has = agreeing(finding.packages, "has", "have")
    return f"{some_of(wording, finding)} {has} broken dependencies, and apt installs nothing until they are mended."
