"""The sentences for repairs, and their commands."""

import shlex
from collections.abc import Mapping, Sequence
from typing import assert_never

from debconf_diag.report.wording.effects import harm_words, names_of, recognisable_first
from debconf_diag.report.wording.english import agreeing, listing
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.repairs import Action, Repair
from debconf_diag.results.steps import UPDATE

_MOST_MOVES = 6
_MOVES = ("install", "upgrade", "downgrade", "remove")
REPOSITORY_ACTIONS = ("supply", "relax", "drop-relation")

_ByKind = Mapping[str, Sequence[Action]]


def repair_words(wording: Wording, repair: Repair) -> str:
    kinds: dict[str, list[Action]] = {}
    for action in repair.actions:
        kinds.setdefault(action.kind, []).append(action)
    if repair.effects is not None:
        return _command_words(wording, kinds, repair)
    text = "; ".join(_actions_words(wording, actions) for actions in kinds.values())
    if repair.mends_sources and repair.steps[-1] != UPDATE and "finish-upgrade" not in kinds:
        return f"{text}, and try again"
    if kinds.keys() == {"keep"}:
        # Or the next repair's command, the only one on the screen, looks like the way to do it.
        return f"{text}, and run nothing"
    if kinds.keys().isdisjoint(REPOSITORY_ACTIONS):
        return text
    if "supply" not in kinds:
        return f"in the repository: {text}"
    if len(kinds) > 1:
        return f"in the repository: {text}; the dependencies of what you supply are unknown"
    return f"in the repository: {text} ({agreeing(kinds['supply'], 'its', 'their')} own dependencies are unknown)"


def _command_words(wording: Wording, kinds: _ByKind, repair: Repair) -> str:
    """The decisions that a command takes, its harm, and where it takes versions from."""
    effects = repair.effects or ()
    parts = [_actions_words(wording, actions) for kind, actions in kinds.items() if kind not in _MOVES]
    # A removal that was asked for is no decision.
    unasked = {action.subject for action in kinds.get("remove", ())}
    decided = [
        c for c in effects if c.kind != "remove" or c.loss or wording.name(c.offer.package).lower() in unasked
    ]
    parts += harm_words(wording, decided)
    says_its_scope = not kinds.keys().isdisjoint(("finish-upgrade", "other-upgrade", "stay"))
    if not says_its_scope and not any(change.release for change in effects):
        parts += _picks_words(wording, kinds, repair)
    if parts:
        return "; ".join(parts)
    if swaps := [f"{wording.name(c.offer.package)} for {c.successor}" for c in effects if c.successor]:
        return f"let apt swap {listing(swaps, 'and', wording.at_most(2))}"
    if not effects or "--fix-broken" in (repair.apt_get or ()):
        return "let apt finish what dpkg began"
    return "put it to apt this way"


def _picks_words(wording: Wording, kinds: _ByKind, repair: Repair) -> list[str]:
    """What a command brings in that the request does not say: by its suite, by name, or by their number."""
    effects, arguments = repair.effects or (), repair.apt_get or ()
    coming = [change for change in effects if change.kind != "remove"]
    if "-t" in arguments:
        suite = arguments[arguments.index("-t") + 1]
        if suite.startswith("/"):
            return [f"take it from {suite.strip('/^$()').partition('|')[0]}"]
        if taken := [c for c in coming if any(f" {suite}/" in source for source in c.offer.sources)]:
            return [f"take {names_of(wording, taken, 3)} from {suite}"]
    picks = [kinds[kind] for kind in ("install", "upgrade") if kind in kinds]
    are_few = sum(map(len, picks)) <= _MOST_MOVES
    if are_few and not any(change.successor for change in effects):
        return [_actions_words(wording, actions) for actions in picks]
    if "--fix-broken" in arguments:
        return ["let apt mend what is broken"]
    if not are_few and not any(change.loss for change in effects):
        return [f"bring in the {len(coming):,} packages that it takes"]
    return []


