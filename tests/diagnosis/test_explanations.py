"""Causes, proofs, hints, repairs, verify and time-outs."""

import json
import os
import signal
import subprocess
import time
from functools import partial

import pytest
from support import COMMAND, DATA, explain, index, needs_archive, pigeonhole, put, report, run, spawn


def test_a_conflict_that_both_sides_declare_is_one_fault():
    assert len(explain("a b", "a; Conflicts: b; Breaks: b", "b; Conflicts: a")["causes"]) == 1


def test_items_that_are_not_involved_are_named():
    found = explain("a fine b", "a; Conflicts: b", "b", "fine")
    assert (found["causes"][0]["request"], found["not_involved"]) == (["a", "b"], ["fine"])


def test_causes_stop_at_the_stated_number():
    found = explain("app", "app; Depends: x1, x2, x3", options=["--max-causes", 2])
    assert (len(found["causes"]), found["complete"]) == (2, False)
    assert explain("app", "app; Depends: x1, x2", options=["--max-causes", 2])["complete"]


@pytest.mark.parametrize("trouble", ["Depends: gone", "Conflicts: app", "Depends: lib", "Depends: gone{n}"])
def test_two_hundred_providers_fit_a_screen(trouble):
    providers = [f"p{n}; Provides: api; {trouble.format(n=n)}" for n in range(200)]
    result = run("explain", "app", "-p", index("app; Depends: api", "lib; Depends: gone", *providers))
    assert result.status == 1
    assert len(result.out.splitlines()) <= 26


def test_a_repeated_subtree_is_told_once():
    packages = [
        "app; Depends: a | b",
        "a; Depends: lib",
        "b; Depends: mid",
        "mid; Depends: lib",
        "lib; Depends: gone",
    ]
    text = run("explain", "app", "-p", index(*packages)).out
    assert text.count("lib depends on gone, which is in no index  ") == 1
    assert "as shown in another branch" in text


@pytest.mark.parametrize(
    ("wanted", "there", "kind"),
    [
        ("lib (>= 2)", "lib 1", "versions"),
        ("api (>= 2)", "impl; Provides: api", "unversioned-provides"),
        ("api (>= 2)", "impl; Provides: api (= 1)", "provided-versions"),
        ("lib:arm64", "lib", "other-architecture"),
        ("tool", "tool:i386", "not-multiarch"),
        ("tool:any", "tool", "not-allowed"),
        ("libssl1.1", "libssl3", "other-soname"),
        ("libssl3", "libssl3t64", "other-soname"),
        ("libcurl3t64-gnutls", "libcurl3-gnutls", "other-soname"),
        ("libxml2", "libxml2-16", "other-soname"),
        ("libx264-160", "libx264-164", "other-soname"),
        ("libz-ocaml-7q5f6", "libz-ocaml; Provides: libz-ocaml-0ne56", "other-soname"),
        ("libx264-160", "libx265-199", None),
        ("libssl1.1", "libssl-dev", None),
        ("libssl1.1", "libssh4", None),
        ("postfx", "postfix", None),
    ],
)
def test_what_is_there_instead(wanted, there, kind):
    [cause] = explain("app", f"app; Depends: {wanted}", there)["causes"]
    assert [hint["kind"] for hint in cause["hints"]] == [kind] * bool(kind)


def test_a_repair_that_would_not_work_is_not_offered():
    found = explain("app", "app; Depends: lib (>= 2)", "lib 1; Depends: gone")
    assert [action["kind"] for repair in found["repairs"] for action in repair["actions"]] == ["supply"]
    assert "own dependencies are unknown" in found["repairs"][0]["summary"]


def test_relations_in_a_repair_become_apt_arguments():
    found = report("explain", "lib (>= 1)", "bad", "-p", index("lib 2", "bad; Depends: gone"))
    assert found["repairs"][0]["apt"] == ["lib:amd64=2"]


def test_two_processes_print_the_same_bytes():
    arguments = [
        "explain",
        "postfix",
        "exim4",
        "chrony",
        "ntpsec",
        "-p",
        DATA / "bookworm.Packages",
        "--format",
        "json",
    ]
    assert len({spawn(*arguments, env={"PYTHONHASHSEED": seed}).stdout for seed in "123"}) == 1


def test_small_pigeonhole_is_impossible():
    found = explain("all", *pigeonhole(4, 3))
    assert (found["verdict"], found["causes"][0]["minimised"]) == ("impossible", True)
    assert run("verify", put("report.json", json.dumps(found))).status == 0


def test_large_pigeonhole_is_never_called_installable():
    result = spawn("explain", "all", "-p", index(*pigeonhole(12, 11)), "--timeout", 1, "--format", "json")
    assert (result.returncode, json.loads(result.stdout)["verdict"]) in ((1, "impossible"), (3, "undecided"))


def test_time_out_after_the_verdict_keeps_it():
    packages = [*pigeonhole(14, 13), "app; Depends: all, gone"]
    found = explain("app", *packages, options=["--timeout", 1.5])
    assert (found["verdict"], found["timed_out"], found["complete"]) == ("impossible", True, False)
    assert found["causes"][0]["facts"][0]["relation"] == "gone"


def test_ctrl_c_stops_clingo():
    os.mkfifo("pipe")
    # A job in the background inherits an ignored SIGINT.
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        [*COMMAND, "explain", "all", "-p", "pipe"], stderr=subprocess.PIPE, preexec_fn=listen
    ) as process:
        index(*pigeonhole(15, 14), name="pipe")  # returns once the command has started reading
        time.sleep(0.7)
        process.send_signal(signal.SIGINT)
        assert (process.wait(30), process.stderr.read()) == (130, b"")


@needs_archive
def test_real_explanations_are_short_and_complete(archive):
    text = spawn("explain", "design-desktop", "-p", archive("bookworm-amd64"), text=True).stdout
    assert len(text.splitlines()) <= 35
    for fault in ("breaks webext-dav4tbsync", "likewise for webext-tbsync", "thunderbird (<= 1:128.x)"):
        assert fault in text
    assert (
        len(spawn("explain", "postfix", "exim4", "-p", archive("bookworm-amd64")).stdout.splitlines()) <= 25
    )
