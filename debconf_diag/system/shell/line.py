"""The simple commands of a shell line or of a Dockerfile's RUN, in the order in which they would run."""

import json
import os
import re
import shlex
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import tree_sitter_bash
from tree_sitter import Language, Node, Parser

from debconf_diag.errors import InputError
from debconf_diag.system.shell.words import Word, text_of, value_of, words_of
from debconf_diag.system.shell.wrappers import PACKAGE_PROGRAMS, is_package_command, script_of, unwrapped

_IN_TURN = (
    "program",
    "compound_statement",
    "negated_command",
    "pipeline",
    "declaration_command",
    "variable_assignments",
)
_REDIRECTS = ("file_redirect", "herestring_redirect", "heredoc_redirect")
_PACKAGE_COMMAND = re.compile(
    rf"(?<![-\w.])(?:{'|'.join(PACKAGE_PROGRAMS)})\s(?!\s*--(?:print|compare|list|status|get-sel))"
)
_RUN = re.compile(r"(?s)\s*(?:#[^\n]*\n\s*)*(?:RUN|run)\s+((?:--\S+\s+(?:\\\s+)?)*)(.*)")
_DEEPEST = 50


class ShellCommand(NamedTuple):
    """Its `words` start with the program, without sudo or the like. `folder` is where a cd has led before it.

    It `has_fallback` if another package command follows it after ||.
    """

    words: Sequence[Word]
    folder: str = ""
    has_fallback: bool = False


def commands_of(line: str) -> list[ShellCommand]:
    """Each is taken to succeed. So what follows || counts only after a command whose outcome we cannot know."""
    return list(_Reader().script(_without_run(line.replace("\r\n", "\n")), 0))


def is_dockerfiles(line: str) -> bool:
    return _RUN.fullmatch(line) is not None


def _without_run(line: str) -> str:
    """Docker drops comment lines and empty lines before the shell sees them, and also takes a list of words."""
    found = _RUN.fullmatch(line)
    if found is None:
        return line
    if document := re.fullmatch(r"(?s)<<-?(['\"]?)(\w+)\1[^\n]*\n(.*?)\n\s*\2\s*", found[2]):
        return document[3]
    script = re.sub(r"\\[ \t]*\n(?:[ \t]*(?:#.*)?\n)*", "", found[2])
    with suppress(ValueError, TypeError, RecursionError):
        if isinstance(words := json.loads(script), list):
            return shlex.join(words)
    return script


