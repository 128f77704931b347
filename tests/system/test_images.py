"""Images as roots: layers in order, whiteouts, and every form that they are saved in."""

import gzip
import hashlib
import json
import lzma
import tarfile
from pathlib import Path

import pytest
from repositories import tar_of
from support import put, run, spawn, stanzas

from debconf_diag import limits
from debconf_diag.deadline import Deadline
from debconf_diag.system.reading import tree_at


def status(*packages):
    return {"var/lib/dpkg/status": stanzas(*(f"{p}; Status: install ok installed" for p in packages))}


LAYERS = [tar_of(status("old")), tar_of(status("new") | {"opt/data": "x"})]


def oci(*images):
    """The files of a layout. An image is its architecture and its layers."""
    files = {"oci-layout": b'{"imageLayoutVersion": "1.0.0"}'}

    def blob(data):
        data = data if isinstance(data, bytes) else json.dumps(data).encode()
        files[f"blobs/sha256/{hashlib.sha256(data).hexdigest()}"] = data
        return {"digest": f"sha256:{hashlib.sha256(data).hexdigest()}"}

    manifests = [
        blob(
            {"config": blob({"architecture": arch}), "layers": [blob(gzip.compress(each)) for each in layers]}
        )
        for arch, layers in images
    ]
    files["index.json"] = json.dumps(
        {"manifests": [blob({"manifests": [*manifests, {"digest": "sha256:absent"}]})]}
    ).encode()
    return files


def saved(*layers):
    names = [f"{len(layers) - number}/layer.tar" for number in range(len(layers))]
    return dict(zip(names, layers, strict=True)) | {"manifest.json": json.dumps([{"Layers": names}]).encode()}


def folder(files):
    for name, data in files.items():
        put(f"image/{name}", data)
    return "image"


def archive(files, compress=bytes):
    with tarfile.open("plain.tar", "w") as packed:
        packed.add(folder(files), ".")
    return put("image.tar", compress(Path("plain.tar").read_bytes()))


@pytest.mark.parametrize(
    "files", [saved(*LAYERS), oci(("amd64", LAYERS), ("unknown", [b"{}"]))], ids=["docker", "oci"]
)
@pytest.mark.parametrize("form", ["folder", "archive", "xz", "pipe"])
def test_every_form(files, form):
    if form == "pipe":
        data = Path(archive(files, gzip.compress)).read_bytes()
        assert spawn("apt", "why", "new", "--root", "-", input=data).returncode == 0
        return
    root = folder(files) if form == "folder" else archive(files, lzma.compress if form == "xz" else bytes)
    assert [run("apt", "why", name, "--root", root).status for name in ("old", "new")] == [1, 0]


def test_a_plain_system_on_standard_input():
    assert spawn("apt", "why", "old", "--root", "-", input=LAYERS[0]).returncode == 0


@pytest.mark.parametrize(
    ("upper", "names"),
    [
        ({}, ["a.list", "b.list"]),
        ({"etc/apt/sources.list.d/.wh.a.list": ""}, ["b.list"]),
        ({"etc/apt/sources.list.d/.wh..wh..opq": "", "etc/apt/sources.list.d/+.list": ""}, ["+.list"]),
        ({"etc/.wh.apt": ""}, []),
        ({"etc/apt/sources.list.d": "-> ../../../../opt", "opt/c.list": ""}, ["c.list"]),
    ],
)
def test_what_a_layer_hides(upper, names):
    lower = {f"etc/apt/sources.list.d/{name}": "" for name in ("a.list", "b.list")}
    tree = tree_at(archive(saved(tar_of(lower), tar_of(upper))), None, Deadline())
    assert tree.names("/etc/apt/sources.list.d") == names


def test_the_architecture_chooses_among_several():
    root = archive(oci(("386", LAYERS[:1]), ("ppc64le", LAYERS)))
    assert b"old" in tree_at(root, "i386", Deadline()).file("/var/lib/dpkg/status")[0].data()
    assert "for i386, ppc64el" in run("doctor", "--root", root, "--arch", "arm64").err


def test_only_what_is_needed_counts_against_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 5000)
    assert (
        run("doctor", "--root", archive(saved(tar_of(status("a") | {"usr/lib/big": "x" * 9000})))).status == 0
    )
    assert (
        "limit"
        in run("doctor", "--root", archive(saved(tar_of(status("a") | {"etc/apt/big": "x" * 9000})))).err
    )


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (saved(LAYERS[0][:1500]), "not a whole tar archive"),
        ({"manifest.json": b'[{"Layers": ["../gone/layer.tar"]}]'}, "lacks its layer"),
        ({"manifest.json": b'[{"Layers": 1}]'}, "manifest is damaged"),
        ({"other.json": b"{}"}, "neither a system nor an image"),
    ],
)
def test_damage_is_named(files, words):
    done = run("doctor", "--root", archive(files))
    assert (done.status, words in done.err) == (2, True), done.err
