"""Site policy in explain and check, also against plain clingo on every configuration."""

import json
import random

import clingo
import pytest
from machines import Machine
from oracle import Oracle, key_of, random_question, random_universe, text_of
from support import DATA, index, names, put, report, run

POLICY = DATA / "policy"
BOOKWORM = ["-p", DATA / "bookworm.Packages"]


def test_a_rule_is_cited_with_its_line_and_comment():
    found = report("explain", "nginx", "exim4", *BOOKWORM, "--policy", POLICY / "hardening.lp")
    [cited] = found["causes"][0]["policy"]
    assert (cited["line"], cited["detail"], cited["text"]) == (
        8,
        "Our web servers do not run exim4.",
        ':- web_server, has("exim4").',
    )
    assert run("verify", put("report.json", json.dumps(found))).status == 0


@pytest.mark.parametrize(
    "condition", ['has("a")', 'has("a"), not has("c")', "helper", '2 { has("a"); has("b"); has("c") }']
)
def test_a_policy_brings_nothing_in_without_need(condition):
    policy = put("site.lp", f'helper :- has("a"). helper :- has("b"), has("c"). has("extra") :- {condition}.')
    path = index("a; Depends: b", "b", "c", "extra", "other", "either; Depends: a | other")
    assert names(report("explain", "other", "-p", path, "--policy", policy)["configuration"]) == ["other"]
    assert names(report("explain", "either", "-p", path, "--policy", policy)["configuration"]) == [
        "a",
        "b",
        "either",
        "extra",
    ]


def test_a_policy_brings_packages_in():
    policies = ["--policy", POLICY / "hardening.lp", "--policy", POLICY / "one-mail-server.lp"]
    assert {"fail2ban", "postfix"} <= set(
        names(report("explain", "nginx", *BOOKWORM, *policies)["configuration"])
    )


@pytest.mark.parametrize("mark", ["Section: non-free/games", "Filename: pool/non-free/b/blob.deb"])
def test_nothing_from_non_free(mark):
    path = index("app; Depends: blob", "either; Depends: blob | free", "free", f"blob; {mark}")
    found = report("check", path, "--policy", POLICY / "no-non-free.lp")
    assert (names(found["broken"]), [cause["kind"] for cause in found["causes"]]) == (
        ["app", "blob"],
        ["policy"],
    )
    for format in ("text", "html", "markdown", "junit", "sarif"):
        assert (
            "Nothing from non-free"
            in run("check", path, "--policy", POLICY / "no-non-free.lp", "--format", format).words
        )


def test_installed_and_older():
    policy = put("site.lp", ':- in(P), older(P, "2.0"), not installed(P).')
    machine = Machine().install("old 1").offer("app 3; Depends: old", "new 1")
    assert [machine.run(*request, "--policy", policy).status for request in (["app"], ["new"], [])] == [
        0,
        1,
        0,
    ]


def test_bare_names_mean_strings():
    assert (
        run(
            "explain", "a", "-p", index("a"), "--policy", put("site.lp", "banned(a). :- has(N), banned(N).")
        ).status
        == 1
    )


@pytest.mark.parametrize(
    "rule",
    [
        ':- hass("a").',
        ":- in(P), component(P, non-free).",
        "{ helper }.",
        'name(1, "a").',
        'a :- has("a"). a :- b. b :- a. b :- has("b"). :- a.',
        '#include "x".',
    ],
)
def test_a_rule_that_would_silently_mean_something_else_is_refused(rule):
    result = run("explain", "a", "-p", index("a"), "--policy", put("site.lp", f"\n{rule}"))
    assert (result.status, "site.lp:2:" in result.err) == (2, True), result.err


def random_policy(rng):
    """The rules, and the same as plain constraints."""

    def has():
        return f'has("p{rng.randrange(6)}")'

    def rule():
        group = "; ".join({has(): 0, has(): 0, has(): 0})
        counted = f"{rng.choice(['', '1', '2'])} {{ {group} }} {rng.choice(['1', '1', '2'])}"
        body = ", ".join(
            rng.choice([has(), has(), f"not {has()}", "helper", "not helper"])
            for _ in range(rng.randint(1, 2))
        )
        one = has()
        plain = [
            f":- {body}.",
            f':- in(P), architecture(P, "i386"), {has()}.',
            ':- 2 { in(P) : version(P, "1") }.',
            ":- in(P), in(Q), P != Q, name(P, N), name(Q, N).",
        ]
        return rng.choice(
            [
                (f"{one} :- {body}.", f":- {body}, not {one}."),
                (f"{counted}.", f":- not {counted}."),
                (f"{group.replace(';', ' |')} :- {body}.", f":- {body}, not 1 {{ {group} }}."),
                (rng.choice(plain),) * 2,
            ]
        )

    helper = f"helper :- {has()}, not {has()}.\nhelper :- {has()}, {has()}.\n"
    return [
        helper + "\n".join(texts) for texts in zip(*(rule() for _ in range(rng.randint(1, 2))), strict=True)
    ]


