"""--fetch and apt update, held against the real apt-get update."""

import shutil
from pathlib import Path

import pytest
from support import needs_program, put, run, stanzas

from debconf_diag.indexes import download

pytestmark = needs_program("apt-get")


PAST, FUTURE = "Valid-Until: Sat, 01 Jan 2022 00:00:00 UTC\n", -30


def signs(answer):
    return [finding["sign"] for finding in answer.report["findings"]]


@pytest.mark.parametrize(
    ("published", "old", "new", "sign"),
    [
        ({}, "", "", None),
        ({}, " stable ", " gone ", "no-release"),
        ({}, " [trusted=yes]", "", "unsigned"),
        ({"head": PAST, "days_old": 4000}, "", "", "expired"),
        ({"head": PAST, "days_old": 4000}, "=yes", "=yes check-valid-until=no", None),
        ({"days_old": FUTURE}, "", "", "not-yet-valid"),
        ({"days_old": FUTURE}, "=yes", "=yes check-date=no", None),
        ({}, "http://", "http://user:word@", None),
        ({}, "/site/", "/forbidden/", "no-release"),
    ],
)
def test_update_fails_just_where_apts_does(site, published, old, new, sign):
    line = site.publish("vendor", "stable", "store", **published)
    site.runs("trixie").subscribe(line.replace(old, new), file="vendor.list")
    answer = site.ask("apt update")
    assert signs(answer) == [sign] * bool(sign)
    assert (site.try_update().returncode != 0) == bool(sign)
    if answer.report["repairs"]:
        site.follow(answer)


@needs_program("gpg")
@pytest.mark.parametrize("verifier", ["gpgv", "sqv"])
@pytest.mark.parametrize(("key", "expected"), [("ours", []), ("other", ["key-missing"])])
def test_signatures_are_checked_with_the_machines_own_keys(site, gpg, monkeypatch, verifier, key, expected):
    if not shutil.which(verifier):
        pytest.skip(f"needs {verifier}")
    line = site.publish("vendor", "stable", "store").replace(
        "trusted=yes", "signed-by=/etc/apt/keyrings/vendor.asc"
    )
    folder = Path("site/vendor/dists/stable")
    put(folder / "InRelease", gpg("-u", "ours@example.org", "--clearsign", "-o", "-", folder / "Release"))
    site.runs("trixie").subscribe(line, file="vendor.list")
    site.put("etc/apt/keyrings/vendor.asc", gpg("--export", "--armor", f"{key}@example.org"))
    Path("bin").mkdir()
    Path("bin", verifier).symlink_to(shutil.which(verifier))
    monkeypatch.setenv("PATH", str(Path("bin").resolve()))
    answer = site.ask("apt update")
    assert (signs(answer), answer.report["notices"]) == (expected, [])
    assert "trusted" not in answer.text


def test_a_vendor_is_switched_to_the_release_before_if_it_has_no_other(site):
    line = site.publish("vendor", "bookworm", "store").replace("bookworm", "trixie")
    site.runs("trixie").update().subscribe(line, file="vendor.list")
    answer = site.ask("apt install store --fetch")
    assert (answer.faults, site.follow(answer)) == (["source-fails"], ["install store 1"])


def test_a_derivatives_codename_in_a_vendors_line(site):
    mint = {
        "NAME": "Linux Mint",
        "ID": "linuxmint",
        "ID_LIKE": "ubuntu",
        "VERSION_CODENAME": "xia",
        "UBUNTU_CODENAME": "noble",
    }
    line = site.publish("engine", "noble", "engine")
    answer = (
        site.runs("noble", **mint)
        .subscribe(line.replace("noble", "xia"), file="engine.list")
        .ask("apt update")
    )
    assert answer.first["steps"][0]["new"] == line


def test_the_old_name_of_debians_security_suite(site):
    site.runs("bookworm").subscribe(site.lines[0], site.lines[2].replace("-security", "/updates"))
    assert site.ask("apt update").first["steps"][0]["new"] == site.lines[2]


def test_a_source_that_is_silent_costs_a_finding_and_not_the_answer(site, monkeypatch):
    monkeypatch.setattr(download, "SHORT_SILENCE_SECONDS", 0.2)
    site.runs("trixie", offered=["editor"]).update()
    site.subscribe(f"deb http://{site.server.address}/silent stable main", file="slow.list")
    answer = site.ask("apt install editor --fetch")
    assert (answer.report["verdict"], answer.findings) == ("installable", [("source-fails", "note")])
    assert "slow.list:1" in answer.words


def test_an_update_that_outlasts_the_time_is_undecided(site):
    site.runs("trixie").subscribe(f"deb http://{site.server.address}/silent stable main", file="slow.list")
    assert run("apt", "update", "--root", site.root, "--timeout", "1").status == 3


def test_with_no_lists_the_answer_supposes_an_update_and_writes_nothing(site):
    site.runs("trixie", "relay; Conflicts: mailer", offered=["editor", "mailer"])
    before = sorted(site.root.rglob("*"))
    assert "--fetch" in run("apt", "upgrade", "--root", site.root).err
    assert "apt-get update apt-get install editor" in site.ask("apt install editor --fetch").words
    assert site.ask("doctor --fetch").faults == ["lists-missing"]
    answer = site.ask("apt install mailer --fetch")
    assert (sorted(site.root.rglob("*")), answer.first["apt_get"]) == (before, None)
    assert site.follow(answer) == ["install mailer 1", "remove relay"]


def test_the_machines_own_password_and_proxy_are_used(site):
    site.publish("vendor", "stable", "store")
    site.runs("trixie").subscribe("deb [trusted=yes] http://127.0.0.2/site/vendor stable main")
    site.put("etc/apt/apt.conf.d/01proxy", f'Acquire::http::Proxy "http://{site.server.address}";')
    site.put("etc/apt/auth.conf.d/vendor.conf", "machine http://127.0.0.2 login user password word\n")
    assert run("apt", "update", "--root", site.root).status == 0
    assert ("http://127.0.0.2/site/vendor/dists/stable/Release", "Basic dXNlcjp3b3Jk") in site.server.seen


def test_an_index_for_all_that_apt_passes_over_is_no_news(site):
    site.runs("trixie")
    put("site/debian/dists/trixie/main/binary-all/Packages", stanzas("data:all"))
    site.publish("debian", "trixie", "libc6 2.41-12", head="No-Support-for-Architecture-all: Packages\n")
    assert site.update().ask("doctor --fetch").findings == []
