"""Every format from one result: its shape, its stability, and hostile text."""

import json
import os
import re
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import jsonschema
import pytest
import yaml
from markdown_it import MarkdownIt
from support import (
    CASES,
    CHECKOUT,
    DATA,
    assert_snapshot,
    index,
    needs_archive,
    needs_program,
    put,
    report,
    run,
    spawn,
    stanzas,
)

from debconf_diag.report.formats.markdown import CUT_OFF
from debconf_diag.report.rendering import CHECK_FORMATS, EXPLAIN_FORMATS

BOOKWORM = DATA / "bookworm.Packages"
MIXED = [
    "a; Depends: b, c",
    "b; Depends: d | e",
    "c; Conflicts: d",
    "d",
    "f; Depends: g",
    "g; Depends: gone; Recommends: x",
]


def all_formats(formats, *arguments):
    also = [word for name in formats for word in ("--also", f"{name}=out.{name}")]
    result = run(*arguments, *also)
    assert result.status in (0, 1), result.err
    return {name: Path(f"out.{name}").read_text(encoding="utf-8") for name in formats}


@pytest.fixture(scope="module")
def validator():
    schema = run("schema").json
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


def test_published_schema_is_current():
    made = subprocess.run([sys.executable, CHECKOUT / "scripts/make-schema"], capture_output=True, text=True)
    assert made.stdout == run("schema").out


@pytest.mark.parametrize("case", sorted(case.name for case in CASES.iterdir()))
def test_reports_follow_the_schema_and_render_later_as_they_did(case, validator):
    request = json.loads((CASES / case / "case.json").read_text())["request"]
    packages = CASES / case / "Packages"
    calls = [
        (
            EXPLAIN_FORMATS,
            [
                "explain",
                *request,
                *(["-p", packages] if packages.exists() else ["--root", packages.parent / "root"]),
            ],
        )
    ]
    calls += [(CHECK_FORMATS, ["check", packages, "--baseline", DATA / "mail.Packages"])] * packages.exists()
    for formats, call in calls:
        first = all_formats(formats, *call)
        validator.validate(json.loads(first["json"]))
        assert all_formats(formats, "render", put("saved.json", first["json"])) == first


def test_schema_rejects_a_report_without_a_verdict(validator):
    found = report("explain", "nginx", "-p", BOOKWORM)
    del found["verdict"]
    assert not validator.is_valid(found)


@pytest.mark.parametrize(
    "saved", sorted((CHECKOUT / "tests/saved").glob("*.json")), ids=lambda path: path.name
)
def test_reports_of_earlier_releases_open_whole(saved):
    def within(old, new):
        if isinstance(old, dict):
            return all(key == "summary" or within(value, new[key]) for key, value in old.items())
        return len(old) == len(new) and all(map(within, old, new)) if isinstance(old, list) else old == new

    assert within(json.loads(saved.read_text()), report("render", saved))
    assert run("render", saved, "--format", "html").status == 0


def test_every_format_is_the_same_in_another_process():
    also = [word for name in CHECK_FORMATS for word in ("--also", f"{name}=out.{name}")]
    seen = set()
    for seed in "12":
        spawn("check", index(*MIXED), BOOKWORM, *also, env={"PYTHONHASHSEED": seed})
        seen.add(tuple(Path(f"out.{name}").read_bytes() for name in CHECK_FORMATS))
    assert len(seen) == 1


def test_destinations_are_checked_first():
    for more in (
        ["--also", "json=-"],
        ["--also", "pdf=x"],
        ["-o", "no/such/file"],
        ["-o", "a", "--also", "json=./a"],
    ):
        assert run("check", BOOKWORM, *more)[:2] == (2, "")
    assert (
        run(
            "render",
            put("r.json", run("explain", "a", "-p", BOOKWORM, "--format", "json").out),
            "--format",
            "junit",
        ).status
        == 2
    )


def test_markdown():
    assert_snapshot("check.md", run("check", index(*MIXED), "--format", "markdown").out)
    assert_snapshot("explain.md", run("explain", "a", "f", "-p", "Packages", "--format", "markdown").out)


