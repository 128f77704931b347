"""Sources, preferences and lists as people write them, judged by the real apt where it is new enough."""

import os
import shutil
import subprocess

import pytest
from machines import Machine, candidates_in
from support import COMMAND, needs_program, stanzas

from debconf_diag.control.relation import within_bound
from debconf_diag.errors import InputError
from debconf_diag.system.disk.tree import Tree
from debconf_diag.system.reading import read_root

pytestmark = needs_program("apt-get")
LISTS = "var/lib/apt/lists/"
SOURCE = "Types: deb\nURIs: http://example.org/debian\nSuites: stable\nComponents: main\nTrusted: yes\n"
LINE = "http://example.org/debian stable main"
PIN = "Package: a\nPin: version 1\nPin-Priority: 900\n"
DATED = "Date: Thu, 01 Jan 2026 00:00:00 UTC\nSHA256:\n " + "0" * 64 + " 1 main/binary-amd64/Packages\n"


def ours(machine):
    try:
        candidate = read_root(Tree(str(machine.root)), None, (), None).candidate(("a", "amd64"))
    except InputError as error:
        assert error.file and error.line
        return "refused"
    return candidate and candidate.version


def apts(machine):
    done = machine.apt("apt-cache", "policy", "a")
    return "refused" if done.returncode else candidates_in(done.stdout).get(("a", ""))


def assert_candidate(machine, expected, since="0"):
    assert ours(machine) == expected
    if within_bound(subprocess.check_output(["apt-cache", "--version"], text=True).split()[1], ">=", since):
        assert apts(machine) == expected


def listed(*packages):
    return stanzas(*(f"{package}; Filename: p.deb; Size: 1" for package in packages))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (PIN, "1"),
        (PIN.replace("version 1", "version *1*"), "1"),
        (PIN.replace("version 1", "version *x*").replace("900", "-1"), "2x3"),
        (PIN.replace("version 1", "version 2?3*").replace("900", "-1"), "1"),
        (PIN.replace("version 1", "version 2?*").replace("900", "-1"), "2x3"),
        (PIN.replace("version 1", "release v=*2*").replace("900", "-1"), "2x3"),
        (PIN.replace("version 1", "release v=12*").replace("900", "-1"), None),
        (PIN.replace("version 1", "release v=*").replace("900", "-1"), "2x3"),
        (PIN.replace("e: a", "e: a:*"), "1"),
        (PIN.replace("e: a", "e: a:i*"), "2x3"),
        ("  # why\n" + PIN, "1"),
        (PIN.replace("version 1", "version 1\n  # why"), "2x3"),
        (PIN + " \n" + PIN.replace("e: a", "e: b"), "2x3"),
        ((PIN + "\n" + PIN.replace("e: a", "e: b")).replace("\n", "\r\n"), "1"),
        (PIN.replace("Pin:", "stray\nPin:"), "2x3"),
        ("// why\n" + PIN, "refused"),
        (PIN + "stray\n", "refused"),
        ("\ufeff" + PIN, "refused"),
        ("\ufeffExplanation: why\n" + PIN, "1"),
    ],
)
def test_preferences(text, expected):
    machine = Machine().offer("a", "a 2x3", "b", release="Version: 12.1\n")
    machine.put("etc/apt/preferences", text)
    assert_candidate(machine, expected)


@pytest.mark.parametrize(
    ("name", "text", "expected", "since"),
    [
        ("a.sources", SOURCE + "Enabled: No\n", None, "0"),
        ("a.sources", SOURCE + "Enabled: no # for now\n", "1", "0"),
        ("a.sources", "  # why\n" + SOURCE, "1", "0"),
        ("a.sources", SOURCE + " \n" + SOURCE.replace("stable", "other"), None, "0"),
        ("a.sources", SOURCE.replace(": deb", ": rpm"), "refused", "0"),
        ("a.sources", "\ufeff# why\n" + SOURCE, "refused", "0"),
        ("a.sources", SOURCE.encode("utf-16"), "refused", "0"),
        ("a.list", f"\ufeffdeb {LINE}\n", "refused", "0"),
        ("a.list", f"deb [ arch=amd64 x=a#b ] {LINE} # [why]\r\n", "1", "0"),
        ("a.list", f"deb [arch=i386, amd64] {LINE}\n", "refused", "0"),
        ("a.list", 'deb "http://example.org/debian" "stable" main\n', "1", "0"),
        ("a.sources", SOURCE + "Include: b\n", None, "3.1"),
        ("a.sources", SOURCE + "Include: b a\n", "1", "3.1"),
        ("a.list", f"deb [exclude=b,a] {LINE}\n", None, "3.1"),
        ("a.sources", SOURCE + "Include: a\nExclude: b\n", "refused", "3.1"),
    ],
)
def test_sources(name, text, expected, since):
    machine = Machine().offer("a", "b", enabled=False)
    machine.put(f"etc/apt/sources.list.d/{name}", text)
    assert_candidate(machine, expected, since)


@pytest.mark.parametrize(
    ("address", "prefix", "site"),
    [
        (
            "cdrom:[Demo GNU/Linux 12 _Code_ - DVD #1]/",
            "Demo%20GNU_Linux%2012%20%5fCode%5f%20-%20DVD%20%231",
            "Demo*",
        ),
        ("http://[2001:db8::1]:81/debian", "2001:db8::1:81_debian", "2001:db8::1"),
        ("http://me:secret@example.org:81/a%20b", "example.org:81_a%2520b", "example.org"),
    ],
)
def test_addresses(address, prefix, site):
    machine = Machine().offer("a 2")
    machine.put("etc/apt/sources.list.d/a.list", f"deb [trusted=yes] {address} stable main\n")
    machine.put(f"{LISTS}{prefix}_dists_stable_main_binary-amd64_Packages", listed("a"))
    machine.put("etc/apt/preferences", "Package: *\nPin: origin " + site + "\nPin-Priority: 900\n")
    expected = apts(machine)
    assert ours(machine) == expected == ("2" if site == "example.org" else "1")
    assert machine.advise("a").first["effects"][0]["offer"]["package"]["version"] == expected


