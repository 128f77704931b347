"""What a publisher is told to do, for native and cross builds."""

import json
from pathlib import Path

import pytest
from machines import Machine
from repositories import publish
from support import index, names, needs_program, put, report, run, stanzas

BASE = [
    "build-essential; Depends: cc",
    "cc",
    "cc:arm64",
    "crossbuild-essential-arm64:all",
    "doc-tool:all",
    "gen; Multi-Arch: foreign",
]
BASE += [
    f"{name}:{arch}; Multi-Arch: {kind}"
    for name, kind in (("lib-dev", "same"), ("lang", "allowed"))
    for arch in ("amd64", "arm64")
]
BASE += ["core; Essential: yes; Depends: lang", "native-only-dev; Multi-Arch: same"]
CROSS = ["--arch", "amd64", "--host-arch", "arm64"]


def tasks(found):
    return [(t["source"], t["action"], len(t["causes"]), t["restores"]) for t in found["tasks"]]


def sources(**needs):
    return "\n".join(
        f"Package: {name}\nBinary: {name}\nVersion: 1\nArchitecture: any\nDirectory: pool\nBuild-Depends: {text}\n"
        "Files:\n d41d8cd98f00b204e9800998ecf8427e 0 a.dsc\n"
        for name, text in needs.items()
    )


def test_causes_that_restore_nothing_alone_are_one_task():
    packages = index(
        "libcodec; Source: media; Depends: gone1, gone2",
        "libformat; Source: media (2); Depends: gone3",
        "player; Depends: libcodec, libformat",
        "stuck; Depends: libcodec, gone4",
        "new; Breaks: old (<< 2)",
        "old",
        "user; Depends: new, old",
    )
    found = report("check", packages)
    assert tasks(found) == [("media", "change", 3, 3), ("old", "change", 1, 1), ("stuck", "change", 1, 0)]
    for format in ("text", "markdown", "html"):
        out = run("check", packages, "--format", format).out
        assert 0 < out.index("remove media") < out.index("gone1 is in no index")


def test_old_breakage_gives_no_task_in_the_text():
    before = index("old; Depends: gone", name="before")
    out = run("check", index("old; Depends: gone", "new; Depends: gone"), "--baseline", before).out
    assert ("remove new" in out, "remove old" in out) == (True, False)


def test_one_cause_on_two_architectures_is_told_once():
    publish(
        files={
            f"main/binary-{a}/Packages": stanzas(f"app:{a}; Depends: gone").encode()
            for a in ("amd64", "arm64")
        }
    )
    result = run("check", "repo", "--also", "json=report.json")
    assert (result.out.count("gone is in no index"), "breaks 2 on amd64 and arm64" in result.words) == (
        1,
        True,
    )
    assert tasks(json.loads(Path("report.json").read_text())) == [("app", "change", 2, 2)]


@pytest.mark.parametrize("count", [3, 12, 19, 200])
def test_a_log_has_at_most_80_lines(count):
    packages = index(*(f"p{n}; Depends: gone{n}, lost{n}; Recommends: x{n}" for n in range(count)))
    assert len(run("check", packages).out.splitlines()) <= 80


BUILDS = [
    ("lib-dev, gen", ""),
    ("doc-tool", "doc-tool:native"),
    ("doc-tool:native", ""),
    ("cc", "cc:native"),
    ("lang", "lang:any"),
    ("lang:any", ""),
    ("gen:any", None),
    ("native-only-dev", None),
    ("gone [amd64], gone <nocheck>", ""),
    ("gone [arm64]", None),
]


@pytest.mark.parametrize(("needs", "cure"), BUILDS)
def test_cross_build(needs, cure):
    put("Sources", sources(app=needs))
    found = report("explain", "src:app", "-p", "Sources", "-p", index(*BASE), *CROSS)
    cures = [
        hint["names"][0] for cause in found["causes"] for hint in cause["hints"] if hint["kind"] == "cross"
    ]
    assert (found["verdict"] == "installable", cures) == (cure == "", [cure] if cure else [])
    assert ("crossbuild-essential-arm64" in names(found["configuration"])) == (cure == "")
    assert run("verify", put("report.json", json.dumps(found))).status == 0


@needs_program("apt-get")
@pytest.mark.parametrize(("needs", "cure"), BUILDS)
def test_apt_agrees_on_cross_builds(needs, cure):
    machine = Machine(architectures=("amd64", "arm64")).install(
        "core; Essential: yes; Depends: lang", "lang; Multi-Arch: allowed"
    )
    machine.offer(*BASE)
    machine.put(
        "etc/apt/sources.list.d/src.list", "deb-src [trusted=yes] http://example.org/debian stable main\n"
    )
    machine.put("var/lib/apt/lists/example.org_debian_dists_stable_main_source_Sources", sources(app=needs))
    verdict = machine.tell("apt build-dep -a arm64 --arch-only app").report["verdict"]
    theirs = machine.simulate("build-dep", "--no-remove", "-a", "arm64", "--arch-only", "app")
    assert (verdict == "installable") == (theirs.returncode == 0) == (cure == "")


def test_markers_are_ranked_and_arch_only_leaves_out_the_rest():
    text = sources(a="doc-tool", b="doc-tool", c="cc", d="lib-dev\nBuild-Depends-Indep: gone")
    put("Sources", text + "\n" + sources(e="gone").replace("any", "all"))
    arguments = ["check", "Sources", "--base", index(*BASE), "--host-arch", "arm64"]
    found = report(*arguments, "--arch-only")
    assert (found["checked"], tasks(found)) == (4, [("doc-tool", "mark", 1, 2), ("cc", "mark", 1, 1)])
    assert run("verify", put("report.json", json.dumps(found))).status == 0
    assert names(report(*arguments)["broken"]) == list("abcde")
    assert run(*arguments[:-1], "riscv64").status == run("check", "Packages", *CROSS).status == 2


def test_a_task_of_several_architectures_adds_up_what_it_mends():
    packages = ["lib:{0}; Depends: gone", "app:{0}; Depends: lib", "tool:{0}; Depends: lib"]
    listed = [package.format("amd64") for package in packages] + [
        package.format("arm64") for package in packages[:2]
    ]
    [task] = report("check", index(*listed), "--arch", "amd64,arm64")["tasks"]
    assert (task["source"], len(task["causes"]), task["victims"], task["restores"]) == ("lib", 2, 5, 5)