def test_markdown_states_its_cut_off():
    packages = [f"p{n}; Depends: " + " | ".join(f"q{n}-{k}" for k in range(7)) for n in range(40)]
    packages += [f"q{n}-{k} {'1' * 600}; Depends: gone{n}-{k}" for n in range(40) for k in range(7)]
    text = run("check", index(*packages), "--format", "markdown").out
    assert len(text.encode()) <= CUT_OFF
    assert re.search(r"Cut off: \d+ of 280 causes shown", text)
    assert text.count("<details") == text.count("</details>")


def test_junit_is_small_and_tells_new_from_old():
    old = index("f; Depends: gone", name="old")
    text = run(
        "check", index(*MIXED, *(f"fine{n}" for n in range(3000))), "--baseline", old, "--format", "junit"
    ).out
    root = ElementTree.fromstring(text)
    outcomes = {case.get("name"): case[0].tag for case in root.iter("testcase")}
    assert outcomes == {
        "all other packages": "system-out",
        "a 1": "failure",
        "f 1": "skipped",
        "g 1": "failure",
    }
    assert (root.get("tests"), root.get("failures"), root[0].get("skipped")) == ("4", "2", "1")
    assert len(text) < 3000


def test_sarif_points_at_the_relation_and_keeps_its_fingerprints():
    def results(*packages):
        log = run("check", index(*packages), "--format", "sarif").json
        assert log["version"] == "2.1.0"
        return log["runs"][0]["results"]

    first = results(*MIXED, "i; Depends: j (= 1), j (= 2)", "j 1", "j 2")
    lines = Path("Packages").read_text().split("\n")
    places = {
        r["ruleId"]: lines[r["locations"][0]["physicalLocation"]["region"]["startLine"] - 1] for r in first
    }
    assert places == {
        "missing": "Depends: gone",
        "conflict": "Conflicts: d",
        "one-version": "Depends: j (= 1), j (= 2)",
        "unmet-recommends": "Recommends: x",
    }
    later = results("new", *(package.replace("; ", " 2; ", 1) for package in MIXED))
    assert all(result["partialFingerprints"] in [r["partialFingerprints"] for r in first] for result in later)


def shape(value):
    """Keys and nesting, with the values that say which package an entry is about."""
    if isinstance(value, dict):
        return {
            key: item if key in ("status", "package") and "status" in value else shape(item)
            for key, item in value.items()
        }
    return sorted({json.dumps(shape(item)) for item in value}) if isinstance(value, list) else None


def assert_like_dose(path):
    theirs = yaml.safe_load(
        subprocess.run(["dose-distcheck", "-f", "-e", f"deb://{path}"], capture_output=True).stdout
    )
    ours = yaml.safe_load(spawn("check", path, "--format", "dose").stdout)
    assert shape(ours) == shape(theirs)
    assert {**ours, "report": [{**p, "reasons": 0} for p in ours["report"]]} == {
        **theirs,
        "report": [{**p, "reasons": 0} for p in theirs["report"]],
    }


@needs_program("dose-distcheck")
def test_dose_format():
    assert_like_dose(index(*MIXED))


@needs_program("dose-distcheck")
@needs_archive
def test_dose_format_on_bookworm(archive):
    assert_like_dose(archive("bookworm-amd64"))


@pytest.mark.parametrize(
    "text", ["1.10", "1:20", "010", "1e3", "0x1f", "2020-01-01", "1.5", "1_0", "1.", "1:2.5", "7"]
)
def test_dose_format_keeps_what_yaml_would_change(text):
    [package] = yaml.safe_load(run("check", index(f"null {text}; Depends: true"), "--format", "dose").out)[
        "report"
    ]
    assert (package["package"], str(package["version"])) == ("null", text)
    assert package["reasons"][0]["missing"]["pkg"]["unsat-dependency"] == "true"


