"""The sentences for hints, repairs and notices."""

import shlex
from collections.abc import Sequence

from debconf_diag.diagnosis.results import Action, Hint, Notice, Offer, Repair
from debconf_diag.report.sentences import Voice
from debconf_diag.report.words import listing, printable, series

REPOSITORY_ACTIONS = ("supply", "relax", "drop-relation")


def offer_words(voice: Voice, offer: Offer) -> str:
    # A source is a host with its suite, or else a path, of which the end says enough.
    where = [source if " " in source else "/".join(source.split("/")[-2:]) for source in offer.sources]
    if offer.installed:
        where = ["installed", *(where or ["in no enabled source"])]
    text = voice.versioned(offer.package)
    return f"{text} ({series(where, voice.most and 2, ', ')})" if any(where) else text


def hint_words(voice: Voice, hint: Hint) -> str:
    wanted, packages = hint.wanted, [offer.package for offer in hint.offers]
    offers = listing((offer_words(voice, offer) for offer in hint.offers), "and", voice.most)
    names = listing(hint.names, "or", voice.most)
    one = len(packages) == 1
    match hint.kind:
        case "versions":
            return f"on offer {'is' if one else 'are'} only {offers}"
        case "unversioned-provides":
            return f"{voice.names(packages)} provide{'s' * one} {wanted} with no version, which meets no version bound"
        case "provided-versions":
            pairs = (f"{v} (by {voice.name(p)})" for p, v in zip(packages, hint.names, strict=False))
            return f"{wanted} is provided only as {listing(pairs, 'and', voice.most)}"
        case "other-architecture":
            archs = listing(package.architecture for package in packages)
            return f"{wanted} is not there for {names}, only for {archs}: {offers}"
        case "architecture-apart":
            return f"{wanted} is there only for {listing(hint.names)}, which serves nothing here without --foreign-arch"
        case "not-multiarch":
            archs = listing(
                p.architecture.replace("all", f"all, which counts as {voice.native},") for p in packages
            )
            return f"{offers} is for {archs} and not marked Multi-Arch: foreign, so it does not serve {names}"
        case "not-allowed":
            return f"{offers} is not marked Multi-Arch: allowed, which {wanted}:any requires"
        case "other-soname":
            real = set(hint.names) <= {package.package.lower() for package in packages}
            there = offers if real and voice.on_system else listing(hint.names)
            verb = "is" if len(hint.names) == 1 else "are"
            return f"{there} {verb} there instead of {wanted}, which suggests a build for another release"
        case "spelling":
            return f"did you mean {names}?"
        case "skew":
            return f"{wanted} is Multi-Arch: same, so its versions must agree, but there are {offers}"
        case "orphaned":
            return (
                f"no enabled source offers the installed {voice.packages(packages)}; restore the source that it "
                f"came from (often {names or 'the -updates or -security suite'}) before you think of a downgrade"
            )
        case "needed-by":
            return f"{wanted} is there because of {' → '.join(hint.names)}"
        case "manual":
            users = f"; it is needed by {listing(hint.names, 'and', voice.most)}" * bool(hint.names)
            return f"{wanted} is marked as installed by hand{users}"
        case "unused":
            return f"{wanted} was installed automatically, and nothing needs it any more"


def repair_words(voice: Voice, repair: Repair) -> str:
    kinds: dict[str, list[Action]] = {}
    for action in repair.actions:
        kinds.setdefault(action.kind, []).append(action)
    text = "; ".join(_actions_words(voice, actions) for actions in kinds.values())
    if "supply" in kinds:
        text += f" ({'its' if len(kinds['supply']) == 1 else 'their'} own dependencies are unknown)" * (
            len(kinds) == 1
        )
        text += "; the dependencies of what you supply are unknown" * (len(kinds) > 1)
    return f"in the repository: {text}" if any(kind in REPOSITORY_ACTIONS for kind in kinds) else text


