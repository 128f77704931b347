"""Arithmetic near clingo's limits is right, or refused at its line. Python's integers are the judge."""

import json
import operator
import random

import pytest
from support import index, put, run

LIMIT = 2**31 - 1
NEAR = [0, 1, 2, 3, 7, 31, 1024, 46340, 46341, 65536, 10**9, 2**30, LIMIT - 1, LIMIT]


def quotient(left, right):
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": quotient,
    "\\": lambda left, right: left - right * quotient(left, right),
    "&": operator.and_,
    "?": operator.or_,
    "^": operator.xor,
}
COMPARISONS = {"<": operator.lt, ">=": operator.ge, "=": operator.eq, "!=": operator.ne}


def random_term(rng, values, depth=2):
    """Its text and its value."""
    if not depth or rng.random() < 0.15:
        return rng.choice([*values.items(), (str(number := rng.choice(NEAR)), number)])
    (left, a), (right, b) = (random_term(rng, values, depth - 1) for _ in "lr")
    sign = rng.choice([*OPERATORS, *"+-**"])
    if rng.random() < 0.2 or (sign in "/\\" and not b):
        return rng.choice(
            [(f"(-{left})", -a), (f"|{left}|", abs(a)), (f"(~{left})", ~a), (f"({left}**2)", a**2)]
        )
    return f"({left} {sign} {right})", OPERATORS[sign](a, b)


def solved(text, *more):
    """The configurations, or the complaint."""
    result = run("rules", "solve", put("model.lp", text), "--all", "--format", "json", *more)
    return (
        result.err if result.status == 2 else {" ".join(c) for c in json.loads(result.out)["configurations"]}
    )


def is_refusal(answer, line=2):
    return isinstance(answer, str) and f"model.lp:{line}: " in answer and "2,147,483,647" in answer


@pytest.mark.parametrize("seed", range(120))
def test_terms_agree_with_python(seed):
    rng = random.Random(seed)
    values = {name: rng.choice(NEAR) * rng.choice([1, 1, -1]) for name in "XY"}
    facts = f"v({values['X']}, {values['Y']}). #show r/1.\n"
    (term, value), (other, other_value) = random_term(rng, values), random_term(rng, values)
    for rule in (f"r({term}) :- v(X, Y).", f"r(Z) :- v(X, Y), Z = {term}.", f"1 {{ r({term}) : v(X, Y) }}."):
        answer = solved(facts + rule)
        assert answer == {f"r({value})"} if abs(value) <= LIMIT else is_refusal(answer), rule
    sign = rng.choice(list(COMPARISONS))
    expected = {"r(1)" if COMPARISONS[sign](value, other_value) else ""}
    assert solved(f"{facts}r(1) :- v(X, Y), {term} {sign} {other}.") == expected
    assert solved(f"{facts}r(1) :- v(X, Y), Z = {term}, Z {sign} {other}.") == expected
    assert run("rules", "validate", "model.lp", *filter(None, expected)).status == 0


@pytest.mark.parametrize("seed", range(40))
def test_sums_agree_with_python(seed):
    rng = random.Random(seed)
    weights = [rng.choice(NEAR[7:]) * rng.choice([1, 1, -1]) for _ in range(rng.randint(2, 3))]
    bound = rng.choice(NEAR) * rng.choice([1, -1])
    facts = (
        "".join(f"w({n}, {weight}). " for n, weight in enumerate(weights))
        + "{ p(N) } :- w(N, _). #show p/1.\n"
    )
    subsets = [[n for n in range(len(weights)) if bits >> n & 1] for bits in range(2 ** len(weights))]
    totals = {" ".join(f"p({n})" for n in subset): sum(weights[n] for n in subset) for subset in subsets}
    elements = "W, N : p(N), w(N, W)"
    for rule, expected in [
        (f":- #sum {{ {elements} }} < {bound}.", {c for c, total in totals.items() if total >= bound}),
        (f":- S = #sum {{ {elements} }}, S * 2 < {bound}.", {c for c, t in totals.items() if t * 2 >= bound}),
        (f"#maximize {{ {elements} }}.", {c for c, total in totals.items() if total == max(totals.values())}),
    ]:
        answer = solved(facts + rule)
        assert answer == expected if sum(map(abs, weights)) <= LIMIT else is_refusal(answer), rule


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("cents(100000000).\nr(C*125/10000) :- cents(C).", "r(1250000)"),
        ("disk(1; 4).\nr(G*1024*1024*1024) :- disk(G), small(G). small(1).", "r(1073741824)"),
        ("#const big = 1024*1024*1024*8.\nr(big/1024).", "r(8388608)"),
        ("n(1). n(X*2) :- n(X), X*2 < 2000000000.\nr(1) :- n(X), n(Y), X*Y > 2**59.", "r(1)"),
        ("n(0).\nr(1) :- n(65536*65536).", ""),
        ("r(2147483646..2147483647).", "r(2147483646) r(2147483647)"),
        ("h(2). big(100000000).\nr(T) :- h(T+1).", "r(1)"),
        ("big(2147483647).\nr(X*2) :- 1 <= X <= 3-1.", "r(2) r(4)"),
        ("r(X+Y) :- 1 <= X, 1 <= Y, X+Y <= 2.", "r(2)"),
        ("p(a, 2000000000). p(b, 2000000000).\nr(S) :- p(K, _), S = #sum { W : p(K, W) }.", "r(2000000000)"),
        ("v(a). big(2147483647).\nr(-X) :- v(X).", "r(-a)"),
    ],
)
def test_what_can_be_held_is_right(text, expected):
    assert solved(text + " #show r/1.") == {expected}


