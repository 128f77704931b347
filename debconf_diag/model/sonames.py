"""Libraries that differ only in their soname."""

import re

from debconf_diag.control.version import version_key
from debconf_diag.model.universe import Universe

# The last number in a library's name is its soname: libssl|1.1, libcurl|4|t64, libcurl|3|-gnutls.
_SONAME = re.compile(r"(lib.+?)-?([0-9][0-9.]*)(?:v5|[a-z])?((?:[-+][a-z][-+a-z]*)?)")


def other_sonames(name: str, universe: Universe) -> list[str]:
    """The same library under another soname, or with or without `t64`. Real packages are preferred."""
    if not name.startswith("lib"):
        return []
    plain, stem = _library(name)
    prefix = stem[0] if stem else plain
    found = []
    for other in universe.names_starting(prefix):
        other_plain, other_stem = _library(other)
        # libxml2 became libxml2-16: a whole name may be the stem of the next.
        renumbered = other_stem == (plain, "") or stem == (other_plain, "")
        if other_plain == plain or (stem and other_stem and (stem == other_stem or renumbered)):
            found.append(other)
    return sorted([other for other in found if universe.named(other)] or found, key=version_key)[-3:]


def soname_order(name: str) -> tuple[str, bool]:
    """A key by which the later library sorts last. The t64 came after the plain name."""
    return version_key(_library(name)[0]), "t64" in name


def _library(name: str) -> tuple[str, tuple[str, str] | None]:
    plain = re.sub(r"-?t64(?=$|-)", "", name)
    found = _SONAME.fullmatch(plain) if len(plain) < 200 else None
    return plain, (found[1], found[3]) if found else None
