"""The shortcuts on a system, held against the plain model."""

import os
import random
from collections import Counter

import pytest
from inquiries import inquiry_on
from machines import Machine
from shapes import SHAPES
from support import index, run

from debconf_diag.deadline import Deadline
from debconf_diag.logic.solver import Solver
from debconf_diag.model.constraint import Constraint
from debconf_diag.model.scope import Problem
from debconf_diag.planning.planner import YIELDING
from debconf_diag.results.kinds import Kind
from debconf_diag.search import lazy
from debconf_diag.search.network import Network
from debconf_diag.search.propagation import Propagation, refutations

ROUNDS = range(int(os.environ.get("PROPERTY_ROUNDS", 60)))


def system(rng):
    """Twenty installed packages that hold together, and a next release with renames, conflicts and new names."""
    names, new = [f"p{n}" for n in range(20)], [f"n{n}" for n in range(6)]
    installed, offered = [], []

    def some(among, *forms):
        entries = (
            rng.choice(forms).format(*rng.choices(among, k=2))
            for _ in range(rng.choice([0, 1, 1, 2]) * bool(among))
        )
        return ", ".join(entries)

    def stanza(head, **fields):
        return head + "".join(f"; {field}: {value}" for field, value in fields.items() if value)

    for place, name in enumerate(names):
        needs = some(names[:place], "{}", "{} (= 1)", "{} | {}", f"{{}} | {rng.choice(new)}")
        old = stanza(f"{name} 1", Depends=needs, Recommends=some(names, "{}", f"{{}} | {rng.choice(new)}"))
        installed.append(old + "; Status: hold ok installed" * (rng.random() < 0.05))
        offered.append(old)
    for name in rng.sample(names, 12) + new:
        needs = some(names + new, "{}", "{} (>= 2)", "{} | {}")
        fields = {
            "Depends": needs,
            "Breaks": some(names + new, "{} (<< 2)", "{} (<< 2)", "{}"),
            "Recommends": some(names, "{}"),
        }
        if name in new and rng.random() < 0.6:
            fields |= dict.fromkeys(("Replaces", "Provides", "Conflicts"), rng.choice(names))
        offered.append(stanza(f"{name} 2", **fields))
    machine = Machine().install(*installed).offer(*offered).automatic(*rng.sample(names, 14))
    machine.put(
        "etc/apt/preferences",
        f"Package: {' '.join(rng.sample(names, 4))}\nPin: version 1\nPin-Priority: 900\n",
    )
    return inquiry_on(machine, *rng.sample(new + names, 2), *[f"{rng.choice(names)}-"] * (rng.random() < 0.3))


def harm(planner, model):
    return model and [len(packages) for packages in planner.harm.assess(model).levels.values()]


@pytest.mark.parametrize("seed", ROUNDS)
def test_a_part_gives_the_verdict_and_the_least_harm_of_the_whole(seed, monkeypatch):
    monkeypatch.setattr(lazy, "_SMALLEST_BUDGET", 10**9)
    rng = random.Random(seed)
    inquiry = system(rng)
    stage, planner = inquiry.stage, inquiry.planner
    plain = Solver(stage.problem, Deadline(), stage.switchable)
    for yielding in (YIELDING, {Kind.INSTALLED}, {Kind.PIN, Kind.CANDIDATE}, ()):
        part = lazy.LazySolver(
            stage.problem, Deadline(), stage.switchable, inquiry.machine.installed.values()
        )
        hard = [c for c in stage.switchable if c.kind not in yielding]
        present, absent = (rng.sample(list(stage.problem.packages), rng.choice([0, 1])) for _ in range(2))
        if yielding:
            most_loss = rng.choice([None, None, 1])
            ours, theirs = (
                solver.least_harmful(planner.harm, hard, absent, most_loss) for solver in (part, plain)
            )
            assert harm(planner, ours) == harm(planner, theirs)
        assert planner.is_satisfiable(hard, absent) == (plain.solve(hard, absent).configuration is not None)
        ours, theirs = (solver.solve([*hard, *present], absent) for solver in (part, plain))
        assert (ours.configuration is None) == (theirs.configuration is None)
        if ours.configuration is None:
            core = [each for each in (*hard, *present) if each in ours.core]
            assert plain.solve(core, [p for p in absent if p in ours.core]).configuration is None
        else:
            others = [package for package in stage.problem.packages if package not in ours.configuration]
            assert plain.solve([*hard, *ours.configuration], others).configuration is not None


@pytest.mark.parametrize("seed", ROUNDS[::3])
def test_a_part_gives_the_corrections_of_the_whole(seed):
    inquiry = system(random.Random(seed))
    stage = inquiry.stage
    costs = {constraint: 1 for constraint in inquiry.question.asked if constraint in stage.switchable}
    hard = [constraint for constraint in stage.switchable if constraint not in costs]
    ours, theirs = (
        {frozenset(correction.given_up) for correction in solver.corrections(hard, costs, 8)}
        for solver in (stage.solver, Solver(stage.problem, Deadline(), stage.switchable))
    )
    assert ours == theirs


@pytest.mark.parametrize("seed", ROUNDS)
def test_a_kept_trail_refutes_what_a_fresh_one_does(seed):
    rng = random.Random(seed)
    problem = system(rng).stage.problem
    network = Network(problem.constraints)
    later = [constraint for constraint in problem.constraints if constraint.kind == Kind.PIN]
    waived = set(later)
    kept = Propagation(network, waived)
    while True:
        kept.retract()
        found = kept.run(Deadline())
        assert bool(found) == bool(refutations(network, waived, Deadline()))
        for constraints in found:
            assert waived.isdisjoint(constraints)
            assert not Solver(Problem(problem.packages, constraints), Deadline()).is_satisfiable()
        if found:
            waived.add(rng.choice(found[0]))
        elif later:
            waived.difference_update(later)
            kept.reinstate(later)
            later = []
        else:
            break


@pytest.mark.parametrize("shape", ["two of the providers", "providers that all conflict with top"])
def test_undoing_the_trail_costs_no_more_than_making_it(shape, monkeypatch):
    looks = Counter()
    spares = Constraint.spares
    monkeypatch.setattr(Constraint, "spares", lambda *pair: (looks.update([size]), spares(*pair))[1])
    for size in (100, 400):
        assert run("explain", "top", "-p", index(*SHAPES[shape].packages(size))).status == 1
    assert 0 < looks[400] < 6 * looks[100]
