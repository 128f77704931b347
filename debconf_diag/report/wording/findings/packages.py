"""The sentences about what is installed beside a package that is asked for."""

from debconf_diag.report.wording.findings.naming import some_of
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.findings import Finding


def name_provided(wording: Wording, finding: Finding) -> str:
    return f"{wording.names(finding.instead)} is installed, and already provides {some_of(wording, finding)}."


def from_backports(wording: Wording, finding: Finding) -> str:
    return f"{some_of(wording, finding)} comes from {finding.other}, so what goes with it must too: -t {finding.other}."
