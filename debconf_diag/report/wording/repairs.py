"""The sentences for repairs, and their commands."""

import shlex
from collections.abc import Mapping, Sequence

from debconf_diag.report.wording.effects import command_words, harm_words, names_of, recognisable_first
from debconf_diag.report.wording.english import listing
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.repairs import Action, Repair

_MOST_STEPS = 6
REPOSITORY_ACTIONS = ("supply", "relax", "drop-relation")


def repair_words(wording: Wording, repair: Repair) -> str:
    kinds: dict[str, list[Action]] = {}
    for action in repair.actions:
        kinds.setdefault(action.kind, []).append(action)
    if repair.effects is not None:
        return _command_words(wording, kinds, repair)
    text = "; ".join(_actions_words(wording, actions) for actions in kinds.values())
    if kinds.keys() == {"keep"}:
        # Or the next repair's command, the only one on the screen, looks like the way to do it.
        text += ", and run nothing"
    elif "supply" in kinds and len(kinds) > 1:
        text += "; the dependencies of what you supply are unknown"
    elif "supply" in kinds:
        text += f" ({'its' if len(kinds['supply']) == 1 else 'their'} own dependencies are unknown)"
    return f"in the repository: {text}" if any(kind in REPOSITORY_ACTIONS for kind in kinds) else text


def _command_words(wording: Wording, kinds: Mapping[str, Sequence[Action]], repair: Repair) -> str:
    """The decisions that a command takes. The steps that follow from them are named only if there are none."""
    moves = ("install", "upgrade", "downgrade", "remove")
    parts = [_actions_words(wording, actions) for kind, actions in kinds.items() if kind not in moves]
    effects, arguments = repair.effects or (), repair.apt_get or ()
    # A removal that was asked for is no decision.
    unasked = {action.subject for action in kinds.get("remove", ())}
    parts += harm_words(
        wording,
        [
            c
            for c in effects
            if c.kind != "remove" or c.loss or wording.name(c.offer.package).lower() in unasked
        ],
    )
    steps = [kinds[kind] for kind in ("install", "upgrade") if kind in kinds]
    suite = arguments[arguments.index("-t") + 1] if "-t" in arguments else ""
    taken = [
        c for c in effects if c.kind != "remove" and any(f" {suite}/" in source for source in c.offer.sources)
    ]
    if kinds.keys() & {"finish-upgrade", "other-upgrade", "stay"} or any(
        change.release for change in effects
    ):
        pass
    elif suite.startswith("/"):
        parts.append(f"take it from {suite.strip('/^$()').partition('|')[0]}")
    elif taken:
        parts.append(f"take {names_of(wording, taken, 3)} from {suite}")
    elif sum(map(len, steps)) <= _MOST_STEPS and not any(change.successor for change in effects):
        parts += (_actions_words(wording, actions) for actions in steps)
    elif "--fix-broken" in arguments:
        parts.append("let apt mend what is broken")
    elif sum(map(len, steps)) > _MOST_STEPS and not any(change.loss for change in effects):
        parts.insert(
            0, f"bring in the {sum(change.kind != 'remove' for change in effects):,} packages that it takes"
        )
    if renamed := [] if parts else [change for change in effects if change.successor]:
        pairs = (f"{wording.name(change.offer.package)} for {change.successor}" for change in renamed)
        return f"let apt swap {listing(pairs, 'and', wording.at_most(2))}"
    return "; ".join(parts) or "let apt finish what dpkg began"


def repair_command(repair: Repair) -> str:
    """Empty if there is nothing to run. Reports of release 1.0 have `apt` alone."""
    if repair.apt_get is None:
        return "" if repair.apt is None else command_words(["install", *repair.apt])
    idle = repair.effects == () and any(action.kind in ("keep", "stay") for action in repair.actions)
    return "" if idle else command_words(repair.apt_get)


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
        case "keep" if len(actions) > 2 and not wording.full:
            return f"leave {some} as they are"
        case "keep":
            return "keep " + listing((f"{a.subject} at {a.replacement}" for a in actions), "and", None)
        case "reinstall":
            return f"reinstall {some}"
        case "use-provider":
            pairs = (
                f"{action.replacement}, which is installed, in place of {action.subject}"
                for action in actions
            )
            return f"use {'; '.join(pairs)}"
        case "spare":
            return f"keep {listing(recognisable_first(a.subject for a in actions), 'and', wording.most)}"
        case "stay":
            return f"stay on {some}"
        case "hurry":
            return "if it cannot wait, go ahead of the phasing"
        case "other-upgrade":
            return "allow new packages" + (" and removals" if actions[0].subject == "full-upgrade" else "")
        case "finish-upgrade":
            return "finish the upgrade"
        case "configure":
            return f"let dpkg finish with {some}: run dpkg --configure -a"
        case "take-in-journal":
            return (
                "run dpkg --configure -a once no dpkg is running; then ask again, even if it reports errors"
            )
        case "supply-archive":
            return f"get the .deb of {some} from where it came from, and install that with dpkg -i"
        case "force-remove":
            names = shlex.join(action.subject for action in actions)
            return f"give up {everything}: run dpkg --remove --force-remove-reinstreq {names}"
        case "override-hold":
            return f"override the hold on {everything}"


def _relation(wording: Wording, action: Action) -> str:
    citation = action.citation
    if citation is None or citation.package is None:
        return action.subject
    return f'{wording.name(citation.package)}\'s "{citation.kind}: {wording.relation(citation.text)}"'
