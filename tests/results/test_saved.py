"""Files that a release wrote must open, whole, in every later one. They are never regenerated."""

import json

import clingo
import pytest
from support import CHECKOUT, report, run

from debconf_diag.report.rendering import CHECK_FORMATS, EXPLAIN_FORMATS

SAVED = CHECKOUT / "tests/saved"


def holds_all_of(new, old):
    """A later release may add keys and reword a summary, but loses and alters nothing else."""
    if isinstance(old, dict):
        return all(
            key in new and (new[key] if key == "summary" else holds_all_of(new[key], value))
            for key, value in old.items()
        )
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds_all_of, new, old))
    return new == old


@pytest.mark.parametrize("name", ["installable", "impossible", "blocked", "check"])
def test_report(name, monkeypatch):
    monkeypatch.chdir(CHECKOUT)
    path = SAVED / f"schema-1-{name}.json"
    assert holds_all_of(report("render", path), json.loads(path.read_text()))
    assert run("verify", path).status == 0
    for format in CHECK_FORMATS if name == "check" else EXPLAIN_FORMATS:
        result = run("render", path, "--format", format)
        assert (result.status, bool(result.out)) == (0, True)


@pytest.mark.parametrize(("name", "satisfiable"), [("installable", True), ("impossible", False)])
def test_facts_still_run_with_the_configuration_model(name, satisfiable):
    control = clingo.Control(["--warn=none"])
    control.load(str(SAVED / f"facts-1-{name}.lp"))
    control.load(str(CHECKOUT / "debconf_diag/logic/configuration.lp"))
    control.ground([("base", [])])
    assert control.solve().satisfiable is satisfiable


@pytest.mark.parametrize("name", ["doctor", "update", "steps", "refusal", "shell-line", "matrix", "faults"])
def test_report_of_release_1_1(name):
    """Their machines and repositories are not kept, so these are opened, and not verified."""
    path = SAVED / f"schema-1-{name}.json"
    saved = json.loads(path.read_text())
    assert holds_all_of(report("render", path), saved)
    for format in CHECK_FORMATS if saved["command"] == "check" else EXPLAIN_FORMATS:
        result = run("render", path, "--format", format)
        assert (result.status, bool(result.out)) == (0, True)
