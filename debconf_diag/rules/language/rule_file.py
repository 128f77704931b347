"""Reading a user's rules with clingo's parser, and refusing what is not part of the rule language."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import clingo
from clingo import ast
from clingo.ast import AST, ASTType

from debconf_diag.errors import InputError
from debconf_diag.rules.language.numerals import about_decimals, check_numbers
from debconf_diag.rules.language.syntax import code_of, nodes

_DIRECTIVES = (ASTType.Definition, ASTType.ShowSignature, ASTType.Defined)
_REACHING_OUT = re.compile(r"#(include|script)")
_MESSAGE = re.compile(r"<\w+>:(\d+):(\d+)(?:-(?:(\d+):)?(\d+))?: \w+: (.*)", re.DOTALL)
_DEEPEST_TERM = 60


class Source(NamedTuple):
    """A rule as its author wrote it."""

    file: str
    line: int
    text: str
    comment: str = ""


class Rule(NamedTuple):
    tree: AST
    source: Source


class Objective(NamedTuple):
    """One element of a #minimize. clingo's parser has negated the weight of one that is to be `maximized`."""

    tree: AST
    source: Source
    maximized: bool


class RuleFile(NamedTuple):
    """`a | b` has been turned into `1 { a; b }`, since it means at least one and not a minimal choice."""

    name: str
    rules: list[Rule]
    directives: list[AST]
    objectives: list[Objective]

    @property
    def statements(self) -> list[Rule | Objective]:
        return [*self.rules, *self.objectives]

    def refuse_objectives(self) -> None:
        for objective in self.objectives[:1]:
            problem = "#minimize and #maximize choose among configurations, so only rules solve takes them"
            raise InputError(problem, self.name, objective.source.line)


def parse_rules(text: str, name: str, constants: Mapping[str, str] | None = None) -> RuleFile:
    """`constants` override the file's #const definitions."""
    _screen(text, name)
    lines = text.encode().split(b"\n")
    statements = _parsed(text, name, text)
    comments = {s.location.begin.line: s for s in statements if s.ast_type == ASTType.Comment}
    found = RuleFile(name, [], [], [])
    for statement in statements:
        kind, begin = statement.ast_type, statement.location.begin
        if kind == ASTType.Rule:
            _check_nodes(statement, name)
            source = Source(
                name, begin.line, _written(statement, lines), _comment(statement, comments, lines)
            )
            found.rules.append(Rule(_at_least_one(statement, name), source))
        elif kind == ASTType.Minimize:
            _check_nodes(statement, name)
            before = b"\n".join([*lines[: begin.line - 1], lines[begin.line - 1][: begin.column + 1]])
            goal = re.findall(r"#maximi|#minimi|:~", code_of(before.decode(errors="replace")))[-1]
            source = Source(name, begin.line, _written(statement, lines))
            found.objectives.append(Objective(statement, source, goal == "#maximi"))
        elif kind in _DIRECTIVES:
            _check_nodes(statement, name)
            if not (kind == ASTType.Definition and statement.name in (constants or ())):
                found.directives.append(statement)
        elif kind != ASTType.Comment and str(statement) != "#program base.":
            raise InputError(f"not part of the rule language: {_written(statement, lines)}", name, begin.line)
    for constant, value in (constants or {}).items():
        definition = f"#const {constant}={value}."
        if not re.fullmatch(r'#const [a-z]\w*=(-?\d+|[a-z]\w*|"[ !#-\[\]-~]*")\.', definition, re.ASCII):
            raise InputError(
                f"a constant is a name with a whole number, a name or a string as its value, not {constant}={value}"
            )
        check_numbers(code_of(definition), None)
        found.directives.append(_parsed(definition, name, definition)[1])
    return found


def _screen(text: str, name: str) -> None:
    """clingo's parser follows an include as it reads it, so a copy with those words spoilt is tried first.

    If that copy parses, the words stand only in comments and strings. Characters beyond ASCII are spoilt
    too, because clingo would quote half of one in its message.
    """
    spoilt = re.sub(r"[^\x00-\x7f]", "`", _REACHING_OUT.sub(lambda found: f"#x{found[1][1:]}", text))
    code = code_of(spoilt)
    check_numbers(code, name)
    if found := re.search(r"(?:[-~(|]\s*){500}", code):
        raise InputError("a term is nested too deeply", name, code.count("\n", 0, found.start()) + 1)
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
        refusal = located(messages[0] if messages else str(error), name, original)
        raise about_decimals(refusal, original) or refusal from None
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
