"""Repositories as publishers make them: whatever is given is checked or refused."""

import gzip
import hashlib
import lzma
import os
import subprocess
from pathlib import Path

import pytest
from repositories import FILES, SUITE, deb, publish
from support import index, names, needs_program, put, report, run, stanzas


def line(options="", components="main"):
    return f"deb {options} file:{Path.cwd()}/repo stable {components}"


def warnings(*arguments):
    return [warning["kind"] for warning in report("check", *arguments)["warnings"]]


def edit_release(old, new):
    (SUITE / "Release").write_text((SUITE / "Release").read_text().replace(old, new))


def test_a_deb_is_never_a_source_package_and_debug_symbols_count():
    deb("debs/app.deb", "app; Build-Depends: gone")
    deb("debs/app-dbgsym.ddeb", "app-dbgsym; Depends: app (= 2)")
    deb("debs/app.udeb", "app-udeb")
    found = report("check", "debs")
    assert (found["checked"], names(found["broken"]), found["notices"][0]["kind"]) == (
        2,
        ["app-dbgsym"],
        "left-out",
    )


@pytest.mark.parametrize("folder", [".", "site", "site/apt/dists"])
def test_suites_below_any_folder_do_not_mix(folder):
    publish(Path("site/apt/dists/aa"))
    assert report("check", folder)["checked"] == 5
    publish(Path("site/apt/dists/bb/updates"))
    assert "several suites (aa, bb/updates)" in run("explain", "app", "-p", folder).err.replace(
        "site/apt/", ""
    )
    assert [cell["suite"] for cell in report("check", folder)["matrix"]] == ["aa", "bb/updates"]


def test_flat_suites_and_loose_files_do_not_mix_either():
    for suite in "ab":
        index("app", name=f"flat/{suite}/Packages")
        deb(f"flat/{suite}/app.deb", "app")
    publish(Path("site/apt/dists/aa"))
    deb("site/loose.deb", "loose; Depends: gone")
    assert [cell["suite"] for cell in report("check", "flat")["matrix"]] == ["a", "b"]
    assert [run("explain", "app", "-p", "flat").status, run("check", "site").status] == [2, 2]


def test_what_is_left_out_is_named():
    publish(
        files={
            "main/binary-amd64/Packages": stanzas("a", "b:arm64").encode(),
            "main/source/Sources": b"Package: a\n",
        }
    )
    os.mkdir(SUITE / "main/binary-i386")
    subjects = {notice["subject"] for notice in report("check", "repo")["notices"]}
    assert subjects == {"the arm64 packages", "the source packages", "a folder without an index"}


def test_a_release_without_architectures_or_without_sums():
    publish()
    edit_release("Architectures: amd64 arm64 all\n", "")
    assert report("check", line(), "--arch", "arm64")["checked"] == 2
    put(SUITE / "Release", "Architectures: amd64\n")
    assert [run("check", line(options)).status for options in ("", "[trusted=yes]")] == [2, 1]


def test_an_empty_copy_hides_nothing_and_a_stale_one_is_told():
    path, text = "main/binary-amd64/Packages", stanzas("a; Depends: gone").encode()
    publish(files={f"{path}.xz": b"", f"{path}.gz": gzip.compress(text)})
    assert all("is empty, though Packages.gz is not" in run("check", place).err for place in ("repo", line()))
    publish(files={f"{path}.xz": lzma.compress(text), f"{path}.gz": gzip.compress(stanzas("a").encode())})
    assert (run("check", "repo").status, warnings("repo")) == (1, ["copies-differ"])


def test_an_empty_component_that_is_not_served():
    publish(files={**FILES, "extra/binary-arm64/Packages": b""})
    os.remove(SUITE / "extra/binary-arm64/Packages")
    edit_release("Components: main", "Components: main extra later")
    assert run("check", line(components="main extra later # why"), "--arch", "arm64").status == 0


def test_by_hash():
    publish()
    edit_release("Suite:", "Acquire-By-Hash: yes\nSuite:")
    data = FILES["main/binary-all/Packages"]
    put(SUITE / f"main/binary-all/by-hash/SHA256/{hashlib.sha256(data).hexdigest()}", data)
    put(SUITE / "main/binary-all/Packages", "being replaced")
    assert [run("check", line(options), "--arch", "arm64").status for options in ("", "[by-hash=no]")] == [
        0,
        2,
    ]


def test_architecture_any_fails_unless_the_baseline_had_it():
    packages = index("a:any", "b")
    assert (run("check", packages).status, report("check", packages)["checked"]) == (1, 1)
    assert run("check", packages, "--baseline", index("a:any", name="before")).status == 0
    assert run("explain", "a", "-p", packages).status == 1


