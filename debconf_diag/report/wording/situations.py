"""The sentences that name a system's situation."""

from debconf_diag.report.wording.english import listing
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.repairs import Situation


def situation_words(wording: Wording, situation: Situation) -> str:
    own, other, one = situation.release, situation.other, situation.count == 1
    some = _some(wording, situation)
    match situation.kind:
        case "interrupted":
            return f"dpkg was interrupted: {some} {'is' if one else 'are'} not set up, and dpkg alone cannot finish."
        case "journal":
            return "dpkg was interrupted, or is at work just now. apt does nothing until dpkg has taken in its journal."
        case "no-archive":
            return f"{some} must be reinstalled, but no source has {'it' if one else 'them'}. Until then apt does nothing at all."
        case "unconfigured":
            return f"dpkg was interrupted: {some} {'is' if one else 'are'} unpacked, but not set up."
        case "unfinished-upgrade":
            return (
                f"The upgrade to {other or 'the next release'} is unfinished: {situation.count:,} installed packages "
                "are still a release behind the sources. apt-get full-upgrade finishes it."
            )
        case "later-release":
            return (
                f"{some} {'comes' if one else 'come'} from {other}, but this system is {own or 'an earlier release'}, "
                f"whose packages do not go with {'it' if one else 'them'}."
            )
        case "source-gone":
            return (
                f"The installed {some} {'is' if one else 'are'} newer than any source offers, so the "
                f"{other or 'updates or security'} source is probably missing."
            )
        case "provided":
            return f"{wording.names(situation.instead)} is installed, and already provides {some}."
        case "mixed-releases":
            text = f"This system is {own}, but its sources also have {other}"
            text += (
                f": the request would pull {some} from there."
                if situation.count
                else ", whose packages do not fit."
            )
            instead = listing(map(wording.versioned, situation.instead), "and", wording.at_most(2))
            return f"{text} {own} has {instead}." if instead else text
        case "backports":
            return f"{some} comes from {other}, so what goes with it must too: -t {other}."


def _some(wording: Wording, situation: Situation) -> str:
    shown = [wording.name(package) for package in situation.packages]
    if not wording.full and situation.count > 3:
        shown = shown[:1] if situation.kind == "mixed-releases" else shown[:2]
    rest = situation.count - len(shown)
    return listing([*shown, f"{rest:,} more"] if rest else shown, "and", None)
