"""Seeded mutations of every kind of input. Any outcome will do but a crash or an error without a message."""

import json
import os
import random
import re
from pathlib import Path

import pytest
from machines import Machine
from repositories import deb, publish
from samples import CLEAN, CONTROL, PACKERS, scenario
from support import DATA, index, put, run, stanzas

from debconf_diag.control.index import Index
from debconf_diag.control.stanza import read_stanzas
from debconf_diag.errors import InputError
from debconf_diag.indexes.files import document_from
from debconf_diag.indexes.scanner import _row_of, scan

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 60))
PIECES = [
    *"\n\n\n  \t,|()[]<>=:;#\"'{}/*-!.$\\%~_0Aé\r\x1b\x85",
    "\n\n",
    "\n ",
    "(>= ",
    ":any",
    "Package: ",
    "99999999999999999999",
    "²",
]


def mutated(rng, data):
    data = data if isinstance(data, bytes) else data.encode()
    for _ in range(rng.choice([1, 1, 2, 4])):
        marks = [found.start() for found in re.finditer(rb"\b|\n", data)] or [0]
        start = rng.choice(marks) if rng.random() < 0.7 else rng.randint(0, len(data))
        end, other = start + rng.choice([0, 0, 1, 3, 20]), rng.choice(marks)
        piece = rng.choice(
            [
                b"",
                rng.choice(PIECES).encode(),
                rng.choice(PIECES).encode(),
                data[other : other + 25],
                rng.randbytes(1),
            ]
        )
        data = data[:start] + piece + data[end:]
    return data


def on_machine(path):
    def prepare():
        machine = (
            Machine()
            .install("lib", "old; Conflicts: app")
            .offer("app; Depends: lib (>= 2)", "lib 2; Phased-Update-Percentage: 5")
        )
        machine.put(
            "etc/apt/preferences", "Package: l* /^a/ src:x\nPin: release o=ex*, a=/st/\nPin-Priority: 400\n"
        )
        machine.put(
            "etc/apt/apt.conf",
            'APT { Default-Release "stable"; Architectures { "amd64"; }; }; /* a */ #clear X;\n',
        )
        machine.put(
            "etc/apt/sources.list.d/a.sources",
            "Types: deb\nURIs: http://example.org/x\nSuites: ./\nArchitectures: amd64\n",
        )
        machine.put("var/lib/apt/extended_states", "Package: old\nArchitecture: amd64\nAuto-Installed: 1\n")
        return f"root/{path}", ["explain", "app", "--root", "root"]

    return prepare


TARGETS = {
    "explain": lambda: (put("f", CLEAN), ["explain", "app", "-p", "f", "--with-recommends", "--also=html=h"]),
    "check": lambda: (
        put("f", CLEAN),
        ["check", "f", "--baseline", put("old", CLEAN.replace("<<", ">>")), "--also=sarif=s"],
    ),
    **{
        kind: lambda pack=pack: (put("f", pack(CLEAN.encode())), ["check", "f"])
        for kind, pack in PACKERS.items()
    },
    "deb": lambda: (deb("f", "app; Depends: lib"), ["check", "f"]),
    "release": lambda: (
        publish(),
        ["check", f"deb file:{Path('repo').resolve()} stable main", "--arch", "amd64"],
    ),
    "control": lambda: (put("f", CONTROL), ["check", "f", "--base", index("tool")]),
    "ignore": lambda: (
        put("f", "a:amd64=1 why\nl*b # why\n"),
        ["check", index("a; Depends: x"), "--ignore", "f"],
    ),
    "scenario": lambda: (
        put("f", scenario("Install: a:amd64", "a; Depends: b (>= 2)", "b; Installed: yes; Hold: yes", "b 2")),
        ["explain", "--edsp", "f"],
    ),
    "rules": lambda: (put("f", (DATA / "rules/pc.lp").read_text()), ["rules", "validate", "f", "computer"]),
    "decisions": lambda: (
        put("f", (DATA / "rules/kernels.lp").read_text()),
        ["rules", "analyze", "f", "--strong"],
    ),
    "csp": lambda: (put("f.toml", (DATA / "rules/car.toml").read_text()), ["rules", "solve", "f.toml"]),
    "policy": lambda: (
        put("f", (DATA / "policy/hardening.lp").read_text()),
        ["explain", "nginx", "-p", index("nginx"), "--policy", "f"],
    ),
    **{
        path: on_machine(path)
        for path in (
            "var/lib/dpkg/status",
            "var/lib/apt/extended_states",
            "var/lib/apt/lists/example.org_debian_dists_stable_Release",
            "etc/apt/preferences",
            "etc/apt/apt.conf",
            "etc/apt/sources.list",
            "etc/apt/sources.list.d/a.sources",
        )
    },
}


def assert_clean_end(call):
    result = run(*call)
    assert result.status in (0, 1) or (result.status, result.out, result.err[:12]) == (2, "", "debconf-diag")


@pytest.mark.parametrize("target", TARGETS)
def test_mutated_file(target):
    path, call = TARGETS[target]()
    original = Path(path).read_bytes()
    assert run(*call).status in (0, 1)
    for number in range(ROUNDS):
        put(path, mutated(random.Random(f"{target}-{number}"), original))
        assert_clean_end(call)


def test_mutated_request():
    machine = Machine().install("lib").offer("app; Depends: lib (>= 2)", "lib 2")
    items = ["app:amd64=1", "lib (>= 2) | app, lib", "app/stable", "lib-", "src:app", "./a.deb"]
    for number in range(ROUNDS * 2):
        rng = random.Random(number)
        item = mutated(rng, rng.choice(items)).decode(errors="surrogateescape").replace("\0", "")
        source = rng.choice([["--root", machine.root], ["-p", index("app; Depends: x", "lib")]])
        assert_clean_end(
            [
                "explain",
                *source,
                "--reproducer",
                "small",
                *rng.choice([[item], ["app", f"--exclude={item}"], ["lib", f"--why={item}"]]),
            ]
        )


@pytest.mark.parametrize("call", [["explain", "a", "-p"], ["check"]])
def test_mutated_report(call):
    original = run(*call, index("a; Depends: b, c", "b; Conflicts: a"), "--format", "json").out
    for number in range(ROUNDS):
        rng, found = random.Random(number), json.loads(original)
        places = [found]
        for place in places:
            places += [
                each
                for each in (place.values() if isinstance(place, dict) else place)
                if isinstance(each, dict | list) and each
            ]
        place = rng.choice(places)
        key = rng.choice(list(place) if isinstance(place, dict) else range(len(place)))
        place[key] = rng.choice([type(place[key])(), type(place[key])(), None, -7, "\0("])
        assert_clean_end(
            ["render", put("report.json", json.dumps(found)), "--full", "--also=html=h", "--also=markdown=m"]
        )
        assert_clean_end(["verify", "report.json"])


def test_fast_and_careful_readers_agree_on_mutated_text():
    def outcome(read, data):
        try:
            return [row.groups("") for row in read(document_from(data, "f"))]
        except InputError as error:
            return str(error)

    def careful(document):
        return [_row_of(Index(document), stanza) for stanza in read_stanzas(document)]

    text = (
        CLEAN
        + "\n"
        + stanzas("x; Section: a; Priority: b; Filename: c; Size: 1; MD5sum: d; SHA256: e; Provides: y (= 1)")
    )
    for number in range(ROUNDS * 30):
        data = mutated(random.Random(number), text)
        assert outcome(lambda document: scan(document).rows, data) == outcome(careful, data), data