def _actions_words(wording: Wording, actions: Sequence[Action]) -> str:
    """The order for actions of one kind. What would be removed or downgraded is always listed whole."""
    first, subjects = actions[0], [action.subject for action in actions]
    everything, some = listing(subjects, "and", None), wording.listed(subjects)
    versions = [f"{action.subject} to {action.replacement}" for action in actions]
    match first.kind:
        case "drop-request":
            return f"leave out {everything}"
        case "drop-exclusion":
            names = listing((subject.removesuffix("-") for subject in subjects), "and", None)
            return f"do not remove {names}" if first.subject.endswith("-") else f"do not exclude {names}"
        case "replace-request":
            return "ask for " + listing(
                (f"{a.replacement} instead of {a.subject}" for a in actions), "and", None
            )
        case "drop-option":
            return f"leave out the option {everything}"
        case "do-without":
            return f"do without {some}"
        case "supply":
            return f"supply {some}"
        case "relax":
            return "relax " + wording.listed(f"{_relation(wording, a)} to {a.replacement}" for a in actions)
        case "drop-relation":
            return "drop " + wording.listed(_relation(wording, action) for action in actions)
        case "waive-policy":
            places = (f"{a.citation.file}:{a.citation.line}" for a in actions if a.citation)
            return f"change the policy rule at {listing(places)}"
        case "restore-source":
            return f"restore the source of {some}, if you know it, then run apt-get update"
        case "install":
            return "install " + wording.listed(f"{a.subject}={a.replacement}".rstrip("=") for a in actions)
        case "upgrade":
            return f"upgrade {wording.listed(versions)}"
        case "downgrade":
            return f"downgrade {listing(versions, 'and', None)}"
        case "remove":
            return f"remove {everything}"
        case "keep":
            if len(actions) > 2 and not wording.full:
                return f"leave {some} as they are"
            return "keep " + listing((f"{a.subject} at {a.replacement}" for a in actions), "and", None)
        case "wait":
            blockers = list(dict.fromkeys(action.replacement for action in actions))
            return f"let {some} wait until {wording.listed(blockers)} {agreeing(blockers, 'has', 'have')} caught up"
        case "reinstall":
            return f"reinstall {some}"
        case "use-provider":
            return "use " + "; ".join(
                f"{a.replacement}, which is installed, in place of {a.subject}" for a in actions
            )
        case "spare":
            return f"keep {wording.listed(recognisable_first(subjects))}"
        case "stay":
            return f"stay on {some}"
        case "hurry":
            return "if it cannot wait, go ahead of the phasing"
        case "other-upgrade":
            return (
                "allow new packages and removals" if first.subject == "full-upgrade" else "allow new packages"
            )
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
            return f"give up {everything}: run dpkg --remove --force-remove-reinstreq {shlex.join(subjects)}"
        case "refresh":
            return "refresh the lists"
        case "correct-source":
            return "switch " + wording.listed(f"the source {a.subject} to {a.replacement}" for a in actions)
        case "disable-source":
            return f"disable the {agreeing(actions, 'source', 'sources')} {some}"
        case "enable-source":
            return f"enable {some} again"
        case "add-suite":
            return f"add {some} to the sources"
        case "use-archive":
            return f"point the sources at {some}'s archive of old releases"
        case "upgrade-release":
            return f"upgrade the system to {some or 'a supported release'}, by its release notes"
        case "renew-key":
            return f"to go on using {some}, install its current key as its publisher says"
        case "attach-subscription":
            return "enable ESM again with pro attach, which keeps its security updates"
        case "ask-again":
            return "run debconf-diag doctor again, for what is left"
        case "go-back" if first.subject:
            return f"unless you want {some} again, go back to the versions of the other sources"
        case "go-back":
            return "go back to the versions of the remaining sources"
        case "no-way-back":
            return f"restore a backup, or upgrade the whole system by the release notes: {some} cannot safely go back"
        case "stand-in":
            return "take " + listing(
                (f"{a.replacement}, which stands in for {a.subject}" for a in actions), "and", None
            )
        case "current-kernel":
            return "install the current kernel with its headers, then reboot"
        case "get-build":
            return f"get the build of {some} for {first.replacement or 'this release'}"
        case "override-hold":
            return f"lift the hold on {everything}"
        case _:
            assert_never(first.kind)


def _relation(wording: Wording, action: Action) -> str:
    citation = action.citation
    if citation is None or citation.package is None:
        return action.subject
    return f'{wording.name(citation.package)}\'s "{citation.kind}: {wording.relation(citation.text)}"'
