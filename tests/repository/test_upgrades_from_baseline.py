"""Will users get the upgrade? Versions, pairs and files, each held against what is published."""

import itertools
import random
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from oracle import Oracle, random_universe, text_of
from repositories import listed, suite
from support import index, needs_program, put, report, run

from debconf_diag.repository import together


def found(kind, *arguments):
    return [warning for warning in report("check", *arguments)["warnings"] if warning["kind"] == kind]


@pytest.mark.parametrize(
    ("published", "now", "words"),
    [
        ("1.0-rc1", "1.0", "a version such as 1.0.0"),
        ("1.0-rc1", "1.0-rc1 1.0", "a version such as 1.0.0"),
        ("1:2.0", "2.1", "as in 1:2.1"),
        ("1:2.0", "1:2.0 2.1", "as in 1:2.1"),
        ("1 2", "1", "sorts below the published 2"),
        ("1.0~rc1", "1.0", None),
        ("1.0", "1.00", None),
        ("5.8 6.0", "5.8 5.9 6.0", None),
        ("1.0-2", "1.0-1+deb12u1 1.0-2", None),
        ("1.0-rc1", "1.0 1.1", None),
    ],
)
def test_a_version_that_went_back(published, now, words):
    old, new = (
        index(*(f"app {v}" for v in text.split()), name=name) for name, text in (("a", published), ("b", now))
    )
    warnings = found("version-went-back", new, "--baseline", old)
    assert [words in warning["summary"] for warning in warnings] == [True] * bool(words)
    statuses = [
        run("check", new, "--baseline", old, *more).status
        for more in ([], ["--fail-on", "version-went-back"])
    ]
    assert statuses == [0, int(bool(words))]


def test_a_pair_is_told_with_its_cause_and_not_again_for_what_depends_on_it():
    rest = ["plugin; Depends: ink", "old; Conflicts: ink"]
    old = index("ink", "nib", *rest, name="old")
    new = index("ink 2; Depends: lib (>= 2)", "nib 2; Depends: lib (<< 2)", "lib 1", "lib 2", *rest)
    told = [warning["detail"] for warning in found("no-longer-together", new, "--baseline", old)]
    assert told == ["ink Depends: lib (>= 2); nib Depends: lib (<< 2)"]
    accepted = ["--fail-on", "no-longer-together", "--ignore", put("known", "nib stays with the old library")]
    assert [run("check", new, "--baseline", old, *accepted[:n]).status for n in (2, 4)] == [1, 0]


def test_it_says_when_it_has_not_tried_every_pair(monkeypatch):
    monkeypatch.setattr(together, "_MOST_GROUNDED", 1)
    new = index(*(f"{name} 2; Provides: x; Conflicts: x" for name in "abc"))
    assert "not every pair" in run("check", new, "--baseline", index(*"abc", name="old")).words


@pytest.mark.parametrize("seed", range(4))
def test_pairs_agree_with_brute_force(seed, monkeypatch):
    monkeypatch.setattr(together, "_follows", lambda *_: False)
    seen = 0
    for number in range(25):
        rng = random.Random(f"together-{seed}-{number}")
        now = list({stanza.name: stanza for stanza in random_universe(rng, 8, 0, 0)}.values())
        for place in range(2):
            now[place] = replace(
                now[place], relations=(*now[place].relations, ("Conflicts", rng.choice(now).name))
            )
        before = [replace(s, relations=tuple(r for r in s.relations if rng.random() < 0.6)) for s in now]
        old, new = Oracle(before), Oracle(now)
        expected = {
            frozenset((one.name, other.name))
            for one, other in itertools.combinations(now, 2)
            if old.installable([one.item, other.item]) and not new.installable([one.item, other.item])
            if new.installable([one.item]) and new.installable([other.item])
        }
        files = put("new", text_of(now)), "--baseline", put("old", text_of(before)), "--arch", "amd64"
        told = found("no-longer-together", *files)
        assert {frozenset((w["package"]["package"], w["subject"].split()[0])) for w in told} == expected
        seen += len(expected)
    assert seen > 5


BOTH = ["Replaces: app (<< 2)", "Breaks: app (<< 2)"]


def move(relations="", keeps_old=False):
    old = listed("published", "app 1", "/usr/bin/app", "/usr/share/app/data")
    suite("published/dists/stable", old)
    new = [
        listed("repo", "app 2", "/usr/bin/app"),
        listed("repo", f"data 2{relations}", "/usr/share/app/data"),
    ]
    if keeps_old:
        new.append(listed("repo", "app 1", "/usr/bin/app", "/usr/share/app/data"))
    suite("repo/dists/stable", *new)


