"""The sentences for repairs, and their commands."""

import shlex
from collections.abc import Sequence

from debconf_diag.report.wording.english import listing, printable
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.repairs import Action, Repair

REPOSITORY_ACTIONS = ("supply", "relax", "drop-relation")


def repair_words(wording: Wording, repair: Repair) -> str:
    kinds: dict[str, list[Action]] = {}
    for action in repair.actions:
        kinds.setdefault(action.kind, []).append(action)
    text = "; ".join(_actions_words(wording, actions) for actions in kinds.values())
    if "supply" in kinds:
        if len(kinds) == 1:
            text += f" ({'its' if len(kinds['supply']) == 1 else 'their'} own dependencies are unknown)"
        if len(kinds) > 1:
            text += "; the dependencies of what you supply are unknown"
    return f"in the repository: {text}" if any(kind in REPOSITORY_ACTIONS for kind in kinds) else text


def _actions_words(wording: Wording, actions: Sequence[Action]) -> str:
    # What would be removed or downgraded is always listed whole.
    everything = listing((action.subject for action in actions), "and", None)
    some = listing((action.subject for action in actions), "and", wording.most)
    versions = [f"{action.subject} to {action.replacement}" for action in actions]
    match actions[0].kind:
        case "drop-request":
            return f"leave out {everything}"
        case "drop-exclusion":
            kept = [action.subject.removesuffix("-") for action in actions]
            return f"do not {'remove' if actions[0].subject.endswith('-') else 'exclude'} {listing(kept, 'and', None)}"
        case "replace-request":
            return "ask for " + listing(
                (f"{a.replacement} instead of {a.subject}" for a in actions), "and", None
            )
        case "supply":
            return f"supply {some}"
        case "relax":
            return "relax " + listing(
                (f"{_relation(wording, a)} to {a.replacement}" for a in actions), "and", wording.most
            )
        case "drop-relation":
            return "drop " + listing((_relation(wording, action) for action in actions), "and", wording.most)
        case "waive-policy":
            places = (f"{a.citation.file}:{a.citation.line}" for a in actions if a.citation)
            return f"change the policy rule at {listing(places)}"
        case "restore-source":
            return f"restore the source of {some}, then run apt update (not checked)"
        case "install":
            return "install " + listing(
                (f"{a.subject}={a.replacement}".rstrip("=") for a in actions), "and", wording.most
            )
        case "upgrade":
            return f"upgrade {listing(versions, 'and', wording.most)}"
        case "downgrade":
            return f"downgrade {listing(versions, 'and', None)}"
        case "remove":
            return f"remove {everything}"
        case "keep":
            return "keep " + listing(
                (f"{a.subject} at {a.replacement}" for a in actions), "and", wording.most
            )
        case "configure":
            return f"let dpkg finish with {some}: run dpkg --configure -a, and reinstall what stays half-installed"
        case "override-hold":
            return f"override the hold on {everything}"


def _relation(wording: Wording, action: Action) -> str:
    citation = action.citation
    if citation is None or citation.package is None:
        return action.subject
    return f'{wording.name(citation.package)}\'s "{citation.kind}: {wording.relation(citation.text)}"'


def command_words(arguments: Sequence[str]) -> str:
    return shlex.join(["apt-get", "install", *map(printable, arguments)])
