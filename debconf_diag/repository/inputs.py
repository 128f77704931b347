"""Finding what a check names: the repository, its base and its baseline."""

import re
from typing import NamedTuple

from debconf_diag.control.document import Document
from debconf_diag.errors import InputError, NotPublishedError
from debconf_diag.indexes.access import Access
from debconf_diag.indexes.locating import locate
from debconf_diag.indexes.location import Location, disown_misspelt, indexes_of
from debconf_diag.indexes.source_line import without_credentials
from debconf_diag.results.common import Inputs, Notice
from debconf_diag.results.notices import NoticeKind

_ADVICE = "for the first publication, give --allow-missing-baseline"


class Located(NamedTuple):
    """One location for each suite. `baseline` is None if there is to be none, and empty if none is published."""

    checked: list[Location]
    base: list[Location]
    baseline: list[Location] | None
    notices: list[Notice]


def locate_inputs(inputs: Inputs, access: Access, *, allow_missing_baseline: bool = False) -> Located:
    found = {
        text: locate(text, access, several=True) for text in dict.fromkeys([*inputs.indexes, *inputs.base])
    }
    unpublished: list[str] = []
    for text in inputs.baseline:
        if text not in found:
            found[text] = _baseline_at(
                text, access, unpublished if allow_missing_baseline or inputs.suites else None
            )
    if inputs.suites and not allow_missing_baseline:
        # Of a file of sources, only the suites that are asked about must be there.
        listed = (name for name in unpublished if name not in inputs.baseline)
        others = [name for name in listed if set(inputs.suites).isdisjoint(re.split("[ /]", name)[-2:])]
        if missing := [name for name in unpublished if name not in others]:
            raise InputError(f"is not published; {_ADVICE}", missing[0])
        unpublished.clear()
    checked, base, baseline = (
        [location for text in dict.fromkeys(texts) for location in found[text]]
        for texts in (inputs.indexes, inputs.base, inputs.baseline)
    )
    disown_misspelt([*checked, *baseline], base, [*access.architectures, *inputs.foreign])
    notices = [Notice(NoticeKind.BASELINE_MISSING, name) for name in unpublished]
    return Located(checked, base, baseline if inputs.baseline else None, notices)


def nothing_published() -> Location:
    location = Location("")
    location.add(Document("", ""))
    return location


def _baseline_at(text: str, access: Access, unpublished: list[str] | None) -> list[Location]:
    def note(error: NotPublishedError, name: str) -> None:
        if unpublished is None:
            raise InputError(f"{error.message}; {_ADVICE}", error.file) from None
        unpublished.append(name)

    try:
        found = locate(text, access._replace(unpublished=unpublished), several=True)
    except NotPublishedError as error:
        note(error, without_credentials(text))
        return []
    for location in list(found):
        # A trusted source needs no Release file, so only its indexes tell whether it is there.
        try:
            if location.verified is False and location.release_text is None:
                indexes_of([location], None)
        except NotPublishedError as error:
            note(error, location.name)
            found.remove(location)
    return found
