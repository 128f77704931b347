"""Reading a user's rules with clingo's parser, and refusing what is not part of the rule language."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import clingo
from clingo import ast
from clingo.ast import AST, ASTType

from debconf_diag.errors import InputError

_DIRECTIVES = (ASTType.Definition, ASTType.ShowSignature, ASTType.Defined)
_REACHING_OUT = re.compile(r"#(include|script)")
_MESSAGE = re.compile(r"<\w+>:(\d+):(\d+)(?:-(?:(\d+):)?(\d+))?: \w+: (.*)", re.DOTALL)
_DEEPEST_TERM = 60
_LARGEST_NUMBER = 2**31 - 1


class Source(NamedTuple):
    """A rule as its author wrote it."""

    file: str
    line: int
    text: str
    comment: str = ""


class Rule(NamedTuple):
    tree: AST
    source: Source


class RuleFile(NamedTuple):
    """`a | b` has been turned into `1 { a; b }`, since it means at least one and not a minimal choice."""

    name: str
    rules: list[Rule]
    directives: list[AST]


def parse_rules(text: str, name: str, constants: Mapping[str, str] | None = None) -> RuleFile:
    """`constants` override the file's #const definitions."""
    _screen(text, name)
    lines = text.encode().split(b"\n")
    statements = _parsed(text, name, text)
    comments = {s.location.begin.line: s for s in statements if s.ast_type == ASTType.Comment}
    found = RuleFile(name, [], [])
    for statement in statements:
        kind, begin = statement.ast_type, statement.location.begin
        if kind == ASTType.Rule:
            _check_nodes(statement, name)
            source = Source(
                name, begin.line, _written(statement, lines), _comment(statement, comments, lines)
            )
            found.rules.append(Rule(_at_least_one(statement, name), source))
        elif kind in _DIRECTIVES:
            if not (kind == ASTType.Definition and statement.name in (constants or ())):
                found.directives.append(statement)
        elif kind != ASTType.Comment and str(statement) != "#program base.":
            raise InputError(f"not part of the rule language: {_written(statement, lines)}", name, begin.line)
    for constant, value in (constants or {}).items():
        definition = f"#const {constant}={value}."
        if not re.fullmatch(r'#const [a-z]\w*=(-?\d{1,9}|[a-z]\w*|"[ !#-\[\]-~]*")\.', definition, re.ASCII):
            raise InputError(
                f"a constant is a name with a number, a name or a string as its value, not {constant}={value}"
            )
        found.directives.append(_parsed(definition, name, definition)[1])
    return found


def _screen(text: str, name: str) -> None:
    """clingo's parser follows an include as it reads it, so a copy with those words spoilt is tried first.

    If that copy parses, the words stand only in comments and strings. Characters beyond ASCII are spoilt
    too, because clingo would quote half of one in its message.
    """
    spoilt = re.sub(r"[^\x00-\x7f]", "`", _REACHING_OUT.sub(lambda found: f"#x{found[1][1:]}", text))
    code = re.sub(r'"(?:\\.|[^"\\\n])*"|%.*', lambda found: " " * len(found[0]), spoilt)
    for found in re.finditer(r"(?<![\w'])\d{10,}|(?:[-~(|]\s*){500}", code):
        if not found[0].isdigit() or len(found[0]) > 10 or int(found[0]) > _LARGEST_NUMBER:
            problem = (
                f"numbers go up to {_LARGEST_NUMBER:,}"
                if found[0].isdigit()
                else "a term is nested too deeply"
            )
            raise InputError(problem, name, code.count("\n", 0, found.start()) + 1)
    for number, line in enumerate(code.split("\n"), 1):
        if line.count("(") - line.count(")") > 500 or len(re.findall(r"[-+*/]", line)) > 5000:
            raise InputError("a term is nested too deeply", name, number)
    _parsed(spoilt, name, text)


def _parsed(text: str, name: str, original: str) -> list[AST]:
    statements: list[AST] = []
    messages: list[str] = []
    try:
        ast.parse_string(text, statements.append, logger=lambda _, message: messages.append(message))
    except RuntimeError as error:
        raise located(messages[0] if messages else str(error), name, original) from None
    return statements


def located(message: str, name: str, text: str = "") -> InputError:
    """One of clingo's messages as an error with file, line and span."""
    found = _MESSAGE.match(message)
    if found is None:
        return InputError(" ".join(message.split()), name)
    line, start = int(found[1]), int(found[2]) - 1
    excerpt = "".join(text.split("\n")[line - 1 : line])
    problem = " ".join(re.sub(r"<\w+>:[-\d:]+: note:", "", found[5]).split())
    if reaching := _REACHING_OUT.match(excerpt, start):
        problem = f"{reaching[0]} is not allowed in a rule file"
    end = int(found[4]) - 1 if found[4] and not found[3] else start + 1
    return InputError(problem, name, line, excerpt or None, (start, max(end, start + 1)))


def nodes(tree: AST) -> Iterator[tuple[AST, int]]:
    """Every node of a tree, with its depth."""
    stack = [(tree, 0)]
    while stack:
        node, depth = stack.pop()
        yield node, depth
        for key in node.child_keys:
            child = getattr(node, key)
            stack += [(each, depth + 1) for each in ([child] if isinstance(child, AST) else child or ())]


def _check_nodes(rule: AST, name: str) -> None:
    text = str(rule)
    # Walking a tree is slow, and most rules are too short and too plain to need it.
    for node, depth in nodes(rule) if len(text) > _DEEPEST_TERM or "&" in text or "@" in text else ():
        calls_out = node.ast_type == ASTType.Function and node.external
        if calls_out or node.ast_type == ASTType.TheoryAtom or depth > _DEEPEST_TERM:
            problem = (
                "a term is nested too deeply"
                if depth > _DEEPEST_TERM
                else f"not part of the rule language: {node}"
            )
            raise InputError(problem, name, rule.location.begin.line)


def _at_least_one(rule: AST, name: str) -> AST:
    head = rule.head
    if head.ast_type != ASTType.Disjunction:
        return rule
    if any(element.literal.sign != ast.Sign.NoSign for element in head.elements):
        raise InputError("'not' may not stand in a head", name, rule.location.begin.line)
    one = ast.Guard(ast.ComparisonOperator.LessEqual, ast.SymbolicTerm(head.location, clingo.Number(1)))
    return rule.update(head=ast.Aggregate(head.location, one, head.elements, None))


def _written(statement: AST, lines: list[bytes]) -> str:
    begin, end = statement.location.begin, statement.location.end
    span = lines[begin.line - 1 : end.line]
    span[-1] = span[-1][: end.column - 1]
    span[0] = span[0][begin.column - 1 :]
    return " ".join(line.decode(errors="replace").strip() for line in span)


def _comment(rule: AST, comments: Mapping[int, AST], lines: list[bytes]) -> str:
    """The comment after a rule on its last line, or else the comment lines right above it."""
    after = comments.get(rule.location.end.line)
    above: list[AST] = []
    line = rule.location.begin.line - 1
    while line in comments and lines[line - 1].lstrip().startswith(b"%"):
        above.insert(0, comments[line])
        line -= 1
    return " ".join(
        " ".join(comment.value.strip("%*").split()) for comment in ([after] if after else above)
    ).strip()
