"""Numbers that the rule language cannot hold as they are written: those too large, and decimals."""

import re
from decimal import Decimal

from debconf_diag.errors import InputError
from debconf_diag.limits import LARGEST_NUMBER
from debconf_diag.rules.language.syntax import code_of

_WHOLE = re.compile(r"(?<![\w'])(?:0x[0-9A-Fa-f]+|0o[0-7]+|0b[01]+|\d{10,})")
_DECIMAL = r"(?<![\w'])(?<!\d\.)\d{1,18}\.\d{1,18}(?!\d)"
_OPERAND = r"[\w']+(?![\w'(]|\.\d)|\([^()]*\)"
_USE = re.compile(
    rf"(?P<sign>(?<!\*)[*/])\s*(?P<after>{_DECIMAL})"
    rf"|(?P<before>{_DECIMAL})\s*\*\s*(?P<operand>{_OPERAND})"
    rf"|(?P<amount>{_DECIMAL})"
)


def check_numbers(code: str, file: str | None) -> None:
    """clingo's parser would wrap them."""
    for found in _WHOLE.finditer(code):
        if len(found[0]) > 100 or int(found[0], 10 if found[0].isdigit() else 0) > LARGEST_NUMBER:
            line = code.count("\n", 0, found.start()) + 1 if file else None
            raise InputError(f"numbers go up to {LARGEST_NUMBER:,}", file, line)


def about_decimals(error: InputError, text: str) -> InputError | None:
    """The parser takes a decimal point for the end of a rule, and stumbles there or soon after."""
    if error.line is None:
        return None
    lines, code = text.split("\n"), code_of(text).split("\n")
    if error.line > len(code) or not (first := re.search(_DECIMAL, code[error.line - 1])):
        return None
    start = end = error.line - 1
    while start > 0 and code[start - 1].strip() and not code[start - 1].rstrip().endswith((".", "]")):
        start -= 1
    while end + 1 < len(code) and not code[end].rstrip().endswith("."):
        end += 1
    rule = " ".join(line.strip() for line in lines[start : end + 1])
    problem = (
        f"{first[0]} is a decimal, and the rule language has whole numbers only; {_in_whole_numbers(rule)}"
    )
    return InputError(problem, error.file, error.line, lines[error.line - 1], first.span())


def _in_whole_numbers(rule: str) -> str:
    """An amount moves to a smaller unit. A factor becomes a fraction, with the division last."""
    uses = list(_USE.finditer(code_of(rule)))
    places = max([2, *(_places(use["amount"]) for use in uses if use["amount"])])
    for use in reversed(uses):
        if use["amount"]:
            whole = str(int(Decimal(use["amount"]).scaleb(places)))
        else:
            factor = use["after"] or use["before"]
            above, below = int(Decimal(factor).scaleb(_places(factor))), 10 ** _places(factor)
            if use["sign"] == "/":
                above, below = below, above
            steps = [use["operand"], f"* {above}" if above != 1 else "", f"/ {below}"]
            whole = " ".join(filter(None, steps))
        rule = rule[: use.start()] + whole + rule[use.end() :]
    unit = "cents" if places == 2 else f"units of 1/{10**places}"
    return f"count every amount in {unit}, and write: {rule}"


def _places(decimal: str) -> int:
    return len(decimal.partition(".")[2].rstrip("0"))
