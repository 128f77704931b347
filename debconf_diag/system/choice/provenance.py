"""Where an installed version came from, when no enabled source offers it."""

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.system.choice.releases import Releases, release_number
from debconf_diag.system.choice.sources import Role, Source
from debconf_diag.system.choice.supply import Supply

# An `update` is one of the machine's own release. The empty mark says that there is no evidence.
Mark = Literal["", "update", "later-release", "esm", "backports", "ppa", "vendor"]

_UBUNTU_UPDATE = re.compile(r"(?:ubuntu|build)\d+(?:\.\d+)+$")
# Words of a source's name or address that tell nothing of whose it is.
_COMMON_WORDS = re.compile(
    r"debian|ubuntu|linux|launchpad\w*|packages?|downloads?|repos?|repository|archive|releases?|stable|team|developers|https?"
)


class Provenance(NamedTuple):
    """`source` is the one that it came from, if that is known. It is not enabled."""

    mark: Mark
    source: Source | None = None


def provenance_of(package: Package, supply: Supply, releases: Releases) -> Provenance:
    """By the surest evidence: a list that is left, the marks in its version, and last its maintainer."""
    if source := supply.once_offering(package):
        return Provenance(_mark_of(source, supply), source)
    if releases.is_after(release_number(package)):
        return Provenance("later-release")
    if found := _by_version(package.version, supply):
        return found
    if releases.is_later(package):
        return Provenance("later-release")
    if is_update(package.version, supply):
        return Provenance("update")
    if source := _named_in(package.field("Maintainer"), supply):
        return Provenance(_mark_of(source, supply), source)
    return Provenance("")


def is_update(version: str, supply: Supply) -> bool:
    """Whether a version is spelt as the machine's distribution spells the updates of its release."""
    series = supply.series
    if series is None:
        return False
    if series.distribution == "debian":
        return re.search(rf"[+~]deb{series.number}u\d", version) is not None
    return _UBUNTU_UPDATE.search(version) is not None or f"~{series.number}" in version


def _by_version(version: str, supply: Supply) -> Provenance | None:
    if re.search(r"[+~]esm\d", version):
        return _of_pocket("esm", supply)
    if "bpo" in version:
        return _of_pocket("backports", supply)
    if source := _named_in(version, supply):
        return Provenance(_mark_of(source, supply), source)
    if "ppa" not in version:
        return None
    if any(source.role is Role.PPA and source.entry.missing for source in supply.sources):
        return Provenance("")
    ppas = [source for source in supply.idle if source.role is Role.PPA]
    # Without its Release file, a mirror of a PPA shows only by the last part of its address.
    alike = (s for s in supply.idle if s.role is Role.VENDOR and s.address.rstrip("/").endswith("/ubuntu"))
    return Provenance("ppa", _sole(ppas or (source for source in alike if not source.entry.release.exists)))


def _of_pocket(pocket: Literal["esm", "backports"], supply: Supply) -> Provenance:
    """Where that pocket is enabled, it has not gone. Its list may just be behind."""
    if any(source.pocket == pocket for source in supply.sources):
        return Provenance("")
    return Provenance(pocket, next((source for source in supply.idle if source.pocket == pocket), None))


def _named_in(text: str, supply: Supply) -> Source | None:
    """The idle third party that shares a word with the text, as ppa:kisak/mesa does with 24.2~kisak1."""
    words = _words(text)
    third_parties = (source for source in supply.idle if not source.is_own)
    return _sole(s for s in third_parties if words & _words(f"{s.title} {s.address}"))


def _words(text: str) -> set[str]:
    return {word for word in re.findall(r"[a-z]{4,}", text.lower()) if not _COMMON_WORDS.fullmatch(word)}


def _sole(sources: Iterable[Source]) -> Source | None:
    """The first, if they are all one source. It may stand in a backup too."""
    found = list(sources)
    return found[0] if len({source.address.rstrip("/") for source in found}) == 1 else None


def _mark_of(source: Source, supply: Supply) -> Mark:
    if source.role is Role.PPA:
        return "ppa"
    if source.role is not Role.BASE:
        return "vendor"
    own = supply.series
    if own and source.series and source.series.order > own.order:
        return "later-release"
    if source.pocket == "esm":
        return "esm"
    return "backports" if source.pocket == "backports" else "update"
