"""rules analyze: the paper's fee table, and regions against enumeration by plain clingo."""

import random
import re
from itertools import product

import clingo
import pytest
from rule_sets import as_figure_four, comparing_tables, generated_rules
from support import DATA, assert_snapshot, put, report, run

FEES = DATA / "rules/fees.lp"
DEAL = ["--input", "country=ch", "--input", "customer=other", "--input", "currency=ch"]


def extents(region):
    return {e["input"]: e["values"] or (e["low"], e["high"]) for e in region["where"]}


def results(region):
    return sorted(result["value"] for result in region["results"])


def test_fees_are_deterministic_but_not_total():
    found = report("rules", "analyze", FEES)
    assert (found["total"], found["deterministic"], found["complete"]) == (False, True, True)
    assert [extents(gap)["value"] for gap in report("rules", "analyze", FEES, *DEAL)["gaps"]] == [
        (100, 500),
        (8001, 999_999),
    ]


def test_fees_overlap_for_large_values():
    [overlap] = report("rules", "analyze", FEES, "-c", "top=3000000")["overlaps"]
    assert extents(overlap) == {
        "country": ["ch"],
        "customer": ["other"],
        "currency": ["ch"],
        "value": (2_000_000, 3_000_000),
    }
    assert results(overlap) == ["10000", "20000"]


def test_the_reading_of_figure_four_has_the_papers_overlap():
    overlaps = report(
        "rules", "analyze", put("four.lp", as_figure_four(FEES.read_text())), "--max-regions", 99
    )["overlaps"]
    wanted = {"country": ["ch"], "customer": ["office"], "type": ["share"], "value": (0, 99)}
    assert (wanted, ["0", "10"]) in [(extents(region), results(region)) for region in overlaps]


def test_one_input_is_evaluated():
    def fee(value):
        result = run("rules", "analyze", FEES, *DEAL, "--input", "type=share", "--input", f"value={value}")
        return result.status, result.out.partition("\n")[0]

    assert [fee(50), fee(200), fee(-1)] == [(0, "fee(10)"), (1, "No rule gives fee for this input."), (2, "")]


def test_every_example_of_a_large_set_evaluates_as_its_region_says():
    found = report("rules", "analyze", put("large.lp", generated_rules()), "--max-regions", 2)
    assert (len(found["gaps"]), len(found["overlaps"]), found["complete"]) == (2, 2, False)
    for region in (*found["gaps"], *found["overlaps"]):
        values = set(
            results(
                report("rules", "analyze", "large.lp", *(f"--input={each}" for each in region["example"]))
            )
        )
        assert not values if region["kind"] == "gap" else len(values) > 1


def test_text():
    put("kernels.lp", (DATA / "rules/kernels.lp").read_text())
    assert_snapshot("kernels.txt", run("rules", "analyze", "kernels.lp").out)


@pytest.mark.parametrize(
    "rules", ["r(1) :- x(X), X < 5. r(1) :- x(X), X > 3.", "h :- x(X), X < 5. h :- x(X), X > 3. r(1) :- h."]
)
def test_the_strong_form(rules):
    path = put("set.lp", f"input(x, 0..9). output(r). {rules}")
    assert run("rules", "analyze", path).status == 0
    [region] = report("rules", "analyze", path, "--strong")["overlaps"]
    assert (region["kind"], extents(region)) == ("two-ways", {"x": (4, 4)})


def test_a_slanted_border_is_one_region():
    path = put(
        "set.lp",
        "input(x, 0..5000000). input(y, 0..5000000). output(r). r(1) :- x(X), y(Y), X + 2 * Y <= 4000000.",
    )
    assert [gap["conditions"] for gap in report("rules", "analyze", path)["gaps"]] == [["x + 2*y > 4000000"]]


@pytest.mark.parametrize("name", comparing_tables(1))
def test_tables_that_compare_inputs_over_large_ranges(name):
    rows = comparing_tables(10**8)[name].splitlines()
    assert run("rules", "analyze", put("set.lp", "\n".join(rows))).status == 0
    found = report("rules", "analyze", put("set.lp", "\n".join(row for row in rows if "close" not in row)))
    [gap] = found["gaps"]
    inputs = [f"--input={each}" for each in gap["example"]]
    assert results(report("rules", "analyze", put("set.lp", "\n".join(rows)), *inputs)) == ["close"]


