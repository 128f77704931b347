"""rules solve and rules validate: the paper's examples, its definition by brute force, and bad files."""

import random
from itertools import combinations

import pytest
from rule_sets import doubled
from support import DATA, put, report, run, spawn

RULES = DATA / "rules"


def configurations(text, *more):
    return {
        " ".join(atoms)
        for atoms in report("rules", "solve", put("model.lp", text), "--all", *more)["configurations"]
    }


def test_the_three_configurations_of_the_pc():
    def validity(atoms):
        found = report(
            "rules", "validate", RULES / "pc.lp", "computer", *atoms.split(), "--require", "finnish_keyboard"
        )
        return [rule["rule"] for rule in found["broken"]], found["unjustified"], found["valid"]

    assert validity("scsi_disk uk_keyboard") == (
        ["finnish_keyboard.", "scsi_controller :- scsi_disk."],
        [],
        False,
    )
    assert validity("ide_disk finnish_keyboard scsi_controller") == ([], ["scsi_controller"], False)
    assert validity("scsi_disk finnish_keyboard scsi_controller") == ([], [], True)


def test_the_papers_rule_sets():
    assert configurations("a | b :- c. c.") == {"a c", "b c", "a b c"}
    assert configurations("a | b :- c.") == {""}
    second = "a | b :- c. 1 { c; c' } 1 :- d. d."
    assert configurations(second) == {"c' d", "a c d", "b c d", "a b c d"}
    assert configurations(second + "a :- not b, d.") == {"a c' d", "a c d", "b c d", "a b c d"}


@pytest.mark.parametrize("name", ["car.lp", "car.toml"])
def test_the_car(name):
    found = report("rules", "solve", RULES / name, "--all")
    assert found["count"] == len(found["configurations"]) == 198
    assert run("rules", "validate", RULES / name, *found["configurations"][-1]).status == 0
    assert found["configurations"] == report("rules", "solve", RULES / "car.lp", "--all")["configurations"]


def test_the_doubled_car():
    assert (
        report("rules", "solve", put("double.lp", doubled((RULES / "car.lp").read_text())), "--count")[
            "count"
        ]
        == 44_456
    )


def test_requirements_restrict_and_justify_nothing():
    assert configurations("{ a; b }. c :- a.", "--require", "c", "--require", "not b") == {"a c"}
    assert configurations("{ a; b }.", "--requirements", put("needs.lp", "a | b. b :- a.")) == {"b", "a b"}
    assert run("rules", "solve", put("model.lp", "{ a }."), "--require", "z").status == 1


def test_some_and_smallest():
    found = report("rules", "solve", RULES / "car.lp", "-n", 3)
    assert (len(found["configurations"]), found["count"]) == (3, None)
    assert configurations("a | b. c :- a. d(1..2) :- b. e.", "--smallest") == {"a c e"}
    assert configurations("{ a }.", "--smallest") == configurations("", "--smallest") == {""}


SHOP = "1 { part(a; b; c) }. price(a, 3). price(b, 3). price(c, 9). #show part/1.\n"


@pytest.mark.parametrize(
    ("objective", "best", "optimum"),
    [
        ("#minimize { P, I : part(I), price(I, P) }.", {"part(a)", "part(b)"}, [(0, "minimize", 3)]),
        (":~ part(I), price(I, P). [P, I]", {"part(a)", "part(b)"}, [(0, "minimize", 3)]),
        ("#maximize { P, I : part(I), price(I, P) }.", {"part(a) part(b) part(c)"}, [(0, "maximize", 15)]),
        (
            "#minimize { 1@2, I : part(I) }. #maximize { P@1, I : part(I), price(I, P) }.",
            {"part(c)"},
            [(2, "minimize", 1), (1, "maximize", 9)],
        ),
    ],
)
def test_only_the_best_configurations_are_left(objective, best, optimum):
    assert configurations(SHOP + objective) == best
    found = report("rules", "solve", "model.lp", "--count")
    assert (found["count"], [tuple(level.values()) for level in found["optimum"]]) == (len(best), optimum)
    assert " ".join(report("rules", "solve", "model.lp")["configurations"][0]) in best