@pytest.mark.parametrize(
    "text",
    [
        "1 { disk(1;2;4) } 1.\nbytes(G*1024*1024*1024) :- disk(G).",
        "n(1).\nn(X*2) :- n(X).",
        "n(2147483640).\nn(Y) :- n(X), Y = X+1.",
        "#const big = 2**31.\nr(f(big)).",
        "a.\nr(1..2**32).",
        "{ a; b }.\n:- 2**32 { a; b }.",
        "{ a }.\n:- #sum { 2**32 : a } > 0.",
        "{ a }.\n#minimize { 2**32 : a }.",
        "a.\n#sum { 2000000000, x : x; 2000000000, y : y } > 1.",
        "a.\nr(9**9**9).",
        "v(65536).\nr :- v(X), (X*X, 1) < (5, 1).",
    ],
)
def test_what_cannot_be_held_is_refused(text):
    assert is_refusal(solved(text))


def test_a_step_beyond_the_range_gets_a_warning():
    result = run("rules", "solve", put("model.lp", "cents(100000000).\nfee(C*125/10000) :- cents(C)."))
    assert (result.status, "model.lp:2: warning: " in result.err, "32 bits" in result.err) == (0, True, True)


def test_a_rule_that_cannot_be_checked_is_refused():
    assert "model.lp:2: with numbers as large as" in solved("h(2147483647).\nr(T) :- h(T-10).")


def test_requirements_and_atoms_on_the_command_line():
    assert solved("1 { d(1; 4) } 1.", "--require", "G*1024*1024*1024 > 2000000000 :- d(G)") == {"d(4)"}
    assert solved("r(n).", "-c", "n=2000000000") == {"r(2000000000)"}
    assert "numbers go up to" in solved("r(n).", "-c", "n=4294967296")
    put("model.lp", "r(0).")
    atoms = ("r(1-1)", "r(65536*65536)", "r(4294967296)")
    assert [run("rules", "validate", "model.lp", atom).status for atom in atoms] == [0, 2, 2]


def test_a_policy_computes_exactly():
    policy = put("site.lp", 'gib("a", 4). :- has(N), gib(N, G), G*1024*1024*1024 > 2000000000.')
    assert run("explain", "a", "-p", index("a"), "--policy", policy).status == 1


@pytest.mark.parametrize(
    ("rule", "whole"),
    [
        ("fee(2.50) :- amount(_).", "in cents, and write: fee(250) :- amount(_)."),
        ("fee(0.01*X) :- amount(X), X > 9.5.", "write: fee(X / 100) :- amount(X), X > 950."),
        ("fee(X * 0.125) :- amount(X).", "write: fee(X * 125 / 1000) :- amount(X)."),
        ('fee(0.005, "1.5").', 'units of 1/1000, and write: fee(5, "1.5").'),
        ("input(x, 0..9.99).", "write: input(x, 0..999)."),
    ],
)
def test_a_decimal_is_shown_in_whole_numbers(rule, whole):
    complaint = solved(f"amount(1).\n{rule}")
    assert ("model.lp:2: " in complaint, whole in complaint, "unexpected" in complaint) == (True, True, False)
