"""The sentences about a line that fails as it is typed: apt refuses it, or it breaks the user's own rules."""

from collections.abc import Iterator
from typing import assert_never

from debconf_diag.report.wording.english import agreeing
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.causes import Fault
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.notices import NoticeKind
from debconf_diag.results.repairs import Refusal

_MOST_BREACHES = 3


def command_name(report: Explanation) -> str:
    """Such as `apt upgrade`."""
    return " ".join(report.inputs.apt_command[:2])


def line_sentences(wording: Wording, report: Explanation) -> Iterator[str]:
    """How apt reads the line, where that may surprise, and then why it fails."""
    for notice in report.notices:
        if notice.kind == NoticeKind.READ_AS_PATTERN:
            yield pattern_words(wording, notice.subject, notice.detail)
    if report.refusal is not None:
        yield _refusal_words(wording, report.refusal)
    for breach in report.breaches[: wording.at_most(_MOST_BREACHES)]:
        yield _breach_words(wording, breach)


def pattern_words(wording: Wording, word: str, items: str) -> str:
    names = wording.listed(item.removesuffix("-") for item in items.split(", "))
    return f"No package is named {word}, so apt-get takes it as a regular expression, which matches {names}."


def _refusal_words(wording: Wording, refusal: Refusal) -> str:
    names, are = wording.names(refusal.packages), agreeing(refusal.packages, "is", "are")
    match refusal.kind:
        case "bare-file":
            return (
                f"apt takes {refusal.text} for the name of a package. A file's name must start with ./ or /."
            )
        case "virtual-name":
            return f"{refusal.text} is a virtual name, and apt does not choose among its providers, {names}."
        case "not-downloaded":
            return f"{names} {are} not in apt's cache, and the line forbids downloads."
        case "no-remove":
            return f"apt would have to remove {names}, and it is told to remove nothing."
        case "vital":
            return f"apt refuses to remove {names}, without which the system does not work."
        case "downgrade":
            return f"With -y, apt refuses to downgrade {names} unless the line has --allow-downgrades."
        case "hold":
            return f"{names} {are} on hold, which -y does not override without --allow-change-held-packages."
        case "not-trivial":
            return f"apt would have to ask about {names}, which --trivial-only forbids."
        case "unanswered":
            return f"apt would ask about {names}, and in a build nobody answers unless the line has -y."
        case "not-fetched":
            return f"dpkg fetches nothing, and this also takes {names}."
        case "needed-by-others":
            return f"dpkg removes nothing else, and {names} {agreeing(refusal.packages, 'needs', 'need')} it."
        case "other":
            return f"apt says: {refusal.text}"
        case _:
            assert_never(refusal.kind)


def _breach_words(wording: Wording, breach: Fault) -> str:
    rule = wording.says(breach.because)
    if breach.packages:
        return f"The system would have {wording.names(breach.packages)} afterwards, but {rule}."
    return f"The system would not meet a rule afterwards: {rule}."
