"""One cause, "needs an older library than is installed", and the different troubles behind it."""

import pytest
from sites import pair
from support import needs_program

pytestmark = needs_program("apt-get")

OLD, UPDATE = "3.0-1ubuntu1", "3.0-1ubuntu1.4"


def ahead(site, version, **more):
    return site.runs("noble", f"libtls {version}", offered=pair("libtls", OLD), **more)


@pytest.mark.parametrize("option", ["", "--fetch"])
def test_stale_lists(site, option):
    ahead(site, UPDATE, days_old=90).update()
    site.release("noble", updates=pair("libtls", UPDATE))
    answer = site.ask(f"apt-get install -y libtls-dev {option}")
    assert (answer.faults, answer.actions, answer.first["confirmed"]) == (
        ["lists-stale"],
        ["refresh", "downgrade"],
        bool(option),
    )
    assert ("-y" in answer.first["steps"][-1]["run"]) == bool(option)
    assert site.follow(answer) == [f"install libtls-dev {UPDATE}"]


def test_only_a_fetch_shows_that_young_lists_are_behind(site):
    site.runs("noble").update().release("noble", updates=["tool"])
    assert site.ask("apt install tool").findings == []
    answer = site.ask("apt install tool --fetch")
    assert (answer.faults, site.follow(answer)) == (["lists-stale"], ["install tool 1"])


def test_an_update_that_would_not_cure_is_not_advised(site):
    ahead(site, UPDATE, days_old=90).update()
    site.release("noble", *pair("libtls", OLD), updates=["other"])
    answer = site.ask("apt install libtls-dev --fetch")
    assert (answer.faults, "refresh" in answer.actions) == (["source-gone"], False)
    assert "apt-get update would not cure this" in answer.words


def test_the_updates_are_commented_out(site):
    ahead(site, UPDATE, updates=pair("libtls", UPDATE))
    answer = (
        site.subscribe(site.lines[0], f"# {site.lines[1]}", site.lines[2])
        .update()
        .ask("apt install libtls-dev")
    )
    assert (answer.faults, answer.first["steps"][0]["new"]) == (["pocket-missing"], site.lines[1])
    assert site.follow(answer) == [f"install libtls-dev {UPDATE}"]


def test_the_updates_lack_one_component(site):
    site.runs("noble", f"libtls {UPDATE}")
    site.publish("ubuntu", "noble", *pair("libtls", OLD), component="universe")
    site.publish("ubuntu", "noble-updates", *pair("libtls", UPDATE), component="universe")
    site.publish("ubuntu", "noble-security", component="universe")
    site.subscribe(f"{site.lines[0]} universe", site.lines[1], f"{site.lines[2]} universe").update()
    answer = site.ask("apt install libtls-dev")
    assert answer.first["steps"][0]["new"].endswith("noble-updates universe")
    assert site.follow(answer) == [f"install libtls-dev {UPDATE}"]


def test_a_source_that_was_added_and_never_updated(site):
    site.runs("noble").update().subscribe(site.publish("vendor", "noble", "store"), file="vendor.list")
    answer = site.ask("apt install store")
    assert (answer.faults, site.follow(answer)) == (["lists-missing"], ["install store 1"])


def test_a_ppa_that_a_release_upgrade_switched_off(site):
    theirs = [*pair("libtls", "3.2~fresh1"), "tlstool 3.2~fresh1"]
    site.publish("fresh/tls/ubuntu", "noble", *theirs, origin="LP-PPA-fresh-tls")
    line = site.publish("fresh/tls/ubuntu", "jammy", *theirs, origin="LP-PPA-fresh-tls")
    site.runs("noble", theirs[0], theirs[2], offered=[*pair("libtls", OLD), f"tlstool {OLD}"])
    site.subscribe(f"# {line} # disabled on upgrade to noble", file="fresh-ubuntu-tls-jammy.list").update()
    answer = site.ask("apt install libtls-dev")
    assert "came from ppa:fresh/tls (fresh-ubuntu-tls-jammy.list:1)" in answer.opening
    assert answer.actions[:2] == ["go-back", "enable-source"]
    assert answer.changed("downgrade") == ["libtls", "tlstool"]
    assert site.follow(answer, 1) == ["install libtls-dev 3.2~fresh1"]