class _Reader:
    def __init__(self, folder: str = "") -> None:
        self._variables: dict[str, str] = {}
        self._folder = folder

    def script(self, text: str, depth: int) -> Iterator[ShellCommand]:
        root = (
            Parser(Language(tree_sitter_bash.language()))
            .parse(text.encode(errors="surrogateescape"))
            .root_node
        )
        if root.has_error or "\0" in text:
            raise InputError("this is no whole shell line: is a quotation mark or a bracket missing?")
        yield from self._statement(root, depth)

    def _statement(self, node: Node, depth: int, more: Sequence[Node] = ()) -> Iterator[ShellCommand]:
        """`more` are words of its last command that stand after a redirection."""
        if depth > _DEEPEST:
            raise InputError("this shell line is nested too deeply")
        if node.type == "command":
            yield from self._command(node, depth, more)
        elif node.type == "variable_assignment":
            self._assign(node)
        elif node.type == "list":
            yield from self._list(node, depth, more)
        elif node.type == "redirected_statement":
            yield from self._redirected(node, depth)
        elif node.type == "subshell":
            inner = _Reader(self._folder)
            inner._variables = dict(self._variables)
            yield from (
                command for child in node.named_children for command in inner._statement(child, depth + 1)
            )
        elif node.type in _IN_TURN:
            for child in node.named_children:
                yield from self._statement(child, depth + 1, more if child == node.named_children[-1] else ())
        elif node.type not in ("comment", "word", "variable_name"):
            _refuse_package_commands(node)
            # It may have set any variable.
            self._variables = {name: v for name, v in self._variables.items() if name not in text_of(node)}
            yield ShellCommand([text_of(node).split()[0]], self._folder)

    def _list(self, node: Node, depth: int, more: Sequence[Node]) -> Iterator[ShellCommand]:
        """a && b || c, which is nested to the left, however long it is."""
        links: list[tuple[str, Node]] = []
        while node.type == "list":
            first, operator, last = (child for child in node.children if child.type != "comment")
            links.insert(0, (operator.type, last))
            node = first
        found: list[ShellCommand] = []
        is_sure = False
        for sign, child in [("&&", node), *links]:
            if sign == "&&" or not is_sure:
                commands = list(self._statement(child, depth + 1, more if child == links[-1][1] else ()))
                is_sure = bool(commands) and is_package_command(commands[-1].words)
                found += commands
            elif _PACKAGE_COMMAND.search(text_of(child)):
                found[-1] = found[-1]._replace(has_fallback=True)
        yield from found

    def _redirected(self, node: Node, depth: int) -> Iterator[ShellCommand]:
        """The parser puts what follows a redirection, or the start of a here-document, under that."""
        body, *redirects = node.named_children
        more = [word for each in redirects for word in each.children_by_field_name("destination")[1:]]
        yield from self._statement(body, depth + 1, more) if body.type not in _REDIRECTS else ()
        for child in (
            child for each in redirects if each.type == "heredoc_redirect" for child in each.named_children
        ):
            if child.type == "heredoc_body" and re.search(r"(?:^|[\s/])(?:ba|da)?sh(?:\s|$)", text_of(body)):
                yield from _Reader(self._folder).script(text_of(child), depth + 1)
            elif child.type not in _REDIRECTS and not child.type.startswith("heredoc"):
                yield from self._statement(child, depth + 1)

    def _assign(self, node: Node) -> None:
        _refuse_substituted(node)
        name = re.split(r"[+=\[]", text_of(node))[0]
        value = value_of(node.child_by_field_name("value"), self._variables)
        before = self._variables.pop(name, None) if text_of(node).startswith(f"{name}+=") else ""
        if value is None or before is None:
            self._variables.pop(name, None)
        else:
            self._variables[name] = before + value

    def _command(self, node: Node, depth: int, more: Sequence[Node]) -> Iterator[ShellCommand]:
        _refuse_substituted(node)
        parts = [c for c in (*node.named_children, *more) if c.type not in (*_REDIRECTS, "comment")]
        words: list[Word] = [
            text_of(part).partition("=")[0] + "=" for part in parts if part.type == "variable_assignment"
        ]
        for word in _joined([part for part in parts if part.type != "variable_assignment"]):
            words += words_of(word, self._variables, self._folder)
        words = unwrapped(words)
        if (script := script_of(words)) is not None:
            yield from _Reader(self._folder).script(script, depth + 1)
        elif words[:1] == ["cd"] and len(words) == 2 and isinstance(words[1], str):
            self._folder = os.path.join(self._folder, os.path.expanduser(words[1]))
        elif words:
            yield ShellCommand(words, self._folder)


def _joined(parts: Sequence[Node]) -> list[list[Node]]:
    """The parser ends a word at a backslash and a line break, and the shell does not."""
    words: list[list[Node]] = []
    for part in parts:
        before = words[-1][-1] if words else None
        if before and part.start_byte - before.end_byte == 2 and part.start_point.column == 0:
            words[-1].append(part)
        else:
            words.append([part])
    return words


def _refuse_substituted(node: Node) -> None:
    queue = [node]
    for each in queue:
        if each.type in ("command_substitution", "process_substitution"):
            _refuse_package_commands(each)
        else:
            queue += each.named_children


def _refuse_package_commands(node: Node) -> None:
    if _PACKAGE_COMMAND.search(text_of(node)):
        opening = text_of(node).split()[0]
        raise InputError(
            f"only running the line can tell what its '{opening} …' does to packages; ask about that command by itself"
        )
