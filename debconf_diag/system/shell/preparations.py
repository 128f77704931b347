"""The commands that change what apt will see, and have no answer of their own."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from debconf_diag.system.choice.aftermath import after_marking, with_architecture, without_lists
from debconf_diag.system.choice.machine import Machine
from debconf_diag.system.disk.tree import Tree
from debconf_diag.system.shell.words import Unknown, Word
from debconf_diag.system.shell.wrappers import program_of

_LISTS = re.compile(r"/var/lib/apt/(?:\*|lists/?\*?)")


class Preparation(NamedTuple):
    name: str
    apply: Callable[[Machine], Tree]
    drops_lists: bool = False


def preparation_of(words: Sequence[Word]) -> Preparation | None:
    program = program_of(words)
    texts = [word.text if isinstance(word, Unknown) else word for word in words[1:]]
    operands = [text for text in texts if not text.startswith("-")]
    if program == "rm" and any(map(_LISTS.fullmatch, operands)):
        return Preparation("the removal of apt's lists", without_lists, drops_lists=True)
    if any(isinstance(word, Unknown) for word in words):
        return None
    if program == "apt-mark" and operands[1:] and operands[0] in ("hold", "unhold", "auto", "manual"):
        return Preparation(
            f"apt-mark {operands[0]}", lambda machine: after_marking(machine, operands[0], operands[1:])
        )
    if program == "dpkg" and re.fullmatch(r"--add-architecture [a-z0-9][-a-z0-9]*", " ".join(texts)):
        return Preparation("dpkg --add-architecture", lambda machine: with_architecture(machine, texts[1]))
    return None
