"""The check command: scope, root causes, baselines, ignores, warnings and build dependencies."""

import json
from pathlib import Path

import pytest
from samples import CONTROL
from shapes import SHAPES
from support import (
    ARCHIVE,
    DATA,
    PUBLIC,
    assert_snapshot,
    index,
    names,
    needs_archive,
    needs_public,
    pigeonhole,
    put,
    report,
    run,
    spawn,
)

import debconf_diag
from debconf_diag.repository.needs import Needs


def broken(*arguments):
    return [
        f"{p['package']}:{p['architecture']}={p['version']}" for p in report("check", *arguments)["broken"]
    ]


def test_root_causes_are_ranked_and_say_what_mending_restores():
    path = index(
        "lib; Depends: gone", "old; Depends: gone (<< 2)", "a; Depends: lib", "b; Depends: lib, lost", "fine"
    )
    found = report("check", path)
    assert (found["checked"], names(found["broken"])) == (5, ["a", "b", "lib", "old"])
    assert [(c["id"], c["victims"], c["restores"]) for c in found["causes"]] == [
        ("missing:gone", 4, 3),
        ("missing:lost", 1, 0),
    ]
    assert [fact["relation"] for fact in found["broken"][0]["chains"][0]["facts"]] == ["lib", "gone"]
    assert "new" not in found["broken"][0]


def test_text():
    assert_snapshot("check-bookworm.txt", run("check", DATA / "bookworm.Packages").out)


def test_library():
    assert debconf_diag.check(index("a; Depends: b"), base=index("b", name="base")).verdict == "passed"


def test_base_serves_and_is_not_checked():
    base = index("lib", "bad; Depends: gone", name="base")
    assert broken(index("a; Depends: lib", "b; Depends: bad"), "--base", base) == ["b:amd64=1"]


def test_latest_and_only():
    path = index("a 1; Depends: gone", "a 2; Depends: b (= 1)", "b 1", "b 2; Depends: gone")
    assert broken(path) == ["a:amd64=1", "b:amd64=2"]
    assert broken(path, "--latest") == ["b:amd64=2"]
    assert broken(path, "--only", "a") == ["a:amd64=1"]
    result = run("check", path, "--only", "a", "typo")
    assert (result.status, "typo" in result.err) == (2, True)


def test_empty_index_is_said_to_be_empty():
    result = run("check", put("Packages", ""))
    assert (result.status, "Packages is empty" in result.out) == (0, True)


def test_everything_is_broken_when_the_essential_set_is():
    found = report("check", index("base; Essential: yes; Depends: gone", "a", "b; Depends: lost"))
    assert [package["causes"] for package in found["broken"]] == [
        ["missing:gone"],
        ["missing:lost", "missing:gone"],
        ["missing:gone"],
    ]


@pytest.mark.parametrize("jobs", [1, 2])
def test_several_architectures_are_reported_apart(jobs):
    path = index("doc:all; Depends: tool", "tool; Multi-Arch: foreign", "other:arm64")
    found = report("check", path, "--arch", "amd64,arm64", "--jobs", jobs)
    assert [(t["architecture"], t["checked"], t["broken"]) for t in found["architectures"]] == [
        ("amd64", 2, 0),
        ("arm64", 2, 1),
    ]
    assert [(p["package"], p["native"], p["causes"]) for p in found["broken"]] == [
        ("doc", "arm64", ["arm64/missing:tool"])
    ]
    assert run("verify", put("report.json", json.dumps(found))).status == 0


def test_foreign_packages_are_checked_on_the_native_base():
    base = index("tool; Multi-Arch: foreign", "perl; Essential: yes", name="base")
    assert broken(index("a:i386; Depends: tool", "b:i386; Depends: perl", "perl:i386"), "--base", base) == [
        "b:i386=1",
        "perl:i386=1",
    ]


