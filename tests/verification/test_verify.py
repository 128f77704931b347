"""verify rejects what does not hold."""

import json
import os

import pytest
from support import DATA, explain, index, put, report, run


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("relation", "nullmailer"),
        ("line", 1),
        ("version", "9"),
        ("field", "Breaks"),
        ("file", "x"),
        ("package", "dpkg"),
    ],
)
def test_verify_rejects_an_altered_fact(key, value):
    found = report("explain", "postfix", "exim4", "-p", DATA / "bookworm.Packages")
    assert run("verify", put("good.json", json.dumps(found))).status == 0
    found["causes"][0]["facts"][0][key] = value
    result = run("verify", put("bad.json", json.dumps(found)))
    assert (result.status, "the input does not say" in result.out) == (1, True)


def test_verify_rejects_a_spare_fact_and_a_mended_index():
    found = explain("app", "app; Depends: gone, lost")
    put("good.json", json.dumps(found))
    found["causes"][0]["facts"] += found["causes"][1]["facts"]
    assert "holds without" in run("verify", put("bad.json", json.dumps(found))).out
    index("app; Depends: gone, lost", "gone")
    assert run("verify", "good.json").status == 1


def test_verify_takes_an_index_that_has_moved():
    put("report.json", json.dumps(explain("app", "app; Depends: gone")))
    os.rename("Packages", "moved")
    assert [run("verify", "report.json", *more).status for more in ([], ["-p", "moved"])] == [2, 0]


@pytest.mark.parametrize(
    "text", ["", "[]", '{"schema": 2}', '{"schema": 1}', '{"schema": 1, "verdict": 4}', "[" * 100_000]
)
def test_verify_refuses_what_is_no_report(text):
    assert run("verify", put("report.json", text)).status == 2