def test_packages_that_have_all_vanished():
    publish()
    assert run("check", put("empty", ""), "--baseline", index("a"), "--fail-on", "all").status == 1
    publish(Path("next/dists/stable"), {"main/binary-arm64/Packages": stanzas("app:arm64").encode()})
    assert warnings("next", "--baseline", "repo") == ["emptied"] * 2  # amd64 and all


def test_a_base_for_each_architecture():
    debs = [deb(f"app_{arch}.deb", f"app:{arch}; Depends: lib") for arch in ("amd64", "arm64")]
    for site, arch in (("archive", "amd64"), ("ports", "arm64")):
        publish(
            Path(site, "dists/s"),
            {f"main/binary-{arch}/Packages": stanzas(f"lib:{arch}; Essential: yes").encode()},
        )
    bases = put(
        "base.list", "".join(f"deb file:{Path.cwd()}/{site} s main # why\n" for site in ("archive", "ports"))
    )
    for base in (["--base", bases], ["--base", "archive", "--base", "ports"]):
        found = report("check", *debs, *base)
        assert (found["verdict"], [tally["checked"] for tally in found["architectures"]]) == (
            "passed",
            [1, 1],
        )
    assert "no packages for arm64" in run("check", debs[1], "--base", "archive").err


def test_a_release_that_has_expired_or_lacks_an_index():
    publish()
    assert warnings("repo") == []
    edit_release("Suite:", "Valid-Until: Wed, 01 Jan 2020 00:00:00 UTC\nSuite:")
    index("new:i386", name=SUITE / "main/binary-i386/Packages")
    os.remove(SUITE / "main/binary-all/Packages")
    assert warnings("repo") == ["release-expired", "release-mismatch", "release-mismatch"]


def by_ftparchive(debs):
    for path in debs:
        put(f"repo/pool/{path}", Path(path).read_bytes())
    packages = subprocess.check_output(["apt-ftparchive", "packages", "pool"], cwd="repo")
    put(SUITE / "main/binary-amd64/Packages", packages)
    put(SUITE / "Release", subprocess.check_output(["apt-ftparchive", "release", SUITE]))


def by_reprepro(debs):
    put("repo/conf/distributions", "Codename: stable\nArchitectures: amd64 arm64\nComponents: main extra\n")
    subprocess.run(
        [
            "reprepro",
            "-b",
            "repo",
            "-C",
            "main",
            "-S",
            "misc",
            "-P",
            "optional",
            "includedeb",
            "stable",
            *debs,
        ],
        check=True,
        capture_output=True,
    )


@pytest.mark.parametrize(
    "tool",
    [
        pytest.param(by_ftparchive, marks=needs_program("apt-ftparchive")),
        pytest.param(by_reprepro, marks=needs_program("reprepro")),
    ],
)
def test_the_files_of_a_real_tools_repository(tool):
    tool([deb("a.deb", "app; Depends: lib", {"/usr/bin/a": "a"}), deb("b.deb", "lib", {"/usr/bin/b": "b"})])
    for place in ("repo", line()):
        assert run("check", place, "--files", "--fail-on", "all").status == 0
    deb("repo/pool/stray.deb", "stray")
    assert (run("check", "repo", "--files").status, warnings("repo", "--files")) == (0, ["unlisted-file"])
    first, second = sorted(Path("repo/pool").rglob("*.deb"))[:2]
    first.write_bytes(first.read_bytes()[:-1] + b"x")
    second.unlink()
    assert (run("check", "repo", "--files").status, warnings("repo", "--files")) == (
        1,
        ["bad-file", "bad-file", "unlisted-file"],
    )
    put(SUITE / "main/binary-amd64/Packages", stanzas("other"))
    assert "release-mismatch" in warnings("repo")


@pytest.mark.parametrize(
    ("other", "control", "status", "found"),
    [
        ("b", {}, 1, ["file-clash"]),
        ("b; Replaces: a (<< 1)", {}, 1, ["file-clash"]),
        ("b; Replaces: a", {}, 0, []),
        ("b; Depends: guard", {}, 0, []),
        ("a 2", {}, 0, []),
        ("b", {"preinst": "dpkg-divert --add /usr/bin/x\n"}, 0, ["may-divert"]),
    ],
)
def test_two_packages_that_ship_one_file(other, control, status, found):
    deb("debs/a.deb", "a", {"/usr/bin/x": "a"})
    deb("debs/b.deb", other, {"/usr/bin/x": "b"}, **control)
    arguments = ["debs", "--files", "--base", index("guard; Conflicts: a")]
    assert (run("check", *arguments).status, warnings(*arguments)) == (status, found)


def test_files_need_a_local_repository(server):
    assert "--files needs" in run("check", server.line, "--files").err


