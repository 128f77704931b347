"""Installed systems: what is read, the three verdicts, hints and repairs."""

import gzip
import json
import os
from pathlib import Path

import pytest
from machines import Machine
from repositories import deb
from samples import MACHINE_ID, scenario
from support import PUBLIC, index, needs_public, put, report, run, spawn, stanzas


def changes(found):
    return sorted(f"{c['kind']} {c['offer']['package']['package']}" for c in found["changes"])


def commands(found):
    return [" ".join(repair["apt"]) for repair in found["repairs"] if repair["apt"]]


def test_only_enabled_sources_count():
    machine = Machine().offer("app", enabled=False).offer("other", suite="second")
    assert machine.explain("app")["verdict"] == "impossible"
    source = (
        "Types: deb deb-src\nURIs: http://user:pw@example.org/debian/\nSuites: stable\nComponents: main\n"
    )
    machine.put("etc/apt/sources.list.d/a.sources", f"# note\n{source}Enabled: no\n")
    machine.put("etc/apt/sources.list.d/b.sources.bak", source)
    assert machine.explain("app")["verdict"] == "impossible"
    machine.put("etc/apt/sources.list.d/a.sources", source)
    assert machine.explain("app")["verdict"] == "installable"


def test_compressed_flat_and_linked_lists():
    machine = Machine()
    machine.put("etc/apt/sources.list", "deb [ trusted=yes ] file:/srv/my_repo ./ # local\n")
    machine.put("srv/my_repo/Packages.gz", gzip.compress(stanzas("app", "alien:arm64").encode()))
    os.makedirs(machine.root / "var/lib/apt/lists")
    os.symlink("/srv/my_repo/Packages.gz", machine.root / "var/lib/apt/lists/_srv_my%5frepo_._Packages.gz")
    assert [machine.run(name).status for name in ("app", "alien")] == [0, 1]


def test_missing_lists_get_apt_update():
    machine = Machine()
    machine.put("etc/apt/sources.list", "deb http://example.org/other stable main\n")
    result = machine.run("app")
    assert (result.status, "run apt update" in result.err) == (2, True)
    result = machine.offer("lib").run("app")
    assert (result.status, "run apt-get update" in result.words) == (1, True)


@pytest.mark.parametrize(
    ("path", "text", "line"),
    [
        ("etc/apt/sources.list", "\ndeb http://example.org/debian\n", 2),
        ("etc/apt/sources.list.d/a.sources", "Types: deb\nSuites: x\n", 1),
        ("etc/apt/preferences", "Package: a\nPin: version 1\nPin-Priority: high\n", 3),
        ("etc/apt/apt.conf", 'A "b";\nC "d\n', 2),
        ("var/lib/dpkg/status", stanzas("a; Status: fine"), 4),
    ],
)
def test_bad_configuration_is_named(path, text, line):
    machine = Machine()
    machine.put(path, text)
    result = machine.run("app")
    assert (result.status, f"{path}:{line}:" in result.err) == (2, True)


def test_no_system_there():
    assert [run("explain", "a", "--root", root).status for root in (".", "nowhere")] == [2, 2]


def test_an_architecture_that_is_not_enabled_is_named():
    assert "dpkg --add-architecture i386" in Machine().offer("wine; Depends: wine32:i386").run("wine").words


def test_target_release_and_name_slash_suite():
    machine = Machine().offer("app 1", "lib 1")
    machine.offer(
        "app 2; Depends: lib (>= 2)",
        "lib 2",
        suite="backports",
        release="NotAutomatic: yes\nButAutomaticUpgrades: yes\n",
    )
    assert machine.explain("app")["selected"][0]["version"] == "1"
    for request in (["app/backports"], ["app/backports-name"], ["app", "-t", "backports"]):
        assert [p["version"] for p in machine.explain(*request)["configuration"]] == ["2", "2"]
    assert commands(machine.explain("app=2")) == ["-t backports app"]
    assert [machine.run(*request).status for request in (["app/nosuch"], ["app", "-t", "nosuch"])] == [1, 2]


def test_removal_on_request_and_by_permission():
    machine = Machine().install("old", "user; Depends: old").offer("new; Conflicts: old")
    assert commands(machine.explain("new", "old-")) == ["new old-"]
    assert changes(machine.explain("new", "old-", "user-")) == ["install new", "remove old", "remove user"]
    assert changes(machine.explain("new", "--allow-remove")) == ["install new", "remove old", "remove user"]


@pytest.mark.parametrize(
    ("mark", "verdict"), [("Essential", "impossible"), ("Protected", "blocked"), ("Important", "blocked")]
)
def test_vital_packages_are_never_removed(mark, verdict):
    machine = Machine().install(f"base; {mark}: yes; Depends: lib", "lib").offer("new; Conflicts: lib")
    found = machine.explain("new", "--allow-remove")
    assert (found["verdict"], commands(found)) == (verdict, [])


