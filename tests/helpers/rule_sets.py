"""Larger rule sets, made from the examples or from a seed. The benchmark uses them too."""

import random
import re


def doubled(car):
    """Each value gets a twin, and each rule other than the choices a copy over the twins."""

    def twins(text):
        return re.sub(r"\((\w+)\)", r"(\1_twin)", text)

    lines = []
    for line in car.splitlines():
        choice = re.fullmatch(r"1 \{ (.*) \} 1 (.*)", line)
        lines += [f"1 {{ {choice[1]}; {twins(choice[1])} }} 1 {choice[2]}"] if choice else [line, twins(line)]
    return "\n".join(lines)


def as_figure_four(fees):
    """The reading in which a negated atom carries the fee itself."""
    text = fees.replace("fee(V / 100) :- ", "fee(M) :- V = M * 100, ")
    return re.sub(r"not (const|min|max)\(_\)", r"not \1(M)", text)


def generated_rules(seed=1):
    """169 rules, with three helpers, over 14 symbolic inputs and 6 ranges of five million."""
    rng = random.Random(seed)
    lines = [f"input(s{n}, (a; b; c; d; e))." for n in range(14)] + [
        f"input(n{n}, 0..5000000)." for n in range(6)
    ]

    def tests():
        chosen = [
            f"{rng.choice(['', '', 'not '])}s{n}({rng.choice('abcde')})" for n in rng.sample(range(14), 3)
        ]
        low = rng.randrange(3_000_000)
        return ", ".join(
            [*chosen, f"n{rng.randrange(6)}(N), N >= {low}, N < {low + rng.randrange(2_000_000)}"]
        )

    lines += [
        f"{helper}({rng.randrange(1, 500)}) :- {tests()}."
        for helper in ("const", "min", "max")
        for _ in range(30)
    ]
    shapes = [
        "fee(K) :- const(K), {}.",
        "fee(M) :- not const(_), min(M), n0(V), V <= 10000 * M, {}.",
        "fee(M) :- not const(_), max(M), n0(V), V >= 10000 * M, {}.",
        "fee(V / 100) :- not const(_), not min(_), not max(_), n0(V), {}.",
    ]
    lines += [rng.choice(shapes).format(tests()) for _ in range(79)]
    return "\n".join([*lines, "output(fee)."])


def comparing_tables(top):
    """Tables over inputs from 0 to `top` that compare them. Each is total and deterministic."""
    inputs = "".join(f"input({name}, 0..{top}).\n" for name in ("balance", "amount", "credit"))
    pairs = {
        "two inputs": ("A", "B"),
        "sums": ("A + A + 250", "B + C"),
        "percentages": ("A + A * 19 / 100", "B + C * 35 / 1000"),
    }
    rows = (("refuse", ">"), ("close", "="), ("pay", "<"))
    return {
        name: inputs
        + "output(action).\n"
        + "".join(
            f"action({action}) :- balance(B), amount(A), credit(C), {left} {sign} {right}.\n"
            for action, sign in rows
        )
        for name, (left, right) in pairs.items()
    }
