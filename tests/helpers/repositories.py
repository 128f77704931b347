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


def tar_of(files, mode="w"):
    """A content of None is a folder, and one like "-> target" a link. Folders above a path are added."""
    packed = io.BytesIO()
    folders = {str(parent): None for path in files for parent in Path(path).parents}
    with tarfile.open(fileobj=packed, mode=mode, format=tarfile.GNU_FORMAT) as archive:
        for path, content in sorted((folders | files).items()):
            entry = tarfile.TarInfo("./" + path.lstrip("/"))
            entry.mode = 0o755
            if content is None:
                entry.type = tarfile.DIRTYPE
            elif content.startswith("-> "):
                entry.type, entry.linkname = tarfile.SYMTYPE, content[3:]
            else:
                entry.size = len(content.encode())
            archive.addfile(entry, io.BytesIO(content.encode()) if entry.isreg() else None)
    return packed.getvalue()


def deb(path, stanza, files=None, **control):
    fields = stanzas(f"{stanza}; Maintainer: Packagers <packagers@example.org>; Description: sample")
    members = {
        "debian-binary": b"2.0\n",
        "control.tar.xz": tar_of({"control": fields, **control}, "w:xz"),
        "data.tar.xz": tar_of(files or {}, "w:xz"),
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


def suite(folder, *packages, head=""):
    """Publishes the folder as a suite of its name. Each package is in the index of its architecture."""
    by_architecture = {}
    for package in packages:
        arch = package.split(";")[0].split()[0].partition(":")[2] or "amd64"
        by_architecture.setdefault(f"main/binary-{arch}/Packages", []).append(package)
    release = Path(
        publish(Path(folder), {path: stanzas(*own).encode() for path, own in by_architecture.items()})
    )
    release.write_text(head + release.read_text().replace("Suite: stable", f"Suite: {Path(folder).name}"))


def listed(root, stanza, *paths, pool="pool"):
    """Puts a .deb with these files into a repository, and gives its stanza for an index."""
    name = f"{pool}/{'_'.join(stanza.split(';')[0].split())}.deb"
    data = Path(deb(f"{root}/{name}", stanza, dict.fromkeys(paths, stanza))).read_bytes()
    return f"{stanza}; Filename: {name}; Size: {len(data)}; SHA256: {hashlib.sha256(data).hexdigest()}"
