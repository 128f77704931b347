""".deb files and published repositories."""

import gzip
import hashlib
import io
import lzma
import tarfile
from pathlib import Path

from support import put, stanzas

SUITE = Path("repo/dists/stable")
FILES = {
    "main/binary-amd64/Packages.xz": lzma.compress(
        stanzas("app; Depends: data", "bad; Depends: gone").encode()
    ),
    "main/binary-arm64/Packages.gz": gzip.compress(stanzas("app:arm64; Depends: data").encode()),
    "main/binary-all/Packages": stanzas("data:all").encode(),
}


def deb(path, stanza, payload=b""):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:xz") as archive:
        entry = tarfile.TarInfo("./control")
        entry.size = len(control := stanzas(stanza).encode())
        archive.addfile(entry, io.BytesIO(control))
    members = {
        "debian-binary": b"2.0\n",
        "control.tar.xz": packed.getvalue(),
        "data.tar": payload + bytes(1024),
    }
    parts = (
        f"{n:<16}{0:<12}{0:<6}{0:<6}{644:<8}{len(d):<10}`\n".encode() + d + b"\n" * (len(d) % 2)
        for n, d in members.items()
    )
    return put(path, b"!<arch>\n" + b"".join(parts))


def publish(folder=SUITE, files=FILES):
    for name, data in files.items():
        put(folder / name, data)
    sums = "".join(
        f" {hashlib.sha256(data).hexdigest()} {len(data)} {name}\n" for name, data in files.items()
    )
    return put(
        folder / "Release",
        f"Suite: stable\nArchitectures: amd64 arm64 all\nComponents: main\nSHA256:\n{sums}",
    )
