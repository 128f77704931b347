"""Unpacking gz, bz2, xz, lz4 and zst, told apart by content."""

import io
import re
import sys
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, BinaryIO

from debconf_diag import limits
from debconf_diag.errors import InputError

_PIECE = limits.MIB
_FEED = limits.MIB // 4
# Past this size the data is first measured without being kept, so that a bomb cannot fill the memory.
_KEPT_UNMEASURED = 128 * limits.MIB

_MAGIC = re.compile(
    rb"(?P<gz>\x1f\x8b)|(?P<bz2>BZh[1-9])|(?P<xz>\xfd7zXZ\x00)|(?P<lz4>\x04\x22\x4d\x18)"
    rb"|(?P<zst>\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18)"
)
SUFFIXES = (".xz", ".zst", ".gz", ".bz2", ".lz4")


def compression_of(head: bytes) -> str | None:
    found = _MAGIC.match(head)
    return found.lastgroup if found else None


def unpack(data: bytes, file: str) -> Iterator[bytes]:
    """The content of `data` in pieces. It may be plain, or compressed in any number of members."""
    kind = compression_of(data)
    if kind is None:
        yield data
        return
    size = 0
    for piece in _pieces(io.BytesIO(data), kind, file):
        if size <= min(_KEPT_UNMEASURED, limits.UNPACKED_BYTES) < size + len(piece):
            _measure(data, file)
        size += len(piece)
        yield piece


def stream(data: bytes, file: str) -> Iterator[bytes]:
    """The same for a reader that keeps no piece, and so needs no measuring beforehand."""
    size = 0
    for piece in pieces_of(io.BytesIO(data), file):
        if (size := size + len(piece)) > limits.UNPACKED_BYTES:
            raise too_large(file)
        yield piece


def pieces_of(source: BinaryIO, file: str) -> Iterator[bytes]:
    """The content of an open file of any size, from where it stands. It may be a pipe."""
    if isinstance(source, io.BufferedReader):
        kind = compression_of(source.peek(8)[:8])
    else:
        start = source.tell()
        kind = compression_of(source.read(8))
        source.seek(start)
    return iter(partial(source.read, _PIECE), b"") if kind is None else _pieces(source, kind, file)


def _measure(data: bytes, file: str) -> None:
    deque(stream(data, file), maxlen=0)


def too_large(file: str) -> InputError:
    return InputError(f"larger than the limit of {limits.UNPACKED_BYTES // limits.MIB} MiB unpacked", file)


def _pieces(source: BinaryIO, kind: str, file: str) -> Iterator[bytes]:
    pieces = _gzip_pieces(source) if kind == "gz" else _member_pieces(source, _decompressor(kind))
    try:
        yield from pieces
    except EOFError:
        raise InputError(f"the {kind} data is cut off (truncated); fetch the file again", file) from None
    except MemoryError:
        raise
    except Exception as error:  # each library has an exception type of its own
        raise InputError(f"the {kind} data is damaged: {error}", file) from None


def _gzip_pieces(source: BinaryIO) -> Iterator[bytes]:
    import gzip

    with gzip.GzipFile(fileobj=source, mode="rb") as stream:
        yield from iter(partial(stream.read, _PIECE), b"")


def _member_pieces(source: BinaryIO, new_decompressor: Callable[[], Any]) -> Iterator[bytes]:
    # The libraries' file objects take a damaged second member for trailing garbage and drop it silently.
    pending = b""
    while pending := pending or source.read(_FEED):
        if not (pending := pending.lstrip(b"\0")):
            continue
        member = new_decompressor()
        while not member.eof:
            if member.needs_input and not (pending := pending or source.read(_FEED)):
                raise EOFError
            yield member.decompress(pending, _PIECE)
            pending = b""
        pending = member.unused_data or b""


def _decompressor(kind: str) -> Callable[[], Any]:
    if kind == "bz2":
        import bz2

        return bz2.BZ2Decompressor
    if kind == "xz":
        import lzma

        return lzma.LZMADecompressor
    if kind == "lz4":
        import lz4.frame

        return partial(lz4.frame.LZ4FrameDecompressor)
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd
    return zstd.ZstdDecompressor
