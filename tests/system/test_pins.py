"""What a pin matches, and which records apt passes over or refuses."""

import pytest
from inquiries import read
from machines import Machine
from support import put

from debconf_diag import InputError
from debconf_diag.indexes.files import File
from debconf_diag.system.disk.channel import Channel
from debconf_diag.system.disk.pins import Pin, read_pins

CHANNEL = Channel("example.org", "Debian", "Label", "stable", "trixie", "13.1", "main", "amd64")


def pins(text):
    return list(read_pins(File(put("preferences", text)), []))


@pytest.mark.parametrize(
    ("kind", "matching", "others"),
    [
        ("origin", ["example.org", '"example.org"', "*.org"], ['""', "Debian", "example"]),
        (
            "release",
            ["*", "stable", "trixie", "13.1", "13*", "1*", "/^tri/", "STABLE"],
            ["", "sid", "13", "Debian", "/(/", "//x"],
        ),
        (
            "release",
            ["o=Debian", "l=Label", "a=stable", "n=trixie", "v=13*", "c=main", "b=amd64"],
            ["a=trixie", "n=stable"],
        ),
        (
            "release",
            ["o=Debian, A=stable", "o=Debian,x=1", "o=Debian,a=", "a=stable,v=*"],
            ["o=Debian,a=sid", "x=1", "v=*"],
        ),
        (
            "release",
            ["n=/^[[:alpha:]]+$/", "n=[^a]rixie", "v=*.1*", "n=//"],
            ["n=/^[[:digit:]]/", "n=/", "n=/trixie", "n=xtrixie/", "v=*3*"],
        ),
    ],
)
def test_which_lists_a_pin_matches(kind, matching, others):
    assert [
        value for value in matching + others if Pin((), kind, value, 1).matches_channel(CHANNEL)
    ] == matching


def test_a_field_that_the_release_file_lacks_matches_nothing():
    assert not any(
        Pin((), "release", value, 1).matches_channel(Channel()) for value in ("o=*", "v=1*", "1*", "st*")
    )


@pytest.fixture
def packages():
    machine = Machine(architectures=("amd64", "i386")).offer("app 2.1-3; Source: tool (7)", "app:i386 2.1-3")
    return read(machine).universe.named("app")


@pytest.mark.parametrize(
    ("pattern", "named"),
    [
        ("app", ["amd64"]),
        ("other a*", ["amd64"]),
        ("/p$/", ["amd64"]),
        ("app:i386", ["i386"]),
        ("app:any", ["amd64", "i386"]),
        ("app:*", ["amd64", "i386"]),
        ("src:tool", ["amd64"]),
        ("tool", []),
        ("src:app", []),
    ],
)
def test_which_packages_a_pin_names(packages, pattern, named):
    pin = Pin(tuple(pattern.split()), "version", "*", 1)
    assert [package.arch for package in packages if pin.names(package, "amd64")] == named


def test_which_versions_a_pin_matches(packages):
    matching, others = ["2.1-3", "2*", "*-3", "/^2/", "*", "*-3*"], ["2.1", "*1*", "7", "3*"]
    assert [
        v for v in matching + others if Pin(("app",), "version", v, 1).matches_version(packages[0])
    ] == matching
    assert [Pin(("app",), "source-version", v, 1).matches_version(packages[0]) for v in ("7", "2*")] == [
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("package", "written", "priority"),
    [
        ("a", "1", 1),
        ("a", "-32768", -32768),
        ("a", "32767", 32767),
        ("a", "+5 # why", 5),
        ("*", "never", -32768),
    ],
)
def test_priorities(package, written, priority):
    [pin] = pins(f"\nPackage: {package}\nPin: Release a=stable, c=main\nPin-Priority: {written}\n")
    assert (pin.priority, pin.kind, pin.value, pin.line) == (priority, "release", "a=stable, c=main", 2)
    assert (pin.is_general, pin.is_target_release) == (package == "*", False)


@pytest.mark.parametrize("written", ["0", "32768", "-32769", "high", "never", ""])
def test_priorities_that_apt_refuses(written):
    with pytest.raises(InputError, match="Pin-Priority must be"):
        pins(f"Package: a\nPin: version 1\nPin-Priority: {written}\n")


def test_records_that_apt_passes_over_or_refuses():
    idle = ["Package: *\nPin: version 1\n", "Package: a\nPin: colour red\n", "Package: a\n"]
    found = pins(
        "\n".join(f"{record}Pin-Priority: 5\n" for record in (*idle, "Package: b\nPin: version 1\n"))
    )
    assert [pin.packages for pin in found] == [("b",)]
    with pytest.raises(InputError, match="no Package field"):
        pins("Pin: version 1\nPin-Priority: 5\n")