def test_an_excluded_package_is_hidden_from_the_simulation_and_only_a_new_apt_excludes():
    machine = Machine().offer("app; Recommends: a", "a", enabled=False)
    machine.put("etc/apt/sources.list.d/a.sources", SOURCE + "Exclude: a\n")
    found = machine.explain("app")
    assert (found["simulated"], len(found["effects"])) == (True, 1)
    assert ours(machine.install("apt 2.6.1")) == "1"


@pytest.mark.parametrize(
    ("option", "setting", "expected"),
    [
        ("", "", "2"),
        ("Snapshot: 2026\n", "", "1"),
        ("", "2026", "1"),
        ("Snapshot: no\n", "2026", "2"),
        ("Snapshot: 2026\n", "2025", "1"),
        ("Snapshot: 2025\n", "", None),
    ],
)
@pytest.mark.parametrize("announced", [True, False])
def test_snapshots(option, setting, expected, announced):
    server = "http://old.example.org/@SNAPSHOTID@/"
    machine = Machine().offer(
        "a 2", enabled=False, release=(f"Snapshots: {server}\n" if announced else "") + DATED
    )
    prefix = f"{LISTS}old.example.org_2026_dists_stable_"
    machine.put(prefix + "main_binary-amd64_Packages", listed("a"))
    shutil.copy(
        machine.root / LISTS / "example.org_debian_dists_stable_Release", machine.root / f"{prefix}Release"
    )
    machine.put("etc/apt/sources.list.d/a.sources", SOURCE + option)
    machine.put(
        "etc/apt/apt.conf",
        f'APT::Snapshot "{setting}"; Acquire::Snapshots::URI::Origin::example.org "{server}";',
    )
    assert_candidate(machine, expected, "2.7")


@pytest.mark.parametrize(("setting", "expected"), [("", None), ("amd64v3", "2"), ("auto", "2")])
def test_only_the_list_of_a_variant_is_kept(setting, expected):
    machine = Machine().offer("a", release="Architectures: amd64 amd64v3\n")
    prefix = f"{LISTS}example.org_debian_dists_stable_main_binary-amd64"
    os.remove(machine.root / f"{prefix}_Packages")
    machine.put(f"{prefix}v3_Packages", listed("a 2; Architecture-Variant: amd64v3"))
    table = machine.put("variants", "amd64v3 amd64 3 3 fpu\n")
    machine.put(
        "etc/apt/apt.conf", f'APT::Architecture-Variants "{setting}"; Dir::dpkg::varianttable "{table}";'
    )
    if setting == "auto":  # apt's own answer depends on the processor
        assert ours(machine) == expected
    else:
        assert_candidate(machine, expected, "3.2")
    if expected:
        found = machine.explain("a")
        assert (found["simulated"], found["notices"]) == (True, [])


@pytest.mark.parametrize(("field", "expected"), [("Yes", "1"), ("TRUE", "1"), ("perhaps", "2")])
def test_truth_in_a_release_file(field, expected):
    assert_candidate(
        Machine().offer("a").offer("a 2", suite="next", release=f"NotAutomatic: {field}\n"), expected
    )


def test_a_byte_order_mark_spoils_the_first_setting():
    machine = Machine().offer("a").offer("a 2", suite="next")
    machine.put("etc/apt/apt.conf", '\ufeffAPT::Default-Release "stable";')
    assert_candidate(machine, "2")
    machine.put("etc/apt/apt.conf", '\ufeff// why\nAPT::Default-Release "stable";')
    assert_candidate(machine, "refused")


def test_a_stanza_of_another_architecture_serves_nothing():
    machine = Machine().offer("a")
    machine.put(
        f"{LISTS}example.org_debian_dists_stable_main_binary-amd64_Packages",
        listed("a; Depends: b", "b:arm64; Multi-Arch: foreign"),
    )
    assert machine.run("a").status == 1


def test_a_malformed_stanza_stops_only_the_questions_that_reach_it():
    machine = (
        Machine().install("odd").offer("a; Depends: odd", "b; Depends: virtual | a", "c; Depends: odd (>= 2)")
    )
    machine.offer("odd 2; Provides: virtual; Depends: ${shlibs:Depends}", "fine", site="vendor.example.org")
    assert [notice["kind"] for notice in machine.advise("a", "fine").report["notices"]] == ["damaged-stanza"]
    for request in ("odd", "b", "c"):
        result = machine.run(request)
        assert (result.status, "Packages:5:" in result.err) == (2, True), request


@needs_program("setpriv")
@pytest.mark.parametrize("path", ["etc/apt/preferences", "etc/apt/sources.list.d/a.list"])
def test_a_file_that_only_root_may_read_is_a_warning(path):
    machine = Machine().offer("a")
    os.chmod(machine.put(path, "nonsense"), 0)
    # Without these two rights even root must heed a file's mode.
    humble = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] if os.geteuid() == 0 else []
    done = subprocess.run(
        [*humble, *COMMAND, "explain", "a", "--root", machine.root], capture_output=True, text=True
    )
    assert (
        done.returncode,
        "may not be read" in " ".join(done.stdout.split()),
        "confirmed by" in done.stdout,
    ) == (0, True, True)
    apt = subprocess.run(
        [*humble, "apt-get", "-s", "install", "a"],
        capture_output=True,
        env={**os.environ, "APT_CONFIG": machine.configuration()},
    )
    assert apt.returncode == 0
