"""Extreme shapes get the right answer in every format. `scripts/bench` shows how their cost grows."""

import json
from pathlib import Path

import pytest
from shapes import SHAPES
from support import index, spawn

from debconf_diag.report.rendering import CHECK_FORMATS, EXPLAIN_FORMATS


def also(formats):
    return ["--timeout", 280, *(f"--also={name}=out.{name}" for name in formats)]


@pytest.mark.parametrize("name", SHAPES)
def test_explain(name):
    shape = SHAPES[name]
    size = min(shape.size, 20_000)  # far deeper than any stack; the benchmark has the full size
    result = spawn(
        "explain", "top", "-p", index(*shape.packages(size)), "--why", "top", *also(EXPLAIN_FORMATS)
    )
    assert (result.returncode, result.stderr) == (shape.status, b"")
    assert len(result.stdout.splitlines()) < 45
    assert not json.loads(Path("out.json").read_text())["timed_out"]
    assert spawn("verify", "out.json").returncode == 0


@pytest.mark.parametrize("name", SHAPES)
def test_check(name):
    shape = SHAPES[name]
    # Each broken package gets a report of its own, and check looks at every pair that a range matches.
    size = 500 if "ranges" in name else min(shape.size, 5000)
    result = spawn("check", index(*shape.packages(size)), *also(CHECK_FORMATS))
    assert (result.returncode, result.stderr) == (shape.status, b"")
    assert not json.loads(Path("out.json").read_text())["timed_out"]
    assert spawn("verify", "out.json").returncode == 0
