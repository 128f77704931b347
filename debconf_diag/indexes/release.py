"""A Release file, and a repository whose indexes are checked against it as apt would fetch them."""

import hashlib
import posixpath
import re
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from typing import NamedTuple

from debian import deb822

from debconf_diag.control.document import Document
from debconf_diag.errors import InputError, NotPublishedError, SourceError
from debconf_diag.indexes.access import Access, Client
from debconf_diag.indexes.apt_files import moment_of, truth
from debconf_diag.indexes.compression import SUFFIXES
from debconf_diag.indexes.download import fetch
from debconf_diag.indexes.files import document_from
from debconf_diag.indexes.mirrors import addresses_of
from debconf_diag.indexes.signature import (
    can_verify,
    keys_named,
    refuse_unsigned_text,
    trusted_keys,
    verified,
)
from debconf_diag.indexes.source_line import SourceLine, without_secrets
from debconf_diag.results.common import Notice
from debconf_diag.results.notices import NoticeKind

_CLOCK_SKEW = timedelta(seconds=10)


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

    def moment(self, field: str) -> datetime | None:
        return moment_of(" ".join(self.words(field)))

    def untimeliness(self, options: Mapping[str, str], client: Client) -> list[Notice]:
        """Why apt refuses it today, if it does. The source's `options` and the client's settings may waive that."""

        def setting(option: str, key: str) -> str:
            return options.get(option) or client.setting(f"acquire::{key}")

        def span(option: str, key: str) -> timedelta:
            seconds = setting(option, key)
            return timedelta(seconds=int(seconds[:10]) if seconds.isdecimal() else 0)

        if not truth(setting("check-date", "check-date"), default=True):
            return []
        now, made, end = datetime.now(UTC), self.moment("date"), self.moment("valid-until")
        if made and made - now > (span("date-max-future", "max-futuretime") or _CLOCK_SKEW):
            return [Notice(NoticeKind.RELEASE_EARLY, " ".join(self.words("date")), file=self.file)]
        written = " ".join(self.words("valid-until"))
        shortest, longest = span("valid-until-min", "min-validtime"), span("valid-until-max", "max-validtime")
        if made and end and shortest:
            end = max(end, made + shortest)
        if made and longest and (end is None or end > made + longest):
            end, written = made + longest, format_datetime(made + longest)
        if end and end < now and truth(setting("check-valid-until", "check-valid-until"), default=True):
            return [Notice(NoticeKind.RELEASE_EXPIRED, written, file=self.file)]
        return []


class Suite:
    """A trusted one may lack a Release file, or the sums in it. `text` is that file's, without its signature."""

    def __init__(self, source: SourceLine, access: Access) -> None:
        self._folders = [source._replace(uri=uri).folder for uri in addresses_of(source.uri, access)]
        self._access = access
        self.name = without_secrets(source.folder).removeprefix("file:")
        client, written = access.client(), access.keyring or source.options.get("signed-by")
        # For its own sources a system has keys to fall back on, and insists on a signature.
        is_own = client.trusted_keys() is not None
        is_trusted = truth(source.options.get("trusted", "")) or (is_own and _may_be_insecure(source, client))
        needs_signature = not is_trusted if is_own else bool(written)
        self.is_verified = needs_signature and (can_verify() or not is_own)
        self.is_unchecked = needs_signature and not self.is_verified
        text, signature, name = self._release_files(needs_signature=needs_signature)
        if text is not None and self.is_verified:
            keys = keys_named(written, client, self.name) if written else trusted_keys(client)
            assert keys is not None
            text = verified(text, signature, keys, name)
        self.text = None if text is None else text.decode("latin-1")
        self.release = None if text is None else Release(text, self.name + "Release")
        self._sums = self.release.sums if self.release else {}
        offered = truth("".join(self.release.words("acquire-by-hash"))) if self.release else False
        self._by_hash = truth(source.options.get("by-hash", ""), default=True) and offered
        self.untimeliness = self.release.untimeliness(source.options, client) if self.release else []
        if needs_signature or not is_trusted:
            if text is None:
                raise NotPublishedError(
                    "has no Release or InRelease file; check the address and the suite", self.name
                )
            if not self._sums:
                raise InputError(
                    "the Release file has no SHA256 sums to check the indexes against", self.name
                )

    def _release_files(self, *, needs_signature: bool) -> tuple[bytes | None, bytes | None, str]:
        """The Release file if there is one, its detached signature if that is needed, and its name."""
        if (signed := self._fetch("InRelease")) is not None:
            refuse_unsigned_text(signed, self.name + "InRelease")
            return signed, None, self.name + "InRelease"
        plain, signature = self._fetch("Release"), None
        if plain is not None and needs_signature and (signature := self._fetch("Release.gpg")) is None:
            raise SourceError(
                "unsigned", "is not signed: there is neither InRelease nor Release.gpg", self.name
            )
        return plain, signature, self.name + "Release"

    def offers(self, path: str) -> bool:
        """Like apt, pass over a binary-all whose packages are said to be in the other indexes too."""
        is_doubled = self.release and "Packages" in self.release.words("no-support-for-architecture-all")
        if is_doubled and path.endswith("/binary-all/Packages"):
            return False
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
        """From the first mirror that has it. One that cannot be reached is not asked again."""
        for folder in list(self._folders):
            try:
                if (data := fetch(folder + name, self._access, size)) is not None:
                    return data
            except SourceError:
                if len(self._folders) == 1:
                    raise
                self._folders.remove(folder)
        return None


def _may_be_insecure(source: SourceLine, client: Client) -> bool:
    return truth(source.options.get("allow-insecure") or client.setting("acquire::allowinsecurerepositories"))


def hidden_by(empty: str, other: str) -> InputError:
    return InputError(
        f"is empty, though {posixpath.basename(other)} is not, and apt would take this one", empty
    )