@pytest.mark.parametrize(
    ("now", "change"),
    [
        (["app; Depends: lib (<< 2)"], "lib 1 was removed"),
        (["app; Depends: lib (<< 2)", "lib 2"], "lib was raised from 1 to 2"),
        (["app 2; Depends: lib (<< 2), extra", "lib"], 'app 2 added "Depends: extra"'),
        (["app 2; Depends: lib (>= 3)", "lib"], 'app 2 added "Depends: lib (>= 3)" in place of lib (<< 2)'),
        (["app; Depends: lib (<< 2)", "lib 1.1; Breaks: app"], 'lib 1.1 added "Breaks: app"'),
    ],
)
def test_baseline_names_the_change(now, change):
    old = index("app; Depends: lib (<< 2)", "lib", "known; Depends: gone", name="old")
    path = index(*now, "known 2; Depends: gone")
    found = report("check", path, "--baseline", old)
    assert [(p["package"], p["new"]) for p in found["broken"]] == [("app", True), ("known", False)]
    result = run("check", path, "--baseline", old)
    assert (result.status, f"Change: {change}" in result.words) == (1, True)


def test_old_breakage_passes_and_what_got_mended_is_told():
    old = index("a; Depends: gone", "b; Depends: lost", "c; Depends: gone", name="old")
    result = run("check", index("a; Depends: gone", "b; Depends: lost", "lost"), "--baseline", old)
    assert result.status == 0
    assert "Broken before 1: a Mended 1: b Broken, now gone 1: c" in result.words


def test_base_packages_that_the_repository_would_break():
    base = index("lib 1", "dev; Depends: lib (= 1)", "user; Depends: lib", "bad; Depends: gone", name="base")
    assert run("check", index("lib 2"), "--base", base).status == 0
    found = report("check", "Packages", "--base", base, "--check-base")
    assert [(p["package"], p["in_base"]) for p in found["broken"]] == [("dev", True)]
    assert (found["verdict"], found["causes"][0]["changes"][0]["kind"]) == ("failed", "raised")
    assert run("verify", put("report.json", json.dumps(found))).status == 0


def test_ignore_file():
    path = index("a; Depends: gone", "lib-x; Depends: gone", "fine")
    put("known", "# accepted\na=1 waits for gone\nlib-* # a family\nfine:amd64 was broken once\n")
    result = run("check", path, "--ignore", "known", "--format", "json")
    assert (result.status, [p["ignored"] for p in result.json["broken"]]) == (
        0,
        ["waits for gone", "a family"],
    )
    assert [(w["kind"], w["line"]) for w in result.json["warnings"]] == [("stale-ignore", 4)]
    assert run("check", path, "--ignore", "known", "--fail-on", "stale-ignore").status == 1
    assert "bare:2: say after a why" in run("check", path, "--ignore", put("bare", "\na\n")).err


@pytest.mark.parametrize(
    ("kind", "packages"),
    [
        ("unmet-recommends", ["a; Recommends: gone"]),
        ("different-contents", ["a; SHA256: 1", "a; SHA256: 2"]),
        ("different-contents", ["a; Conflicts: x", "a"]),
        ("bad-version", ["a v1"]),
        ("ignored-provides", ["a; Provides: x (>= 1)"]),
        (
            "virtual-without-default",
            ["a; Depends: v", "b; Provides: v", "c; Provides: v", "d; Depends: b | v"],
        ),
    ],
)
def test_warnings_fail_only_when_asked(kind, packages):
    result = run("check", index(*packages), "--format", "json")
    assert (result.status, [w["kind"] for w in result.json["warnings"]]) == (0, [kind])
    assert run("check", "Packages", "--fail-on", kind).status == 1


def test_a_package_that_is_too_hard_is_undecided():
    result = run("check", index(*pigeonhole(14, 13)), "--timeout", 1.5, "--format", "json")
    assert (result.status, names(result.json["undecided"]), result.json["broken"]) == (3, ["all"], [])


def test_at_a_time_out_the_easy_packages_have_their_causes():
    easy = ["user; Depends: wanting", "wanting; Depends: gone", "torn; Depends: a, b", "a; Conflicts: b", "b"]
    found = report("check", index(*pigeonhole(14, 13), *easy), "--timeout", 2)
    assert names(found["undecided"]) == ["all"]
    assert {package["package"]: package["causes"] for package in found["broken"]} == {
        "torn": ["conflict:a,b"],
        "user": ["missing:gone"],
        "wanting": ["missing:gone"],
    }
    assert run("verify", put("report.json", json.dumps(found))).status == 0


def test_too_many_versions_that_break_each_other_are_refused():
    path = index(*SHAPES["versions with ranges"].packages(5000))
    result = run("check", path)
    assert (result.status, "Packages:" in result.err, "--latest" in result.err) == (2, True, True)
    assert run("check", path, "--latest").status == 0


