"""The sentences for what a command does to a system."""

import shlex
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from debconf_diag.report.wording.english import agreeing, listing, printable
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.common import PackageRef
from debconf_diag.results.repairs import Change

_MOST_LOSSES = 16
_MOST_NAMED = 6


def recognisable_first(names: Iterable[str]) -> list[str]:
    """Programs before their libraries and data, short names before long ones, and otherwise in the order given."""
    parts = ("-common", "-data", "-doc", "-l10n", "-bin", "-base", "-config", "-core")
    return sorted(
        names,
        key=lambda name: (name.startswith(("lib", "gir1", "python3-")), name.endswith(parts), "-" in name),
    )


def names_of(wording: Wording, changes: Iterable[Change], most: int = _MOST_NAMED) -> str:
    """Their names, those that were installed by hand first."""
    listed = list(changes)
    groups = ([c for c in listed if not c.automatic], [c for c in listed if c.automatic])
    names = (
        name for group in groups for name in recognisable_first(wording.name(c.offer.package) for c in group)
    )
    return listing(names, "and", wording.at_most(most))


def harm_words(wording: Wording, effects: Sequence[Change], most: int = _MOST_LOSSES) -> Iterator[str]:
    """What the reader must agree to, the worst first, each as an order."""
    lost = [change for change in effects if change.loss]
    if len(lost) > _MOST_NAMED:
        yield f"remove {len(lost):,} packages: {names_of(wording, lost, most)}"
    elif lost:
        yield f"remove {names_of(wording, lost, most)}"
    if pulled := [change for change in effects if change.release]:
        names = sorted(
            (wording.name(change.offer.package) for change in pulled), key=lambda name: name != "libc6"
        )
        what = listing(names, "and", wording.at_most(2 if len(names) > 3 else 3))
        yield f"take {what} from {listing(change.release for change in pulled)}"
    if lowered := [change for change in effects if change.kind == "downgrade"]:
        versions = {change.offer.package.version for change in lowered}
        if len(versions) == 1:
            yield f"downgrade {names_of(wording, lowered)} to {versions.pop()}"
        else:
            yield f"downgrade {names_of(wording, lowered)}"
    if spare := [change for change in effects if change.is_clean_up]:
        yield f"remove {names_of(wording, spare, 4)}, which nothing that stays needs"


def effects_words(
    wording: Wording, effects: Sequence[Change], autoremove: Sequence[PackageRef], subject: str = "This"
) -> str:
    """All that a command does, counted."""
    kinds = Counter(change.kind for change in effects if not change.successor)
    parts = [f"{kind}s {kinds[kind]:,}" for kind in ("install", "upgrade", "downgrade") if kinds[kind]]
    renamed, removed = [change for change in effects if change.successor], kinds["remove"]
    if renamed:
        parts.append(f"swaps {len(renamed):,} for {agreeing(renamed, 'its successor', 'their successors')}")
        parts.append(f"removes {removed:,} more" if removed else "removes nothing else")
    else:
        parts.append(f"removes {removed:,}" if removed else "removes nothing")
    does = listing(parts, "and", None) if effects else "changes no version, and removes nothing"
    return f"{subject} {does}. {autoremove_words(wording, autoremove)}".rstrip()


def autoremove_words(wording: Wording, packages: Sequence[PackageRef]) -> str:
    names = listing(recognisable_first(map(wording.name, packages)), "and", wording.at_most(_MOST_NAMED))
    return f"A later autoremove would take {names}." if packages else ""


def command_words(arguments: Sequence[str]) -> str:
    return shlex.join(["apt-get", *map(printable, arguments)])
