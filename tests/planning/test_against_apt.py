"""Generated systems with random suites, pins and holds, judged by the real apt."""

import json
import os
import re
import shutil

import pytest
from apt_plans import effects_of
from machines import Machine, candidates_in, removed_by
from random_machines import NAMES, SUITES, random_machine
from support import CASES, CHECKOUT, assert_snapshot, needs_program, put, report, run

from debconf_diag.system.disk.tree import Tree
from debconf_diag.system.reading import read_root

pytestmark = needs_program("apt-get")
ROUNDS = int(os.environ.get("PROPERTY_ROUNDS", 10))


def assert_same_candidates(machine, names):
    system = read_root(Tree(str(machine.root)), None, (), None)
    slots = [
        (name, arch) for name in names for arch in machine.architectures if system.versions((name, arch))
    ]
    theirs = candidates_in(machine.apt("apt-cache", "policy", *(":".join(slot) for slot in slots)).stdout)
    ours = {slot: system.candidate(slot) for slot in slots}
    assert {
        (name, arch.replace("amd64", "")): package and package.version
        for (name, arch), package in ours.items()
    } == theirs
    return theirs


@pytest.mark.parametrize("seed", range(4))
def test_candidates_equal_apts(seed):
    for number in range(ROUNDS):
        assert_same_candidates(random_machine(f"{seed}-{number}")[1], NAMES)


def questions(seed):
    for number in range(ROUNDS):
        rng, machine = random_machine(f"{seed}-{number}")
        for _ in range(3):
            names = rng.sample(NAMES, rng.choice([1, 1, 2]))
            target = ["-t", rng.choice(list(SUITES))] if rng.random() < 0.3 else []
            yield (
                machine,
                [*target, *(name + ":i386" * (name < "p4" and rng.random() < 0.25) for name in names)],
            )


@pytest.mark.parametrize("seed", range(4))
def test_apt_does_just_what_each_command_says(seed):
    for machine, request in questions(seed):
        advice, where = machine.advise(*request), (machine.root.name, request)
        found, plain = advice.report, machine.plan("install", *request)
        assert run("verify", put("report.json", json.dumps(found))).status == 0, where
        if found["verdict"] == "installable":
            assert found["apt_get"] and not advice.changed("remove"), where
        elif plain is not None and not any(kind == "remove" for kind, _, _ in plain):
            # apt agrees to a downgrade that a pin asks for, and takes a foreign package for a name
            # whose native one is pinned away. Both count as blocked here.
            names = {name for _, name, _ in plain}
            swapped = any(f"{name}:i386" in names and name not in names for name in request)
            assert any(kind == "downgrade" for kind, _, _ in plain) or swapped, where
        if found["verdict"] == "blocked":
            assert 0 < len(found["repairs"]) <= 3, where
            removed = {name for kind, name, _ in plain or () if kind == "remove"}
            assert plain is None or len(advice.changed("remove", loss=True)) <= len(removed), where
        for repair in (repair for repair in found["repairs"] if repair["apt_get"]):
            said = {
                (a["kind"], a["subject"]) for a in repair["actions"] if a["kind"] in ("remove", "downgrade")
            }
            assert said == {(k, name) for k, name, _ in effects_of(repair) if k in ("remove", "downgrade")}, (
                where
            )


@pytest.mark.parametrize("seed", range(4))
def test_an_unconfirmed_command_that_is_to_remove_nothing_says_so_and_works(seed):
    harmless = 0
    for machine, request in questions(seed):
        found = machine.explain(*request, "--no-simulate")
        assert not found["simulated"]
        for command in (each for each in (found, *found["repairs"]) if each["apt_get"]):
            if not any(change["kind"] == "remove" for change in command["effects"]):
                harmless += 1
                assert "--no-remove" in command["apt_get"] and "--no-remove" in command["apt"]
                assert machine.plan(*command["apt_get"]) is not None, (machine.root.name, command["apt_get"])
    assert harmless


@pytest.mark.parametrize("policy", ["true", "false"])
def test_phasing_draws_as_apt_does(policy):
    names = [f"p{n}" for n in range(40)]
    machine = (
        Machine()
        .install(*names)
        .offer(*(f"{name} 2; Phased-Update-Percentage: 50; Source: s{name} (7)" for name in names))
    )
    machine.put("etc/machine-id", "0123456789abcdef0123456789abcdef\n")
    machine.put("etc/apt/apt.conf", f'APT::Get::Phase-Policy "{policy}";\n')
    assert set(assert_same_candidates(machine, names).values()) == ({"1", "2"} if policy == "true" else {"2"})


@pytest.mark.parametrize("case", sorted(path.parent.name for path in CASES.glob("*/root")))
def test_case(case):
    expected = json.loads((CASES / case / "case.json").read_text())
    machine = Machine(architectures=(CASES / case / "root/var/lib/dpkg/arch").read_text().split())
    shutil.copytree(CASES / case / "root", "root", dirs_exist_ok=True)
    found, text = machine.explain(*expected["request"]), machine.run(*expected["request"]).out
    assert found["verdict"] == expected["verdict"]
    assert all(word in text for word in expected.get("mentions", []))
    assert all(machine.simulate("install", *r["apt"]).returncode == 0 for r in found["repairs"] if r["apt"])
    assert_snapshot(f"{case}.txt", text)


SOLVER = ["-o", f"Dir::Bin::Solvers::={CHECKOUT / 'scripts/solvers'}", "--solver", "debconf-diag"]


