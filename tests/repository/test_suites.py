"""A repository of several suites: each on its own release, with its own baseline, and told apart in every format."""

import json
from pathlib import Path
from xml.etree import ElementTree

import pytest
from repositories import suite
from support import assert_snapshot, index, put, report, run

import debconf_diag
from debconf_diag.indexes import folders

OLD, NEW = "app; Depends: libssl1.1", "app; Depends: libssl3, libnew"


@pytest.fixture(autouse=True)
def bases():
    suite("base/dists/bullseye", "libssl1.1", "libssl1.1:arm64")
    suite("base/dists/bookworm", "libssl3", "libssl3:arm64")
    suite("base/dists/bookworm-updates", "libnew")


def cells(*arguments, base="base"):
    found = report("check", *arguments, *(["--base", base] if base else []))
    assert run("verify", put("report.json", json.dumps(found))).status == 0
    return {(cell["suite"], cell["base"]): cell["broken"] for cell in found["matrix"]}


@pytest.mark.parametrize(
    ("name", "head"),
    [
        ("bookworm", ""),
        ("bookworm-pgdg", ""),
        ("acme/bookworm", ""),
        ("debian12", ""),
        ("stable", "Codename: bookworm\n"),
    ],
)
def test_a_suite_finds_its_release_with_the_pockets(name, head):
    suite("repo/dists/bullseye", OLD)
    suite(f"repo/dists/{name}", NEW, "old; Depends: libssl1.1", head=head)
    assert cells("repo") == {("bullseye", "bullseye"): 0, (name, "bookworm"): 1}


def test_flat_suites_and_index_files_that_are_named_after_their_release():
    index(OLD, name="repo/Debian_11/Packages")
    index(OLD, name="repo/xUbuntu_24.04/Packages")
    files = [index("libssl1.1", name="bullseye.Packages"), index("libssl3", name="noble-amd64.Packages")]
    expected = {("Debian_11", "bullseye"): 0, ("xUbuntu_24.04", "noble"): 1}
    assert cells("repo", "--base", files[0], base=files[1]) == expected


def test_releases_that_no_table_knows_do_not_mix():
    for name in ("alpha", "beta", "gamma"):
        suite(f"other/dists/{name}", f"lib-{name}")
    suite("repo/dists/alpha", "app; Depends: lib-alpha")
    suite("repo/dists/beta-acme", "app; Depends: lib-gamma")
    assert cells("repo", base="other") == {("alpha", "alpha"): 0, ("beta-acme", "beta"): 1}


def test_a_derivative_has_its_release_beneath_it_and_a_vendor_serves_all():
    suite("mint/dists/faye", "libmint")
    suite("vendor/dists/stable", "runtime")
    suite("repo/dists/faye", "app; Depends: libmint, libssl3, runtime")
    suite("repo/dists/bookworm", "app; Depends: runtime", "minty; Depends: libmint")
    more = ["--base", "mint", "--base", "vendor"]
    assert cells("repo", *more, base="base/dists/bookworm") == {
        ("faye", "faye"): 0,
        ("bookworm", "bookworm"): 1,
    }
    assert "cannot tell which of bookworm, bullseye" in run("check", "repo", *more, "--base", "base").err


def test_another_distribution_is_a_release_of_its_own():
    suite("kali/dists/kali-rolling", "dpkg", "libssl1.1")
    suite("repo/dists/stable", OLD)
    found = cells("repo", "--matrix", "--base", "kali")
    assert found == {("stable", "kali-rolling"): 0, ("stable", "bookworm"): 1, ("stable", "bullseye"): 0}


@pytest.mark.parametrize("base", ["base", "base/dists/bookworm", "Packages"])
def test_a_suite_with_no_base_is_an_error(base):
    index("libssl3", "libnew")
    suite("repo/dists/bookworm", "app; Depends: libssl3")
    suite("repo/dists/noble", "app")
    result = run("check", "repo", "--base", base)
    assert (result.status, "has no base" in result.err, "--suite" in result.err) == (2, True, True)
    assert run("check", "repo", "--base", base, "--suite", "bookworm").status == 0
    assert "has bookworm, noble" in run("check", "repo", "--base", base, "--suite", "nobel").err


