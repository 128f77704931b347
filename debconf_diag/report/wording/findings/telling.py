"""A finding's sentence, whatever its kind."""

from collections.abc import Sequence
from typing import assert_never

from debconf_diag.report.wording.findings import ahead, dpkg, lists, packages, releases
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.findings import Finding, finding_of


def findings_of(report: Explanation) -> Sequence[Finding]:
    """The findings to open the answer with. Broken dependencies are told by their causes."""
    findings = report.findings or tuple(map(finding_of, report.situations))
    return [
        finding for finding in findings if finding.kind != "dependencies-broken" and not is_aside(finding)
    ]


def is_aside(finding: Finding) -> bool:
    """Whether it is a source that fails, and has nothing to do with the answer."""
    return finding.kind == "source-fails" and not finding.is_fault


def finding_words(wording: Wording, finding: Finding) -> str:
    match finding.kind:
        case "dpkg-interrupted":
            return dpkg.interrupted(wording, finding)
        case "dependencies-broken":
            return dpkg.broken(wording, finding)
        case "upgrade-unfinished":
            return releases.upgrade_unfinished(finding)
        case "source-gone":
            return ahead.source_gone(wording, finding)
        case "source-for-other-release":
            return releases.other_release(wording, finding)
        case "source-of-other-distribution":
            return releases.other_distribution(wording, finding)
        case "release-ended":
            return releases.release_ended(wording, finding)
        case "built-for-other-release":
            return releases.built_for_other_release(wording, finding)
        case "pocket-missing":
            return ahead.pocket_missing(wording, finding)
        case "lists-missing":
            return lists.missing(wording, finding)
        case "lists-stale":
            return lists.stale(wording, finding)
        case "source-fails":
            return lists.source_fails(wording, finding)
        case "kernel-gone":
            return packages.kernel_gone(finding)
        case "name-provided":
            return packages.name_provided(wording, finding)
        case "from-backports":
            return packages.from_backports(wording, finding)
        case _:
            assert_never(finding.kind)
