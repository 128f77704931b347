"""The members of a tar archive, read once from start to end. Nothing is written anywhere."""

import io
import tarfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from typing import Any, BinaryIO, NamedTuple, cast

from debconf_diag import limits
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.indexes.compression import pieces_of


class Member(NamedTuple):
    """`path` starts with a slash. `pieces` gives the content, until the next member is asked for."""

    path: str
    entry: tarfile.TarInfo
    pieces: Callable[[], Iterator[bytes]]

    def open(self) -> io.BufferedReader:
        return io.BufferedReader(_Joined(self.pieces()))


class _Joined(io.RawIOBase):
    """Pieces as one file."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._stream = _Forward(pieces, Deadline())

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = b"".join(self._stream.pieces(len(buffer)))
        buffer[: len(data)] = data
        return len(data)


def members(source: BinaryIO, file: str, deadline: Deadline) -> Iterator[Member]:
    stream = _Forward(pieces_of(source, file), deadline)
    try:
        with tarfile.TarFile(fileobj=cast(BinaryIO, stream), encoding="utf-8") as archive:
            for number in count():
                if (entry := archive.next()) is None:
                    break
                if number >= limits.ARCHIVE_MEMBERS:
                    raise InputError(f"more members than the limit of {limits.ARCHIVE_MEMBERS:,}", file)
                if entry.size < 0:
                    raise tarfile.ReadError("a member has a negative size")
                if len(entry.name) > limits.PATH_BYTES:
                    raise tarfile.ReadError(f"a name is longer than {limits.PATH_BYTES:,} characters")
                archive.members.clear()  # type: ignore[attr-defined]
                yield Member(plain_path(entry.name), entry, partial(stream.pieces, entry.size))
        # tarfile takes a damaged or missing header for the end of the archive.
        if stream.last != bytes(tarfile.BLOCKSIZE):
            raise tarfile.ReadError("it is cut off, or a header is damaged")
    except (tarfile.TarError, ValueError, IndexError, RecursionError) as error:
        raise InputError(f"not a whole tar archive: {error}", file) from None


def plain_path(name: str) -> str:
    return "/" + "/".join(part for part in name.split("/") if part not in ("", "."))


class _Forward:
    """As much of a file as tarfile needs. `last` is what was read last."""

    def __init__(self, pieces: Iterator[bytes], deadline: Deadline) -> None:
        self._pieces = pieces
        self._deadline = deadline
        self._rest = memoryview(b"")
        self._position = 0
        self.last = b""

    def tell(self) -> int:
        return self._position

    def seek(self, position: int) -> None:
        if position < self._position:
            raise tarfile.ReadError("a member points backwards")
        for _ in self._taken(position - self._position):
            pass

    def read(self, size: int) -> bytes:
        if not 0 <= size <= limits.FIELD_BYTES:
            raise tarfile.ReadError("a header is too long")
        self.last = b"".join(self._taken(size))
        return self.last

    def pieces(self, size: int) -> Iterator[bytes]:
        return map(bytes, self._taken(size))

    def _taken(self, size: int) -> Iterator[memoryview]:
        while size > 0:
            if not self._rest:
                self._deadline.check()
                if (piece := next(self._pieces, None)) is None:
                    return
                self._rest = memoryview(piece)
            taken, self._rest = self._rest[:size], self._rest[size:]
            self._position += len(taken)
            size -= len(taken)
            yield taken