def test_objectives_beside_the_other_options():
    cheap = SHOP + "#minimize { 5 : part(c) }."
    assert configurations(cheap, "--smallest") == {"part(a)", "part(b)"}
    assert run("rules", "solve", "model.lp", "--require", "part(c)", "--count").out == (
        "4 best configurations\nThe least total is 5.\n"
    )
    assert run("rules", "validate", "model.lp", "part(c)").status == 0
    assert run("rules", "solve", "model.lp", "--require", ":- part(_)").status == 1
    assert len(configurations(SHOP + "#minimize { 5 : part(I), price(I, P), P > 9 }.")) == 7
    assert "only rules solve" in run("rules", "analyze", "model.lp").err


@pytest.mark.parametrize("seed", range(15))
def test_the_best_cars_are_the_cheapest_of_all(seed):
    rng = random.Random(seed)
    cars = report("rules", "solve", RULES / "car.lp", "--all")["configurations"]
    prices = {atom: rng.randint(-2, 4) for atom in sorted({atom for car in cars for atom in car})}
    goal, best = rng.choice([("minimize", min), ("maximize", max)])
    elements = "; ".join(f"{price}, {atom} : {atom}" for atom, price in prices.items())
    found = report("rules", "solve", RULES / "car.lp", "--all", "--require", f"#{goal} {{ {elements} }}")
    total = best(sum(map(prices.get, car)) for car in cars)
    assert found["configurations"] == [car for car in cars if sum(map(prices.get, car)) == total]
    assert found["optimum"] == [{"priority": 0, "goal": goal, "total": total}]


def test_a_clash_names_its_rules():
    found = report("rules", "solve", RULES / "car.lp", "--require", "pack(l)", "--require", "frame(conv)")
    assert [rule["rule"] for rule in found["clash"]] == [
        "sunroof :- pack(l).",
        ":- frame(conv), sunroof.",
        "pack(l).",
        "frame(conv).",
    ]


def test_variables_counts_and_a_configuration_file():
    model = put(
        "model.lp", "slot(1..3). 1 { card(S) : slot(S) } 2. fan :- 2 { card(S) }. #show card/1. #show fan/0."
    )
    assert (
        run("rules", "validate", model, "--configuration", put("mine.lp", "card(1). card( 3 ). fan.")).status
        == 0
    )
    assert [
        run("rules", "validate", model, *atoms.split()).status
        for atoms in ("card(1) card(3)", "card(1) fan", "card(X)")
    ] == [1, 1, 2]


ATOMS = "abcde"


def random_rules(rng):
    return [
        (
            rng.choice("|x"),
            *(
                rng.sample(ATOMS, rng.choice(sizes))
                for sizes in ([0, 1, 1, 2, 2, 3], [0, 0, 1, 1, 2], [0, 0, 1])
            ),
        )
        for _ in range(rng.randint(1, 7))
    ]


def written(rule):
    kind, head, positive, negative = rule
    body = ", ".join([*positive, *(f"not {atom}" for atom in negative)]) or "#true"
    return (f"1 {{ {'; '.join(head)} }} 1" if kind == "x" and head else " | ".join(head)) + f" :- {body}."


def is_valid(rules, chosen, obliging=None):
    """Definitions 1 to 3 of the paper. Rules that are not `obliging` only justify."""
    for rule in rules if obliging is None else obliging:
        kind, head, positive, negative = rule
        count = len(chosen.intersection(head))
        if (
            chosen >= set(positive)
            and chosen.isdisjoint(negative)
            and (count == 0 or (kind == "x" and count > 1))
        ):
            return False
    least = set()
    for _ in ATOMS:
        least |= {
            a
            for _, head, pos, neg in rules
            for a in head
            if a in chosen and chosen.isdisjoint(neg) and least >= set(pos)
        }
    return least == chosen


