"""What an INDEX argument can be: a file, a .deb, a folder, a sources line, or a file of sources."""

import os
import re
from collections.abc import Iterable
from functools import partial

from debconf_diag.errors import InputError, NotPublishedError
from debconf_diag.indexes.access import Access
from debconf_diag.indexes.files import STANDARD_INPUT, File, is_deb, read_document, unreadable
from debconf_diag.indexes.location import Location, repository_root
from debconf_diag.indexes.source_line import (
    is_source_line,
    parse_source_line,
    without_comment,
    without_secrets,
)


def locate_all(texts: Iterable[str], access: Access) -> list[Location]:
    return [location for text in dict.fromkeys(texts) for location in locate(text, access)]


def locate(text: str, access: Access, *, several: bool = False) -> list[Location]:
    """A file of sources or a line with $(ARCH) can give more than one, and with `several` so can a folder of suites."""
    if is_source_line(text) and not os.path.exists(text):
        from debconf_diag.indexes.published import from_line

        return from_line(parse_source_line(text), without_secrets(without_comment(text)), access)
    if re.match(r"https?://", text):
        raise InputError(
            "give a server as a sources line, such as 'deb https://example.org/debian stable main'"
        )
    if os.path.isdir(text):
        from debconf_diag.indexes.folders import from_folder

        try:
            return from_folder(text, access, several=several)
        except OSError as error:
            raise unreadable(error.filename or text, error) from None
    if _lists_sources(text):
        from debconf_diag.indexes.published import from_sources_file

        return from_sources_file(text, access)
    location = Location(text, is_repository=False)
    if text != STANDARD_INPUT and "\0" not in text and not os.path.lexists(text):
        raise NotPublishedError("cannot be read: No such file or directory", text)
    if text == STANDARD_INPUT or not os.path.isfile(text):  # a pipe may stall for ever
        location.add(access.deadline.wait_for(partial(read_document, text)))
    elif is_deb(text):
        location.add_deb(text)
    else:
        location.add(read_document(text))
        location.root = repository_root(os.path.dirname(text))
    return [location]


def _lists_sources(path: str) -> bool:
    if not path.endswith((".list", ".sources")) or not os.path.isfile(path):
        return False
    return re.search(r"(?im)^\s*(?:deb(?:-src)?\s|Types\s*:)", File(path).document().text) is not None