@pytest.mark.parametrize("folder", ["repo", SUITE])
@pytest.mark.parametrize(
    "elsewhere", ["Packages.txt", "Packages", "main/Packages", "main/binary-amd64/Packages.bz2"]
)
def test_an_index_that_is_not_where_apt_looks(folder, elsewhere):
    deb("repo/pool/app.deb", "app")
    publish(files={"main/binary-amd64/Packages": stanzas("app").encode()})
    os.rename(SUITE / "main/binary-amd64/Packages", SUITE / elsewhere)
    result = run("check", folder)
    assert result.status in (1, 2)
    assert "main/binary-amd64/Packages, which is not there" in result.words + result.err


def test_a_release_that_lists_its_index_in_the_wrong_place():
    publish(files={"Packages": stanzas("app").encode()})
    result = run("check", "repo")
    assert (result.status, "where apt looks" in result.words) == (1, True)


def test_a_missing_index_fails_only_for_its_own_architecture_and_not_in_the_base():
    publish(
        files={
            f"main/binary-{a}/Packages.gz": gzip.compress(stanzas(f"a:{a}").encode())
            for a in ("amd64", "arm64")
        }
    )
    os.remove(SUITE / "main/binary-arm64/Packages.gz")
    calls = (["repo"], ["repo", "--arch", "amd64"], [index("b"), "--base", "repo"])
    assert [run("check", *call).status for call in calls] == [1, 0, 0]


def test_a_wrong_sum_fails_with_files():
    publish(files={"main/binary-amd64/Packages": b""})
    put(SUITE / "main/binary-amd64/Packages", "\n")
    assert [run("check", "repo", *flags).status for flags in ([], ["--files"])] == [0, 1]


@pytest.mark.parametrize(
    ("main", "extra", "status"), [([], [], 1), (["a"], [], 1), (["a", "b"], [], 0), (["c"], ["d"], 0)]
)
def test_an_index_that_was_emptied(main, extra, status):
    for folder, indexes in (("published", (["a"], ["b"])), ("repo", (main, extra))):
        files = zip(("main", "extra"), indexes, strict=True)
        publish(
            Path(folder, "dists/stable"),
            {f"{c}/binary-amd64/Packages": stanzas(*p).encode() for c, p in files},
        )
    assert run("check", "repo", "--baseline", "published").status == status


@pytest.mark.parametrize("arch", ["aarch64", "iphoneos-arm", "x86_64"])
def test_an_architecture_that_debian_lacks_is_taken_as_it_is_spelt(arch):
    packages = [f"app:{arch}; Depends: lib", f"bad:{arch}; Depends: gone"]
    publish(files={f"main/binary-{arch}/Packages": stanzas(*packages).encode()})
    base = index(f"lib:{arch}", name="base")
    debs = [deb(f"{number}.deb", package) for number, package in enumerate(packages)]
    for checked in (["repo"], [index(*packages)], debs, [line(), "--arch", arch]):
        found = report("check", *checked, "--base", base)
        assert (found["checked"], names(found["broken"]), found["warnings"]) == (2, ["bad"], [])
    assert run("explain", "app", "-p", "repo", "-p", base).status == 0


def test_the_kernels_word_beside_debians_is_still_a_mistake():
    publish(files={"main/binary-amd64/Packages": stanzas("app:x86_64", "lib").encode()})
    for call in (
        ["repo"],
        [index("app:x86_64", "lib")],
        [deb("a.deb", "app:x86_64"), "--base", index("b", name="b")],
    ):
        assert (run("check", *call).status, warnings(*call)) == (1, ["bad-architecture"])


@pytest.mark.parametrize(
    ("gone", "status"),
    [("main/binary-all", 1), ("main/binary-arm64", 1), ("extra/binary-amd64", 0), ("main/binary-i386", 0)],
)
def test_an_index_that_has_vanished_fails_if_release_still_names_it(gone, status):
    kept = {"main/binary-amd64/Packages": stanzas("a").encode()}
    publish(
        Path("published/dists/stable"),
        kept | {f"{gone}/Packages": stanzas(f"b:{gone.rpartition('-')[2]}").encode()},
    )
    publish(files=kept)
    call = ["repo", "--baseline", "published"]
    assert (run("check", *call).status, warnings(*call)) == (status, ["emptied"])


def test_a_missing_sources_index_and_a_component_that_is_not_published_yet():
    publish(
        files={"main/binary-amd64/Packages": stanzas("a").encode(), "main/source/Sources": b"Package: a\n"}
    )
    os.remove(SUITE / "main/source/Sources")
    assert [run("check", "repo", *more).status for more in ([], ["--arch", "amd64"])] == [1, 0]
    call = [index("a"), "--baseline", line(components="main extra")]
    assert [run("check", *call, *more).status for more in ([], ["--allow-missing-baseline"])] == [2, 0]
