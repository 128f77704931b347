"""File clashes, judged by the real dpkg on a scratch root."""

import json
import os
import shutil

import pytest
from machines import Machine
from repositories import deb
from support import needs_program, put, report, run

pytestmark = [needs_program("dpkg"), needs_program("apt-get")]
FILE = {"/usr/share/x": "old"}
MERGED = {"/usr/bin/tool": "old", "/usr/lib/a": "a", "/bin": "-> usr/bin", "/lib": "-> usr/lib"}


def machine_with(stanza="old", files=FILE, **control):
    machine = Machine(architectures=("amd64", "i386")).offer("other")
    assert machine.dpkg("-i", deb("old.deb", stanza, files, **control)).returncode == 0
    return machine


def agree(machine, *debs):
    """Whether dpkg takes them, which the verdict must have said, with a proof that passes verify."""
    found = machine.explain(*debs)
    assert run("verify", put("report.json", json.dumps(found))).status == 0
    done = machine.dpkg("-i", *debs)
    assert (found["verdict"] == "installable") == (done.returncode == 0), done.stderr
    return done.returncode == 0


@pytest.mark.parametrize(
    ("old", "old_files", "new", "files", "fits"),
    [
        ("old", FILE, "new", FILE, False),
        ("old", FILE, "new", {"/usr/share/y": "new"}, True),
        ("old", FILE, "old 2", FILE, True),
        ("old", FILE, "new; Replaces: old", FILE, True),
        ("old 2", FILE, "new; Replaces: old (<< 2)", FILE, False),
        ("old; Provides: virtual", FILE, "new; Replaces: virtual", FILE, False),
        ("old; Replaces: new", FILE, "new", FILE, True),
        ("old", FILE, "new", {"/usr/share/x/below": "new"}, False),
        ("old", {"/usr/share/x/below": "old"}, "new", FILE, False),
        ("old", {"/usr/share/x/below": "old"}, "new", {"/usr/share/x": "-> y"}, True),
        ("old", {"/usr/share/x": "-> y"}, "new", {"/usr/share/x": "-> y"}, False),
        ("old", MERGED, "new", {"/lib/b": "b"}, True),
        ("old", MERGED, "new", {"/lib": "-> /usr/lib"}, True),
        ("old", MERGED, "new", {"/lib": "-> usr/bin"}, False),
        ("old; Multi-Arch: same", FILE, "old:i386; Multi-Arch: same", FILE, True),
        ("old; Multi-Arch: same", FILE, "old:i386; Multi-Arch: same", {"/usr/share/x": "new"}, False),
    ],
)
def test_dpkg_stops_just_where_we_say(old, old_files, new, files, fits):
    assert agree(machine_with(old, old_files), deb("./new.deb", new, files)) == fits


@pytest.mark.parametrize(
    ("by", "path", "fits"),
    [
        ("new", "x", True),
        ("old", "x", True),
        ("third", "x", False),
        (":", "x", False),
        (":", "x.real", False),
    ],
)
def test_diversions(by, path, fits):
    machine = machine_with()
    machine.put("var/lib/dpkg/diversions", f"/usr/share/x\n/usr/share/x.real\n{by}\n")
    assert agree(machine, deb("./new.deb", "new", {f"/usr/share/{path}": "new"})) == fits


def test_configuration_that_is_left_over_or_obsolete_may_be_taken():
    files, conffiles = {"/etc/a": "a"}, "/etc/a\n"
    machine = machine_with("old", files, conffiles=conffiles)
    assert machine.dpkg("-i", deb("later.deb", "old 2")).returncode == 0
    assert not agree(machine, deb("./plain.deb", "plain", files))
    assert agree(machine, deb("./new.deb", "new", files, conffiles=conffiles))
    assert machine.dpkg("-r", "new").returncode == 0
    assert agree(machine, deb("./last.deb", "last", files, conffiles=conffiles))


def test_two_named_packages_that_ship_one_file():
    debs = [deb(f"./{name}.deb", name, {"/opt/y": name}) for name in "ab"]
    machine = machine_with()
    assert "leave out a.deb" in machine.run(*debs).words
    assert not agree(machine, *debs)


def test_the_repair_works_for_real_and_a_newer_owner_is_none():
    machine = machine_with().offer("old 1.1", suite="updates")
    advice = machine.advise(deb("./new.deb", "new", FILE), "--reproducer", "small")
    assert "new would overwrite /usr/share/x, also shipped by old" in advice.opening
    assert advice.commands == ["install ./new.deb old-"]
    assert report("explain", "new", "--edsp", "small")["verdict"] == "blocked"
    assert machine.carry_out(*advice.first["apt_get"]).returncode == 0


def cached(machine, stanza, name, files):
    path = deb(machine.root / "var/cache/apt/archives" / name, stanza, files)
    machine.offer(stanza, suite="next")
    listed = machine.root / "var/lib/apt/lists/example.org_debian_dists_next_main_binary-amd64_Packages"
    listed.write_text(listed.read_text().replace("Size: 1", f"Size: {os.path.getsize(path)}"))
    return path


def test_a_fix_broken_that_fails_again_and_again():
    machine = machine_with()
    cached(machine, "lib 1:2", "lib_1%3a2_amd64.deb", FILE)
    machine.dpkg("-i", deb("app.deb", "app; Depends: lib"))
    failed = machine.carry_out("--fix-broken", "install")
    assert "trying to overwrite" in failed.stdout + failed.stderr
    advice = machine.tell("apt --fix-broken install")
    assert "lib would overwrite /usr/share/x" in advice.words
    assert machine.carry_out(*advice.first["apt_get"]).returncode == 0
    assert machine.run().status == 0


def test_an_upgrade_that_dpkg_would_stop():
    machine = machine_with()
    machine.dpkg("-i", deb("app.deb", "app"))
    cached(machine, "app 2", "app_2_amd64.deb", FILE)
    advice = machine.tell("apt upgrade")
    assert (advice.report["apt_get"], advice.reasons("kept_back")) == (None, {"app": "removal"})
    assert "/usr/share/x" in advice.words
    assert machine.carry_out("upgrade").returncode != 0


@pytest.mark.parametrize(
    ("files", "control", "settings", "kind"),
    [
        (
            {"/usr/bin/tool": "new"},
            {"preinst": "#!/bin/sh\ndpkg-divert --add /usr/bin/tool\n"},
            "",
            "may-divert",
        ),
        ({"/usr/bin/tool": "new"}, {}, 'DPkg::Options { "--force-overwrite"; };', "overwrite-forced"),
        ({"/bin/tool": "new"}, {}, "", "aliased-file"),
    ],
)
def test_what_dpkg_may_let_through_is_a_warning(files, control, settings, kind):
    machine = machine_with("old", MERGED)
    machine.put("etc/apt/apt.conf", settings)
    found = machine.explain(deb("./new.deb", "new", files, **control))
    assert (found["verdict"], [(n["kind"], n["subject"], n["detail"]) for n in found["notices"]]) == (
        "installable",
        [(kind, "old", "/usr/bin/tool")],
    )


def test_a_damaged_archive_is_an_error_if_named_and_a_warning_if_cached():
    machine = machine_with()
    path = cached(machine, "new", "new_1_amd64.deb", FILE)
    with open(path, "r+b") as stream:
        stream.seek(-60, os.SEEK_END)
        stream.write(bytes(20))
    assert [notice["kind"] for notice in machine.explain("new")["notices"]] == ["files-unread"]
    assert machine.run(shutil.copy(path, "./new.deb")).status == 2
