"""A false alarm is as bad as a miss."""

import pytest
from support import needs_program

pytestmark = needs_program("apt-get")

MINT = {"NAME": "Linux Mint", "ID": "linuxmint", "ID_LIKE": "ubuntu debian", "VERSION_ID": "22.1"}
MINT |= {"VERSION_CODENAME": "xia", "UBUNTU_CODENAME": "noble"}


def test_mint_stands_on_ubuntu(site):
    site.runs("noble", "mintmenu 6", "viewer 2~ppa1", **MINT)
    site.subscribe(site.publish("mint", "xia", "mintmenu 6", origin="linuxmint"), file="mint.list")
    site.subscribe(
        site.publish("art/viewer/ubuntu", "noble", "viewer 2~ppa1", origin="LP-PPA-art-viewer"), file="v.list"
    )
    answer = site.update().ask("doctor")
    assert answer.findings == []
    assert "Nothing is wrong with this Linux Mint 22.1, on Ubuntu 24.04 (noble)" in answer.words
    assert "ppa:art/viewer noble (v.list:1): 1 package" in answer.words


def test_pop_adds_to_ubuntu(site):
    site.runs(
        "jammy", "mesa 24-1pop0~22.04", offered=["mesa 22"], NAME="Pop!_OS", ID="pop", ID_LIKE="ubuntu debian"
    )
    site.subscribe(
        site.publish("release", "jammy", "mesa 24-1pop0~22.04", origin="pop-os-release"), file="pop.list"
    )
    answer = site.update().ask("doctor")
    assert (answer.findings, answer.report["third_parties"]) == ([], [])


def test_kali_rolls_and_has_no_security_suite(site):
    site.put("etc/os-release", "NAME=Kali\nID=kali\nID_LIKE=debian\nVERSION_CODENAME=kali-rolling\n")
    base = ["libc6 2.42-5", "base-files 1:2026.4"]
    site.install(*base, "engine 27").subscribe(site.publish("kali", "kali-rolling", *base))
    site.subscribe(site.publish("vendor", "bookworm", "engine 27"), file="vendor.list")
    assert site.update().ask("doctor").findings == []


def test_raspbian_has_one_suite(site):
    site.runs("bookworm", "base-files 12", NAME="Raspbian", ID="raspbian", ID_LIKE="debian")
    site.subscribe(site.publish("raspbian", "bookworm", "libc6 2.36-9", "base-files 12"))
    site.subscribe(
        site.publish("pi", "bookworm", "raspi-config 1", origin="Raspberry Pi Foundation"), file="raspi.list"
    )
    assert site.update().ask("doctor").findings == []


def test_a_mirror_under_its_own_name_may_have_merged_the_pockets(site):
    site.runs("bookworm", "base-files 12")
    site.subscribe(site.publish("mirror", "bookworm", "libc6 2.36-9", "base-files 12", origin="Campus"))
    assert site.update().ask("doctor").findings == []


def test_testing_and_sid_go_together(site):
    site.put("etc/os-release", "NAME=Debian\nID=debian\nVERSION_CODENAME=sid\n")
    site.install("libc6 2.50-1").subscribe(site.publish("debian", "sid", "libc6 2.50-1"))
    site.subscribe(
        site.publish("debian", "experimental", "libc6 2.51-1", head="NotAutomatic: yes\n"), file="x.list"
    )
    assert site.update().ask("doctor").findings == []


def test_a_download_that_is_newer_than_the_sources_is_only_a_note(site):
    answer = site.runs("trixie", "editor 9.1", offered=["editor 8"]).update().ask("doctor")
    assert answer.findings == [("source-gone", "note")]
    assert "cause that is unknown" in answer.words


def test_a_vendors_number_of_another_distribution_is_no_later_release(site):
    answer = site.runs("trixie", "agent 2~ubuntu24.04", offered=["agent 1"]).update().ask("doctor")
    assert answer.faults == []


@pytest.mark.parametrize(("days", "faults"), [(21, []), (22, ["lists-stale"])])
def test_lists_are_stale_after_three_weeks(site, days, faults):
    assert site.runs("trixie", days_old=days).update().ask("doctor").faults == faults


def test_a_release_suite_that_never_changes_is_not_stale(site):
    site.runs("noble").publish("ubuntu", "noble", "libc6 2.39-0ubuntu8", days_old=900)
    assert site.update(days_ago=400).ask("doctor").findings == []


def test_old_lists_that_are_still_the_sources_own_are_not_stale(site):
    assert site.runs("trixie", days_old=60).update().ask("doctor --fetch").findings == []


def test_a_finding_that_the_causes_do_not_touch_stays_out(site):
    site.runs("trixie", "relay; Conflicts: mailer", offered=["mailer", "editor"], days_old=60)
    site.subscribe(site.lines[0], site.lines[1]).update()
    assert site.ask("doctor").faults == ["pocket-missing", "lists-stale"]
    for line in ("apt install mailer", "apt install editor", "apt install edtior"):
        assert site.ask(line).findings == [], line
