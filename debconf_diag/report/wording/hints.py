"""The sentences for hints."""

from typing import assert_never

from debconf_diag.report.wording.english import agreeing, listing, series
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.causes import Hint, Offer

# The hints that say what to ask for, or to enable, in place of a missing name.
NAME_HINTS = (
    "successor",
    "default",
    "other-version",
    "other-soname",
    "flavour",
    "source-binaries",
    "command",
    "spelling",
    "component-off",
    "architecture-off",
    "wrong-architecture",
)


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
    wanted, packages = hint.wanted, [offer.package for offer in hint.offers]
    each, any_of = wording.listed(hint.names), wording.listed(hint.names, "or")
    offers = wording.listed(offer_words(wording, offer) for offer in hint.offers)
    are = agreeing(hint.names or packages, "is", "are")
    place = f"{hint.file.rpartition('/')[2]}:{hint.line}"
    match hint.kind:
        case "successor":
            return f"{each} {agreeing(hint.names, 'replaces', 'replace')} {wanted}, in whole or in part"
        case "default":
            return f"{each} brings in the usual {wanted} of this release"
        case "other-version":
            return f"{each} {are} there, with another version in the name"
        case "other-soname":
            are_real = set(hint.names) <= {package.package.lower() for package in packages}
            relatives = offers if are_real and wording.on_system else listing(hint.names)
            return f"{relatives} {are} there instead of {wanted}, which suggests a build for another release"
        case "flavour":
            return f"{each} may be what you want"
        case "source-binaries":
            return f"{wanted} is a source package, which builds {each}"
        case "command":
            return f"the command {wanted} is in the package {any_of}"
        case "spelling":
            return f"did you mean {any_of}?"
        case "component-off":
            return f"it may be in {any_of}, which {place} does not enable"
        case "architecture-off":
            return f"{wanted} is probably built for {any_of} alone: run dpkg --add-architecture {any_of}, then apt update"
        case "wrong-architecture":
            return f"{place} has arch={','.join(hint.names)}, which leaves out that source's packages for {wanted}"
        case "versions":
            return f"on offer {are} only {offers}"
        case "unversioned-provides":
            provide = agreeing(packages, "provides", "provide")
            return (
                f"{wording.names(packages)} {provide} {wanted} with no version, which meets no version bound"
            )
        case "provided-versions":
            pairs = (
                f"{version} (by {wording.name(p)})" for p, version in zip(packages, hint.names, strict=False)
            )
            return f"{wanted} is provided only as {wording.listed(pairs)}"
        case "other-architecture":
            architectures = listing(package.architecture for package in packages)
            return f"{wanted} is not there for {any_of}, only for {architectures}: {offers}"
        case "architecture-apart":
            return f"{wanted} is there only for {each}, which serves nothing here without --foreign-arch"
        case "not-multiarch":
            theirs = listing(_architecture_words(wording, package.architecture) for package in packages)
            return (
                f"{offers} is for {theirs} and not marked Multi-Arch: foreign, so it does not serve {any_of}"
            )
        case "not-allowed":
            return f"{offers} is not marked Multi-Arch: allowed, which {wanted}:any requires"
        case "skew":
            return f"{wanted} is Multi-Arch: same, so its versions must agree, but there are {offers}"
        case "orphaned":
            return f"no enabled source offers the installed {wording.packages(packages)}"
        case "third-party":
            return f"{wording.packages(packages)} comes from {each} ({place})"
        case "cross":
            return (
                f"if {wanted} is a tool that the build runs, depend on {any_of}, or have "
                f"{wording.names(packages)} marked Multi-Arch: foreign"
            )
        case "needed-by":
            if len(hint.names) == 1:
                return f"{wanted} is one of the packages that apt never removes by itself"
            return f"{wanted} is there because of {' → '.join(hint.names)}"
        case "manual":
            if hint.names:
                return f"{wanted} is marked as installed by hand; it is needed by {each}"
            return f"{wanted} is marked as installed by hand"
        case "unused":
            return f"{wanted} was installed automatically, and nothing needs it any more"
        case _:
            assert_never(hint.kind)


def _architecture_words(wording: Wording, architecture: str) -> str:
    return f"all, which counts as {wording.native}," if architecture == "all" else architecture
