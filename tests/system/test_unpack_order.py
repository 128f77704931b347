"""Loops that apt cannot order, and states of dpkg in which it does nothing, judged by the real apt."""

import json
import os
import random

import pytest
from machines import Machine
from repositories import deb
from support import needs_program, put, run

pytestmark = needs_program("apt-get")
ROUNDS = int(os.environ.get("PROPERTY_ROUNDS", 10))
LOOP = ["core 2; Pre-Depends: ink (>= 2)", "ink 2; Conflicts: core (<< 2)"]


@pytest.mark.parametrize(
    ("installed", "offered", "verdict"),
    [
        ([], ["core; Pre-Depends: ink", "ink; Depends: core"], "impossible"),
        (
            [],
            ["core; Depends: a", "a; Pre-Depends: v", "b; Provides: v; Depends: c", "c; Pre-Depends: a"],
            "impossible",
        ),
        ([], ["core; Depends: ink", "ink; Depends: core"], "installable"),
        (["core"], ["core 2; Pre-Depends: ink", "ink; Depends: core"], "installable"),
        (["core", "ink"], LOOP, "installable"),
        (["core; Essential: yes", "ink"], LOOP, "blocked"),
        (["core; Protected: yes", "ink"], LOOP, "blocked"),
        (["core", "ink", "base; Essential: yes; Depends: core"], LOOP, "blocked"),
        (["core; Essential: yes; Conflicts: ink (>= 2)", "ink"], [LOOP[0], "ink 2"], "blocked"),
        (
            ["core; Essential: yes", "ink; Essential: yes"],
            ["core 2; Conflicts: ink (<< 2)", LOOP[1]],
            "blocked",
        ),
    ],
)
def test_apt_fails_to_order_just_what_we_say(installed, offered, verdict):
    machine = Machine().install(*installed).offer(*offered)
    assert machine.tell("apt-get install core").report["verdict"] == verdict
    assert (machine.simulate("install", "core").returncode == 0) == (verdict == "installable")


@pytest.mark.parametrize(
    "offered",
    [
        ["core; Pre-Depends: ink | pen", "ink; Depends: core"],
        ["core; Pre-Depends: ink", "ink; Depends: core | pen"],
    ],
)
def test_an_alternative_gets_around_a_loop(offered):
    machine = Machine().offer(*offered, "pen")
    assert "pen" in machine.advise("core").changed("install")
    assert machine.plan(*machine.explain("core", "--no-simulate")["apt_get"]) is not None


@pytest.mark.parametrize(
    ("old", "ink", "works"),
    [("core", "ink 2; Breaks: core (<< 2)", True), ("core; Breaks: ink (>= 2)", "ink 2", False)],
)
def test_a_loop_through_breaks_is_judged_by_the_real_run_since_the_simulation_errs(old, ink, works):
    machine = Machine().offer("other")
    machine.dpkg("-i", deb("old.deb", old), deb("old-ink.deb", "ink"))
    debs = ["./" + deb("core.deb", LOOP[0]), "./" + deb("ink.deb", ink)]
    assert (machine.run(*debs).status == 0) == works == (machine.carry_out("install", *debs).returncode == 0)


def test_force_loopbreak_counts():
    machine = Machine().install("core; Essential: yes", "ink").offer(*LOOP)
    assert machine.tell("apt install core -o APT::Force-LoopBreak=1").report["verdict"] == "installable"
    assert machine.tell("apt full-upgrade").report["verdict"] == "blocked"


@pytest.mark.parametrize("seed", range(2))
def test_random_cycles(seed):
    rng, names = random.Random(seed), "abcd"
    for number in range(3 * ROUNDS):
        fields = ["Depends", "Depends", "Pre-Depends"]
        offered = [
            name
            + "".join(
                f"; {field}: {rng.choice(names.replace(name, ''))}"
                for field in sorted({*rng.sample(fields, rng.randint(0, 2))})
            )
            for name in names
        ]
        machine = Machine(f"root-{number}").offer(*offered)
        done = machine.simulate("install", "a")
        works = done.returncode == 0 and "broken" not in done.stdout
        assert (machine.run("a", "--no-simulate").status == 0) == works, offered


def test_a_package_that_must_be_reinstalled_and_has_no_archive_stops_everything():
    machine = Machine().install("driver; Status: install reinstreq half-installed", "other").offer("app")
    for line in ("apt install app", "apt upgrade", "apt remove other"):
        advice = machine.tell(line)
        assert (advice.report["verdict"], advice.situations, advice.commands) == (
            "blocked",
            ["no-archive"],
            [None, None],
        )
        assert machine.simulate(*line.split()[1:]).returncode != 0
    assert machine.advise(deb("./driver.deb", "driver")).first["apt_get"]
    assert "dpkg --remove --force-remove-reinstreq driver" in advice.words
    assert machine.dpkg("--remove", "--force-remove-reinstreq", "driver").returncode == 0
    assert machine.run("app").status == 0


def test_an_essential_package_is_never_to_be_forced_out():
    machine = Machine().install("core; Essential: yes; Status: install reinstreq unpacked").offer("app")
    assert "--force" not in machine.advise("app").text


def test_a_journal_stops_apt_until_dpkg_has_run():
    machine = Machine().offer("app")
    machine.dpkg("-i", deb("ink.deb", "ink"))
    machine.put("var/lib/dpkg/updates/tmp.i", "")
    assert machine.run("app").status == 0
    machine.put("var/lib/dpkg/updates/0000", (machine.root / "var/lib/dpkg/status").read_text())
    found = machine.explain("app")
    assert (found["verdict"], found["situations"][0]["kind"]) == ("blocked", "journal")
    assert run("verify", put("report.json", json.dumps(found))).status == 0
    assert "dpkg was interrupted" in machine.carry_out("autoremove").stderr
    assert machine.dpkg("--configure", "-a").returncode == 0
    assert machine.run("app").status == 0
