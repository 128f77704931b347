"""The words of a command as the shell would pass them, as far as that can be known without running anything."""

import glob
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from tree_sitter import Node

_MOST_WORDS = 10_000
# The parts of a word whose value is given or plain. Any other takes running something.
_LITERALS = ("word", "number", "$")
_VARIABLE = re.compile(r"\$(?:(\w+)|\{(\w+)\})")
_BRACES = re.compile(r"(?<!\0)\{((?:\0.|[^{}\0])*(?<!\0),(?:\0.|[^{}\0])*)\}", re.DOTALL)


class Unknown(NamedTuple):
    """A word that only running the line can tell."""

    text: str


Word = str | Unknown


class _UnknownError(Exception):
    pass


def words_of(nodes: Sequence[Node], variables: Mapping[str, str], folder: str) -> list[Word]:
    """The words that one word of the line becomes. Patterns are matched from `folder`."""
    try:
        marked = "".join(_marked(node, variables) for node in nodes)
    except _UnknownError:
        return [Unknown("".join(map(text_of, nodes)))]
    words: list[Word] = []
    for field in re.findall(r"(?s)(?:\0.|\S)+", marked):
        for each in _with_braces_expanded(field):
            words += _files_matching(each, folder) or [_plain(each)]
    return words


def value_of(node: Node | None, variables: Mapping[str, str]) -> str | None:
    """That of an assignment. None if only running can tell."""
    try:
        return _plain(_marked(node, variables)) if node else ""
    except _UnknownError:
        return None


def text_of(node: Node) -> str:
    return (node.text or b"").decode(errors="surrogateescape")


def _marked(node: Node, variables: Mapping[str, str]) -> str:
    """The text with a NUL before each character that is quoted. A quoted NUL keeps an empty word in being."""
    text = text_of(node)
    if node.type in _LITERALS:
        return re.sub(r"(?s)\\(.)", "\0\\1", text.replace("\\\n", ""))
    if node.type in ("concatenation", "command_name"):
        return "".join(_marked(child, variables) for child in node.children)
    if node.type == "raw_string":
        return _quoted(text[1:-1])
    if node.type == "string":
        if any(
            child.type not in ("string_content", "simple_expansion", "expansion")
            for child in node.named_children
        ):
            raise _UnknownError
        return _quoted(
            re.sub(
                r"(?s)\\([\\$`\"\n])|\$\{[^}]*\}|\$[\w@*#?!$-]\w*",
                lambda m: _in_quotes(m, variables),
                text[1:-1],
            )
        )
    return _variable(text, variables)


def _in_quotes(found: re.Match[str], variables: Mapping[str, str]) -> str:
    return _variable(found[0], variables) if found[1] is None else found[1].strip("\n")


def _variable(text: str, variables: Mapping[str, str]) -> str:
    found = _VARIABLE.fullmatch(text)
    if found is None or (found[1] or found[2]) not in variables:
        raise _UnknownError
    return variables[found[1] or found[2]]


def _quoted(text: str) -> str:
    return "".join(f"\0{character}" for character in text or "\0")


def _plain(marked: str) -> str:
    return marked.replace("\0", "")


def _with_braces_expanded(marked: str) -> list[str]:
    """As bash does with php8.2-{cli,fpm}."""
    words = [marked]
    while len(words) < _MOST_WORDS and any(map(_BRACES.search, words)):
        words = [each for word in words for each in _one_pair_expanded(word)]
    return words


def _one_pair_expanded(word: str) -> Iterator[str]:
    if found := _BRACES.search(word):
        yield from (
            word[: found.start()] + part + word[found.end() :] for part in re.split(r"(?<!\0),", found[1])
        )
    else:
        yield word


def _files_matching(marked: str, folder: str) -> list[str]:
    """Only .deb files count, since whoever writes libfoo-* means the pattern for apt."""
    if marked.startswith("~/"):
        marked = _quoted(os.path.expanduser("~")) + marked[1:]
    pattern = re.sub(r"(?s)\0(.)", lambda found: glob.escape(found[1].strip("\0")), marked)
    if not pattern.endswith(".deb"):
        return []
    return sorted(glob.glob(pattern, root_dir=folder or None))