def _actions_words(voice: Voice, actions: Sequence[Action]) -> str:
    # What would be removed or downgraded is always listed whole.
    everything = listing((action.subject for action in actions), "and", None)
    some = listing((action.subject for action in actions), "and", voice.most)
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
                (f"{_relation(voice, a)} to {a.replacement}" for a in actions), "and", voice.most
            )
        case "drop-relation":
            return "drop " + listing((_relation(voice, action) for action in actions), "and", voice.most)
        case "waive-policy":
            places = (f"{a.citation.file}:{a.citation.line}" for a in actions if a.citation)
            return f"change the policy rule at {listing(places)}"
        case "restore-source":
            return f"restore the source of {some}, then run apt update (not checked)"
        case "install":
            return "install " + listing(
                (f"{a.subject}={a.replacement}".rstrip("=") for a in actions), "and", voice.most
            )
        case "upgrade":
            return f"upgrade {listing(versions, 'and', voice.most)}"
        case "downgrade":
            return f"downgrade {listing(versions, 'and', None)}"
        case "remove":
            return f"remove {everything}"
        case "keep":
            return "keep " + listing((f"{a.subject} at {a.replacement}" for a in actions), "and", voice.most)
        case "configure":
            return f"let dpkg finish with {some}: run dpkg --configure -a, and reinstall what stays half-installed"
        case "override-hold":
            return f"override the hold on {everything}"


def _relation(voice: Voice, action: Action) -> str:
    citation = action.citation
    if citation is None or citation.package is None:
        return action.subject
    return f'{voice.name(citation.package)}\'s "{citation.kind}: {voice.relation(citation.text)}"'


def command_words(arguments: Sequence[str]) -> str:
    return shlex.join(["apt-get", "install", *map(printable, arguments)])


def notice_words(voice: Voice, notice: Notice) -> str:
    who = voice.versioned(notice.package) if notice.package else ""
    subject, detail = notice.subject, notice.detail
    return {
        "architecture-guessed": f"guessed that {subject} is the native architecture, not {detail}; --arch decides",
        "empty-index": f"{notice.file} is empty: it lists no packages",
        "unverified": f"the signature of {subject} was not verified; --keyring FILE does that",
        "architectures-apart": f"each architecture of the repository was checked by itself: {subject}; --arch decides",
        "architecture-skipped": f"{subject} was not checked, because the base has no packages for it",
        "architecture-absent": f"no input has a package for {subject}, only for {detail}",
        "baseline-lacks": f"the baseline has no index for {subject}, so all that is broken there counts as new",
        "nothing-signed": "--keyring verified nothing: only a repository with a Release file can be signed",
        "not-built": f"{subject} is not built on {detail}",
        "nothing-checked": f"no package was there to check for {subject}",
        "unmet-recommends": f"{who} recommends {subject}, which {detail}",
        "different-contents": f"{who} stands twice with different contents; the other is at {detail}",
        "virtual-without-default": f"{who} depends on {subject} with no preferred package, so apt picks one of {detail}",
        "stale-ignore": f"the ignore entry {subject} matches no broken package any more",
        "missing-lists": f"apt has no list for {subject}, so its packages are unknown; run apt update",
        "no-lists": f"apt has no list for {subject}; run apt update",
        "unfinished": f"{subject}; run dpkg --configure -a",
        "blank-line": f"the status of {subject} has a line of spaces alone, which dpkg warns of",
        "architecture-not-enabled": f"{subject} is not enabled here; run dpkg --add-architecture {subject}, then apt update",
        "hold-overridden": f"{subject} is on hold; asking for it by name overrides that, once you confirm",
        "phased": f"{who} is a phased update ({detail}) that an upgrade would keep back here, but install takes it",
        "mends-breakage": "the system has broken packages now, and this request mends them",
        "no-new-packages": "the request needs new packages, which this kind of upgrade may not install",
        "idle-exclusion": f"no package matches the exclusion {subject}",
        "bad-version": f"dpkg would refuse the version of {who}: {detail}; it is compared as apt does",
        "ignored-provides": f"{who} provides {detail}, which apt ignores: a Provides takes only =",
    }.get(notice.kind, f"{notice.kind}: {subject} {detail}")
