"""Files as people really have them give the clean file's result. Damaged ones get a cause, never a verdict."""

import gzip
import os
import re
import resource
import sys
import zlib
from pathlib import Path

import pytest
from samples import CLEAN, PACKERS
from support import PUBLIC, index, needs_public, put, report, run, spawn

from debconf_diag import limits

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd


def reordered(text):
    return "\n".join(
        "".join(re.findall(r"\S.*\n(?: .*\n)*", stanza + "\n")[::-1]) for stanza in text.split("\n\n")
    )


FORMS = {
    "crlf": CLEAN.replace("\n", "\r\n"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 9),
    "cr": CLEAN.replace("\n", "\r"),
    "bom": CLEAN.encode("utf-8-sig"),
    **{
        encoding: CLEAN.replace("\n", "\r\n").encode(encoding)
        for encoding in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    "latin-1": CLEAN.encode("latin-1"),
    "invalid utf-8": CLEAN.encode().replace(b"more", b"\xff\xfe\x85\xa0"),
    "lower-case fields": re.sub(r"(?m)^\w+:", lambda found: found[0].lower(), CLEAN),
    "upper-case fields": re.sub(r"(?m)^\w+:", lambda found: found[0].upper(), CLEAN),
    "one odd field": CLEAN.replace("Breaks", "BReaks"),
    "reordered": reordered(CLEAN),
    "no space": CLEAN.replace(": ", ":"),
    "tabs": CLEAN.replace(": ", ":\t"),
    "trailing spaces": re.sub(r"(?m)(?<=.)$", " \t", CLEAN),
    "folded": CLEAN.replace(", ", ",\n ").replace("Breaks: ", "Breaks:\n\t").replace(" | ", "\n | "),
    "unspaced": CLEAN.replace(" (>= ", "(>=").replace(" (<< ", "(<<").replace(", ", ",").replace(" | ", "|"),
    "empty fields": CLEAN.replace("Essential", "Depends:\nBreaks: \nProvides:\nEssential"),
    "trailing comma": re.sub(r"(?m)^(Depends|Breaks|Provides).*", r"\g<0>,", CLEAN),
    "comments": "# top\n\n"
    + CLEAN.replace("Depends: base,", "#Depends: no\nDepends: base,\n# within\n")
    + "\n# end",
    "no final newline": CLEAN.rstrip(),
    "empty lines": "\n\n" + CLEAN.replace("\n\n", "\n\n\n\n") + "\n\n",
    "long lines": CLEAN.replace("café", "x" * 70_000).replace(
        "rival", ", ".join(f"rival{n}" for n in range(9000))
    ),
    "repeated": f"{CLEAN}\n{CLEAN}",
    "upper-case names": CLEAN.replace("Package: lib", "Package: LIB")
    .replace("base,", "Base,")
    .replace("s: api", "s: API"),
    "spaces inside a stanza": CLEAN.replace(" more", " \n more").replace("Breaks", "\t\nBreaks"),
    "spaces between stanzas": CLEAN.replace("\n\n", "\n \n"),
    "spaces between reordered stanzas": reordered(CLEAN).replace("\n\n", "\n \n"),
    **{name: pack(CLEAN.encode()) for name, pack in PACKERS.items()},
    **{
        f"{name} members": pack(CLEAN[:40].encode()) + pack(CLEAN[40:].encode())
        for name, pack in PACKERS.items()
    },
}


def gist(causes):
    return [
        sorted((f["package"].lower(), f["field"], "".join(f["relation"].lower().split())) for f in c["facts"])
        for c in causes
    ]


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_file_gives_the_clean_result(form):
    clean, path = put("clean", CLEAN), put("a folder/my Packages.gz", FORMS[form])
    found, checked = report("explain", "app", "-p", path), report("check", path)
    assert gist(found["causes"]) == gist(report("explain", "app", "-p", clean)["causes"])
    assert (checked["checked"], checked["warnings"], [p["package"] for p in checked["broken"]]) == (
        3,
        [],
        ["app"],
    )
    assert gist(checked["broken"][0]["chains"]) == gist(found["causes"])
    lines = re.split(r"\r\n|\r|\n", FORMS[form] if isinstance(FORMS[form], str) else CLEAN)
    for fact in found["causes"][0]["facts"]:
        assert lines[fact["line"] - 1].lower().startswith(fact["field"].lower() + ":")


DAMAGE = {
    "html": ("<!DOCTYPE html>\n<title>404</title>\n", 1, "HTML"),
    "release": ("Origin: Debian\nSuite: stable\nSHA256:\n 00 1 Packages\n", 1, "Release file"),
    "inrelease": ("-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA256\n\nSuite: stable\n", 1, "InRelease"),
    "run together": (CLEAN.replace("yes\n\n", "yes\n"), 13, "two stanzas run together"),
    "split": (CLEAN.replace("Provides", "\nProvides"), 18, "split by an empty line"),
    "split early": (CLEAN.replace("Version: 2", "\nVersion: 2"), 14, "split by an empty line"),
    "split in a description": (CLEAN.replace(" more", "\n more"), 6, "split by an empty line"),
    "unclosed bracket": (CLEAN.replace("2) |", "2 |"), 6, "unclosed bracket"),
    "unclosed at the end": (CLEAN.replace("(<< 2)", "(<< 2"), 18, "unclosed bracket"),
    "missing comma": (CLEAN.replace("base, ", "base "), 6, "missing comma"),
    "missing comma in a fold": (CLEAN.replace("other, ", "other\n "), 7, "missing comma"),
    "bad operator": (CLEAN.replace(">=", "=>"), 6, "version bound"),
    "bare operator": (CLEAN.replace("(>= 2)", ">= 2"), 6, "needs brackets"),
    "no version": (CLEAN.replace(">= 2", ">="), 6, "version bound"),
    "empty entry": (CLEAN.replace("base,", "base,,"), 6, "expected a package name"),
    "empty alternative": (CLEAN.replace("api\nConf", "api |\nConf"), 6, "alternative is missing"),
    "substitution": (CLEAN.replace("base,", "${misc:Depends},"), 6, "substitution variable"),
    "restriction": (CLEAN.replace("base,", "base [amd64],"), 6, "restriction"),
    "alternatives in conflicts": (CLEAN.replace("rival", "a | b"), 7, "not allowed"),
    "field twice": (CLEAN.replace("Conflicts", "depends"), 7, "second Depends"),
    "no colon": (CLEAN.replace("Conflicts:", "Conflicts"), 7, "Field: value"),
    "bad name": (CLEAN.replace("e: lib", "e: l b"), 14, "not a valid package name"),
    "bad multi-arch": (CLEAN.replace("Essential: yes", "Multi-Arch: yes"), 12, "Multi-Arch must be"),
    "binary": (CLEAN + "\0\0\0", 19, "NUL"),
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("command", [["explain", "base", "-p"], ["check"]])
def test_damage_is_named_even_where_the_request_does_not_reach(command, damage):
    text, line, cause = DAMAGE[damage]
    result = run(*command, put("Packages", text))
    assert (result.status, result.out) == (2, "")
    assert result.err.startswith(f"debconf-diag: Packages:{line}: "), result.err
    assert cause in result.err


def test_the_bad_span_is_underlined():
    assert run("check", put("Packages", DAMAGE["missing comma"][0])).err.splitlines()[1:] == [
        "    Depends: base lib (>= 2) | other, api",
        "                  ^^^^^^^^^^",
    ]


@pytest.mark.parametrize("kind", PACKERS)
def test_cut_or_damaged_archive(kind):
    whole = PACKERS[kind](CLEAN.encode())
    for data, cause in (
        (whole[:-3], "cut off"),
        (whole + whole[:20], "cut off"),
        (whole + b"garbage, long enough", "damaged"),
    ):
        result = run("check", put("Packages", data))
        assert (result.status, cause in result.err) == (2, True), result.err


def test_unreadable_file():
    os.symlink("loop", "loop")
    for path in ("absent", "loop", index("a") + "/below", "/proc/self/mem"):
        result = run("check", path)
        assert (result.status, f"{path}: cannot be read" in result.err) == (2, True)


@pytest.mark.parametrize(
    ("limit", "value", "content", "said"),
    [
        ("STANZAS", 2, CLEAN, "more stanzas than the limit"),
        ("STANZAS", 2, FORMS["spaces between stanzas"], "more stanzas than the limit"),
        ("FIELD_BYTES", 69_000, FORMS["long lines"], "longer than the limit"),
        ("FIELDS_IN_A_STANZA", 3, FORMS["no space"], "fields in one stanza"),
        ("UNPACKED_BYTES", 99, CLEAN, "larger than the limit"),
        ("UNPACKED_BYTES", 99_000, gzip.compress(CLEAN.encode() * 500), "larger than the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_limits(limit, value, content, said, monkeypatch):
    monkeypatch.setattr(limits, limit, value)
    result = run("check", put("Packages", content))
    assert (result.status, said in result.err) == (2, True)


@pytest.mark.parametrize("kind", ["gz", "zst"])
def test_decompression_bomb_under_a_memory_cap(kind):
    block = b"Package: a\n" * (limits.MIB * 3 // 2)
    member = zlib.compress(block, wbits=31) if kind == "gz" else zstd.compress(block)
    cap = 500 * limits.MIB
    result = spawn(
        "check",
        put("bomb", member * 500),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (cap, cap)),
    )
    assert (result.returncode, result.stderr) == (
        2,
        b"debconf-diag: bomb: larger than the limit of 1024 MiB unpacked\n",
    )


@needs_public
def test_every_public_file_loads_or_is_refused_as_it_should_be():
    indexes = [path for path in PUBLIC.rglob("Packages*") if path.is_file()]
    indexes += [path.parent for path in PUBLIC.rglob("dists")] + [
        PUBLIC / "vendors/nvidia-docker/ubuntu18.04/amd64"
    ]
    calls = [["check", path] for path in indexes] + [
        ["explain", "--status", path] for path in Path(PUBLIC / "apt").glob("status-*")
    ]
    assert len(calls) > 20
    assert [call for call in calls if run(*call).status not in (0, 1)] == []
    assert run("check", next(PUBLIC.rglob("InRelease"))).status == 2
