"""What is said about a name that no index has."""

import gzip
import json

import lz4.frame
import pytest
from machines import Machine
from support import explain, index, needs_archive, needs_program, put, report, run


def hints(found):
    return [(hint["kind"], *hint["names"]) for cause in found["causes"] for hint in cause["hints"]]


@pytest.mark.parametrize(
    ("asked", "packages", "expected"),
    [
        ("libgl1-mesa-glx", ["libglx-mesa0; Replaces: libgl1-mesa-glx"], [("successor", "libglx-mesa0")]),
        ("old", ["brand 2; Replaces: old (<< 2); Breaks: old (<< 2)"], [("successor", "brand")]),
        ("whitedune", ["builder 3; Replaces: whitedune (<< 0.3); Breaks: whitedune (<< 0.3)"], []),
        (
            "mail-server",
            ["mail-server-new; Conflicts: mail-server", "x; Conflicts: mail-server"],
            [("successor", "mail-server-new")],
        ),
        ("sql-server", ["default-sql-server"], [("default", "default-sql-server")]),
        ("jdk-11-jre", ["jdk-17-jre", "jdk-17-doc"], [("other-version", "jdk-17-jre")]),
        ("php7.4-cli", ["php8.2-cli", "php-cli"], [("other-version", "php8.2-cli")]),
        ("psi3", ["psi"], []),
        ("python-yaml", ["python3-yaml"], [("other-version", "python3-yaml")]),
        ("browser", ["browser-esr", "helper; Replaces: browser"], [("flavour", "browser-esr")]),
        ("node", ["nodejs", "nodm"], [("flavour", "nodejs")]),
        ("dock", ["dock.io", "dock-compose; Depends: dock.io", "dock-doc"], [("flavour", "dock.io")]),
        ("tool", ["tool-xy", "tool-editor", "tool-viewer", "toolbox"], []),
        ("kube", ["kubectx"], []),
        ("glibc", ["libc6; Source: glibc", "libc-doc; Source: glibc (2)"], [("source-binaries", "libc6")]),
        ("ngnix", ["nginx"], [("spelling", "nginx")]),
        ("postfx", ["postfix"], [("spelling", "postfix")]),
        ("postfoz", ["postfix"], []),
        ("build_essential", ["build-essential"], [("spelling", "build-essential")]),
        ("python", ["bpython"], []),
        ("kubectl", ["kubectx"], []),
        ("yabar", ["yambar"], []),
        ("mp3tool", ["mp4tool"], []),
        ("postfx", ["postfix", "other; Suggests: postfx"], []),
    ],
)
def test_a_guess_is_a_hint_and_never_a_command(asked, packages, expected):
    found = explain(asked, *packages)
    assert hints(found) == expected
    assert not any(repair["apt"] for repair in found["repairs"])


def test_a_dependency_gets_a_successor_but_no_spelling():
    packages = ["app; Depends: old-gui, postfx", "new-gui; Replaces: old-gui", "postfix"]
    assert hints(explain("app", *packages)) == [("successor", "new-gui")]
    assert "new-gui replaces old-gui" in run("check", index(*packages)).words


def publishing(machine, *packages, **more):
    return machine.offer(
        *packages, release="Components: main contrib non-free\nArchitectures: all amd64 i386\n", **more
    )


def test_components_that_the_source_line_lacks():
    machine = publishing(Machine(), "kernel", "tool2")
    text = machine.run("firmware").words
    assert "It may be in contrib or non-free, which sources.list:1 does not enable." in text
    assert "repository" not in text
    assert "contrib" not in machine.run("tool1").words
    machine.put("etc/apt/sources.list.d/more.list", "deb http://example.org/debian stable contrib\n")
    assert hints(machine.explain("firmware")) == [("component-off", "non-free")]


@pytest.mark.parametrize(
    ("name", "is_built_there"),
    [
        ("games", True),
        ("wine32", True),
        ("esp32", False),
        ("crc32", False),  # something needs it, but it is not one of a pair
        ("base32", False),  # one of a pair, but nothing knows of it
        ("made-up-i386", False),
    ],
)
def test_an_architecture_that_is_not_added_takes_evidence(name, is_built_there):
    packages = ["games; Depends: games-libs-i386", "wine; Depends: wine64 | wine32", "wine64", "base64"]
    text = publishing(Machine(), *packages, "sums; Suggests: crc32").run(name).words
    assert ("dpkg --add-architecture i386" in text) == is_built_there


def test_a_source_line_with_the_wrong_architecture():
    machine = Machine(architectures=("amd64", "i386")).offer("agent:i386; Depends: libc6")
    machine.put("etc/apt/sources.list", "\ndeb [arch=i386] http://example.org/debian stable main\n")
    assert (
        "sources.list:2 has arch=i386, which leaves out that source's packages for amd64"
        in machine.run("agent").words
    )


@pytest.mark.parametrize(
    ("suffix", "pack"), [("", bytes), (".lz4", lz4.frame.compress), (".gz", gzip.compress)]
)
def test_a_command_is_no_package(suffix, pack):
    machine = Machine().offer("net-tools", "examples")
    listed = b"usr/sbin/ifconfig    net/net-tools,net/gone\nusr/share/doc/x/bin/ifconfig   doc/examples\n"
    machine.put(
        f"var/lib/apt/lists/example.org_debian_dists_stable_main_Contents-amd64{suffix}", pack(listed)
    )
    assert hints(machine.explain("ifconfig")) == [("command", "net-tools")]


@needs_program("apt-get")
def test_adding_a_source():
    machine = Machine().offer("lib")
    found = machine.explain("game", "--add-source", index("game; Depends: lib", "game:arm64"))
    assert (found["verdict"], found["simulated"], len(found["effects"])) == ("installable", True, 2)
    assert [notice["kind"] for notice in found["notices"]] == ["source-added"]
    assert run("verify", put("report.json", json.dumps(found))).status == 0


@needs_program("apt-get")
def test_an_added_source_keeps_its_name_and_priority():
    machine = Machine().offer("lib")
    index("app; Depends: lib (>= 2)", "lib 2", name="repo/dists/backports/main/binary-amd64/Packages")
    put("repo/dists/backports/Release", "Suite: backports\nNotAutomatic: yes\nButAutomaticUpgrades: yes\n")
    [repair] = machine.explain("app", "--add-source", "repo")["repairs"]
    assert (repair["apt_get"], repair["simulated"]) == (["install", "-t", "backports", "app"], True)


@pytest.mark.parametrize(
    "name", ["extra", "extra-name", "ext*", "ppa.example.org", "https://ppa.example.org/debian/"]
)
def test_dropping_a_source(name):
    machine = Machine().offer("app").offer("app 2; Depends: gone", suite="extra", site="ppa.example.org")
    assert [machine.explain("app", *flags)["verdict"] for flags in ([], ["--drop-source", name])] == [
        "blocked",
        "installable",
    ]


def test_sources_that_cannot_be_changed_are_refused():
    unknown = Machine().offer("app").run("app", "--drop-source", "stabel")
    assert (unknown.status, "example.org stable" in unknown.err) == (2, True)
    assert run("explain", "app", "-p", index("app"), "--drop-source", "stable").status == 2


@needs_archive
@pytest.mark.parametrize(
    ("asked", "meant"),
    [
        ("python", "python-is-python3"),
        ("mysql-server", "default-mysql-server"),
        ("firefox", "firefox-esr"),
        ("kubectl", None),
    ],
)
def test_on_bookworm(archive, asked, meant):
    found = hints(report("explain", asked, "-p", archive("bookworm-amd64")))
    assert (found[0][1] if found else None) == meant
