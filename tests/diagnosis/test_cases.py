"""Small universes with known verdicts, and the stored text of each answer."""

import json
import shutil
from pathlib import Path

import pytest
from support import CASES, DATA, assert_snapshot, report, run

PLAIN = sorted(case.name for case in CASES.iterdir() if (case / "Packages").exists())


@pytest.mark.parametrize("name", PLAIN)
def test_case(name):
    case = json.loads((CASES / name / "case.json").read_text())
    shutil.copy(CASES / name / "Packages", "Packages")
    exclusions = [word for item in case.get("exclude", []) for word in ("--exclude", item)]
    arguments = ["explain", *case["request"], *exclusions, "-p", "Packages", "--arch", "amd64"]
    found = report(*arguments)
    assert found["verdict"] == case["verdict"]
    if case["verdict"] == "installable":
        return
    causes = found["causes"]
    assert len(causes) == case.get("causes", len(causes))
    assert len(causes[0]["facts"]) <= case.get("most_facts", 99)
    lines = Path("Packages").read_text().split("\n")
    for fact in (fact for cause in causes for fact in cause["facts"]):
        assert lines[fact["line"] - 1].startswith(fact["field"] + ":")
        assert fact["relation"] in lines[fact["line"] - 1]
    text = run(*arguments).out
    assert all(word in text for word in case.get("mentions", []))
    assert_snapshot(f"{name}.txt", text)


@pytest.mark.parametrize(
    "request_", ["postfix exim4", "webext-dav4tbsync", "chrony ntpsec", "postfx", "nginx"]
)
def test_real_packages(request_):
    result = run("explain", *request_.split(), "-p", DATA / "bookworm.Packages")
    assert_snapshot(f"bookworm-{request_.replace(' ', '-')}.txt", result.out)
