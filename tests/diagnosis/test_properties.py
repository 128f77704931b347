"""The product against brute force, on seeded random universes with two architectures."""

import json
import os
import random
from dataclasses import replace
from itertools import combinations

import pytest
from oracle import Oracle, Stanza, key_of, meets, only_facts, random_question, random_universe, text_of
from support import put, run

ROUNDS = int(os.environ.get("PROPERTY_ROUNDS", 25))
seeds = pytest.mark.parametrize("seed", range(8))


def questions(seed):
    for number in range(ROUNDS):
        rng = random.Random(f"{seed}-{number}")
        universe = random_universe(rng)
        yield rng, universe, *random_question(rng, universe)


def ask(universe, request, excluded, *more):
    exclusions = [word for name in excluded for word in ("--exclude", name)]
    return run(
        "explain", *request, *exclusions, "-p", put("Packages", text_of(universe)), "--arch", "amd64", *more
    )


def as_json(*arguments):
    return ask(*arguments, "--format", "json")


def chosen(universe, packages):
    keys = set(map(key_of, packages))
    return {stanza for stanza in universe if stanza.key in keys}


@seeds
def test_verdict_and_configuration(seed):
    verdicts = set()
    for _, universe, request, excluded in questions(seed):
        oracle, result = Oracle(universe), as_json(universe, request, excluded)
        expected = oracle.installable(request, excluded)
        assert (result.status, result.json["verdict"]) == (
            (0, "installable") if expected else (1, "impossible")
        )
        verdicts.add(expected)
        if expected:
            configuration = chosen(universe, result.json["configuration"])
            assert oracle.suitable(configuration, request, excluded)
            assert not any(other < configuration for other in oracle.configurations(request, excluded))
            assert run("verify", put("report.json", result.out)).status == 0
    assert verdicts == {True, False}


@seeds
def test_each_cause_suffices_and_has_no_fact_to_spare(seed):
    for _, universe, request, excluded in questions(seed):
        result = as_json(universe, request, excluded)
        causes = result.json["causes"]
        assert [len(cause["facts"]) for cause in causes] == sorted(len(cause["facts"]) for cause in causes)
        for cause in causes:
            facts, asked = cause["facts"], (cause["request"], cause["excluded"])
            assert not Oracle(only_facts(universe, facts)).installable(*asked)
            for fewer in combinations(facts, len(facts) - 1) if facts else ():
                assert Oracle(only_facts(universe, fewer)).installable(*asked)
        assert run("verify", put("report.json", result.out)).status == 0
        assert (
            run("render", "report.json", "--also", "html=page.html", "--also", "markdown=page.md").status == 0
        )
        if causes and causes[0]["facts"]:
            damaged = result.json
            del damaged["causes"][0]["facts"][-1]
            assert run("verify", put("report.json", json.dumps(damaged))).status == 1


def repaired(universe, request, excluded, actions):
    for action in actions:
        kind, subject, replacement = action["kind"], action["subject"], action["replacement"]
        if kind == "drop-request":
            request = [item for item in request if item != subject]
        elif kind == "drop-exclusion":
            excluded = [name for name in excluded if name != subject]
        elif kind == "replace-request":
            if ":" not in replacement:
                archs = sorted(p.arch for p in universe if p.name == replacement)
                replacement += f":{archs[0]}"
            request = [replacement if item == subject else item for item in request]
        elif kind == "supply":
            name, _, arch = subject.split()[0].partition(":")
            namesakes = sorted((p for p in universe if p.name == name), key=lambda p: p.arch)
            marker = "allowed" if arch == "any" else namesakes[0].multi_arch if namesakes else "same"
            arch = action["architecture"]
            universe = [*universe, Stanza(name, replacement, arch, marker)]
        else:
            cited = action["citation"]
            old = (cited["kind"], cited["text"])
            new = ((cited["kind"], replacement),) * bool(replacement)
            universe = [
                replace(p, relations=tuple(r for r in p.relations if r != old) + new)
                if p.key == key_of(cited["package"])
                else p
                for p in universe
            ]
    return universe, request, excluded


@seeds
def test_each_repair_works(seed):
    kinds = set()
    for _, universe, request, excluded in questions(seed):
        repairs = as_json(universe, request, excluded).json["repairs"]
        assert [len(r["actions"]) for r in repairs] == sorted(len(r["actions"]) for r in repairs)
        for repair in repairs:
            changed, *question = repaired(universe, request, excluded, repair["actions"])
            assert Oracle(changed).installable(*question), repair["summary"]
            kinds.update(action["kind"] for action in repair["actions"])
    assert len(kinds) >= 3


@seeds
def test_order_of_stanzas_changes_nothing(seed):
    for rng, universe, request, excluded in questions(seed):
        first = as_json(universe, request, excluded).json
        second = as_json(rng.sample(universe, len(universe)), request, excluded).json
        for key in ("verdict", "configuration", "errors", "problems", "explanations"):
            assert first[key] == second[key]


@seeds
def test_reproducer_shows_the_same_failure(seed):
    for _, universe, request, excluded in questions(seed):
        if ask(universe, request, excluded, "--reproducer", "small").status == 1:
            exclusions = [word for name in excluded for word in ("--exclude", name)]
            again = run(
                "explain", *request, *exclusions, "-p", "small", "--arch", "amd64", "--format", "json"
            )
            assert again.json["verdict"] == "impossible"
            assert any(cause["faults"] for cause in again.json["causes"])


@seeds
def test_every_recommends_that_fits_is_added(seed):
    for _, universe, request, excluded in questions(seed):
        found = as_json(universe, request, excluded, "--with-recommends").json
        oracle, configuration = Oracle(universe), chosen(universe, found["configuration"])
        assert (found["verdict"] == "installable") == oracle.suitable(configuration, request, excluded)
        wishes = [(p, text) for p in configuration for kind, text in p.relations if kind == "Recommends"]
        unmet = [(p, text) for p, text in wishes if not any(meets(q, text, p.arch) for q in configuration)]
        reported = [(key_of(w["recommends"]["package"]), w["recommends"]["text"]) for w in found["left_out"]]
        assert sorted(reported) == sorted((p.key, text) for p, text in unmet)
        for larger in oracle.configurations(request, excluded) if unmet else ():
            if larger > configuration:
                assert not any(meets(q, text, p.arch) for p, text in unmet for q in larger)