def allowed(policy, configuration):
    facts = (
        f'in({n}). has("{p.name}"). name({n},"{p.name}"). version({n},"{p.version}"). architecture({n},"{p.arch}").'
        for n, p in enumerate(configuration)
    )
    control = clingo.Control(["--warn=none"])
    control.add("base", [], policy + "".join(facts))
    control.ground([("base", [])])
    return control.solve().satisfiable


@pytest.mark.parametrize("seed", range(60))
def test_explain_and_check_agree_with_brute_force(seed):
    rng = random.Random(seed)
    universe = random_universe(rng)
    policy, plain = random_policy(rng)
    oracle = Oracle(universe)
    suitable = [configuration for configuration in oracle.configurations([]) if allowed(plain, configuration)]
    options = [put("Packages", text_of(universe)), "--arch", "amd64", "--policy", put("site.lp", policy)]
    checked = report("check", *options)
    assert set(map(key_of, checked["broken"])) == {p.key for p in set(universe).difference(*suitable)}
    request, _ = random_question(rng, universe)
    found = report("explain", *request, "-p", *options)
    fitting = [
        {p.key for p in configuration}
        for configuration in suitable
        if oracle.suitable(configuration, request)
    ]
    assert (
        set(map(key_of, found["configuration"])) in fitting if fitting else found["verdict"] == "impossible"
    )
    for saved in (checked, found):
        assert run("verify", put("report.json", json.dumps(saved))).status == 0
        assert (
            run("render", "report.json", "--also", "html=page.html", "--also", "markdown=page.md").status == 0
        )


@pytest.mark.parametrize(
    ("rule", "problem"),
    [
        (':- in("a").', "takes a variable"),
        (':- in(P), section(a, "mail").', "takes a variable"),
        (":- in(P), version(P, 2).", "in quotes"),
        (":- in(P), has(P).", "both for a package"),
        (":- in(P), in(Q), version(Q, V), older(P, V).", "written in the policy"),
    ],
)
def test_a_rule_that_could_never_match_is_refused(rule, problem):
    result = run("explain", "a", "-p", index("a"), "--policy", put("policy.lp", f"\n{rule}\n"))
    assert (result.status, "policy.lp:2" in result.err, problem in result.err) == (2, True, True)


def test_a_reproducer_fails_under_the_same_policy():
    packages = index("a; Depends: b", "b; Section: non-free/games")
    policy = put("policy.lp", ':- in(P), component(P, "non-free").')
    run("explain", "a", "-p", packages, "--policy", policy, "--reproducer", "FILE")
    with open("FILE") as reproducer:
        assert run(*reproducer.readline().split()[2:]).status == 1


@pytest.mark.parametrize("on_system", [False, True])
def test_verify_sees_a_rule_broken_through_a_helper(on_system):
    rules = 'ok :- has("a"), has("b"). ok :- has("c"), has("d"). :- has("web"), not ok.'
    where = ["--root", Machine().offer("web", *"abcd").root] if on_system else ["-p", index("web", *"abcd")]
    found = report("explain", "web", *where, "--policy", put("site.lp", rules))
    assert run("verify", put("report.json", json.dumps(found))).status == 0
    for kept in (["web"], ["web", "a"]):
        forged = {**found, "configuration": [p for p in found["configuration"] if p["package"] in kept]}
        assert run("verify", put("report.json", json.dumps(forged))).status == 1


def test_verify_sees_an_audit_that_passed_wrongly():
    rules = 'ok :- has("a"), has("b"). ok :- has("c"), has("d"). :- has("web"), not ok.'
    machine = Machine().install("web", "a", "b").offer("c", "d")
    found = report("explain", "--root", machine.root, "--policy", put("site.lp", rules))
    assert run("verify", put("report.json", json.dumps(found))).status == 0
    put("site.lp", rules.replace('has("b")', 'has("d")'))
    assert run("verify", "report.json").status == 1


@pytest.mark.parametrize("rule", [':- hass("a").', ":- has(N), not has(M).", ':- has("a"), 1 / 0 > 0.'])
def test_an_error_names_the_right_one_of_two_files(rule):
    files = [put("one.lp", ':- has("a"), has("b"), not has("a").'), put("two.lp", rule)]
    assert "two.lp:1: " in run("check", index("a", "b"), *(f"--policy={file}" for file in files)).err
