"""A Release file, and a repository whose indexes are checked against it as apt would fetch them."""

import hashlib
import posixpath
import re
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import NamedTuple

from debian import deb822

from debconf_diag.control.document import Document
from debconf_diag.errors import InputError, NotPublishedError
from debconf_diag.indexes.apt_files import truth
from debconf_diag.indexes.compression import SUFFIXES
from debconf_diag.indexes.download import fetch
from debconf_diag.indexes.files import document_from
from debconf_diag.indexes.location import Access
from debconf_diag.indexes.signature import refuse_unsigned_text, verified
from debconf_diag.indexes.source_line import SourceLine, without_credentials
from debconf_diag.results.common import Notice
from debconf_diag.results.notices import NoticeKind


class Sum(NamedTuple):
    algorithm: str
    digest: str
    size: int

    def fits(self, data: bytes) -> bool:
        return len(data) == self.size and hashlib.new(self.algorithm, data).hexdigest() == self.digest.lower()


class Release:
    """`sums` has only those that apt takes to be strong."""

    def __init__(self, text: bytes, file: str) -> None:
        self.file = file
        self.sums: dict[str, Sum] = {}
        if text.lstrip().startswith(b"<"):
            raise InputError("the server sent an HTML page in place of the Release file", file)
        try:
            self._fields = deb822.Release(text.decode(errors="replace"))
            for algorithm in ("sha512", "sha256"):
                entries = self._fields.get(algorithm) or []
                for entry in entries if isinstance(entries, list) else [entries]:
                    self.sums[entry["name"].removeprefix("./")] = Sum(
                        algorithm, entry[algorithm], int(entry["size"])
                    )
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"the Release file is malformed: {error}", file) from None

    def words(self, field: str) -> list[str]:
        return str(self._fields.get(field, "")).split()

    def architectures(self) -> list[str]:
        """The field is optional, so those of its indexes count too."""
        listed = (re.search(r"(?<!debian-installer)/binary-([^/]+)/Packages", name) for name in self.sums)
        return list(dict.fromkeys([*self.words("architectures"), *(found[1] for found in listed if found)]))

    def expiry(self) -> list[Notice]:
        written = " ".join(self.words("valid-until"))
        try:
            moment = parsedate_to_datetime(written)
        except ValueError:
            return []
        is_over = (moment if moment.tzinfo else moment.replace(tzinfo=UTC)) < datetime.now(UTC)
        return [Notice(NoticeKind.RELEASE_EXPIRED, written, file=self.file)] if is_over else []


class Suite:
    """A trusted one may lack a Release file, or the sums in it."""

    def __init__(self, source: SourceLine, access: Access) -> None:
        self._folder = source.folder
        self._access = access
        self.name = without_credentials(source.folder).removeprefix("file:")
        keys = access.keyring or source.options.get("signed-by")
        self.is_verified = bool(keys)
        text = self._release_text(keys)
        self.text = None if text is None else text.decode("latin-1")
        self.release = None if text is None else Release(text, self.name + "Release")
        self._sums = self.release.sums if self.release else {}
        offered = truth("".join(self.release.words("acquire-by-hash"))) if self.release else False
        self._by_hash = truth(source.options.get("by-hash", ""), default=True) and offered
        if keys or not truth(source.options.get("trusted", "")):
            if text is None:
                raise NotPublishedError(
                    "has no Release or InRelease file; check the address and the suite", self.name
                )
            if not self._sums:
                raise InputError(
                    "the Release file has no SHA256 sums to check the indexes against", self.name
                )

    def _release_text(self, keys: str | None) -> bytes | None:
        if (signed := self._fetch("InRelease")) is not None:
            refuse_unsigned_text(signed, self.name + "InRelease")
            return verified(signed, None, keys, self.name + "InRelease") if keys else signed
        plain = self._fetch("Release")
        if plain is None or not keys:
            return plain
        if (signature := self._fetch("Release.gpg")) is None:
            raise InputError("is not signed: there is neither InRelease nor Release.gpg", self.name)
        return verified(plain, signature, keys, self.name + "Release")

    def offers(self, path: str) -> bool:
        return not self._sums or any(path + suffix in self._sums for suffix in (*SUFFIXES, ""))

    def document(self, path: str) -> Document | None:
        """An index in the first compression that the server has. None only where there are no sums."""
        if not self.offers(path):
            raise InputError(
                f"the Release file lists no {path}; check the component and the architecture", self.name
            )
        empty = None
        for name in (path + suffix for suffix in (*SUFFIXES, "")):
            if (data := self._checked(name)) is not None:
                document = document_from(data, self.name + name)
                if document.text and empty:
                    raise hidden_by(empty.file, name)
                if document.text:
                    return document
                empty = empty or document
        if empty is None and path in self._sums and not self._sums[path].size:
            return Document("", self.name + path)  # apt does not ask for what is listed as empty
        if empty is None and self._sums:
            raise InputError(f"{path} is in the Release file but not on the server", self.name)
        return empty

    def _checked(self, name: str) -> bytes | None:
        if name not in self._sums:
            return None if self._sums else self._fetch(name)
        listed = self._sums[name]
        by_hash = posixpath.join(posixpath.dirname(name), "by-hash", listed.algorithm.upper(), listed.digest)
        data = self._fetch(by_hash, listed.size) if self._by_hash and listed.digest.isalnum() else None
        data = self._fetch(name, listed.size) if data is None else data
        if data is not None and not listed.fits(data):
            problem = f"its {listed.algorithm.upper()} sum is not the one in the Release file"
            raise InputError(f"{problem}; is the mirror being updated?", self.name + name)
        return data

    def _fetch(self, name: str, size: int | None = None) -> bytes | None:
        return fetch(self._folder + name, self._access, size)


def hidden_by(empty: str, other: str) -> InputError:
    return InputError(
        f"is empty, though {posixpath.basename(other)} is not, and apt would take this one", empty
    )
