"""A likely mistake gets a warning with its line and the likely word, and --strict makes it an error."""

import json

import pytest
from machines import Machine
from support import DATA, index, put, report, run

TABLE = (
    "input(platform, (metal; cloud)). input(amount, 0..9). output(kernel). #const limit = 5. "
    "kernel(generic) :- platform(_).\n"
)
MODEL = "computer. ide_disk | scsi_disk :- computer. slot(1..3). 1 { pack(lux; std) } 1. has(P) :- pack(P). #const most = 2.\n"


@pytest.mark.parametrize(
    ("action", "rule", "said"),
    [
        ("analyze", "kernel(cloud) :- platform(clod).", "never clod; did you mean cloud?"),
        ("analyze", "kernel(cloud) :- not platform(sky), platform(metal).", "it takes metal, cloud"),
        ("analyze", "kernel(cloud) :- platform(P), P = clod.", "did you mean cloud?"),
        ("analyze", "kernel(cloud) :- amount(12).", "runs from 0 to 9"),
        ("analyze", "on(P) :- platform(P). kernel(cloud) :- on(clod).", "did you mean cloud?"),
        ("analyze", "for(clod, x). kernel(K) :- platform(P), for(P, K).", "did you mean cloud?"),
        ("analyze", "kernal(cloud) :- platform(cloud).", "no rule uses kernal; did you mean kernel?"),
        ("analyze", "kernel(big) :- amount(A), A > limt * 1.", "did you mean limit?"),
        ("analyze", "kernel(big) :- amount(A), A = limt.", "did you mean limit?"),
        ("analyze", "kernel(A / 0) :- amount(A).", "has no value"),
        ("solve", "controller :- scsi_dsk.", "nothing defines scsi_dsk; did you mean scsi_disk?"),
        ("solve", "fan :- slot.", "did you mean slot/1?"),
        ("solve", ":- has(luxx).", "nothing defines has(luxx); did you mean lux?"),
        ("solve", ":- slot(4).", "nothing defines slot(4)"),
        ("solve", "{ card(S) : slot(S) } mots.", "did you mean most?"),
        ("solve", ":- slot(S), S > top.", "top is no number"),
        ("solve", "#show pak/1.", "did you mean pack?"),
        ("solve", "#minimize { 1 : pak(lux) }.", "did you mean pack?"),
        ("solve", "share(6 / (S - 1)) :- slot(S).", "has no value"),
        ("validate", "controller :- scsi_dsk.", "did you mean scsi_disk?"),
    ],
)
def test_a_mistake_in_rules(action, rule, said):
    path = put("model.lp", (TABLE if action == "analyze" else MODEL) + rule)
    lenient, strict = (run("rules", action, path, "--format", "json", *more) for more in ([], ["--strict"]))
    [warning] = json.loads(lenient.out)["warnings"]
    assert (warning["file"], warning["line"], said in warning["message"]) == ("model.lp", 2, True), warning
    assert (lenient.status < 2, f"model.lp:2: warning: {warning['message']}" in lenient.err) == (True, True)
    assert (strict.status, f"model.lp:2: {warning['message']}" in strict.err, strict.out) == (2, True, "")


def test_mistakes_on_the_command_line():
    found = report(
        "rules",
        "solve",
        put("model.lp", MODEL + ":- slot(most + 2)."),
        "-c",
        "mots=3",
        "--require",
        "not pack(luxx)",
    )
    assert [(w["file"], w["message"].rpartition(" ")[2]) for w in found["warnings"]] == [
        ("--const", "most?"),
        ("--require", "lux?"),
    ]


@pytest.mark.parametrize("name", ["car.lp", "car.toml", "fees.lp", "kernels.lp", "pc.lp"])
def test_the_examples_have_no_mistakes(name):
    path = DATA / "rules" / name
    action = "analyze" if "output(" in path.read_text() else "solve"
    assert report("rules", action, path, "--strict")["warnings"] == []


@pytest.mark.parametrize(
    "rule",
    [
        "#defined extra/0. fan :- extra.",
        ":- pack(P), pack(Q), P < Q. :- pack(P), P > std.",
        "next(S + 1) :- slot(S). last :- next(4).",
        "-fan :- computer. quiet :- -fan.",
        ":- #count { P : pack(P) } > most.",
    ],
)
def test_what_is_meant_gets_no_warning(rule):
    assert report("rules", "solve", put("model.lp", MODEL + rule))["warnings"] == []


PACKAGES = ("telnetd 1; Section: net", "exim4 4.9; Section: non-free/mail; Provides: mail-transport-agent")


@pytest.mark.parametrize(
    ("rule", "said"),
    [
        (':- has("telnet-d").', 'did you mean "telnetd"?'),
        (':- has("Telnetd").', 'did you mean "telnetd"?'),
        (':- has("telnetd:amd64").', 'did you mean "telnetd"?'),
        (':- has("mail-transport-agent").', "only a virtual name"),
        ('banned("telnet-d"). :- has(N), banned(N).', 'did you mean "telnetd"?'),
        (':- in(P), name(P, N), N = "exim".', 'did you mean "exim4"?'),
        (':- in(P), provides(P, "mail-transfer-agent").', 'did you mean "mail-transport-agent"?'),
        (':- in(P), component(P, "nonfree").', 'did you mean "non-free"?'),
        (':- in(P), section(P, "non-free/mail").', "component tells the rest"),
        (':- in(P), architecture(P, "amd46").', 'did you mean "amd64"?'),
        (':- in(P), architecture(P, "all").', 'counts as one for "amd64"'),
        (':- in(P), version(P, V), V > "5.10".', 'use older(P, "5.10")'),
        (':- in(P), older(P, "v5").', "is no version"),
        ('hass("exim4") :- has("telnetd").', "did you mean has?"),
    ],
)
def test_a_mistake_in_a_policy(rule, said):
    options = [index(*PACKAGES), "--policy", put("site.lp", f"\n{rule}")]
    for command in (["explain", "telnetd", "-p"], ["check"]):
        [notice] = report(*command, *options)["notices"]
        assert (notice["file"], notice["line"], said in notice["summary"]) == ("site.lp", 2, True), notice
        lenient, strict = run(*command, *options), run(*command, *options, "--strict")
        assert (lenient.status, said in lenient.words, "site.lp:2" in lenient.words) == (0, True, True)
        assert (strict.status, "site.lp:2: " in strict.err, said in strict.err) == (2, True, True)


def test_a_policy_may_ban_what_debian_has_and_the_input_lacks():
    policy = put("site.lp", ':- in(P), component(P, "contrib"). :- in(P), architecture(P, "i386").')
    assert run("check", index(*PACKAGES), "--policy", policy, "--strict").status == 0


def test_a_name_that_only_the_baseline_lacks_is_no_mistake():
    old = put("Old", "Package: a\nVersion: 1\nArchitecture: amd64\n")
    policy = put("site.lp", ':- has("telnetd"), has("exim4").')
    assert run("check", index(*PACKAGES), "--baseline", old, "--policy", policy, "--strict").status == 0


def test_an_audit_of_a_machine_tells_of_mistakes():
    result = Machine().install("telnetd 1").run("--policy", put("site.lp", ':- has("telnet-d").'))
    assert 'did you mean "telnetd"?' in result.words


def test_a_misspelt_output():
    result = run("rules", "analyze", put("model.lp", "input(x, 0..1).\noutput(fe).\nfee(1)."))
    assert (result.status, "model.lp:2: no rule gives the output fe; did you mean fee?" in result.err) == (
        2,
        True,
    )
