"""The control file of a .deb."""

import io
import os
import tarfile

from debian.arfile import ArError, ArFile

from debconf_diag.control.document import Document
from debconf_diag.errors import InputError
from debconf_diag.indexes.compression import unpack
from debconf_diag.indexes.files import document_from, unreadable


def control_document(path: str) -> Document:
    """Named after the .deb; its lines are those of the control file."""
    try:
        with open(path, "rb") as stream:
            members = ArFile(fileobj=stream).getmembers()
            control = next((member for member in members if member.name.startswith("control.tar")), None)
            if control is None or not any(member.name.startswith("data.tar") for member in members):
                raise InputError("not a whole Debian package: its control or data part is missing", path)
            if sum(60 + member.size for member in members) > os.fstat(stream.fileno()).st_size:
                raise InputError("the package is cut off (truncated)", path)
            # Unpacked here, since python-debian would set no limit, and needs an outside program for zstd.
            packed = b"".join(unpack(control.read(), path))
        with tarfile.open(fileobj=io.BytesIO(packed), mode="r:") as archive:
            for entry in archive:
                if entry.name in ("control", "./control") and entry.isreg() and not entry.issparse():
                    return document_from(packed[entry.offset_data : entry.offset_data + entry.size], path)
    except OSError as error:
        if error.errno is None:
            raise InputError(f"the package is damaged: {error}", path) from None
        raise unreadable(path, error) from None
    except (ArError, tarfile.TarError, ValueError) as error:
        raise InputError(f"the package is damaged: {error}", path) from None
    raise InputError("the package has no control file", path)
