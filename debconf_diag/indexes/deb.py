"""What a .deb says and ships. It is read as a stream, and never unpacked."""

import hashlib
import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO, NamedTuple, cast

from debian.arfile import ArError, ArFile

from debconf_diag import limits
from debconf_diag.control.document import Document
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.indexes.compression import too_large, unpack
from debconf_diag.indexes.files import File, document_from, unreadable
from debconf_diag.indexes.tar_stream import members, plain_path


class Shipped(NamedTuple):
    """`link` is the target of a symbolic link, and `digest` the MD5 sum of a file, as dpkg keeps them."""

    is_folder: bool
    link: str = ""
    digest: str = ""


class Payload(NamedTuple):
    """`diverts` says that its preinst calls dpkg-divert."""

    paths: dict[str, Shipped]
    conffiles: frozenset[str]
    diverts: bool


def control_document(path: str) -> Document:
    """Named after the .deb; its lines are those of the control file."""
    with _parts(File(path)) as (control, _):
        if "/control" not in control:
            raise InputError("the package has no control file", path)
        return document_from(control["/control"], path)


def payload_of(file: File, deadline: Deadline, *, digests: bool = False) -> Payload:
    paths: dict[str, Shipped] = {}
    with _parts(file) as (control, data):
        for path, entry, pieces in members(data, file.name, deadline):
            digest = hashlib.md5(usedforsecurity=False)
            for piece in pieces() if digests and entry.isreg() else ():
                digest.update(piece)
            if entry.islnk():
                paths[path] = paths.get(plain_path(entry.linkname), Shipped(False))
            elif path != "/":
                paths[path] = Shipped(entry.isdir(), entry.linkname, digest.hexdigest() if digests else "")
    diverts = re.search(rb"(?m)^[^#\n]*dpkg-divert", control.get("/preinst", b"")) is not None
    return Payload(
        paths, frozenset(control.get("/conffiles", b"").decode(errors="surrogateescape").split("\n")), diverts
    )


@contextmanager
def _parts(file: File) -> Iterator[tuple[dict[str, bytes], BinaryIO]]:
    """The control files by path, and the data part as it is packed."""
    path = file.name
    try:
        with file.open() as stream:
            parts = ArFile(fileobj=stream).getmembers()
            control, data = (
                next((p for p in parts if p.name.startswith(n)), None) for n in ("control.tar", "data.tar")
            )
            if control is None or data is None:
                raise InputError("not a whole Debian package: its control or data part is missing", path)
            if sum(60 + part.size for part in parts) > stream.seek(0, os.SEEK_END):
                raise InputError("the package is cut off (truncated)", path)
            if control.size > limits.UNPACKED_BYTES:
                raise too_large(path)
            # Unpacked here, since python-debian would set no limit, and needs an outside program for zstd.
            packed = io.BytesIO(b"".join(unpack(control.read(), path)))
            found = (
                each
                for each in members(packed, path, Deadline())
                if each.entry.isreg() and not each.entry.issparse()
            )
            yield {each.path: b"".join(each.pieces()) for each in found}, cast(BinaryIO, data)
    except OSError as error:
        if error.errno is None:
            raise InputError(f"the package is damaged: {error}", path) from None
        raise unreadable(path, error) from None
    except (ArError, ValueError) as error:
        raise InputError(f"the package is damaged: {error}", path) from None
