"""Which of apt's plans may stand for ours."""

import pytest
from inquiries import command_of, goal_of, inquiry_on
from machines import Machine
from support import put

from debconf_diag.logic.harm import Harm
from debconf_diag.planning.faithfulness import is_faithful, is_no_worse, serves

LEVELS = [
    "vital",
    "loss",
    "core",
    "release",
    "security",
    "downgrade",
    "hold",
    "pin",
    "phasing",
    "candidate",
    "removal",
]
ELASTIC = ["core", "release", "pin", "candidate", "removal"]


def harm(**counts):
    return Harm({level: set(range(counts.get(level, 0))) for level in (*LEVELS, "change")}, set(), {})


@pytest.mark.parametrize("level", LEVELS)
def test_apt_may_add_no_new_kind_of_harm(level):
    assert not is_no_worse(harm(**{level: 1}), harm())


@pytest.mark.parametrize("level", LEVELS)
def test_how_much_more_apt_may_do_of_a_harm_that_the_plan_has(level):
    most = 2 * 3 + 10 if level in ELASTIC else 3
    planned = harm(**{level: 3})
    assert [is_no_worse(harm(**{level: count}), planned) for count in (0, most, most + 1)] == [
        True,
        True,
        False,
    ]


def test_changes_are_free_and_so_is_a_clean_up_that_the_user_asked_for():
    assert is_no_worse(harm(change=500), harm())
    assert is_no_worse(harm(removal=50), harm(), cleans_up=True)
    assert not any(is_no_worse(harm(**{level: 1}), harm(), cleans_up=True) for level in LEVELS[:-1])


@pytest.fixture
def machine():
    machine = Machine().install("lib", "spare", "old", "init; Protected: yes").automatic("spare")
    successors = (f"new-{name}; Replaces: {name}; Provides: {name}" for name in ("old", "init"))
    return machine.offer("app; Depends: dep", "dep", "extra", "lib 2", "init 2", "banned", *successors)


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        ("app dep", "app dep extra", True),
        ("app dep", "app dep lib=2", True),
        ("app dep", "app dep init=2", True),
        ("app dep", "dep", False),
        ("app dep", "app", False),
        ("app dep", "app dep new-old old-", False),  # no harm, but a removal where we said that there is none
        ("app dep spare-", "app dep spare- new-old old-", True),
        ("app dep spare-", "app dep spare- old-", False),
        ("app dep spare-", "app dep spare- new-init init-", False),
    ],
)
def test_apts_plan_against_ours(machine, ours, theirs, expected):
    inquiry = inquiry_on(machine, "app")
    assert is_faithful(command_of(inquiry, *theirs.split()), goal_of(inquiry, *ours.split())) == expected


def test_a_clean_up_counts_only_if_it_was_asked_for(machine):
    inquiry = inquiry_on(machine, "extra")
    lines = (("install", "--auto-remove"), ("install",))
    commands = (command_of(inquiry, "extra", "spare-", arguments=line) for line in lines)
    assert [is_faithful(command, goal_of(inquiry, "extra")) for command in commands] == [True, False]


@pytest.mark.parametrize(("ours", "theirs"), [(["lib=2"], []), ([], ["lib=2"]), (["lib=2"], ["lib=2"])])
def test_a_named_package_moves_just_if_the_plan_moves_it(machine, ours, theirs):
    inquiry = inquiry_on(machine, "lib")
    assert is_faithful(command_of(inquiry, *theirs), goal_of(inquiry, *ours)) == (ours == theirs)


@pytest.mark.parametrize(
    ("rule", "changes", "expected"),
    [
        (':- has("banned").', ["banned"], False),
        (':- has("banned").', ["extra"], True),
        (':- not has("extra").', [], False),
        ('both :- has("extra"), has("dep"). :- not both, not has("banned").', ["extra", "dep"], True),
        ('both :- has("extra"), has("dep"). :- not both, not has("banned").', ["extra"], False),
    ],
)
def test_the_policy_holds_though_apt_does_not_know_it(machine, rule, changes, expected):
    inquiry = inquiry_on(machine, policy=(put("site.lp", rule),))
    assert serves(command_of(inquiry, *changes), inquiry, ()) == expected


def test_a_plan_that_cannot_be_unpacked_does_not_serve():
    inquiry = inquiry_on(Machine().offer("core; Pre-Depends: ink", "ink; Depends: core"))
    assert not serves(command_of(inquiry, "core", "ink"), inquiry, ())


def test_a_build_is_served_by_its_dependencies():
    machine = Machine().offer("build-essential", "dep")
    control = put("control", "Source: tool\nBuild-Depends: dep\n\nPackage: tool\nArchitecture: any\n")
    inquiry = inquiry_on(machine, "src:tool", indexes=(control,))
    commands = (command_of(inquiry, *names) for names in (["build-essential", "dep"], ["build-essential"]))
    assert [serves(command, inquiry, inquiry.question.asked) for command in commands] == [True, False]
