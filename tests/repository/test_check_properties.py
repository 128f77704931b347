"""The shortcuts of check against explain and against brute force, on seeded random universes."""

import json
import os
import random
from dataclasses import replace

import pytest
from oracle import NEEDS, Oracle, key_of, meets, only_facts, random_universe, text_of
from support import put, report, run

import debconf_diag
from debconf_diag.report.rendering import CHECK_FORMATS
from debconf_diag.repository import witnesses

ROUNDS = int(os.environ.get("PROPERTY_ROUNDS", 12))
seeds = pytest.mark.parametrize("seed", range(6))


def checked(universe, *more):
    return report("check", put("Packages", text_of(universe)), "--arch", "amd64", *more)


@seeds
def test_check_agrees_with_brute_force(seed):
    for number in range(ROUNDS):
        universe = random_universe(random.Random(f"{seed}-{number}"))
        oracle, found = Oracle(universe), checked(universe)
        installable = set().union(*oracle.configurations([]))
        assert sorted(map(key_of, found["broken"])) == sorted(p.key for p in universe if p not in installable)
        assert found["checked"] == len(universe)
        items = {stanza.key: stanza.item for stanza in universe}
        for package in found["broken"]:
            assert package["causes"]
            for chain in package["chains"]:
                assert not Oracle(only_facts(universe, chain["facts"])).installable([items[key_of(package)]])
        assert run("verify", put("report.json", json.dumps(found))).status == 0
        assert (
            run(
                "render", "report.json", "--full", *(f"--also={name}=out.{name}" for name in CHECK_FORMATS)
            ).status
            == 0
        )


@seeds
def test_check_agrees_with_explain(seed, monkeypatch):
    # A shallow stack makes these small universes use the code for very deep chains too.
    monkeypatch.setattr(witnesses, "_DEEPEST", 2 + 30 * (seed % 2))
    for number in range(ROUNDS // 2):
        universe = random_universe(random.Random(f"large-{seed}-{number}"), names=20, essential=0.01)
        broken = set(map(key_of, checked(universe)["broken"]))
        for stanza in universe:
            found = debconf_diag.explain(stanza.item, "Packages", arch="amd64", max_causes=1)
            assert (found.verdict == "impossible") == (stanza.key in broken), (number, stanza.item)


@seeds
def test_a_split_into_base_and_repository_changes_no_verdict(seed):
    for number in range(ROUNDS):
        rng = random.Random(f"split-{seed}-{number}")
        universe = random_universe(rng, names=14, essential=0.02)
        whole = set(map(key_of, checked(universe)["broken"]))
        own = rng.sample(universe, 4)
        base = put("base", text_of([stanza for stanza in universe if stanza not in own]))
        assert set(map(key_of, checked(own, "--base", base)["broken"])) == whole & {
            stanza.key for stanza in own
        }


@seeds
def test_restores_is_what_supplying_the_name_restores(seed):
    for number in range(ROUNDS):
        universe = random_universe(random.Random(f"restore-{seed}-{number}"), foreign=0)
        found = checked(universe)
        for cause in (cause for cause in found["causes"] if cause["kind"] == "missing"):

            def wants(stanza, kind, text, name=cause["name"], universe=universe):
                alternatives = [part.strip() for part in text.split("|") if part.split()[0] == name]
                return kind in NEEDS and any(
                    not any(meets(p, a, stanza.arch) for p in universe) for a in alternatives
                )

            mended = [
                replace(p, relations=tuple(r for r in p.relations if not wants(p, *r))) for p in universe
            ]
            fine = {p.key for p in set().union(*Oracle(mended).configurations([]))}
            victims = [key_of(package) for package in found["broken"] if cause["id"] in package["causes"]]
            assert (cause["victims"], cause["restores"]) == (len(victims), len(fine.intersection(victims)))