@pytest.mark.parametrize(
    ("call", "installs", "removals"),
    [
        ("install app", "app extra lib", ""),
        ("install rival", "rival", "user"),
        ("install lib=1.5", "lib", ""),
        ("install tool=0.5", "tool", ""),
        ("remove lib", "", "lib user"),
        ("upgrade", "lib", ""),
        ("dist-upgrade", "fresh lib tool", ""),
    ],
)
def test_external_solver_plans(call, installs, removals):
    machine = Machine().install("lib", "user; Depends: lib", "tool", "held; Status: hold ok installed")
    machine.offer(
        "app; Depends: lib (>= 2); Recommends: extra", "extra", "lib 2", "lib 1.5", "rival; Conflicts: user"
    )
    machine.offer("tool 2; Depends: fresh", "tool 0.5", "fresh", "held 2", suite="updates")
    done = machine.simulate(*SOLVER, *call.split())
    assert done.returncode == 0, done.stdout + done.stderr
    assert (sorted(re.findall(r"^Inst (\S+)", done.stdout, re.MULTILINE)), removed_by(done)) == (
        installs.split(),
        removals.split(),
    )


def test_external_solver_explains_and_a_dump_can_be_read():
    machine = Machine().install("lib; Status: hold ok installed").offer("app; Depends: lib (>= 2)", "lib 2")
    machine.put("etc/machine-id", "0123456789abcdef0123456789abcdef\n")
    done = machine.simulate(*SOLVER, "install", "app")
    assert (done.returncode, "lib is on hold at 1" in done.stdout + done.stderr) == (100, True)
    machine.simulate(
        "--solver", "dump", "install", "app", env={"APT_EDSP_DUMP_FILENAME": os.path.abspath("dump")}
    )
    assert report("explain", "--edsp", "dump")["repairs"][0]["apt"] == [
        "--no-remove",
        "--allow-change-held-packages",
        "app",
        "lib",
    ]


def test_a_broken_system_is_told_every_step():
    machine = Machine().install("a; Depends: z").offer("z; Depends: y", "y")
    commands = [
        machine.explain("--no-simulate")["repairs"][0]["apt"],
        machine.explain("z", "--no-simulate")["apt"],
    ]
    assert [sorted(command) for command in commands] == [["--no-remove", "y", "z"]] * 2
    assert all(machine.simulate("install", *command).returncode == 0 for command in commands)


def test_a_recommended_upgrade_must_not_remove_anything():
    machine = Machine().install("d", "e; Depends: d (<< 2)").offer("a; Recommends: d (>= 2)", "d 2")
    done = machine.simulate("install", *machine.explain("a")["apt"])
    assert (done.returncode, removed_by(done)) == (0, [])


def test_recommends_must_not_get_around_a_policy():
    machine = Machine().offer("a; Recommends: banned", "banned")
    command = machine.explain("a", "--policy", put("policy.lp", ':- has("banned").'))["apt"]
    assert re.findall(r"^Inst (\S+)", machine.simulate("install", *command).stdout, re.MULTILINE) == ["a"]


def test_a_version_glob_takes_the_newest_match():
    machine = Machine().offer("a 1.21", "a 1.23", "a 2")
    assert "Inst a (1.23 " in machine.simulate("install", "a=1.2*").stdout
    assert [package["version"] for package in machine.explain("a=1.2*")["selected"]] == ["1.23"]


@pytest.mark.parametrize(
    ("call", "installs"), [(["upgrade", "--with-new-pkgs"], "fresh tool"), (["satisfy", "fresh"], "fresh")]
)
def test_external_solver_takes_other_calls(call, installs):
    done = Machine().install("tool").offer("tool 2; Depends: fresh", "fresh").simulate(*SOLVER, *call)
    assert sorted(re.findall(r"^Inst (\S+)", done.stdout, re.MULTILINE)) == installs.split(), done.stderr


def test_external_solver_purges_leftover_configuration():
    machine = Machine().install("quill; Status: deinstall ok config-files").offer("ink")
    assert machine.plan(*SOLVER, "purge", "quill") == {("remove", "quill", "")}


@pytest.mark.parametrize(
    ("suite", "plan"), [("stable-security", {("upgrade", "ink", "3")}), ("other", set())]
)
def test_external_solver_takes_a_phased_update_that_supersedes_a_security_fix(suite, plan):
    machine = Machine().install("ink").offer("ink 2", suite=suite)
    machine.offer("ink 3; Phased-Update-Percentage: 0", suite="updates").put(
        "etc/machine-id", "a" * 32 + "\n"
    )
    assert machine.plan(*SOLVER, "upgrade") == machine.plan("upgrade") == plan


def test_external_solver_reads_its_preferences():
    machine = Machine().offer("a; Recommends: b", "b")
    option = "APT::Solver::debconf-diag::Preferences=no-recommends"
    assert machine.plan(*SOLVER, "-o", option, "install", "a") == {("install", "a", "1")}
    assert option in (CHECKOUT / "docs/reference/system.md").read_text()


@pytest.mark.parametrize(("field", "status"), [("Protected", 100), ("Unprotected", 0)])
def test_external_solver_removes_no_protected_package(field, status):
    machine = Machine().install(f"boot; {field}: yes").offer("rival; Conflicts: boot")
    done = machine.simulate(*SOLVER, "install", "rival")
    assert (done.returncode, "Protected" in done.stdout + done.stderr) == (status, bool(status))