@pytest.mark.parametrize("keeps_old", [False, True])
@pytest.mark.parametrize(
    ("relations", "lines"),
    [
        ("", BOTH),
        ("; Depends: app (= 2)", BOTH),
        ("; Replaces: app (<< 1); Breaks: app (<< 1)", BOTH),
        ("; Replaces: app (<< 2)", BOTH[1:]),
        ("; Breaks: app (<< 2)", BOTH[:1]),
        ("; Replaces: app (<< 2); Depends: app (>= 2)", None),
        ("; " + "; ".join(BOTH), None),
        ("; Conflicts: app (<< 2)", None),
    ],
)
def test_a_file_that_moves(relations, lines, keeps_old):
    move(relations, keeps_old)
    result = report("check", "repo", "--files", "--baseline", "published")
    assert [warning["lines"] for warning in result["warnings"]] == ([lines] if lines else [])
    assert result["verdict"] == ("failed" if lines else "passed")


@needs_program("dpkg")
@pytest.mark.parametrize("mended", [False, True])
def test_dpkg_agrees_and_the_lines_mend_it(mended):
    move()
    [warning] = found("file-moved", "repo", "--files", "--baseline", "published")
    move("; " + "; ".join(warning["lines"]) if mended else "")
    put("root/var/lib/dpkg/status", "")
    dpkg = [
        "dpkg",
        f"--root={Path.cwd()}/root",
        "--log=log",
        "--force-not-root,bad-path,architecture",
        "-B",
        "-i",
    ]
    subprocess.run([*dpkg, "published/pool/app_1.deb"], check=True, capture_output=True)
    done = subprocess.run(
        [*dpkg, "repo/pool/data_2.deb", "repo/pool/app_2.deb"], capture_output=True, text=True
    )
    assert ("trying to overwrite" in done.stderr, done.returncode) == (not mended, int(not mended))


def test_a_renamed_package_and_rivals_that_never_meet():
    rival = "; Provides: mta; Conflicts: mta"
    suite(
        "published/dists/stable",
        listed("published", "lib1", "/doc"),
        listed("published", f"a{rival}", "/send"),
    )
    suite("repo/dists/stable", listed("repo", "lib2", "/doc"), listed("repo", f"b{rival}", "/send"))
    [warning] = found("file-moved", "repo", "--files", "--baseline", "published")
    assert warning["lines"] == ["Replaces: lib1", "Breaks: lib1"]


def test_the_published_files_come_from_the_server_or_are_said_to_be_unread(server):
    shutil.rmtree("repo")
    move()
    call = ["check", "repo", "--files", "--baseline", f"deb http://{server.address}/published stable main"]
    assert run(*call).status == 1
    assert [path for path, _ in server.seen if path.endswith(".deb")] == ["/published/pool/app_1.deb"]
    shutil.rmtree("published/pool")
    assert "the files of the published app 1 were not compared" in run(*call).words


def test_a_clash_that_is_old_or_ignored_does_not_fail():
    for folder, version, more in (("published", 1, []), ("repo", 2, []), ("worse", 1, ["c"])):
        suite(
            f"{folder}/dists/stable",
            *(listed(folder, f"{name} {version}", "/pen") for name in ["a", "b", *more]),
        )
    assert [
        run("check", each, "--files", "--baseline", "published").status for each in ("repo", "worse")
    ] == [0, 1]
    for name, status in (("a", 0), ("b", 0), ("z", 1)):
        known = ["--ignore", put("known", f"{name} soon"), "--fail-on", "stale-ignore"]
        assert run("check", "repo", "--files", *known).status == status


def test_a_pool_that_lies_elsewhere():
    suite("up/apt/dists/stable", listed("up/apt", "app", pool="../pool"))
    index(listed("flat", "app", pool="amd64"), name="flat/amd64/Packages")
    suite("repo/dists/stable", listed("store", "app"))
    for call in (["up/apt"], ["flat/amd64"], ["repo", "--pool", "store"], ["repo", "--pool", "store/pool"]):
        assert run("check", *call, "--files", "--fail-on", "all").status == 0, call
    result = run("check", "repo", "--files")
    assert (result.status, "--pool" in result.words) == (1, True)
