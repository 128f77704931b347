"""Upgrades, removals and why, asked as apt command lines and judged by the real apt."""

import json
import os
import re

import pytest
from machines import Machine
from random_machines import NAMES, random_machine, random_package
from support import assert_snapshot, needs_program, put, report, run, stanzas

import debconf_diag

pytestmark = needs_program("apt-get")
ROUNDS = int(os.environ.get("PROPERTY_ROUNDS", 8))
HELD = "Status: hold ok installed"


def test_apt_and_apt_get_differ_about_new_packages():
    machine = Machine().install("zip; Depends: libzip4", "libzip4").automatic("libzip4")
    machine.offer("zip 2; Depends: libzip5", "libzip5")
    advice = machine.tell("apt-get upgrade")
    assert advice.reasons("kept_back") == {"zip": "new-package"}
    assert advice.commands == ["upgrade --with-new-pkgs"] and "libzip5" in advice.opening
    assert_snapshot("kept-back.txt", advice.text)
    advice = machine.tell("sudo apt upgrade -y")
    assert (advice.report["kept_back"], advice.changed("upgrade")) == ([], ["zip"])


@pytest.mark.parametrize(
    ("installed", "offered", "verb", "reason", "blocker", "command"),
    [
        ([], ["app 2; Depends: helper"], "full-upgrade", "unpublished", "helper", None),
        (
            [f"lib; {HELD}"],
            ["app 2; Depends: lib (= 2)", "lib 2"],
            "upgrade",
            "hold",
            "lib",
            "install app lib",
        ),
        (["old"], ["app 2; Conflicts: old"], "upgrade", "removal", "old", "full-upgrade"),
        (["addon; Depends: app (<< 2)"], ["app 2"], "upgrade", "capped", "addon", "full-upgrade"),
        ([], ["app 2; Phased-Update-Percentage: 0"], "upgrade", "phasing", "app", "install app"),
        (
            ["pinned"],
            ["app 2; Depends: pinned (>= 2)", "pinned 2"],
            "upgrade",
            "pin",
            "pinned",
            "install -t stable-name app",
        ),
    ],
)
def test_each_reason_has_its_proof_and_its_way_out(installed, offered, verb, reason, blocker, command):
    machine = Machine().install("app", *installed).offer(*offered)
    machine.put("etc/machine-id", "0123456789abcdef0123456789abcdef\n")
    machine.put("etc/apt/preferences", "Package: pinned\nPin: version 1\nPin-Priority: 900\n")
    advice = machine.tell(f"apt {verb}")
    [kept] = (each for each in advice.report["kept_back"] if each["package"] == "app")
    assert (kept["reason"], kept["blocker"]) == (reason, blocker)
    assert advice.report["causes"][kept["causes"][0]]["proof"] and blocker in advice.opening
    assert advice.commands[-1:] == ([command] if command else [])
    assert (f"let app wait until {blocker} has caught up" in advice.words) == (
        reason in ("removal", "capped")
    )


def transition():
    old = ["libps9; Depends: ps9-common", "ps9-common", "viewer; Depends: libps9", "painter; Depends: libps9"]
    machine = Machine().install(
        *old, "pstool; Depends: libps9", *(f"print{n}; Depends: pstool" for n in range(6))
    )
    machine.offer(
        *old,
        "pstool 10; Depends: libps10",
        "libps10; Depends: ps-common",
        "ps-common; Breaks: ps9-common; Replaces: ps9-common",
        *(f"print{n} 2; Depends: pstool, libps10, ps-common" for n in range(6)),
    )
    return machine.automatic("libps9", "ps9-common")


def test_a_forced_loss_is_proved_and_can_be_avoided_by_waiting():
    advice = transition().tell("apt-get dist-upgrade")
    assert advice.reasons("lost") == dict.fromkeys(["libps9", "painter", "viewer"], "forced")
    assert advice.changed("remove") == [] and "ps9-common" in advice.opening
    assert_snapshot("forced-loss.txt", advice.text)


def test_our_own_plan_loses_nothing_that_waiting_keeps():
    found = report("apt-get", "dist-upgrade", "--root", transition().root, "--no-simulate")
    assert (found["planner"], found["simulated"], found["lost"]) == ("debconf-diag", False, [])
    assert "--no-remove" in found["apt_get"] and len(found["kept_back"]) == 7


def test_a_loss_that_is_only_apts_choice_has_a_command_that_avoids_it():
    machine = Machine().install(
        "core", "app; Depends: old | new", "old; Depends: core (= 1)", "user; Depends: core"
    )
    machine.automatic("old").offer("core 2; Conflicts: old, spare", "user 2; Depends: core (>= 2)", "new")
    machine.offer("app 2; Depends: spare | new", "spare", suite="updates")
    assert ("remove", "app", "") in machine.plan("full-upgrade")
    advice = machine.tell("apt full-upgrade")
    assert advice.reasons("lost")["app"] == "choice"
    assert "app" not in advice.changed("remove") and "core" in advice.changed("upgrade")


def test_renames_are_no_losses():
    machine = Machine().install("player; Depends: liba", "liba")
    machine.offer(
        "player 2; Depends: liba64", "liba64 2; Provides: liba (= 2); Replaces: liba; Breaks: liba (<< 2)"
    )
    advice = machine.tell("apt full-upgrade")
    assert (advice.report["verdict"], advice.changed("remove", successor="liba64")) == (
        "installable",
        ["liba"],
    )


