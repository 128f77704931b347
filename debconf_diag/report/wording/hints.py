"""The sentences for hints."""

from debconf_diag.report.wording.english import listing, series
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.causes import Hint, Offer


def offer_words(wording: Wording, offer: Offer) -> str:
    # A source is a host with its suite, or else a path, of which the end says enough.
    where = [source if " " in source else "/".join(source.split("/")[-2:]) for source in offer.sources]
    if offer.installed:
        where = ["installed", *(where or ["in no enabled source"])]
    text = wording.versioned(offer.package)
    return f"{text} ({series(where, wording.at_most(2), ', ')})" if any(where) else text


def hint_words(wording: Wording, hint: Hint) -> str:
    wanted, packages = hint.wanted, [offer.package for offer in hint.offers]
    offers = listing((offer_words(wording, offer) for offer in hint.offers), "and", wording.most)
    names = listing(hint.names, "or", wording.most)
    one = len(packages) == 1
    match hint.kind:
        case "versions":
            return f"on offer {'is' if one else 'are'} only {offers}"
        case "unversioned-provides":
            verb = "provides" if one else "provide"
            return f"{wording.names(packages)} {verb} {wanted} with no version, which meets no version bound"
        case "provided-versions":
            pairs = (f"{v} (by {wording.name(p)})" for p, v in zip(packages, hint.names, strict=False))
            return f"{wanted} is provided only as {listing(pairs, 'and', wording.most)}"
        case "other-architecture":
            archs = listing(package.architecture for package in packages)
            return f"{wanted} is not there for {names}, only for {archs}: {offers}"
        case "architecture-apart":
            return f"{wanted} is there only for {listing(hint.names)}, which serves nothing here without --foreign-arch"
        case "not-multiarch":
            archs = listing(
                p.architecture.replace("all", f"all, which counts as {wording.native},") for p in packages
            )
            return f"{offers} is for {archs} and not marked Multi-Arch: foreign, so it does not serve {names}"
        case "not-allowed":
            return f"{offers} is not marked Multi-Arch: allowed, which {wanted}:any requires"
        case "other-soname":
            real = set(hint.names) <= {package.package.lower() for package in packages}
            there = offers if real and wording.on_system else listing(hint.names)
            verb = "is" if len(hint.names) == 1 else "are"
            return f"{there} {verb} there instead of {wanted}, which suggests a build for another release"
        case "spelling":
            return f"did you mean {names}?"
        case "skew":
            return f"{wanted} is Multi-Arch: same, so its versions must agree, but there are {offers}"
        case "orphaned":
            return (
                f"no enabled source offers the installed {wording.packages(packages)}; restore the source that it "
                f"came from (often {names or 'the -updates or -security suite'}) before you think of a downgrade"
            )
        case "needed-by":
            return f"{wanted} is there because of {' → '.join(hint.names)}"
        case "manual":
            users = f"; it is needed by {listing(hint.names, 'and', wording.most)}" if hint.names else ""
            return f"{wanted} is marked as installed by hand{users}"
        case "unused":
            return f"{wanted} was installed automatically, and nothing needs it any more"
