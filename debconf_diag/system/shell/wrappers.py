"""Which program a command really runs, and whether that is one that changes packages."""

import os
import re
from collections.abc import Sequence
from itertools import pairwise

from debconf_diag.errors import InputError
from debconf_diag.system.shell.words import Unknown, Word

PACKAGE_PROGRAMS = ("apt-get", "aptitude", "apt", "dpkg")
# The programs that run the rest of their words, with those of their options that take a value.
_WRAPPERS = {
    "sudo": ("-u", "-g", "-p", "-C", "-T", "--user", "--group"),
    "doas": ("-u",),
    "env": ("-u", "--unset"),
    "nice": ("-n",),
    "ionice": ("-c", "-n"),
    "timeout": ("-k", "-s"),
    **dict.fromkeys(("eatmydata", "exec", "nohup", "pkexec", "time"), ()),
}
# After these, a package command runs elsewhere, or with words that are not in the line.
_OPAQUE = ("xargs", "eval", "find", "chroot", "ssh", "docker", "podman", "su", "parallel")
_ONLY_LOOKING = re.compile(
    r"(?:auto|dist)?clean|list|show(?:src)?|search|policy|r?depends|download|source|changelog|indextargets|help|check"
    r"|-[lLsSpcIxXVhv]|--(?:list|listfiles|status|search|contents|info|extract|verify|audit|get-selections|version|help)"
    r"|--(?:print|compare|assert|validate)-.*"
)


def unwrapped(words: Sequence[Word]) -> list[Word]:
    """Without the assignments before it, and without sudo, env and the like."""
    rest, options = list(words), None
    while rest and isinstance(word := rest[0], str):
        if word.startswith("APT_CONFIG="):
            raise InputError("a line that sets APT_CONFIG is not supported; name the system with --root")
        if os.path.basename(word) in _WRAPPERS:
            options = _WRAPPERS[os.path.basename(word)]
        elif options is not None and word in options:
            del rest[1:2]
        elif not re.match(r"[A-Za-z_]\w*=" if options is None else r"[A-Za-z_]\w*=|-|[\d.]+[smhd]?$", word):
            break
        del rest[0]
    return rest


def script_of(words: Sequence[Word]) -> str | None:
    """What follows sh -c."""
    if program_of(words) not in ("sh", "bash", "dash"):
        return None
    for option, script in pairwise(words[1:]):
        if isinstance(option, str) and re.fullmatch(r"-[a-z]*c[a-z]*", option):
            if isinstance(script, Unknown):
                raise unknowable(script)
            return script
    return None


def program_of(words: Sequence[Word]) -> str:
    if not words:
        return ""
    return words[0].text if isinstance(words[0], Unknown) else os.path.basename(words[0])


def is_package_command(words: Sequence[Word]) -> bool:
    """Whether it changes the packages or the lists. One that hides such a command is refused."""
    program, known = program_of(words), [word for word in words[1:] if isinstance(word, str)]
    if program in _OPAQUE and any(
        os.path.basename(word.partition(" ")[0]) in PACKAGE_PROGRAMS for word in known
    ):
        raise InputError(
            f"only running the line can tell what {program} does to packages; ask about that command by itself"
        )
    if program not in PACKAGE_PROGRAMS:
        return False
    verbs = known if program == "dpkg" else [word for word in known if not word.startswith("-")] or known
    return not (verbs and _ONLY_LOOKING.fullmatch(verbs[0]))


def unknowable(word: Unknown) -> InputError:
    return InputError(f"only running the line can tell what {word.text} is; write out its value")