def test_a_list_that_is_left_tells_where_a_plain_version_came_from(site):
    line = site.publish("vendor", "stable", "libtls 4")
    ahead(site, "4").subscribe(line, file="vendor.list").update().subscribe(f"#{line}", file="vendor.list")
    assert (
        "came from Vendor (vendor.list:1), which is switched off"
        in site.ask("apt install libtls-dev").opening
    )


def test_backports_come_back_with_their_target(site):
    new = "4~bpo24.04.1"
    site.publish(
        "ubuntu",
        "noble-backports",
        *pair("libtls", new),
        head="NotAutomatic: yes\nButAutomaticUpgrades: yes\n",
    )
    answer = ahead(site, new).update().ask("apt install libtls-dev")
    assert site.follow(answer) == [f"install libtls-dev {new}"]


def test_esm_is_not_left_unasked(site):
    ahead(site, f"{OLD}+esm2").update()
    assert site.ask("apt install libtls-dev").actions == ["attach-subscription", "downgrade"]
    assert site.ask("doctor").actions == ["attach-subscription"]


@pytest.mark.parametrize("option", ["", "--fetch"])
def test_leaving_a_vendor_keeps_a_hold(site, option):
    site.runs("noble", "a 2", "b 2; Status: hold ok installed", "only 2", offered=["a 1", "b 1"])
    site.subscribe(site.publish("vendor", "noble", "a 2", "b 2", "only 2"), file="vendor.list").update()
    answer = site.ask(f"doctor --drop-source vendor.list {option}")
    assert (site.follow(answer), answer.first["confirmed"]) == (["downgrade a 1"], bool(option))
    assert site.ask("doctor").report["third_parties"] == []


def test_the_pin_that_would_undo_a_repair_is_named(site):
    site.runs("noble", "web 2; Conflicts: web-core", offered=["web 1", "web-core 1"])
    site.subscribe(site.publish("vendor", "noble", "web 2; Conflicts: web-core"), file="vendor.list").update()
    assert site.ask("apt install web-core").first["undone_by"] is None
    site.put("etc/apt/preferences.d/99web", "Package: *\nPin: release o=Vendor\nPin-Priority: 900\n")
    answer = site.ask("apt install web-core")
    assert "The pin at 99web:1 would undo it" in answer.words
    assert "comes from Vendor (vendor.list:1)" in answer.words


@pytest.mark.parametrize("claim", ["Provides: client", "Conflicts: client; Replaces: client"])
def test_a_package_that_stands_in_comes_before_a_loss(site, claim):
    site.runs(
        "noble",
        "server; Conflicts: libclient",
        offered=["client; Depends: libclient", "libclient", f"compat; {claim}"],
    )
    assert site.update().ask("apt install client").commands[0] == "install compat"


def test_to_take_over_files_is_not_to_stand_in(site):
    others = ["part; Replaces: client (<< 1); Conflicts: client (<< 1)", "files; Replaces: client"]
    site.runs(
        "noble", "server; Conflicts: libclient", offered=["client; Depends: libclient", "libclient", *others]
    )
    assert "stand-in" not in site.update().ask("apt install client").actions


@pytest.mark.parametrize(
    ("installed", "asked", "metapackages"),
    [
        (
            "linux-image-generic-hwe-24.04",
            "linux-headers-6.11.0-17-generic",
            "linux-image-generic-hwe-24.04 linux-headers-generic-hwe-24.04",
        ),
        ("other", "linux-modules-extra-6.8.0-31-generic", "linux-image-generic linux-headers-generic"),
        ("other", "linux-headers-6.1.0-9-cloud-amd64", "linux-image-cloud-amd64 linux-headers-cloud-amd64"),
        ("other", "pve-headers-6.8.4-2-pve", "proxmox-default-kernel proxmox-default-headers"),
    ],
)
def test_the_current_kernel_of_the_same_flavour(site, installed, asked, metapackages):
    names = {*metapackages.split(), "linux-image-generic", "linux-headers-generic", "dkms"}
    site.runs(
        "noble", installed, "linux-image-6.0.0-1-generic", offered=[f"{name} 2" for name in names]
    ).update()
    assert site.ask(f"apt install dkms {asked}").commands[0] == f"install dkms {metapackages}"


def test_a_container_is_offered_no_kernel(site):
    site.runs("noble", offered=["linux-image-generic", "linux-headers-generic"]).update()
    answer = site.ask("apt install linux-headers-6.8.0-31-generic")
    assert ("container" in answer.opening, answer.actions) == (True, [])