def test_repairs_come_least_harmful_first():
    machine = Machine().install("a 2", "b 1; Status: hold ok installed", "c")
    machine.offer("app; Depends: z | a (<< 2) | b (>= 2)", "a 1", "a 2", "b 2", "z; Conflicts: c")
    assert commands(machine.explain("app")) == [
        "--allow-change-held-packages app b",
        "--allow-downgrades app a=1",
        "app",
    ]


def test_why_an_installed_package_is_there():
    machine = (
        Machine().install("desktop; Recommends: mid", "mid; Depends: low", "low").offer("new; Conflicts: low")
    )
    machine.put(
        "var/lib/apt/extended_states",
        "".join(f"Package: {n}\nArchitecture: amd64\nAuto-Installed: 1\n\n" for n in ("mid", "low")),
    )
    text = machine.run("new").words
    assert "low is there because of desktop → mid → low" in text
    assert "No package is on hold." in machine.run("new", "--full").words


def test_a_hold_on_a_package_that_is_not_installed():
    machine = Machine().offer("app; Depends: snap", "snap")
    machine.put("var/lib/dpkg/status", "Package: snap\nStatus: hold ok not-installed\nArchitecture: amd64\n")
    assert machine.explain("app")["causes"][0]["holds"][0]["line"] == 2


def test_existing_breakage_is_not_blamed_on_the_request():
    machine = Machine().install("half; Depends: lib").offer("app", "lib")
    found = machine.explain("app")
    assert (found["verdict"], found["not_involved"], commands(found)) == ("blocked", ["app"], ["app lib"])
    assert [(cause["existing"], cause["request"]) for cause in found["causes"]] == [(True, [])]
    assert run("verify", put("report.json", json.dumps(found))).status == 0
    assert machine.explain("lib")["verdict"] == "installable"
    assert commands(machine.explain()) == ["--fix-broken"]


def test_a_broken_essential_package_does_not_make_a_request_impossible():
    assert (
        Machine().install("base; Essential: yes; Depends: gone").offer("app").explain("app")["verdict"]
        == "blocked"
    )


def test_no_request_diagnoses_the_system():
    machine = Machine(architectures=("amd64", "i386")).install(
        "a", "gone; Depends: x; Status: deinstall ok config-files"
    )
    assert machine.run()[:2] == (0, "✓ Nothing on this system is broken\n")
    machine.install(
        "a; Conflicts: b",
        "b; Conflicts: a",
        "lib 1; Multi-Arch: same",
        "lib:i386 2; Multi-Arch: same",
        "c; Status: install ok unpacked",
    )
    found = machine.explain()
    assert [cause["faults"][0]["kind"] for cause in found["causes"]] == ["conflict", "one-version", "missing"]
    assert "dpkg --configure -a" in machine.run().words
    assert run("verify", put("report.json", json.dumps(found))).status == 0


def test_local_deb():
    machine = Machine().offer("app 9", "lib")
    deb("app.deb", "app 1; Depends: lib")
    assert [p["version"] for p in machine.explain("./app.deb")["selected"]] == ["1"]
    assert (
        report("explain", "./app.deb", "-p", index("other"))["causes"][0]["facts"][0]["file"] == "./app.deb"
    )
    assert machine.run("./" + put("text.deb", stanzas("a"))).status == 2


def test_status_beside_indexes_and_a_status_folder():
    put("status.d/old", stanzas("old"))
    put("status.d/old.md5sums", "0  x\n")
    assert commands(report("explain", "new", "-p", index("new; Conflicts: old"), "--status", "status.d")) == [
        "new old-"
    ]
    put("image/var/lib/dpkg/status.d/app", stanzas("app; Depends: lib"))
    assert run("explain", "--root", "image").status == 1
    assert run("check", "status.d").status == 0


def test_phasing_blocks_only_where_apt_lets_it():
    machine = Machine().install("lib").offer("app; Depends: lib (= 2)", "lib 2; Phased-Update-Percentage: 0")
    machine.put("etc/machine-id", MACHINE_ID)
    assert "phased update" in machine.run("app").words
    machine.install("lib", "apt 2.4.5")
    result = machine.run("app", "--format", "json", "--reproducer", "small")
    assert ([pin["kind"] for pin in result.json["causes"][0]["pins"]], commands(result.json)) == (
        ["phasing"],
        ["app lib=2"],
    )
    assert MACHINE_ID not in result.out + Path("small").read_text()
    assert report("explain", "app", "--edsp", "small")["verdict"] == "blocked"


