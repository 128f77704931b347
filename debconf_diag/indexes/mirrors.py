"""apt's mirror method: an address that names a file with a list of mirrors."""

import re

from debconf_diag.errors import SourceError
from debconf_diag.indexes.access import Access
from debconf_diag.indexes.download import fetch
from debconf_diag.indexes.files import document_from
from debconf_diag.indexes.source_line import without_secrets

_UNRANKED = 1 << 31


def addresses_of(uri: str, access: Access) -> list[str]:
    """The addresses to try in turn. For any other method, that is the one given."""
    if not uri.startswith(("mirror:", "mirror+")):
        return [uri]
    place = re.sub("^mirror:", "http:", uri).removeprefix("mirror+").rstrip("/")
    shown, data = without_secrets(place), fetch(place, access)
    if data is None:
        raise SourceError("unreachable", "the list of mirrors is not there", shown)
    ranked = []
    for line in document_from(data, shown).text.split("\n"):
        address, *tags = line.split() or ["#"]
        # A list from the network may not point to files of this machine.
        is_allowed = address.startswith(("http:", "https:")) or not place.startswith("http")
        if is_allowed and not address.startswith("#"):
            priorities = (
                int(found[1]) for tag in tags if (found := re.fullmatch(r"priority:(\d{1,9})", tag))
            )
            ranked.append((next(priorities, _UNRANKED), address))
    if not ranked:
        raise SourceError("unreachable", "the list of mirrors is empty", shown)
    return [address for _, address in sorted(ranked, key=lambda pair: pair[0])]
