"""The command that is shown is the shortest that apt carries out faithfully."""

import re

import pytest
from machines import Machine
from support import needs_program, put, stanzas

from debconf_diag.errors import OutOfTimeError
from debconf_diag.system.apt.simulation import Simulator

pytestmark = needs_program("apt-get")


def command(machine, *request):
    advice = machine.advise(*request)
    assert advice.first["simulated"]
    return " ".join(advice.first["apt_get"])


def test_the_request_as_it_is_comes_first():
    assert (
        command(Machine().install("old").offer("app; Conflicts: old; Depends: lib", "lib"), "app")
        == "install app"
    )


def test_then_what_apt_cannot_know():
    machine = Machine().install("old").offer("app; Conflicts: old; Depends: lib (= 1)", "lib 1", "lib 2")
    assert command(machine, "app") == "install app lib=1"


def astray():
    """A Recommends leads apt to upgrade d, and so to remove e."""
    return (
        Machine()
        .install("d", "e; Depends: d (<< 2)")
        .offer("a; Recommends: d (>= 2); Depends: lib", "d 2", "lib")
    )


def test_then_without_the_recommends_that_lead_apt_astray():
    assert command(astray(), "a") == "install --no-install-recommends a"


def greedy():
    """apt takes the first alternative, which costs a chain of three packages."""
    machine = Machine().install("base", "mid; Depends: base", "top; Depends: mid", "old")
    return machine.offer("app; Depends: x | y; Conflicts: old", "x; Conflicts: base", "y")


def test_then_the_losses_that_are_meant_and_the_top_of_what_is_to_stay():
    words = command(greedy(), "app").split()
    assert words[:2] == ["install", "app"] and "old-" in words and not {"mid", "base"} & set(words)


def test_then_the_alternative_that_apt_would_miss():
    machine = Machine().offer("app; Depends: x | y, lib", "x", "y", "lib")
    assert command(machine, "app", "--policy", put("site.lp", ':- has("x").')) == "install app y"


def test_with_little_time_left_it_is_spelt_out_at_once():
    assert command(greedy(), "app", "--timeout", "14") == "install app old- y"


def test_a_plan_that_apt_had_no_time_to_order_is_not_confirmed(monkeypatch):
    outcome = Simulator.outcome

    def late(self, arguments, *, ordered):
        if ordered:
            raise OutOfTimeError
        return outcome(self, arguments, ordered=ordered)

    monkeypatch.setattr(Simulator, "outcome", late)
    found = Machine().offer("app").explain("app")
    assert (found["simulated"], found["apt_get"]) == (False, ["install", "--no-remove", "app"])


def test_where_apt_refuses_every_command_none_is_shown_for_a_plain_request():
    machine = Machine().offer()
    put(
        next(machine.root.glob("var/lib/apt/lists/*Packages")),
        "Package: app\nVersion: 1\nArchitecture: amd64\n",
    )
    found = machine.explain("app")
    assert (found["verdict"], found["apt_get"]) == ("installable", None)
    assert "Can't find a source" in found["notices"][0]["detail"]


@pytest.mark.parametrize("seconds", ["14", "60"])
def test_a_command_that_does_more_than_the_plan_is_never_taken(seconds):
    assert astray().advise("a", "--timeout", seconds).changed("remove") == []


def asked_of_apt(machine, *request):
    """The commands that were judged, in turn. apt may have been started on others, ahead of need."""
    result = machine.run(*request, "--debug", "--format", "json")
    taken = [" ".join(repair["apt_get"]) for repair in result.json["repairs"][:1] if repair["simulated"]]
    return list(dict.fromkeys([*re.findall(r"passed over: apt-get (.*)", result.err), *taken]))


def test_apt_is_told_more_only_where_it_went_astray():
    assert asked_of_apt(greedy(), "app") == [
        "install app",
        "install --no-install-recommends app",
        "install app old- top",
        "install app old- top y",
    ]


def test_the_last_resort_names_the_whole_plan():
    machine = Machine().install("old", "other").offer()
    listed = stanzas("app; Conflicts: old; Depends: x | y, lib", "x; Depends: gone", "y", "lib")
    put(
        next(machine.root.glob("var/lib/apt/lists/*Packages")), listed
    )  # without Filename, so apt refuses all
    assert asked_of_apt(machine, "app") == [
        "install app",
        "install app old-",
        "install app old- y",
        "install --no-install-recommends app old- y",
        "install --no-install-recommends app old- y lib",
    ]
