"""The first line of an answer."""

from collections.abc import Sequence

from debconf_diag.report.wording.effects import harm_words
from debconf_diag.report.wording.english import agreeing, counted, listing
from debconf_diag.report.wording.findings.telling import findings_of
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.report.wording.typed_line import command_name
from debconf_diag.report.wording.upgrades import affected_names
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.notices import NoticeKind
from debconf_diag.results.repairs import Affected


def verdict(wording: Wording, report: Explanation) -> str:
    items = [item for item in dict.fromkeys(report.request) if not item.endswith("-")]
    if report.verb == "update":
        return _update(report)
    if report.verdict == "undecided":
        return f"Undecided: time ran out before {wording.listed(items) or 'the system'} was settled; raise --timeout"
    if report.verb == "why":
        return _why(wording, report)
    if report.planner or (report.verdict == "blocked" and report.verb and not report.causes):
        return _line(wording, report)
    if report.verb.endswith(("remove", "purge")) and items and report.verdict == "impossible":
        return f"{command_name(report)} fails"
    if (
        report.verdict == "blocked"
        and report.request
        and report.causes
        and all(c.existing for c in report.causes)
    ):
        return _must_wait(wording, report, items)
    return _request(wording, report, items) if items else _no_install(wording, report)


def _update(report: Explanation) -> str:
    if report.verdict == "installable":
        return f"{command_name(report)} works"
    if report.verdict == "undecided":
        return f"Undecided: not every source of {command_name(report)} could be read"
    failing = {(s.file, s.line) for finding in report.findings if finding.is_fault for s in finding.sources}
    return f"{command_name(report)} fails on {counted(len(failing), 'source')}"


def _why(wording: Wording, report: Explanation) -> str:
    if absent := [reason.name for reason in report.reasons if reason.package is None]:
        return f"{wording.listed(absent)} {agreeing(absent, 'is', 'are')} not installed"
    names = [reason.name for reason in report.reasons]
    return f"{wording.listed(names)} {agreeing(names, 'is', 'are')} installed"


def _line(wording: Wording, report: Explanation) -> str:
    """The verdict on a typed line, by what it does."""
    named = wording.listed(item.removesuffix("-") for item in report.request)
    line = f"{command_name(report)} {named}".rstrip()
    if report.refusal is not None:
        return f"{line} fails as it is typed"
    faults = []
    if report.breaches:
        faults.append("breaks your rules")
    if report.lost:
        faults.append(f"loses {_some(wording, report.lost)}")
    if report.kept_back:
        faults.append(f"keeps back {_some(wording, report.kept_back)}")
    if faults:
        return f"{line} {listing(faults)}"
    if report.verdict == "blocked":
        return f"{line} is refused by apt"
    if report.upgrade:
        return f"{line} keeps nothing back and loses nothing"
    absent = [notice.subject for notice in report.notices if notice.kind == NoticeKind.NOT_INSTALLED]
    if absent and not report.effects:
        return (
            f"{line} changes nothing: {wording.listed(absent)} {agreeing(absent, 'is', 'are')} not installed"
        )
    return f"{line} loses nothing else" if named else f"{line} loses nothing"


def _some(wording: Wording, packages: Sequence[Affected]) -> str:
    return affected_names(wording, packages) if len(packages) <= 2 else counted(len(packages), "package")


def _must_wait(wording: Wording, report: Explanation, items: Sequence[str]) -> str:
    """For a request that is sound, on a machine that is not."""
    what = wording.listed(items) or f"The removal of {_unwanted(wording, report)}"
    if any(finding.sign in ("journal", "no-archive") for finding in findings_of(report)):
        return f"{what} must wait: apt refuses every command on this system"
    return f"{what} must wait: apt {'installs' if items else 'does'} nothing while this system has broken packages"


def _request(wording: Wording, report: Explanation, items: Sequence[str]) -> str:
    what = wording.listed(items)
    if report.verdict == "blocked" and report.apt_get:
        for harm in harm_words(wording, report.effects or (), 3):
            return f"To install {what}, apt would {harm}"
    if report.verdict == "blocked":
        return f"{what} {agreeing(items, 'is', 'are')} blocked on this system, though a solution exists"
    can = "can" if report.verdict == "installable" else "cannot"
    if items[0].startswith("src:"):
        text = f"The build dependencies of {what} {can} be installed"
    else:
        text = f"{what} {can} be {agreeing(items, 'installed', 'installed together')}"
    if unwanted := _unwanted(wording, report):
        return f"{text} without {unwanted}"
    return text


def _no_install(wording: Wording, report: Explanation) -> str:
    """For an upgrade by the external solver, a removal, or the state of the machine."""
    if report.upgrade:
        return (
            "The system can be upgraded"
            if report.verdict == "installable"
            else "The system cannot be upgraded"
        )
    if report.request and report.verdict == "installable":
        return f"{_unwanted(wording, report)} can be removed"
    if report.request and report.verdict == "blocked" and report.repairs:
        return f"{_unwanted(wording, report)} cannot be removed without other changes"
    if report.request:
        return f"{_unwanted(wording, report)} cannot be removed"
    if report.verdict == "installable" and report.inputs.policy:
        return "Nothing on this system is broken, and it meets the site policy"
    if report.verdict == "installable":
        return "Nothing on this system is broken"
    if report.causes and all(cause.policy for cause in report.causes):
        return "This system does not meet the site policy"
    return "This system has broken packages"


def _unwanted(wording: Wording, report: Explanation) -> str:
    removed = [item[:-1] for item in report.request if item.endswith("-")]
    return wording.listed([*removed, *report.excluded])