class Tags(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.found, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.found.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def test_html_is_self_contained_and_its_links_lead_somewhere():
    tags = Tags(run("check", index(*MIXED), "--format", "html").out).found
    ids = [attributes["id"] for _, attributes in tags if "id" in attributes]
    assert len(ids) == len(set(ids))
    assert {attributes["href"] for _, attributes in tags if "href" in attributes} <= {
        f"#{name}" for name in ids
    }
    assert not any("src" in attributes for _, attributes in tags)
    assert [tag for tag, _ in tags].count("svg") == 2


@needs_archive
def test_html_of_sid_is_small(archive):
    assert 100_000 < len(spawn("check", archive("sid-amd64"), "--format", "html").stdout) < 3_000_000


MARKUP = "1<evil>\"'&]]></script></summary>[red]x[/red][a](http://example.org)![b](c)`*_**|```{{7*7}}#@who"
CONTROLS = "\x1b[31m\x1b]0;t\x07\x9b\u202e\ufffe\r"


@pytest.mark.parametrize("command", ["explain", "check"])
def test_hostile_text_stays_text(command):
    packages = [
        f"app {MARKUP}\u202e\x9b; Depends: lib (>= 2), foe; Description: {MARKUP}{CONTROLS}x; Maintainer: <evil>"
    ]
    packages += [f"lib {MARKUP}", f"foe {MARKUP}; Conflicts: app"]
    path = put(f"<evil x='\"`[b]&{CONTROLS}\n#\udcff", stanzas(*packages))
    if command == "explain":
        outputs = all_formats(EXPLAIN_FORMATS, "explain", "app", f"gone=1{CONTROLS[:5]}", "-p", path)
    else:
        ignore = put("ignore", f"zzz {MARKUP}\napp {MARKUP}{CONTROLS[:5]}")
        outputs = all_formats(CHECK_FORMATS, "check", path, "--ignore", ignore, "--full")
    for name, text in outputs.items():
        assert all(character.isprintable() or character == "\n" for character in text), name
    assert MARKUP in outputs["text"].replace("\n", "").replace(" ", "")
    assert MARKUP in json.dumps(json.loads(outputs["json"])).replace('\\"', '"')
    page = Tags(outputs["html"])
    assert MARKUP in page.text
    assert [tag for tag, _ in page.found if tag in ("script", "evil", "img")] == ["script"]
    assert not any("x" in attributes for tag, attributes in page.found if tag not in ("rect", "text"))
    comment = Tags(MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(outputs["markdown"]))
    assert MARKUP in comment.text.replace("\u2060", "")
    assert not {tag for tag, _ in comment.found} & {"evil", "a", "img", "script", "em", "h1"}
    if command == "check":
        assert any(
            MARKUP in case.get("name") for case in ElementTree.fromstring(outputs["junit"]).iter("testcase")
        )
        assert yaml.safe_load(outputs["dose"])["report"][0]["version"].startswith(MARKUP)
        for result in json.loads(outputs["sarif"])["runs"][0]["results"]:
            assert re.fullmatch(
                r"[-\w%.]+", result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"]
            )
            assert "[a](" not in result["message"]["text"]


def test_hostile_text_stays_text_in_an_error():
    result = run(
        "check", put(f"bad{CONTROLS}", f"Package: a\nVersion: 1\nArchitecture: all\nDepends: b {CONTROLS}x\n")
    )
    assert (result.status, result.err.replace("\n", "").isprintable()) == (2, True)


def test_sarif_as_github_takes_it(server, monkeypatch):
    mine = os.path.abspath(index("mine; Depends: bad", "known; Depends: x", "more; Depends: y"))
    arguments = [
        "check",
        mine,
        "--base",
        server.line,
        "--arch",
        "amd64",
        "--ignore",
        put("ignore", "known why"),
    ]
    [log] = run(*arguments, "--format", "sarif").json["runs"]
    places = [result["locations"][0]["physicalLocation"] for result in log["results"]]
    assert sorted((p["artifactLocation"]["uri"], p["region"]["startLine"]) for p in places) == [
        ("Packages", 4),
        ("Packages", 14),
    ]
    assert all(result["partialFingerprints"]["primaryLocationLineHash"] for result in log["results"])
    assert all(
        rule["fullDescription"]["text"] and rule["help"]["text"] for rule in log["tool"]["driver"]["rules"]
    )
    monkeypatch.setattr("debconf_diag.report.formats.sarif._MOST_RESULTS", 1)
    assert len(run(*arguments, "--format", "sarif").json["runs"][0]["results"]) == 1
