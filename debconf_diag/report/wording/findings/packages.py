"""The sentences about the packages that are asked for."""

from debconf_diag.report.wording.findings.naming import some_of
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.findings import Finding


def name_provided(wording: Wording, finding: Finding) -> str:
    return f"{wording.names(finding.instead)} is installed, and already provides {some_of(wording, finding)}."


def from_backports(wording: Wording, finding: Finding) -> str:
    return f"{some_of(wording, finding)} comes from {finding.other}, so what goes with it must too: -t {finding.other}."


def kernel_gone(finding: Finding) -> str:
    if finding.sign == "not-its-own":
        return (
            f"The kernel {finding.other} is not this system's own. A container or WSL runs on its host's kernel, "
            "whose headers and modules are not to be had from these sources."
        )
    return f"The sources do not have the kernel {finding.other}; they keep only recent ones."
