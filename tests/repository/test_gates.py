"""Ways in which a check could pass or fail for the wrong reason."""

import json
import subprocess
from pathlib import Path

import pytest
from support import COMMAND, index, put, report, run, spawn, stanzas


def repository(folder, **architectures):
    for arch, packages in architectures.items():
        index(*packages, name=f"{folder}/dists/s/main/binary-{arch}/Packages")
    return folder


def kinds(notices):
    return [notice["kind"] for notice in notices]


def test_an_architecture_that_no_input_has():
    index("app; Depends: gone", "doc:all", name="flat/Packages")
    for arguments in (["check", "flat"], ["check", "flat/Packages"], ["explain", "doc", "-p", "flat"]):
        result = run(*arguments, "--arch", "amd46")
        assert (result.status, "only for amd64" in result.err) == (2, True)
    assert run("check", "flat", "--arch", "arm64").status == 2
    assert kinds(report("check", "flat/Packages", "--arch", "arm64")["notices"]) == ["architecture-absent"]
    assert run("check", index("doc:all"), "--arch", "arm64").status == 0


def test_a_tie_goes_to_an_architecture_that_exists():
    assert report("check", index("a:amd", "b"))["architectures"][0]["architecture"] == "amd64"


def test_old_breakage_of_the_base_is_not_new():
    base = index("user; Depends: lib (<< 2)", "lib", name="base")
    arguments = ["check", index("lib 2", name="now"), "--base", base, "--check-base", "--baseline"]
    assert run(*arguments, "now").status == 0
    assert run(*arguments, index("lib 1.5", name="before")).status == 1


def test_an_architecture_may_be_new_since_the_baseline():
    before = repository("before", amd64=["a; Depends: gone"])
    now = repository("now", amd64=["a; Depends: gone"], arm64=["a:arm64; Depends: gone"])
    found = report("check", now, "--baseline", before)
    assert [(p["native"], p["new"]) for p in found["broken"]] == [("amd64", False), ("arm64", True)]
    assert "baseline-lacks" in kinds(found["notices"])


def test_a_dropped_version_is_not_mended():
    before = index("a 1; Depends: gone", "a 2", name="before")
    assert [p["gone"] for p in report("check", index("a 2"), "--baseline", before)["mended"]] == [True]


def test_a_package_of_another_architecture_is_pointed_out():
    index("app; Depends: helper", "helper:i386; Multi-Arch: foreign", name="flat/Packages")
    words = run("check", "flat").words
    assert "helper is in no index for amd64" in words
    assert "only for i386, which serves nothing here without --foreign-arch" in words
    assert run("check", "flat", "--foreign-arch", "i386").status == 0


def test_a_skipped_architecture_can_fail_the_check():
    index("app", "game:i386; Depends: gone", name="flat/Packages")
    arguments = ["check", "flat", "--base", index("lib")]
    assert [run(*arguments).status, run(*arguments, "--fail-on", "architecture-skipped").status] == [0, 1]


def test_ignore_entries_outside_the_run_are_not_stale():
    folder = repository("r", amd64=["a", "b 1; Depends: gone", "b 2"], arm64=["a:arm64; Depends: gone"])
    ignore = put("ignore", "a:arm64 known\nb=1 old\na:amd64 mended\n")
    found = report("check", folder, "--arch", "amd64", "--latest", "--ignore", ignore)
    assert [warning["subject"] for warning in found["warnings"]] == ["a:amd64"]


def test_a_keyring_with_nothing_to_verify_is_told():
    assert "--keyring verified nothing" in run("check", index("a"), "--keyring", put("key", "")).out


@pytest.mark.parametrize(("conflicts", "complete"), [(10, True), (11, False)])
def test_a_cut_list_of_causes_says_so(conflicts, complete):
    names = ", ".join(f"p{n}" for n in range(conflicts))
    packages = index(f"top; Depends: {names}; Conflicts: {names}", *names.split(", "))
    assert report("check", packages)["broken"][0]["complete"] is complete
    assert ("Perhaps more causes" in run("check", packages).out) is not complete


def test_dose_counts_the_base():
    out = run("check", index("a", "b"), "--base", index("c", "a", name="base"), "--format", "dose").out
    assert "background-packages: 1\nforeground-packages: 2\ntotal-packages: 3\n" in out


@pytest.mark.parametrize(
    "forge",
    [
        lambda found: found["causes"].clear(),
        lambda found: found["architectures"].clear(),
        lambda found: found["causes"][0].update(victims=99),
        lambda found: found["causes"][0]["example"]["facts"].clear(),
        lambda found: found["causes"][0]["example"]["facts"][0].update(relation="lies"),
        lambda found: found["causes"][0]["fault"]["because"][0].update(text="lies"),
        lambda found: found["broken"][0]["causes"].clear(),
        lambda found: found["broken"][0]["chains"][0]["facts"].clear(),
    ],
)
def test_verify_rejects_a_forged_check(forge):
    found = report("check", index("a; Depends: b", "b; Depends: gone", "c; Depends: d", "d; Conflicts: c"))
    assert run("verify", put("report.json", json.dumps(found))).status == 0
    forge(found)
    assert run("verify", put("report.json", json.dumps(found))).status == 1


def test_a_stalled_pipe_is_undecided_and_verify_does_not_call_that_false():
    arguments = [*COMMAND, "explain", "a", "-p", "-", "--timeout", "0.3", "--format", "json", "-o", "out"]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE) as process:
        assert process.wait(60) == 3
    result = run("verify", "out")
    assert (result.status, "claims nothing" in result.err) == (2, True)


@pytest.mark.parametrize(
    "arguments",
    [
        "check Packages -o ./Packages",
        "check other --base Packages --also json=Packages",
        "explain a -p Packages --reproducer Packages",
        "facts -p Packages -o Packages",
    ],
)
def test_an_input_is_never_written_over(arguments):
    index("a; Depends: gone")
    index("b", name="other")
    result = run(*arguments.split())
    assert (result.status, "is an input" in result.err) == (2, True)
    assert Path("Packages").read_text() == stanzas("a; Depends: gone")


def test_writing_to_an_open_stream_keeps_what_it_holds():
    with open(put("log", "earlier\n"), "a") as log:
        spawn("check", index("a"), "-o", "/dev/stdout", stdout=log)
    assert Path("log").read_text().startswith("earlier\n✓")


def test_a_source_that_is_not_built_here():
    put("tree/debian/control", "Source: hello\n\nPackage: hello\nArchitecture: arm64\n")
    assert "src:hello is not built on amd64" in run("explain", "--build-deps", "tree", "-p", index("a")).out
    assert "no input describes source packages" in run("explain", "src:hello", "-p", "Packages").err
