"""Generated systems with random suites, pins and holds, judged by the real apt."""

import json
import os
import random
import re
import shutil

import pytest
from machines import Machine, candidates_in, removed_by
from support import CASES, CHECKOUT, assert_snapshot, index, needs_program, put, report, run

from debconf_diag.system.root import read_root

pytestmark = needs_program("apt-get")
ROUNDS = int(os.environ.get("PROPERTY_ROUNDS", 10))
NAMES = [f"p{n}" for n in range(7)]
SUITES = {
    "stable": "Version: 12.1\n",
    "updates": "",
    "backports": "NotAutomatic: yes\nButAutomaticUpgrades: yes\n",
    "experimental": "NotAutomatic: yes\n",
}
PRIORITIES = [-1, 50, 100, 400, 600, 990, 1001]
PINS = [
    *(
        f"release {what}"
        for what in ("a=stable", "n=updates-name", "backports", "o=b.example.org", "12*", "c=main, b=i386")
    ),
    *(f"release {what}" for what in ("a=/^(stab|exp)/", "l=l, a=*s", "a=now", "*", "v=12.1")),
    *("origin a.example.org", 'origin "b.*"', 'origin ""', "version 2*", "version /^[13]/", "version 1"),
]


def random_package(rng, name, version):
    def atom():
        bound = f" ({rng.choice(['>=', '>=', '=', '<<'])} {rng.randint(1, 3)})" * (rng.random() < 0.5)
        return rng.choice([other for other in NAMES if other != name] + ["virtual"]) + bound

    fields = {
        "Depends": ", ".join(
            " | ".join(atom() for _ in range(rng.choice([1, 1, 2]))) for _ in range(rng.choice([0, 1, 1, 2]))
        ),
        "Recommends": atom() * (rng.random() < 0.15),
        rng.choice(["Conflicts", "Breaks"]): atom() * (rng.random() < 0.3),
        "Provides": "virtual" * (rng.random() < 0.2),
        "Source": "common" * (name < "p2"),
        "Multi-Arch": {"p0": "same", "p1": "same", "p2": "foreign"}.get(name, ""),
    }
    return f" {version}" + "".join(f"; {field}: {value}" for field, value in fields.items() if value)


def random_machine(seed):
    """What is installed holds together, because the product's plain solver chose it; apt confirms that."""
    rng = random.Random(seed)
    machine = Machine(f"root-{seed}", ("amd64", "i386"))
    built = [
        (name, random_package(rng, name, version))
        for name in NAMES
        for version in (1, 2, 3)
        if rng.random() < 0.75
    ]
    packages = [
        f"{name}:{arch}{rest}" for name, rest in built for arch in ("amd64", "i386")[: 1 + (name < "p4")]
    ]
    for suite, release in SUITES.items():
        offered = [package for package in packages if rng.random() < (0.6 if suite == "stable" else 0.25)]
        machine.offer(
            *offered, suite=suite, site=rng.choice(["a.example.org", "b.example.org"]), release=release
        )
    wanted = [package.split(";")[0].replace(" ", "=") for package in rng.sample(packages, 3)]
    for count in (3, 2, 1):
        if chosen := report("explain", *wanted[:count], "-p", index(*packages), "--arch", "amd64")[
            "configuration"
        ]:
            break
    heads = {f"{p['package']}:{p['architecture']} {p['version']}" for p in chosen}
    installed = [package for package in packages if package.split(";")[0] in heads]
    machine.install(*(p + "; Status: hold ok installed" * (rng.random() < 0.2) for p in installed))
    targets = ["*", "*", "p1", "p0 p3", "p[2-4]", "/^p[05]$/", "src:common", "p1:i386", "p*:any"]
    pins = [
        f"Package: {rng.choice(targets)}\nPin: {rng.choice(PINS)}\nPin-Priority: {rng.choice(PRIORITIES)}\n"
        for _ in range(rng.choice([0, 1, 2, 3]))
    ]
    machine.put("etc/apt/preferences", "\n".join(pins[:1]))
    machine.put("etc/apt/preferences.d/more.pref", "\n".join(pins[1:]))
    machine.put("etc/apt/preferences.d/old.bak", "Package: *\nPin: release *\nPin-Priority: -5\n")
    if rng.random() < 0.25:
        machine.put(
            "etc/apt/apt.conf.d/release", f'APT {{ Default-Release "{rng.choice(list(SUITES))}"; }}; // why\n'
        )
    return rng, machine


def assert_same_candidates(machine, names):
    system = read_root(str(machine.root), None, (), None)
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


@pytest.mark.parametrize("seed", range(4))
def test_apt_accepts_every_repair_and_plan(seed):
    for number in range(ROUNDS):
        rng, machine = random_machine(f"{seed}-{number}")
        for _ in range(3):
            request = [
                name + ":i386" * (name < "p4" and rng.random() < 0.25)
                for name in rng.sample(NAMES, rng.choice([1, 1, 2]))
            ]
            found = machine.explain(*request)
            where = (number, request)
            assert run("verify", put("report.json", json.dumps(found))).status == 0, where
            plain = machine.simulate("--no-remove", "install", *request)
            if found["verdict"] == "installable":
                assert machine.simulate("--no-remove", "install", *found["apt"]).returncode == 0, where
            elif plain.returncode == 0:
                # apt agrees to a downgrade that a pin asks for, and takes a foreign package for a name
                # whose native one is pinned away. Both count as blocked here.
                swapped = any(
                    f"Inst {name}:i386 " in plain.stdout and f"Inst {name} " not in plain.stdout
                    for name in request
                )
                assert "DOWNGRADED" in plain.stdout or swapped, where
            assert found["verdict"] != "blocked" or any(repair["apt"] for repair in found["repairs"]), where
            for repair in (repair for repair in found["repairs"] if repair["apt"]):
                done = machine.simulate("install", *repair["apt"])
                assert done.returncode == 0, (*where, repair["apt"])
                actions = {
                    kind: sorted(a["subject"] for a in repair["actions"] if a["kind"] == kind)
                    for kind in ("remove", "downgrade")
                }
                assert removed_by(done) == actions["remove"], (*where, repair["apt"])
                assert bool(actions["downgrade"]) == ("DOWNGRADED" in done.stdout), (*where, repair["apt"])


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
        "--allow-change-held-packages",
        "app",
        "lib",
    ]


def test_a_broken_system_is_told_every_step():
    machine = Machine().install("a; Depends: z").offer("z; Depends: y", "y")
    commands = [machine.explain()["repairs"][0]["apt"], machine.explain("z")["apt"]]
    assert [sorted(command) for command in commands] == [["y", "z"]] * 2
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
