"""Relations between packages (Policy 7.1): their syntax, and what a version bound admits."""

import operator
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from debconf_diag import limits
from debconf_diag.control.version import version_key

NAME = r"[A-Za-z0-9][-A-Za-z0-9+._]*+"
_ATOM = re.compile(
    rf"\s*+({NAME})(?::([-A-Za-z0-9]++))?\s*+"
    rf"(?:\(\s*+(<<|<=|>=|>>|[=<>])?\s*+([^\s(),|<=>!$][^\s(),|<=>$]{{0,{limits.VERSION_BYTES}}}+)\s*+\)\s*+)?",
    re.ASCII,
)
_RESTRICTIONS = re.compile(
    r"(?:\[\s*+(?:!?[-\w]++\s*+)+\]\s*+)?(?:<\s*+(?:!?[-\w.+]++\s*+)+>\s*+)*", re.ASCII
)
_FOLD = re.compile(r"[ \t]*+\n\s*")
_MODERN = {"<": "<=", ">": ">=", None: "="}
COMPARISONS: dict[str, Callable[[str, str], bool]] = {
    "<<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">>": operator.gt,
}


def within_bound(version: str, comparison: str, bound: str) -> bool:
    """An empty version, which is an unversioned Provides, meets no bound."""
    if version == bound:
        return "=" in comparison
    return bool(version) and COMPARISONS[comparison](version_key(version), version_key(bound))


class Atom(NamedTuple):
    """One alternative, such as `libc6:any (>= 2.36)`. Absent parts are empty."""

    name: str
    qualifier: str = ""
    operator: str = ""
    version: str = ""

    def admits(self, version: str) -> bool:
        return not self.operator or within_bound(version, self.operator, self.version)

    def __str__(self) -> str:
        name = f"{self.name}:{self.qualifier}" if self.qualifier else self.name
        return f"{name} ({self.operator} {self.version})" if self.operator else name


class RelationSyntaxError(ValueError):
    def __init__(self, message: str, start: int, end: int) -> None:
        super().__init__(message)
        self.start = start
        self.end = end


def parse_entry(text: str) -> list[Atom]:
    """entry = atom ("|" atom)*, for text that `split_entries` has accepted."""
    return list(map(parse_atom, text.split("|")))


def parse_atom(text: str) -> Atom:
    """atom = name [":" architecture] ["(" [operator] version ")"]"""
    found = _ATOM.match(text)
    if found is None:
        raise _syntax_error(text, 0, after_atom=False)
    name, qualifier, comparison, version = found.groups()
    qualifier = qualifier.lower() if qualifier else ""
    if version is None:
        return Atom(name.lower(), qualifier)
    return Atom(name.lower(), qualifier, _MODERN.get(comparison, comparison), version)


def split_entries(text: str, *, alternatives: bool = True, restrictions: bool = False) -> Iterator[str]:
    """field = [entry ("," entry)* [","]]

    Checks a whole field, and yields its entries as written, unfolded. With `restrictions`, as in
    Build-Depends, an atom may end in `[architectures]` and `<profiles>`, and an entry may be empty.
    """
    start = position = 0
    end = len(text.rstrip())
    while position < end:
        found = _ATOM.match(text, position)
        if found is None:
            if restrictions and start == position and (gap := _EMPTY_ENTRY.match(text, position)):
                start = position = gap.end()
                continue
            raise _syntax_error(text, position, after_atom=False)
        position = found.end()
        if restrictions and (tail := _RESTRICTIONS.match(text, position)):
            position = tail.end()
        separator = text[position : position + 1]
        if separator == "|":
            if not alternatives:
                raise RelationSyntaxError(
                    "alternatives (|) are not allowed in this field", position, position + 1
                )
            if position + 1 >= end:
                raise RelationSyntaxError("an alternative is missing after |", position, position + 1)
        elif separator in (",", ""):
            yield _FOLD.sub(" ", text[start:position].strip())
            start = position + 1
        else:
            raise _syntax_error(text, position, after_atom=True)
        position += 1


_EMPTY_ENTRY = re.compile(r"\s*+,")


def _syntax_error(text: str, position: int, *, after_atom: bool) -> RelationSyntaxError:
    position = len(text) - len(text[position:].lstrip())
    bad = re.split(r"(?<=.)[,|\n]", text[position:], maxsplit=1)[0].rstrip()
    if "${" in bad:
        message = "a substitution variable was never filled in"
    elif bad.startswith("(") and after_atom:
        closed = ")" in bad and "(" not in bad[1 : bad.index(")")]
        message = "a version bound must look like (>= 1.0)" if closed else "unclosed bracket"
    elif bad.startswith(("[", "<")) and bad.endswith(("]", ">")):
        message = "an architecture or profile restriction is malformed, or is outside build dependencies"
    elif after_atom and re.match(r"[<=>]", bad):
        message = "a version bound needs brackets, as in (>= 1.0)"
    elif after_atom and re.match(NAME, bad) and text[position - 1] in " \t\n)":
        message = "missing comma between two relations"
    else:
        message = "unexpected character" if after_atom else "expected a package name"
    return RelationSyntaxError(message, position, position + max(1, len(bad)))
