"""A system in a tar archive gets the answers of the same system in a folder."""

import json
import os
import re
import subprocess
import tarfile
from pathlib import Path

import pytest
from machines import Machine
from random_machines import NAMES, random_machine
from repositories import deb, tar_of
from samples import PACKERS
from support import CHECKOUT, needs_program, put, report, run, stanzas


def packed(machine, top="."):
    with tarfile.open("machine.tar", "w") as archive:
        archive.add(machine.root, top)
    return "machine.tar"


@pytest.mark.parametrize("kind", PACKERS)
def test_same_answer_in_any_compression(kind):
    rng, machine = random_machine(kind)
    archive = put("sent", PACKERS[kind](Path(packed(machine, rng.choice([".", "rootfs"]))).read_bytes()))
    for name in NAMES[:3]:
        there, sent = machine.explain(name), report("explain", name, "--root", archive)
        assert json.dumps(there).replace(f"{machine.root}/", "sent:/").replace(
            str(machine.root), "sent"
        ) == json.dumps(sent)
        assert run("verify", put("report.json", json.dumps(sent))).status == 0


@needs_program("tar")
def test_the_manuals_line_takes_the_state_and_no_credentials():
    machine = Machine().install("old").offer("app")
    machine.put("var/lib/dpkg/info/old.list", "/.\n/opt\n/opt/x\n")
    for path in (
        "etc/apt/auth.conf",
        "etc/apt/auth.conf.d/vendor.conf",
        "etc/apt/apt.conf.d/02proxy",
        "etc/apt/ssl/client.key",
    ):
        machine.put(path, "// secret")
    [line] = re.findall(r"^tar .*", (CHECKOUT / "docs/reference/system.md").read_text(), re.MULTILINE)
    subprocess.run(line.replace("-C /", f"-C {machine.root}"), shell=True, check=True, capture_output=True)
    with tarfile.open("machine.tar.gz") as archive:
        assert not any(b"secret" in archive.extractfile(each).read() for each in archive if each.isreg())
    assert run("explain", "app", "--root", "machine.tar.gz").status == 0
    assert (
        "also shipped by old"
        in run("explain", deb("./new.deb", "new", {"/opt/x": "x"}), "--root", "machine.tar.gz").words
    )


def test_links_stay_inside_and_nothing_is_extracted():
    put("outside", "nonsense")
    files = {
        "/var/lib/dpkg/status": "-> ../../../../../../data/status",
        "/data/status": stanzas("a; Depends: b; Status: install ok installed"),
        "/etc/apt/sources.list": f"-> {os.path.abspath('outside')}",
        "/etc/apt/preferences": "-> preferences",
        "/../escaped": "x",
    }
    found = report("explain", "--root", put("here/machine.tar", tar_of(files)), "--arch", "amd64")
    assert found["causes"][0]["facts"][0]["file"] == "here/machine.tar:/data/status"
    assert (sorted(os.listdir()), os.listdir("here")) == (["here", "outside"], ["machine.tar"])


@pytest.mark.parametrize("length", [0, 100, 512, 1024, 3000, 4096])
def test_an_archive_that_is_cut_off_is_refused(length):
    whole = Path(packed(Machine().install("a").offer("b"))).read_bytes()
    result = run("explain", "b", "--root", put("cut.tar", whole[:length]))
    assert (result.status, "cut.tar: not a whole tar archive" in result.err) == (2, True)
