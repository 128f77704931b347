"""Reading a file, within the limits, whatever its compression, encoding and line ends."""

import codecs
import io
import mmap
import os
import stat
import sys
from collections.abc import Callable
from typing import BinaryIO, NamedTuple

from debconf_diag import limits
from debconf_diag.control.document import BYTE_ORDER_MARK, Document, readable
from debconf_diag.errors import InputError
from debconf_diag.indexes.compression import SUFFIXES, compression_of, too_large, unpack

STANDARD_INPUT = "-"


class File(NamedTuple):
    """`name` is what a report cites. It is also the path, but for a member of an archive, which has `content`."""

    name: str
    content: Callable[[], bytes] | None = None

    @property
    def is_readable(self) -> bool:
        return self.content is not None or os.access(self.name, os.R_OK)

    def data(self) -> bytes:
        return self.content() if self.content else read_bytes(self.name) or b""

    def document(self) -> Document:
        return document_from(self.content(), self.name) if self.content else read_document(self.name)

    def open(self) -> BinaryIO:
        try:
            return io.BytesIO(self.content()) if self.content else open(self.name, "rb")
        except OSError as error:
            raise unreadable(self.name, error) from None


def document_from(data: bytes, file: str) -> Document:
    return Document(
        _normalised("".join([piece.decode("latin-1") for piece in unpack(data, file)]), file), file
    )


def read_document(path: str) -> Document:
    if path == STANDARD_INPUT:
        if sys.stdin is None:
            raise InputError("standard input is closed", path)
        return document_from(_read_bounded(sys.stdin.buffer, path), path)
    try:
        with open(path, "rb") as stream:
            if text := _mapped_text(stream, path):
                return Document(_normalised(text, path), path)
            return document_from(_read_bounded(stream, path), path)
    except OSError as error:
        raise unreadable(path, error) from None
    except ValueError:
        raise InputError("cannot be read: no file can have this name", path) from None


def read_text(path: str) -> str:
    """A small file that a person wrote, decoded, with plain line ends."""
    return readable(read_document(path).text)


def read_bytes(path: str, *, absent_is_none: bool = False) -> bytes | None:
    try:
        with open(path, "rb") as stream:
            return _read_bounded(stream, path)
    except OSError as error:
        if absent_is_none and isinstance(error, FileNotFoundError):
            return None
        raise unreadable(path, error) from None


def is_deb(path: str) -> bool:
    """Told by content. A pipe is left alone, because looking would eat its first bytes."""
    try:
        if os.path.isfile(path):
            with open(path, "rb") as stream:
                return stream.read(8) == b"!<arch>\n"
    except OSError as error:
        raise unreadable(path, error) from None
    return False


def unreadable(path: str, error: OSError) -> InputError:
    return InputError(f"cannot be read: {error.strerror or error}", path)


def _mapped_text(stream: BinaryIO, path: str) -> str | None:
    """The text of a large plain file, with one copy less than reading it would take."""
    status = os.fstat(stream.fileno())
    if not stat.S_ISREG(status.st_mode) or status.st_size < limits.MIB:
        return None
    if status.st_size > limits.UNPACKED_BYTES:
        raise too_large(path)
    try:
        with mmap.mmap(
            stream.fileno(), 0, mmap.MAP_SHARED | getattr(mmap, "MAP_POPULATE", 0), mmap.PROT_READ
        ) as mapped:
            return None if compression_of(mapped[:8]) else str(mapped, "latin-1")
    except OSError:  # some file systems cannot map
        return None


def _read_bounded(stream: BinaryIO, path: str) -> bytes:
    pieces = []
    size = 0
    while piece := stream.read(16 * limits.MIB):
        size += len(piece)
        if size > limits.UNPACKED_BYTES:
            raise too_large(path)
        pieces.append(piece)
    return b"".join(pieces)


def _normalised(text: str, file: str) -> str:
    if encoding := _wide_encoding(text[:4].encode("latin-1")):
        try:
            text = text.encode("latin-1").decode(encoding).encode("utf-8").decode("latin-1")
        except UnicodeError as error:
            raise InputError(f"starts as {encoding.upper()} text but is damaged: {error}", file) from None
    text = text.removeprefix(BYTE_ORDER_MARK).removesuffix("\x1a")
    if "\r" in text:
        text = text.replace("\r\n", "\n") if "\n" in text else text.replace("\r", "\n")
    if (nul := text.find("\0")) >= 0:
        line = text.count("\n", 0, nul) + 1
        if compression_of(text[:8].encode("latin-1")):
            raise InputError("is compressed twice; unpack it once", file)
        raise InputError("holds NUL bytes: it is binary or damaged, not a text file", file, line)
    return text


def _wide_encoding(head: bytes) -> str | None:
    if head in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        return "utf-32"
    if head[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16"
    zeros = tuple(byte == 0 for byte in head)
    if zeros == (False, True, False, True):
        return "utf-16-le"
    return "utf-16-be" if zeros == (True, False, True, False) else None


def index_copies(folder: str, name: str = "Packages") -> list[str]:
    """The plain and compressed files of an index, in the order in which apt asks for them."""
    return list(filter(os.path.isfile, (os.path.join(folder, name + suffix) for suffix in (*SUFFIXES, ""))))
