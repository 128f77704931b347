"""apt.conf(5), as far as it decides where things are and which version apt picks."""

import os
import re
from collections.abc import Iterator, Mapping

from debconf_diag.errors import InputError
from debconf_diag.indexes.apt_files import MARK, marked, text_of, truth
from debconf_diag.indexes.files import File
from debconf_diag.system.disk.tree import Tree

_TOKEN = re.compile(
    r'\s+|//.*|/\*(?s:.*?)(?:\*/|\Z)|(?P<directive>#(?:clear|include)\b)|#.*|"(?P<quoted>[^"\n]*)"'
    r'|(?P<mark>[{};])|(?P<word>(?:[^\s{};"#/]|/(?![/*]))+)|(?P<bad>")'
)
_PLACES = {
    "dir": "/",
    "dir::state": "var/lib/apt",
    "dir::state::lists": "lists",
    "dir::state::extended_states": "extended_states",
    "dir::cache": "var/cache/apt",
    "dir::cache::archives": "archives",
    "dir::etc": "etc/apt",
    "dir::etc::main": "apt.conf",
    "dir::etc::parts": "apt.conf.d",
    "dir::etc::sourcelist": "sources.list",
    "dir::etc::sourceparts": "sources.list.d",
    "dir::etc::preferences": "preferences",
    "dir::etc::preferencesparts": "preferences.d",
    "dir::etc::netrc": "auth.conf",
    "dir::etc::netrcparts": "auth.conf.d",
    "dir::etc::trusted": "trusted.gpg",
    "dir::etc::trustedparts": "trusted.gpg.d",
    "dir::etc::machine-id": "../machine-id",
}
_DEEPEST_INCLUDE = 10


class AptConfig:
    """Keys are in lower case. `first` is a file to read before the others, as APT_CONFIG names one.

    Without a `tree` it has apt's defaults.
    """

    def __init__(self, tree: Tree | None = None, first: str | None = None) -> None:
        self._tree = tree or Tree("/")
        self._values = dict(_PLACES)
        self._lists: dict[str, list[str]] = {}
        if tree is None:
            return
        if first:
            self._read(File(first))
        for file in tree.parts(self.place("dir::etc::parts"), "conf", ""):
            self._read(file)
        for file in tree.file(self.place("dir::etc::main")):
            self._read(file)

    def override(self, settings: Mapping[str, str]) -> None:
        for key, value in settings.items():
            self._statement([], [key, value], 0)

    def of_program(self, program: str) -> dict[str, str]:
        """The settings that hold for one of apt's programs alone."""
        prefix = f"binary::{program}::"
        return {
            key.removeprefix(prefix): value for key, value in self._values.items() if key.startswith(prefix)
        }

    def get(self, key: str) -> str:
        return self._values.get(key, "")

    def flag(self, *keys: str, default: bool = False) -> bool:
        """The first of the keys that is set decides."""
        value = next(filter(None, map(self.get, keys)), "")
        return truth(value, default)

    def items(self, key: str) -> list[str]:
        return self.get(key).split(",") if self.get(key) else self._lists.get(key, [])

    def settings(self) -> Iterator[tuple[str, str]]:
        """The key of a list's item ends in two colons."""
        yield from self._values.items()
        yield from ((f"{key}::", item) for key, items in self._lists.items() for item in items)

    def place(self, key: str) -> str:
        """A Dir setting, joined to those above it for as long as it is relative."""
        path = self.get(key)
        while "::" in key and not path.startswith("/"):
            key = key.rpartition("::")[0]
            path = os.path.join(self.get(key), path)
        return path

    def _read(self, file: File, depth: int = 0) -> None:
        # Like apt, pass over what only root may read, such as a proxy's password.
        if not file.is_readable:
            return
        path, text = file.name, text_of(file)
        scopes: list[str] = []
        words: list[str] = []
        for token in _TOKEN.finditer(text):
            if token.lastgroup == "bad" or depth > _DEEPEST_INCLUDE:
                problem = (
                    "a quotation mark is never closed" if token["bad"] else "#include goes round in a circle"
                )
                raise InputError(problem, path, text.count("\n", 0, token.start()) + 1)
            if token.lastgroup == "mark":
                if words[:1] == [MARK] and words[2:]:
                    raise marked(path)
                if token[0] == "{":
                    scopes.append("".join(words[:1]))
                elif words:
                    self._statement(scopes, words, depth)
                if token[0] == "}":
                    del scopes[-1:]
                words = []
            elif token.lastgroup:
                words.append(token[token.lastgroup])
        if words:
            raise InputError("the last setting lacks its semicolon", path, text.rstrip().count("\n") + 1)

    def _statement(self, scopes: list[str], words: list[str], depth: int) -> None:
        if words[0] == "#include":
            for name in words[1:]:
                for file in (
                    self._tree.parts(name, "conf", "") if name.endswith("/") else self._tree.file(name)
                ):
                    self._read(file, depth + 1)
        elif words[0] == "#clear":
            for prefix in (f"{word.lower()}::" for word in words[1:]):
                self._values = {k: v for k, v in self._values.items() if not f"{k}::".startswith(prefix)}
                self._lists = {k: v for k, v in self._lists.items() if not f"{k}::".startswith(prefix)}
        else:
            key = "::".join([*scopes, words[0] if words[1:] else ""]).lower()
            if key.endswith("::"):
                self._lists.setdefault(key[:-2], []).append(words[-1])
            else:
                self._values[key] = " ".join(words[1:])


def config_of(tree: Tree) -> AptConfig:
    """APT_CONFIG counts for this machine alone."""
    return AptConfig(tree, None if tree.root else os.environ.get("APT_CONFIG"))
