"""Two stanzas of one name, version and architecture that differ are two packages, and never coexist."""

import random

import pytest
from oracle import Oracle, key_of, random_universe, text_of, with_doubles
from support import index, names, put, report

DOUBLES = ["lib; Multi-Arch: same; Provides: one", "lib; Multi-Arch: same; Provides: other"]


def test_explain_does_not_take_both():
    found = report("explain", "app", "-p", index("app; Depends: one, other", *DOUBLES))
    assert [fault["kind"] for fault in found["causes"][0]["faults"]] == ["one-version"]


def test_check_does_not_take_both():
    assert names(report("check", index("app; Depends: one, other", *DOUBLES))["broken"]) == ["app"]


@pytest.mark.parametrize("seed", range(3))
def test_verdicts_agree_with_brute_force(seed):
    verdicts = set()
    for number in range(20):
        rng = random.Random(f"doubles-{seed}-{number}")
        universe = with_doubles(rng, random_universe(rng, names=5))
        installable = set().union(*Oracle(universe).configurations([]))
        path, top = put("Packages", text_of(universe)), universe[-1]
        broken = report("check", path, "--arch", "amd64")["broken"]
        assert sorted(map(key_of, broken)) == sorted(p.key for p in universe if p not in installable)
        verdict = report("explain", top.item, "-p", path, "--arch", "amd64")["verdict"]
        assert (verdict == "installable") == (top in installable)
        verdicts.add(verdict)
    assert verdicts == {"installable", "impossible"}