def test_numbers_are_exact_beyond_32_bits():
    path = put("set.lp", "input(x, 0..2000000000*4). output(r). r(X*1000) :- x(X), X*1000 < 2000000000*3000.")
    assert [extents(gap) for gap in report("rules", "analyze", path)["gaps"]] == [
        {"x": (6 * 10**9, 8 * 10**9)}
    ]
    assert results(report("rules", "analyze", path, "--input", "x=5000000000")) == ["5000000000000"]


@pytest.mark.parametrize(
    ("rule", "said"),
    [
        ("r(X * X) :- x(X).", "linear"),
        ("r(X) :- r(X).", "recursive"),
        ("r(1) :- typo(1).", "neither an input"),
        ("r(1) :- not x(X).", "nothing gives X a value"),
        ("{ r(1) }.", "one atom as its head"),
        ("input(y, 9..1). r(1).", "an input has"),
        ("input(y, 0..2000000000*2000000000). r(1).", "10**18 at most"),
        ("input(y, 0..top). r(1).", "top is no number"),
        ("x(1). r(1).", "is an input"),
    ],
)
def test_what_cannot_be_analysed_is_refused(rule, said):
    result = run("rules", "analyze", put("set.lp", f"input(x, 0..9). output(r).\n{rule}"))
    assert (result.status, "set.lp:2:" in result.err, said in result.err) == (2, True, True)


DOMAINS = {"s": ["a", "b", "c"], "x": range(-3, 9), "y": range(5)}


def random_rules(rng):
    def number():
        return rng.choice(["X", "Y", "X / 2", "X + Y", "2 * X - Y", "X \\ 3", "(X - Y) / 3", "1", "3", "6"])

    def body(helpers):
        tests = [
            f"{number()} {rng.choice(['<', '<=', '=', '!=', '>'])} {number()}",
            f"{rng.choice(['', 'not '])}s({rng.choice('abc')})",
        ]
        tests += [
            rng.choice([f"{h}(_)", f"not {h}(_)", f"not {h}({number()})", f"{h}(H), H > {number()}"])
            for h in helpers
        ]
        return ", ".join(["x(X)", "y(Y)", *rng.sample(tests, rng.randint(1, 2))])

    layers = [("g", ""), ("g", ""), ("h", "g"), *[("r", "gh")] * rng.randint(1, 4)]
    return "\n".join(f"{head}({number()}) :- {body(helpers)}." for head, helpers in layers)


def enumerated(rules):
    control = clingo.Control(["0", "--warn=none"])
    control.add("base", [], f"1 {{ s(a;b;c) }} 1. 1 {{ x(-3..8) }} 1. 1 {{ y(0..4) }} 1.\n{rules}")
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        for model in models:
            atoms = [(atom.name, str(atom.arguments[0])) for atom in model.symbols(atoms=True)]
            point = dict(atoms)
            yield (point["s"], int(point["x"]), int(point["y"])), sum(name == "r" for name, _ in atoms)


def points_of(region):
    """Conditions are in clingo's arithmetic, so clingo reads them."""
    where = {
        name: values if isinstance(values, list) else range(values[0], values[1] + 1)
        for name, values in extents(region).items()
    }
    for s, x, y in product(*({**DOMAINS, **where}.values())):
        sides = (
            re.fullmatch(r"(.*) (<=|>) (.*)", text.replace("x", f"({x})").replace("y", f"({y})"))
            for text in region["conditions"]
        )
        if all((clingo.parse_term(side[1]).number > int(side[3])) == (side[2] == ">") for side in sides):
            yield s, x, y


@pytest.mark.parametrize("seed", range(40))
def test_regions_equal_enumeration(seed):
    rules = random_rules(random.Random(seed))
    path = put("set.lp", f"input(s, (a;b;c)). input(x, -3..8). input(y, 0..4). output(r).\n{rules}")
    found, counts = report("rules", "analyze", path, "--max-regions", 999), dict(enumerated(rules))
    assert sorted(point for gap in found["gaps"] for point in points_of(gap)) == sorted(
        p for p, n in counts.items() if not n
    )
    assert {point for overlap in found["overlaps"] for point in points_of(overlap)} == {
        p for p, n in counts.items() if n > 1
    }