def test_one_suite_takes_its_own_release_or_the_only_one():
    suite("repo/dists/bookworm", OLD)
    suite("vendor/dists/stable", OLD)
    assert [run("check", "repo", "--base", base).status for base in ("base", "base/dists/bullseye")] == [1, 0]
    assert "--matrix" in run("check", "vendor", "--base", "base").err
    assert "matrix" not in report("check", "repo", "--base", "base")
    assert (
        run("verify", put("report.json", json.dumps(report("check", "repo", "--base", "base")))).status == 0
    )


def test_channels_go_on_the_only_release():
    suite("repo/dists/stable", OLD)
    suite("repo/dists/experimental", NEW)
    assert cells("repo", base="base/dists/bullseye") == {
        ("stable", "bullseye"): 0,
        ("experimental", "bullseye"): 1,
    }


def test_suites_that_are_named_one_by_one_go_together_unless_their_releases_differ():
    assert "matrix" not in report("check", "base/dists/bookworm", "base/dists/bookworm-updates")
    assert list(cells("base/dists/bookworm", "base/dists/bullseye", base=None)) == [
        ("bullseye", ""),
        ("bookworm", ""),
    ]


def test_a_pocket_stands_on_its_suite_as_that_was_and_is():
    for folder, library in (("published", "lib"), ("repo", "lib2")):
        suite(f"{folder}/dists/trixie", library)
        suite(f"{folder}/dists/trixie-backports", "app; Depends: lib")
    assert set(cells("published", base=None).values()) == {0}
    assert [package["new"] for package in report("check", "repo", "--baseline", "published")["broken"]] == [
        True
    ]


def test_each_suite_has_its_own_baseline(server):
    suite("published/dists/bullseye", "app; Depends: gone")
    suite("published/dists/buster", "app")
    for name in ("bullseye", "bookworm"):
        suite(f"next/dists/{name}", "app; Depends: gone")
    lines = "".join(
        f"deb http://{server.address}/published {name} main\n" for name in ("bullseye", "bookworm")
    )
    for baseline, gone in (("published", ["buster"]), (put("published.list", lines), [])):
        found = report("check", "next", "--base", "base", "--baseline", baseline, "--allow-missing-baseline")
        assert {package["suite"]: package["new"] for package in found["broken"]} == {
            "bookworm": True,
            "bullseye": False,
        }
        assert [warning["subject"] for warning in found["warnings"]] == gone
    assert (
        "--allow-missing-baseline"
        in run("check", "next", "--base", "base", "--baseline", "published.list").err
    )
    assert "name one" in run("check", "next", "--base", "base", "--baseline", index("app")).err


def test_each_base_is_read_once(monkeypatch):
    read = folders.read_document

    def noting(path):
        with open("read", "a") as log:
            print(path, file=log)
        return read(path)

    monkeypatch.setattr(folders, "read_document", noting)
    for name in ("stable", "beta", "nightly"):
        suite(f"repo/dists/{name}", OLD)
    assert run("check", "repo", "--base", "base", "--matrix", "--jobs", "2").status == 1
    paths = Path("read").read_text().split()
    assert len(paths) == len(set(paths)) == 6


@pytest.fixture
def matrix():
    suite("repo/dists/stable", OLD, "tool; Recommends: gone", "tool:arm64")
    suite("repo/dists/beta", OLD, "tool; Recommends: gone", "next; Depends: libssl3")
    return ["check", "repo", "--base", "base", "--matrix"]


@pytest.mark.parametrize("format", ["text", "markdown"])
def test_the_grid_opens_and_a_shared_cause_is_told_once(matrix, format):
    assert_snapshot(f"check-matrix.{format}", run(*matrix, "--format", format).out)


def test_a_narrow_window_folds_the_grid(matrix):
    text = debconf_diag.render(debconf_diag.check("repo", base="base", matrix=True), width=40)
    assert [row.split()[1] for row in text.splitlines() if row.startswith("Suite")] == [
        "bullseye",
        "bookworm",
    ]


