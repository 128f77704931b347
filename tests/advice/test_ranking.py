"""Which repair comes first, and which is not worth showing."""

from itertools import pairwise

import pytest
from inquiries import command_of, harm_of, inquiry_on
from machines import Machine

from debconf_diag.advice.proposal import Aim, Proposal
from debconf_diag.advice.ranking import outdoes, rank
from debconf_diag.advice.standing import confirm_best, repair_of
from debconf_diag.logic.harm import Harm
from debconf_diag.planning.inquiry import Goal
from debconf_diag.planning.simulated import Command

LEVELS = [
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
    "change",
]
GRAVE = LEVELS[:3]


def proposal(aim=Aim.MEET, forgoes="", name="", error="", **counts):
    harm = Harm({level: set(range(counts.get(level, 0))) for level in LEVELS}, set(), {})
    return Proposal(
        aim, command=Command(("install", name), (), harm, error=error), forgoes=frozenset(forgoes)
    )


def test_the_key_follows_the_levels_of_the_model():
    of_model = harm_of(inquiry_on(Machine())).levels
    assert [level for level in of_model if level not in ("vital", "outdated")] == LEVELS
    for worse, lesser in pairwise(LEVELS):
        assert rank(proposal(**{lesser: 9})) < rank(proposal(**{worse: 1}))


@pytest.mark.parametrize("level", LEVELS)
def test_doing_without_comes_before_a_grave_harm_alone(level):
    assert (rank(Proposal(Aim.FORGO)) < rank(proposal(**{level: 1}))) == (level in GRAVE)


def test_mending_comes_first_and_leaving_it_to_others_last():
    aims = [Aim.MEND, Aim.MEET, Aim.SUBSTITUTE, Aim.FORGO, Aim.REFER]
    assert all(
        rank(proposal(better, "ab", change=9)) < rank(proposal(worse)) for better, worse in pairwise(aims)
    )
    assert rank(proposal(forgoes="a", security=1)) < rank(proposal(forgoes="ab"))


@pytest.mark.parametrize(
    ("earlier", "later", "expected"),
    [
        (proposal(), proposal(), True),
        (proposal(hold=1), proposal(hold=1, loss=1), True),
        (proposal(hold=1), proposal(loss=5), False),
        (proposal(hold=1), proposal(loss=6), True),  # to spare a hold is not worth the desktop
        (proposal(hold=1, loss=2), proposal(loss=7), False),
        (proposal(candidate=1, removal=1, change=9), proposal(), True),
        (proposal(forgoes="a"), proposal(forgoes="b"), False),
        (proposal(forgoes="a"), proposal(forgoes="ab"), True),
        (proposal(), proposal(Aim.FORGO, "a"), True),
        (proposal(Aim.FORGO), proposal(loss=1), False),
        (proposal(Aim.MEND), proposal(), False),
        (proposal(), proposal(Aim.REFER), False),
    ],
)
def test_a_repair_must_gain_or_spare_something(earlier, later, expected):
    assert outdoes(earlier, later) == expected


@pytest.mark.parametrize("level", LEVELS[:8])
def test_a_repair_that_avoids_a_kind_of_harm_is_worth_showing(level):
    assert not outdoes(proposal(**{level: 1}), proposal())


def standing(*proposals):
    found = confirm_best(inquiry_on(Machine()), proposals)
    return [each.command.arguments[1] if each.command else None for each in found.proposals], found.refusal


def test_three_stand_and_no_command_twice():
    assert standing(*(proposal(forgoes=name, name=name) for name in "abcd")) == (["a", "b", "c"], "")
    assert standing(proposal(forgoes="a", name="a"), proposal(forgoes="b", name="a")) == (["a"], "")
    assert standing(proposal(name="a"), proposal(name="b", change=1), Proposal(Aim.REFER)) == (
        ["a", None],
        "",
    )


def test_a_command_that_apt_refuses_is_shown_only_if_it_refuses_all():
    refused = [proposal(name="a", error="no archive"), proposal(name="b", error="other words")]
    assert standing(*refused, proposal(name="c")) == (["c"], "")
    assert standing(*refused, Proposal(Aim.FORGO)) == (["a", None], "no archive")
    assert standing(refused[0], *[Proposal(Aim.REFER)] * 3) == (["a", None, None], "no archive")


@pytest.mark.parametrize(
    ("changes", "error", "keeps_yes"), [("app", "", True), ("old-", "", False), ("app", "no", False)]
)
def test_apt_asks_before_a_loss_or_an_unconfirmed_command(changes, error, keeps_yes):
    inquiry = inquiry_on(Machine().install("old").offer("app"))
    command = command_of(inquiry, changes, arguments=("install", "-y"))._replace(error=error)
    repair = repair_of(inquiry, Proposal(Aim.MEET, command=command))
    assert ("-y" in repair.apt_get, repair.simulated, repair.confirmed) == (keeps_yes, not error, True)


def test_a_plan_gets_its_command_when_its_turn_comes():
    inquiry = inquiry_on(Machine().offer("app"), "app")
    goal = Goal(inquiry, next(inquiry.planner.plans(inquiry.question.asked)), inquiry.question.asked)
    [stands] = confirm_best(inquiry, [Proposal(Aim.MEET, goal=goal)]).proposals
    assert stands.command.arguments == ("install", "--no-remove", "app")