def test_machine_id_reaches_no_output():
    text = scenario("Install: app:amd64\nForbid-Remove: yes", "app; Conflicts: old", "old; Installed: yes")
    result = run("explain", "--edsp", put("dump", text), "--format", "json", "--reproducer", "small")
    answer = spawn("solver", input=text, text=True)
    assert (result.status, answer.returncode, answer.stdout[:15]) == (1, 0, "Error: blocked\n")
    assert MACHINE_ID not in result.out + answer.stdout + Path("small").read_text()


def test_solver_keeps_back_a_phased_upgrade_and_answers_nonsense_with_an_error():
    packages = ["a; Installed: yes", "a 2; Phased-Update-Percentage: 0", "b; Installed: yes", "b 2"]
    answer = spawn("solver", input=scenario("Upgrade-All: yes", *packages), text=True).stdout
    assert answer == "Install: 3\nPackage: b\nVersion: 2\nArchitecture: amd64\n\n"
    assert spawn("solver", input="nonsense", text=True).stdout.startswith("Error: bad-scenario\n")


def apt_case(name, *request):
    [packages], [status] = (
        list((PUBLIC / "apt").glob(f"{kind}-*{name}*")) for kind in ("Packages", "status")
    )
    return report("explain", *request, "-p", packages, "--status", status)


@needs_public
def test_answers_of_apt():
    assert commands(apt_case("598669", "postfix", "--no-simulate")) == ["postfix exim4- exim4-daemon-light-"]
    assert changes(apt_case("xorg-break", "xserver-xorg-core")) == [
        "upgrade xserver-xorg-core",
        "upgrade xserver-xorg-video-intel",
    ]
    found = apt_case("614993", "xserver-xorg", "--allow-remove")
    assert [change for change in changes(found) if change.startswith("remove")] == [
        "remove xserver-xorg-video-v4l"
    ]
    found = report("explain", "--edsp", PUBLIC / "apt/edsp-ubuntu-bug-1974196")
    upgrades = [
        change["offer"]["package"]["version"] for change in found["changes"] if change["kind"] == "upgrade"
    ]
    assert (found["verdict"], len(upgrades), len(set(upgrades)), len(found["changes"])) == (
        "installable",
        8,
        1,
        9,
    )
    assert report("explain", "--edsp", PUBLIC / "apt/edsp-ubuntu-bug-1990586")["verdict"] == "installable"


@needs_public
def test_answers_of_dpkg():
    outcomes = {}
    for path in (PUBLIC / "dpkg/status-files").iterdir():
        result = run("explain", "--status", path)
        outcomes[path.stem.removeprefix("db-")] = (
            "refused" if result.status == 2 else "warned" if "Note:" in result.out else "fine"
        )
    known = {"dupe-multi": "fine", "field-blank-lines": "warned", "bogus-versioned-provides": "warned"}
    assert outcomes == {name: known.get(name, "refused") for name in outcomes}
    assert len(outcomes) == 7


@needs_public
def test_multiarch_scenarios_of_dose3():
    paths = (PUBLIC / "dose3/multiarch-edsp").glob("*.edsp")
    verdicts = {
        path.stem.removeprefix("multiarch-"): report("explain", "--edsp", path)["verdict"] for path in paths
    }
    # dose3 also fails same-conflicts-virtual-malformed, where twins conflict through a Provides. apt installs it.
    unsolvable = {"none", "same-half", "same-provides-multi", "foreign"}
    assert verdicts == {name: "impossible" if name in unsolvable else "installable" for name in verdicts}


def test_a_removal_is_worded_as_one():
    machine = Machine().install("lib", "user; Depends: lib", "spare")
    assert machine.run("spare-").out.startswith("✓ spare can be removed")
    assert "you asked to remove lib" in machine.run("lib-").words


def test_a_hold_is_blamed_before_the_installed_version():
    machine = (
        Machine().install("a", "lib; Status: hold ok installed").offer("a 2; Depends: lib (>= 2)", "lib 2")
    )
    assert "\n  a needs lib (>= 2), but lib is on hold" in machine.run("a").out
    assert commands(machine.explain("a")) == ["--allow-change-held-packages a lib"]


def test_a_local_package_of_a_foreign_architecture():
    found = Machine().offer("other").explain(deb("./a.deb", "a:i386"))
    assert [notice["subject"] for notice in found["notices"]] == ["i386"]


@pytest.mark.parametrize(
    ("rule", "command"),
    [(':- has("telnet").', "telnet-"), ('has("guard").', "guard"), (':- has("guard").', None)],
)
def test_a_system_is_judged_by_a_policy_as_it_is(rule, command):
    machine = Machine().install("telnet").offer("guard")
    arguments = ["--policy", put("policy.lp", rule)]
    result, found = machine.run(*arguments), machine.explain(*arguments)
    assert (result.status, "does not meet the site policy" in result.out) == (bool(command), bool(command))
    assert commands(found)[:1] == [command] * bool(command)
    assert run("verify", put("report.json", json.dumps(found))).status == 0