def test_junit_and_sarif_keep_the_cells_apart(matrix):
    tests = ElementTree.fromstring(run(*matrix, "--format", "junit").out)
    failed = [case.get("classname") for case in tests.iter("testcase") if case.find("failure") is not None]
    assert failed == [
        f"debconf-diag.{cell}.amd64" for cell in ("beta@bullseye", "beta@bookworm", "stable@bookworm")
    ]
    results = run(*matrix, "--format", "sarif").json["runs"][0]["results"]
    errors = [result for result in results if result["level"] == "error"]
    assert len({(result["properties"]["suite"], result["properties"]["base"]) for result in errors}) == 3
    assert all(result["partialFingerprints"]["relation/v1"].endswith(":1") for result in errors)


def test_a_saved_matrix_renders_the_same_and_a_forged_one_is_caught(matrix):
    found = report(*matrix)
    assert run("render", put("report.json", json.dumps(found))).out == run(*matrix).out
    found["matrix"][0]["broken"] = 0
    assert run("verify", put("report.json", json.dumps(found))).status == 1


def test_what_has_no_suite_is_paired_by_its_path_and_never_quietly_put_on_all_releases():
    both = "app; Depends: libssl1.1, libssl3"
    assert run("check", index(OLD, name="repo/Debian_12/Packages"), "--base", "base").status == 1
    assert "--matrix" in run("check", index(both), "--base", "base").err
    named = run("check", "Packages", "--base", "base/dists/bookworm", "--base", "base/dists/bullseye")
    assert (named.status, "taken together" in named.words) == (0, True)


def test_one_suite_does_not_take_the_baseline_of_another():
    for name in ("published/dists/bullseye", "repo/dists/bullseye", "repo/dists/bookworm"):
        suite(name, "app; Depends: gone")
    lines = "".join(f"deb file:{Path.cwd()}/published {name} main\n" for name in ("bullseye", "bookworm"))
    for baseline, statuses in (("published", [0, 1]), (put("published.list", lines), [0, 2])):
        calls = (["--suite", name, "--baseline", baseline] for name in ("bullseye", "bookworm"))
        assert [run("check", "repo", "--base", "base", *call).status for call in calls] == statuses


def test_a_link_to_the_suite_of_another_release_is_checked_on_its_own():
    suite("repo/dists/bullseye", OLD, head="Codename: bullseye\n")
    for name in ("bookworm", "stable"):
        Path("repo/dists", name).symlink_to("bullseye")
    assert cells("repo") == {("bullseye", "bullseye"): 0, ("bookworm", "bookworm"): 1}
    assert run("check", "repo/dists/bookworm", "--base", "base").status == 1


@pytest.mark.parametrize("folders", [["repo"], ["repo/bullseye", "repo/bookworm"]])
def test_a_repository_for_each_release(folders):
    suite("repo/bullseye/dists/stable", "app; Depends: lib")
    suite("repo/bookworm/dists/stable", "lib")
    assert cells(*folders) == {("bullseye/stable", "bullseye"): 1, ("bookworm/stable", "bookworm"): 0}


@pytest.mark.parametrize("more", [[], ["--matrix"]])
def test_a_vendors_suite_with_another_codename_is_no_release(more):
    suite("debian/dists/trixie", "dpkg")
    suite("vendor/dists/bookworm", "tool")
    for name in ("trixie", "stable"):
        suite(f"{name}/dists/{name}", "app; Depends: tool, dpkg")
        assert run("check", name, "--base", "debian", "--base", "vendor", *more).status == 0


def test_suites_that_are_named_like_debians():
    suite("debian/dists/bullseye", "libssl1.1", head="Suite: oldstable\n")
    suite("debian/dists/bookworm", "libssl3", head="Suite: stable\n")
    suite("repo/dists/stable", OLD)
    assert run("check", "repo", "--base", "debian").status == 2
    suite("repo/dists/oldstable", OLD)
    assert cells("repo", base="debian") == {("oldstable", "bullseye"): 0, ("stable", "bookworm"): 1}


def test_without_shared_memory_the_cells_take_turns(matrix, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    expected = run(*matrix, "--jobs", "2")
    monkeypatch.setattr("multiprocessing.synchronize.SemLock.__init__", refuse)
    assert run(*matrix, "--jobs", "2") == expected
