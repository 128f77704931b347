"""The first line of an answer."""

from debconf_diag.report.wording.english import listing
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.report.wording.upgrades import change_verdict
from debconf_diag.results.explanation import Explanation


def verdict(wording: Wording, report: Explanation) -> str:
    items = [item for item in dict.fromkeys(report.request) if not item.endswith("-")]
    removed = [item[:-1] for item in report.request if item.endswith("-")]
    what = listing(items, "and", wording.most)
    unwanted = listing([*removed, *report.excluded], "and", wording.most)
    can = "can" if report.verdict == "installable" else "cannot"
    if report.verdict == "undecided":
        return f"Undecided: time ran out before {what or 'the system'} was settled; raise --timeout"
    if report.planner:
        return change_verdict(wording, report)
    if report.verb == "why":
        absent = [reason.name for reason in report.reasons if reason.package is None]
        names = absent or [reason.name for reason in report.reasons]
        return f"{listing(names, 'and', wording.most)} {'are' if names[1:] else 'is'} {'not ' if absent else ''}installed"
    if report.verb.endswith(("remove", "purge")) and items and report.verdict == "impossible":
        return f"{' '.join(report.inputs.apt_command[:2])} fails"
    if not items:
        if report.upgrade:
            return f"The system {can} be upgraded"
        harmless = " without other changes" if report.verdict == "blocked" else ""
        return f"{unwanted} {can} be removed{harmless}" if report.request else _state_of_system(report)
    if report.verdict == "blocked":
        if report.causes and all(cause.existing for cause in report.causes):
            if any(situation.kind in ("journal", "no-archive") for situation in report.situations):
                return f"{what} must wait: apt refuses every command on this system"
            return f"{what} must wait: apt installs nothing while this system has broken packages"
        return f"{what} {'are' if items[1:] else 'is'} blocked on this system, though a solution exists"
    without = f" without {unwanted}" if unwanted else ""
    if items[0].startswith("src:"):
        return f"The build dependencies of {what} {can} be installed{without}"
    return f"{what} {can} be installed{' together' if items[1:] else ''}{without}"


def _state_of_system(report: Explanation) -> str:
    if report.verdict == "installable":
        return "Nothing on this system is broken" + (
            ", and it meets the site policy" if report.inputs.policy else ""
        )
    if report.causes and all(cause.policy for cause in report.causes):
        return "This system does not meet the site policy"
    return "This system has broken packages"
