"""Sources and packages that are for another release or distribution."""

import pytest
from repositories import deb
from sites import pair
from support import needs_program

pytestmark = needs_program("apt-get")


def test_the_security_line_was_left_behind_in_an_upgrade(site):
    old = site.release("bookworm")
    site.runs("trixie").subscribe(*site.lines[:2], old[2]).update()
    answer = site.ask("doctor")
    assert answer.faults == ["source-for-other-release"]
    site.follow(answer)
    assert site.ask("doctor").findings == []


def test_stable_has_moved_on_by_itself(site):
    site.runs("bookworm", "tool 1", offered=["tool 1"])
    line = site.publish("debian", "stable", "libc6 2.41-12", "tool 2; Depends: libc6 (>= 2.41)")
    release = site.root.parent / "site/debian/dists/stable/Release"
    release.write_text(release.read_text().replace("Codename: stable", "Codename: trixie"))
    answer = site.subscribe(line, *site.lines[1:]).update().ask("apt upgrade")
    assert "This system is bookworm, but its sources are for trixie (sources.list:1)" in answer.opening
    assert site.follow(answer) == []


def test_the_c_library_never_goes_back_to_an_earlier_release(site):
    site.runs("trixie").subscribe(*site.release("bookworm", pair("libc6", "2.36-9")[1])).update()
    answer = site.ask("apt-get install -y libc6-dev")
    assert answer.actions == ["correct-source"]
    assert answer.report["repairs"][0]["steps"][-1] == {
        "run": ["apt-get", "install", "--no-remove", "libc6-dev"]
    }


def test_within_its_release_the_c_library_may_go_back(site):
    site.runs("trixie", offered=pair("libc6", "2.41-12")[1:]).install("libc6 2.41-12+local1").update()
    assert "install --allow-downgrades libc6-dev libc6=2.41-12" in site.ask("apt install libc6-dev").commands


def test_a_later_releases_c_library_has_no_way_back(site):
    site.runs("bookworm").install("libc6 2.41-12+deb13u1").update()
    answer = site.ask("doctor")
    assert (answer.faults, answer.actions) == (["source-gone"], ["no-way-back"])


def test_a_later_releases_program_goes_back(site):
    answer = site.runs("bookworm", "tool 2+deb13u1", offered=["tool 1"]).update().ask("doctor")
    assert site.follow(answer) == ["downgrade tool 1"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (("pg", "jammy-pgdg"), ("pg", "noble-pgdg")),
        (("corp/ubuntu/22.04/prod", "jammy"), ("corp/ubuntu/24.04/prod", "noble")),
        (("gpu/ubuntu2204", "stable"), ("gpu/ubuntu2404", "stable")),
        (("engine/debian", "bookworm"), ("engine/ubuntu", "noble")),
    ],
)
@pytest.mark.parametrize("option", ["", "--fetch"])
def test_a_vendors_line_is_corrected_in_its_own_way(site, old, new, option):
    site.runs("noble", offered=["libicu74"])
    site.publish(*new, "store 2; Depends: libicu74", origin="Vendor")
    site.subscribe(
        site.publish(*old, "store 1; Depends: libicu70", origin="Vendor"), file="vendor.list"
    ).update()
    answer = site.ask(f"apt install store {option}")
    assert (answer.faults, answer.first["confirmed"], answer.first["apt_get"]) == (
        ["source-for-other-release"],
        bool(option),
        None,
    )
    assert site.follow(answer) == ["install libicu74 1", "install store 2"]


def test_a_vendor_that_has_no_suite_for_this_release(site):
    site.runs("noble").subscribe(
        site.publish("vendor", "focal", "store; Depends: libssl1.1"), file="v.list"
    ).update()
    answer = site.ask("apt install store --fetch")
    assert "It has no suite for noble." in answer.opening
    assert answer.actions == []


def test_mint_with_the_codename_of_its_previous_release(site):
    mint = {
        "NAME": "Linux Mint",
        "ID": "linuxmint",
        "ID_LIKE": "ubuntu",
        "VERSION_CODENAME": "xia",
        "UBUNTU_CODENAME": "noble",
    }
    lines = [site.publish("mint", suite, "mintmenu", origin="linuxmint") for suite in ("wilma", "xia")]
    answer = site.runs("noble", **mint).subscribe(lines[0], file="mint.list").update().ask("doctor")
    assert "is for wilma, not xia" in answer.opening
    site.follow(answer)
    assert site.ask("doctor").findings == []


def test_a_ppa_on_debian(site):
    ppa = site.publish(
        "art/viewer/ubuntu", "noble", "viewer; Depends: libjpeg8", "icons", origin="LP-PPA-art-viewer"
    )
    site.runs("trixie").subscribe(ppa, file="art.list").update()
    assert site.ask("doctor").faults == ["source-of-other-distribution"]
    assert "ppa:art/viewer (art.list:1) is built for Ubuntu" in site.ask("apt install viewer").opening
    assert site.ask("apt install icons").findings == []


def test_debian_on_ubuntu_is_only_a_note_where_it_is_pinned_low(site):
    site.runs("noble").subscribe(
        site.publish("debian", "trixie", "libc6 2.41-12"), file="debian.list"
    ).update()
    assert site.ask("doctor").findings == [("source-of-other-distribution", "fault")]
    site.put("etc/apt/preferences", "Package: *\nPin: release o=Debian\nPin-Priority: 499\n")
    assert site.ask("doctor").findings == [("source-of-other-distribution", "note")]


def test_a_source_is_not_disabled_for_a_request_that_needs_it(site):
    site.runs("bookworm", "old; Depends: libc6 (<< 2.37)")
    site.subscribe(site.release("trixie", "tool; Depends: libc6 (>= 2.41)")[0], file="next.list").update()
    assert "disable-source" not in site.ask("apt install tool").actions


def test_a_release_that_has_ended_is_pointed_at_the_archive_which_is_not_contacted(site):
    address = f"http://{site.server.address}/debian"
    site.runs("buster").subscribe(
        f"deb {address} buster main",
        f"deb {address} buster-updates main",
        f"deb {address}-security buster/updates main",
    )
    for line in ("doctor", "apt update"):
        answer = site.ask(line)
        assert (answer.faults[0], answer.actions, answer.first["confirmed"]) == (
            "release-ended",
            ["use-archive", "upgrade-release"],
            False,
        )
        assert [step["new"] for step in answer.first["steps"][:-1]] == [
            "deb http://archive.debian.org/debian-security buster/updates main",
            f"# deb {address} buster-updates main",
            "deb http://archive.debian.org/debian buster main",
        ]


@pytest.mark.parametrize(
    ("needs", "sign"),
    [
        ("libssl3t64", "later"),
        ("python3 (<< 3.9)", "earlier"),
        ("libstdc++6 (>= 15)", "later"),
        ("libssl1.1", "earlier"),
    ],
)
def test_a_download_is_dated_by_its_needs(site, needs, sign):
    site.runs("jammy", offered=["libssl3", "python3 3.10", "libstdc++6 12"]).update()
    deb("viewer.deb", f"viewer; Depends: {needs}")
    answer = site.ask("apt install ./viewer.deb")
    assert [(each["kind"], each["sign"]) for each in answer.report["findings"]] == [
        ("built-for-other-release", sign)
    ]
    assert "get the build of viewer for Ubuntu 22.04 (jammy)" in answer.words


def test_the_distributions_own_broken_package_is_not_built_for_another_release(site):
    assert (
        site.runs("jammy", offered=["libssl3", "tool; Depends: libssl1.1"])
        .update()
        .ask("apt install tool")
        .findings
        == []
    )