def test_an_upgrade_into_another_release_can_stay_on_its_own():
    machine = Machine().install("libc6", "a", "b").offer("libc6", "a", "b", codename="old")
    machine.offer("a 1.1", suite="stable-security", codename="old-security")
    machine.offer("libc6 2; Breaks: b", "a 2", suite="testing", codename="new")
    advice = machine.tell("apt upgrade")
    assert advice.situations == ["mixed-releases"]
    assert advice.commands[0] == "upgrade --with-new-pkgs -t /^(old|old-security)$/"
    assert [c["offer"]["package"]["version"] for c in advice.report["repairs"][0]["effects"]] == ["1.1"]


def test_a_rehearsal_names_losses_orphans_and_vendors():
    base = ["libc6", "libssl1; Depends: libc6", "retired", *(f"t{n}; Depends: libc6" for n in range(6))]
    machine = Machine().install(*base, "agent; Depends: libssl1").automatic("libssl1").offer(*base)
    machine.offer("agent; Depends: libssl1", site="vendor.example.org", suite="all")
    newer = put(
        "next", stanzas("libc6 2; Conflicts: libssl1", *(f"t{n} 2; Depends: libc6 (>= 2)" for n in range(6)))
    )
    line = ["apt", "full-upgrade", "--root", machine.root, "--drop-source", "stable", "--add-source", newer]
    found = report(*line)
    assert found["simulated"] and "agent" in [each["package"] for each in found["lost"]]
    assert [each["package"] for each in found["sourceless"]] == ["retired"]
    assert [each["package"]["package"] for each in found["vendors"]] == ["agent"]
    assert run("verify", put("report.json", json.dumps(found))).status == 0
    for format in ("text", "html", "markdown"):
        text = run(*line, "--format", format).out
        assert "in the way, from vendor.example.org" in text and "no updates: retired" in text


def chain():
    packages = ["libcolor", "toolkit; Depends: libcolor", "mailer; Depends: toolkit", "editor", "stray"]
    return Machine().install(*packages).offer(*packages).automatic("libcolor", "toolkit", "stray")


def test_a_removal_says_what_goes_along_and_through_which_chain():
    advice = chain().tell("apt remove libcolor")
    assert advice.reasons("lost") == {"mailer": "forced", "toolkit": "forced"}
    assert "mailer → toolkit → libcolor" in advice.text and advice.commands == [None]


@pytest.mark.parametrize(
    ("line", "removed"),
    [("purge -y editor", ["editor"]), ("autoremove", ["stray"]), ("remove 'edit*' stray+", ["editor"])],
)
def test_harmless_removals(line, removed):
    machine = chain()
    assert machine.tell(f"apt-get {line}").changed("remove") == removed
    own = debconf_diag.explain_apt(f"apt-get {line}", root=machine.root, simulate=False)
    assert [change.offer.package.package for change in own.effects] == removed


def test_a_metapackages_programs_can_be_kept():
    packages = ["desktop; Section: metapackages; Depends: chess, mail", "chess", "mail"]
    machine = Machine().install(*packages).offer(*packages).automatic("chess", "mail")
    advice = machine.tell("apt purge chess")
    assert [each["package"] for each in advice.report["autoremove"]] == ["mail"]
    assert advice.commands[1].split()[:2] == ["install", "--purge"] and advice.commands[1].endswith(" mail")
    assert advice.report["repairs"][1]["autoremove"] == []


def test_an_essential_package_cannot_be_removed():
    machine = Machine().install("shell; Essential: yes; Depends: lib", "lib")
    advice = machine.tell("apt remove lib")
    assert (advice.report["verdict"], advice.report["apt_get"]) == ("impossible", None)


def test_why():
    machine = chain()
    text = machine.tell("apt why libcolor").words
    assert re.search("mailer was installed by hand.*mailer 1 depends on toolkit.*depends on libcolor", text)
    assert "nothing needs it any more" in machine.tell("apt why stray").words
    assert machine.tell("apt why nothing").report["verdict"] == "impossible"


def test_autoremove_keeps_only_the_newest_provider_of_a_source():
    installed = ["app; Depends: old", "old; Source: s", "new 2; Source: s; Provides: old"]
    machine = Machine().install(*installed).automatic("old", "new")
    own = debconf_diag.explain_apt("apt autoremove", root=machine.root, simulate=False)
    assert (
        {("remove", c.offer.package.package, "") for c in own.effects} == machine.plan("autoremove") != set()
    )


@pytest.mark.parametrize("seed", range(4))
def test_kept_back_equals_apts_list(seed):
    seen = 0
    for number in range(ROUNDS):
        rng, machine = random_machine(f"upgrade-{seed}-{number}")
        machine.offer(*(name + random_package(rng, name, 4) for name in NAMES), suite="next")
        for line in ("upgrade", "upgrade --with-new-pkgs", "full-upgrade"):
            found, theirs = machine.tell(f"apt-get {line}").report, machine.simulate(*line.split())
            if theirs.returncode:
                assert found["verdict"] != "installable"
                continue
            listed = re.search(r"kept back:\n((?:  .*\n)+)", theirs.stdout)
            ours = [f"{p['package']}:{p['architecture']}".removesuffix(":amd64") for p in found["kept_back"]]
            assert sorted(ours) == sorted(listed[1].split() if listed else []), (machine.root.name, line)
            assert all(each["causes"] or each["reason"] == "choice" for each in found["kept_back"])
            seen += len(ours)
    assert seen
