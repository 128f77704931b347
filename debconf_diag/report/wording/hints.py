"""The sentences for hints."""

from debconf_diag.report.wording.english import listing, series
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.causes import Hint, Offer

_ABOUT_NAMES = {
    "successor": "{all} replace{s} {wanted}, in whole or in part",
    "default": "{all} brings in the usual {wanted} of this release",
    "other-version": "{all} {is} there, with another version in the name",
    "other-soname": "{relatives} {is} there instead of {wanted}, which suggests a build for another release",
    "flavour": "{all} may be what you want",
    "source-binaries": "{wanted} is a source package, which builds {all}",
    "command": "the command {wanted} is in the package {any}",
    "spelling": "did you mean {any}?",
    "component-off": "it may be in {any}, which {place} does not enable",
    "architecture-off": "{wanted} is probably built for {any} alone: run dpkg --add-architecture {any}, then apt update",
    "wrong-architecture": "{place} has arch={commas}, which leaves out that source's packages for {wanted}",
}
NAME_HINTS = tuple(_ABOUT_NAMES)
_SENTENCES = _ABOUT_NAMES | {
    "versions": "on offer {is} only {offers}",
    "unversioned-provides": "{packages} provide{s} {wanted} with no version, which meets no version bound",
    "provided-versions": "{wanted} is provided only as {provisions}",
    "other-architecture": "{wanted} is not there for {any}, only for {architectures}: {offers}",
    "architecture-apart": "{wanted} is there only for {all}, which serves nothing here without --foreign-arch",
    "not-multiarch": "{offers} is for {counted_as} and not marked Multi-Arch: foreign, so it does not serve {any}",
    "not-allowed": "{offers} is not marked Multi-Arch: allowed, which {wanted}:any requires",
    "skew": "{wanted} is Multi-Arch: same, so its versions must agree, but there are {offers}",
    "orphaned": "no enabled source offers the installed {versions}; restore the source that it came from "
    "(often the -updates or -security suite) before you think of a downgrade",
    "cross": "if {wanted} is a tool that the build runs, depend on {any}, or have {packages} marked Multi-Arch: foreign",
    "needed-by": "{wanted} is there because of {chain}",
    "manual": "{wanted} is marked as installed by hand",
    "unused": "{wanted} was installed automatically, and nothing needs it any more",
}


def _file_name(path: str) -> str:
    folder, _, name = path.rpartition("/")
    return f"{folder.rpartition('/')[2]}/{name}" if folder and name.startswith("Packages") else name


def offer_words(wording: Wording, offer: Offer) -> str:
    # A source is a host with its suite, or else a path, of which the end says enough.
    where = [source if " " in source else _file_name(source) for source in offer.sources]
    if offer.installed:
        where = ["installed", *(where or ["in no enabled source"])]
    text = wording.versioned(offer.package)
    return f"{text} ({series(where, wording.at_most(2), ', ')})" if any(where) else text


def hint_words(wording: Wording, hint: Hint) -> str:
    packages = [offer.package for offer in hint.offers]
    one = len(hint.names or packages) == 1
    real = set(hint.names) <= {package.package.lower() for package in packages}
    offers = listing((offer_words(wording, offer) for offer in hint.offers), "and", wording.most)
    pairs = (f"{version} (by {wording.name(p)})" for p, version in zip(packages, hint.names, strict=False))
    archs = (p.architecture.replace("all", f"all, which counts as {wording.native},") for p in packages)
    values = {
        "wanted": hint.wanted,
        "offers": offers,
        "packages": wording.names(packages),
        "versions": wording.packages(packages),
        "any": listing(hint.names, "or", wording.most),
        "all": listing(hint.names, "and", wording.most),
        "chain": " → ".join(hint.names),
        "commas": ",".join(hint.names),
        "relatives": offers if real and wording.on_system else listing(hint.names),
        "provisions": listing(pairs, "and", wording.most),
        "architectures": listing(package.architecture for package in packages),
        "counted_as": listing(archs),
        "place": f"{hint.file.rpartition('/')[2]}:{hint.line}",
        "is": "is" if one else "are",
        "s": "s" if one else "",
    }
    template = _SENTENCES[hint.kind]
    if hint.kind == "manual" and hint.names:
        template += "; it is needed by {all}"
    return template.format_map(values)