@pytest.mark.parametrize("seed", range(60))
def test_solve_and_validate_follow_the_definition(seed):
    rng = random.Random(seed)
    rules = random_rules(rng)
    subsets = [set(atoms) for size in range(len(ATOMS) + 1) for atoms in combinations(ATOMS, size)]
    valid = [chosen for chosen in subsets if is_valid(rules, chosen)]
    assert configurations("\n".join(map(written, rules))) == {" ".join(sorted(chosen)) for chosen in valid}
    for chosen in valid + rng.sample(subsets, 6):
        assert run("rules", "validate", "model.lp", *chosen).status == (chosen not in valid)
    if not valid:
        clash = [rules[rule["line"] - 1] for rule in report("rules", "solve", "model.lp")["clash"]]
        assert not any(is_valid(rules, chosen, clash) or is_valid(clash, chosen) for chosen in subsets)
        for fewer in combinations(clash, len(clash) - 1):
            assert any(is_valid(rules, chosen, fewer) for chosen in subsets)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('a.\n#include "other.lp".', "#include is not allowed"),
        ("a.\n#script (python)\nopen('ran', 'w')\n#end.", "#script is not allowed"),
        ('%* a comment\n*% #include "other.lp".', "#include is not allowed"),
        ("a.\nb(@f(1)).", "not part of the rule language"),
        ("a.\n#heuristic a. [1, sign]", "not part of the rule language"),
        ("a.\nb :- c d.", "syntax error"),
        ("a.\nb(X) :- not c(X).", "unsafe"),
        ("a.\nb(é).", "lexer error"),
        ("a.\nb(99999999999).", "numbers go up to"),
        ("a.\nb(0x100000000).", "numbers go up to"),
        ("a.\n#const n = @f(1).", "not part of the rule language"),
        ("a.\nb(" + "f(" * 3000 + "1" + ")" * 3001 + ".", "nested too deeply"),
    ],
)
def test_bad_rules_are_refused_with_their_line(text, said):
    put("other.lp", "z.")
    result = run("rules", "solve", put("model.lp", text))
    assert (result.status, "model.lp:2: " in result.err, said in result.err) == (2, True, True), result.err


def test_those_words_may_stand_in_comments_and_strings():
    assert configurations('a("#include é"). % #script') == {'a("#include é")'}


def test_endless_grounding_meets_the_time_out():
    assert (
        spawn("rules", "solve", put("model.lp", "n(0). n(X + 1) :- n(X)."), "--timeout", 0.7).returncode == 3
    )


CSP = '[variables]\nx = [1, 2]\ny = ["a b", "c"]\n\n'


def test_a_plain_csp_and_the_fourth_kind_of_activity():
    text = CSP + '[[constraint]]\nvariables = ["x", "y"]\nallowed = [[1, "a b"]]\n'
    assert report("rules", "solve", put("p.toml", text), "--all")["configurations"] == [
        ["x", "x(1)", "y", 'y("a b")']
    ]
    text = CSP + '[[activity]]\nkind = "always-require-not"\nvariable = "x"\nactive = "y"\n'
    assert 5 in [rule["line"] for rule in report("rules", "solve", put("p.toml", text))["clash"]]


@pytest.mark.parametrize(
    "tail",
    [
        '[[constraint]]\nvariables = ["z"]\nallowed = []',
        '[[constraint]]\nvariables = ["x"]\nallowed = [[3]]',
        '[[constraint]]\nvariables = ["x"]\nalowed = [[1]]',
        '[[activity]]\nkind = "wish"',
        '"x). evil(" = [1]',
        "= broken",
    ],
)
def test_bad_csp(tail):
    result = run("rules", "solve", put("p.toml", CSP + tail))
    assert (result.status, "p.toml:5:" in result.err) == (2, True)
