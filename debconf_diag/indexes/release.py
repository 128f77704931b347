"""A repository as apt would fetch it: its Release file, and indexes that are checked against it."""

import hashlib

from debian.deb822 import Release

from debconf_diag.control.document import Document
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.indexes.compression import SUFFIXES
from debconf_diag.indexes.download import fetch
from debconf_diag.indexes.files import document_from
from debconf_diag.indexes.signature import verified
from debconf_diag.indexes.source_line import without_credentials
from debconf_diag.progress import Progress


class Suite:
    """`folder` is an address that ends in a slash. A `trusted` suite may lack a Release file."""

    def __init__(
        self, folder: str, keyring: str | None, trusted: bool, deadline: Deadline, progress: Progress
    ) -> None:
        self._folder = folder
        self._deadline = deadline
        self._progress = progress
        self.name = without_credentials(folder).removeprefix("file:")
        self.architectures: list[str] = []
        self._sums: dict[str, tuple[str, str, int]] = {}
        text = self._release_text(keyring)
        self.has_release = text is not None
        self.text = None if text is None else text.decode("latin-1")
        if text is not None:
            self._read_release(text)
        elif keyring or not trusted:
            raise InputError("has no Release or InRelease file; check the address and the suite", self.name)

    def _release_text(self, keyring: str | None) -> bytes | None:
        if (signed := self._fetch("InRelease")) is not None:
            return verified(signed, None, keyring, self.name + "InRelease") if keyring else signed
        plain = self._fetch("Release")
        if plain is None or not keyring:
            return plain
        if (signature := self._fetch("Release.gpg")) is None:
            raise InputError("is not signed: there is neither InRelease nor Release.gpg", self.name)
        return verified(plain, signature, keyring, self.name + "Release")

    def _read_release(self, text: bytes) -> None:
        if text.lstrip().startswith(b"<"):
            raise InputError("the server sent an HTML page in place of the Release file", self.name)
        try:
            release = Release(text.decode(errors="replace"))
            self.architectures = release.get("Architectures", "").split()
            for algorithm in ("sha512", "sha256"):
                entries = release.get(algorithm, [])
                for entry in entries if isinstance(entries, list) else [entries]:
                    self._sums[entry["name"].removeprefix("./")] = (
                        algorithm,
                        entry[algorithm],
                        int(entry["size"]),
                    )
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"the Release file is malformed: {error}", self.name) from None
        if not self._sums:
            raise InputError("the Release file has no SHA256 sums to check the indexes against", self.name)

    def offers(self, path: str) -> bool:
        return not self.has_release or any(path + suffix in self._sums for suffix in (*SUFFIXES, ""))

    def document(self, path: str) -> Document | None:
        """An index in the first compression that the server has. None only where there is no Release file."""
        if not self.offers(path):
            raise InputError(
                f"the Release file lists no {path}; check the component and the architecture", self.name
            )
        for name in (path + suffix for suffix in (*SUFFIXES, "")):
            if not self.has_release:
                if (data := self._fetch(name)) is not None:
                    return document_from(data, self.name + name)
            elif name in self._sums:
                algorithm, digest, size = self._sums[name]
                if (data := self._fetch(name, size)) is not None:
                    if hashlib.new(algorithm, data).hexdigest() != digest.lower():
                        problem = f"its {algorithm.upper()} sum is not the one in the Release file"
                        raise InputError(f"{problem}; is the mirror being updated?", self.name + name)
                    return document_from(data, self.name + name)
        if self.has_release:
            raise InputError(f"{path} is in the Release file but not on the server", self.name)
        return None

    def _fetch(self, name: str, size: int | None = None) -> bytes | None:
        return fetch(self._folder + name, self._deadline, self._progress, size)