def test_build_dependencies_of_a_control_file():
    base = index("build-essential", "tool", "linux-only")
    put("debian/control", CONTROL)
    [package] = report("check", "debian/control", "--base", base)["broken"]
    assert [(f["field"], f["relation"], f["line"]) for f in package["chains"][0]["facts"]] == [
        ("Build-Depends", "tester <!nocheck>", 3)
    ]
    assert run("check", "debian/control", "--base", base, "--profile", "nocheck").status == 0
    result = run("explain", "--build-deps", "debian/control", "-p", base, "--format", "json")
    assert (result.status, run("verify", put("report.json", result.out)).status) == (1, 0)
    index("tool", "linux-only; Depends: rival", "rival 2", "tester")
    text = run("explain", "--build-deps", "debian/control", "-p", base, "--full").words
    assert "needs build-essential" in text
    assert "src:hello build-conflicts with rival (>= 2)" in text


def test_build_dependencies_of_a_sources_index():
    stanza = "Package: {}\nBinary: x\nVersion: 1\nArchitecture: {}\nBuild-Depends-Indep: gone\n{}\n"
    rows = [("a", "any all", ""), ("b", "armhf", ""), ("c", "any-amd64", "Extra-Source-Only: yes\n")]
    sources, base = put("Sources", "".join(stanza.format(*row) for row in rows)), index("build-essential")
    assert broken(sources, "--base", base) == ["a:source=1"]
    assert broken(sources, "--base", base, "--extra-sources") == ["a:source=1", "c:source=1"]
    assert run("explain", "src:a", "-p", sources, "-p", base).status == 1
    assert [run(*call, sources).status for call in (["check"], ["explain", "a", "-p"])] == [2, 2]


@needs_archive
@pytest.mark.parametrize(
    ("name", "base"), [("bookworm", None), ("sid", None), ("bookworm-backports", "bookworm")]
)
def test_whole_archives(archive, name, base):
    bases = ["--base", archive(f"{base}-amd64")] if base else []
    found = json.loads(spawn("check", archive(f"{name}-amd64"), *bases, "--format", "json").stdout)
    expected = (ARCHIVE / f"{name}-amd64.broken").read_text().splitlines()
    assert sorted(f"{p['package']} {p['version']}" for p in found["broken"]) == sorted(expected)
    if name == "sid":
        assert (found["causes"][0]["name"], found["causes"][0]["restores"]) == (
            "librust-typed-path-0.12+default-dev",
            455,
        )


@needs_archive
def test_build_dependencies_of_bookworm(archive):
    arguments = [archive("bookworm.Sources"), "--base", archive("bookworm-amd64"), "--extra-sources"]
    found = json.loads(spawn("check", *arguments, "--format", "json").stdout)
    assert names(found["broken"]) == ["cmucl", "doxygen", "gcc-11", "grub2", "jquery", "simde"]


@needs_public
def test_answers_of_dose3():
    import lzma

    [buster] = (PUBLIC / "dose3/buster-subset").glob("*.xz")
    found = report("check", buster)
    assert (found["checked"], found["broken"]) == (6393, [])
    kept = [
        s
        for s in lzma.decompress(buster.read_bytes()).split(b"\n\n")
        if not s.startswith(b"Package: aspell\n")
    ]
    assert names(report("check", put("Packages", b"\n\n".join(kept)))["broken"]) == ["aspell-en", "aspell-he"]
    failing = {"unversioned_provides_versioned_dependency", "versioned_provides_unversioned_conflict"}
    cases = [path for path in (PUBLIC / "dose3/versioned-provides").iterdir() if not path.suffix]
    assert {path.name: names(report("check", path)["broken"]) for path in cases} == {
        path.name: ["main"] * (path.name in failing) for path in cases
    }
    assert [run("check", path).status for path in Path(PUBLIC / "dose3/syntax").iterdir()] == [0, 0]


def test_a_broken_package_without_a_cause_fails_at_once(monkeypatch):
    # The decider's graph loses a need's members, while the search for causes still sees them.
    monkeypatch.setattr(Needs, "members", lambda *_: ())
    with pytest.raises(AssertionError, match="has no cause"):
        run("check", index("app; Depends: lib", "lib"), "--timeout", "20")
