"""An apt command line as people type it. An option counts, is of no consequence, or is refused."""

import os
import re
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from debconf_diag.errors import InputError
from debconf_diag.indexes.apt_files import truth
from debconf_diag.system.disk.apt_config import bears_on_plan

PROGRAMS = ("apt", "apt-get")
UPGRADES = ("upgrade", "full-upgrade", "dist-upgrade")
REMOVALS = ("remove", "purge", "autoremove", "autopurge")
VERBS = ("install", "reinstall", "satisfy", "build-dep", *REMOVALS, *UPGRADES, "why")

# Switches that bear on the answer, and the settings that they stand for. Each also has a --no- form.
SWITCHES = {
    "fix-broken": "apt::get::fix-broken",
    "install-recommends": "apt::install-recommends",
    "install-suggests": "apt::install-suggests",
    "with-new-pkgs": "apt::get::upgrade-allow-new",
    "remove": "apt::get::remove",
    "upgrade": "apt::get::upgrade",
    "only-upgrade": "apt::get::only-upgrade",
    "reinstall": "apt::get::reinstall",
    "purge": "apt::get::purge",
    "auto-remove": "apt::get::automaticremove",
    "arch-only": "apt::get::arch-only",
    "ignore-hold": "apt::ignore-hold",
    "allow-downgrades": "apt::get::allow-downgrades",
    "allow-change-held-packages": "apt::get::allow-change-held-packages",
}
_VALUED = {"t": "target-release", "o": "option", "a": "host-architecture", "P": "build-profiles"}
_SHORT = {"f": "fix-broken", **_VALUED, **dict.fromkeys("yqsduVm", "quiet")}
_SPELLINGS = {"default-release": "target-release", "autoremove": "auto-remove"}
_IDLE = re.compile(
    r"(?:assume-)?yes|assume-no|quiet|silent|simulate|just-print|dry-run|recon|act|download-only|download|print-uris"
    r"|show-upgraded|show-progress|verbose-versions|fix-missing|ignore-missing|allow-unauthenticated|mark-auto|color"
    r"|allow-insecure-repositories|allow-releaseinfo-change|trivial-only|force-yes"
)
_IDLE_SETTINGS = re.compile(
    r"(?:dpkg|dpkgpm|acquire|debug|quiet|aptcli|apt::(?:cmd|color|sandbox|keep-downloaded-packages|immediate-configure"
    r"|get::(?:assume-yes|assume-no|allowunauthenticated|show-[a-z-]+|simulate|download(?:-only)?|fix-missing)))(?:::.*)?"
)


class AptCall(NamedTuple):
    """`settings` are those that its options make, and `options` the words that make them again."""

    program: str
    verb: str
    items: tuple[str, ...]
    settings: dict[str, str]
    options: tuple[str, ...]
    target: str | None = None
    host_architecture: str = ""
    profiles: tuple[str, ...] = ()


def parse_call(words: Sequence[str]) -> AptCall:
    """call = ["sudo" [-E | -H]] [NAME=VALUE]... ("apt" | "apt-get") (option | verb | item)..."""
    program, rest = _program(words)
    settings: dict[str, str] = {}
    kept: dict[str, tuple[str, ...]] = {}
    values = dict.fromkeys(_VALUED.values(), "")
    plain: list[str] = []
    for name, value in _options(rest, plain):
        if name == "option":
            key, value = _setting(value)
            if key == "apt::default-release":
                values["target-release"] = value
            elif key:
                settings[key], kept[key] = value, ("-o", f"{key}={value}")
        elif name in SWITCHES:
            settings[SWITCHES[name]] = value
            kept[SWITCHES[name]] = (f"--{name}" if value == "true" else f"--no-{name}",)
        elif name in values:
            values[name] = value
    verb = "autoremove" if plain[:1] == ["auto-remove"] else "".join(plain[:1])
    if verb not in VERBS:
        what = f"{program} {verb} cannot be explained" if verb else "say what apt is to do"
        raise InputError(f"{what}; the verbs are {', '.join(VERBS)}")
    if verb == "why" and not plain[1:]:
        raise InputError("say which package, as in: apt why libfoo1")
    if verb == "reinstall":
        verb, settings[SWITCHES["reinstall"]], kept[SWITCHES["reinstall"]] = (
            "install",
            "true",
            ("--reinstall",),
        )
    options = tuple(word for spelt in kept.values() for word in spelt)
    profiles = tuple(filter(None, values["build-profiles"].split(",")))
    target, host = values["target-release"] or None, values["host-architecture"]
    return AptCall(program, verb, tuple(plain[1:]), settings, options, target, host, profiles)


def words_of(call: AptCall) -> tuple[str, ...]:
    """The call without what has no bearing, such as a proxy's password."""
    valued = {"-t": call.target, "-a": call.host_architecture, "-P": ",".join(call.profiles)}
    given = (word for option, value in valued.items() if value for word in (option, value))
    ends_options = ["--"] if any(item.startswith("-") for item in call.items) else []
    return (call.program, call.verb, *call.options, *given, *ends_options, *call.items)


def _program(words: Sequence[str]) -> tuple[str, Sequence[str]]:
    for place, word in enumerate(words):
        if os.path.basename(word) in PROGRAMS:
            return os.path.basename(word), words[place + 1 :]
        is_variable = re.match(r"[A-Za-z_]\w*=", word) and not word.startswith("APT_CONFIG=")
        if not (is_variable or os.path.basename(word) in ("sudo", "env", "-E", "-H", "--")):
            raise InputError(f"expected apt or apt-get, not {word}")
    raise InputError("expected apt or apt-get, as in: debconf-diag sudo apt upgrade")


def _options(words: Sequence[str], plain: list[str]) -> Iterator[tuple[str, str]]:
    """Each by its long name, with its value. A switch is true or false. The other words go to `plain`."""
    pending = deque(words)
    while pending:
        word = pending.popleft()
        if word == "--":
            plain += pending
            return
        if word.startswith("--"):
            yield _long_option(word, pending)
        elif word.startswith("-") and word != "-":
            letter, rest = word[1], word[2:]
            if letter not in _SHORT:
                raise InputError(f"apt's option -{letter} is not supported here")
            if letter in _VALUED or rest.startswith("="):
                yield _long_option(
                    f"--{_SHORT[letter]}" + (f"={rest.removeprefix('=')}" if rest else ""), pending
                )
            else:
                yield _SHORT[letter], "true"
                pending.extendleft([f"-{rest}"] if rest and not rest.isdigit() else [])
        else:
            plain.append(word)


def _long_option(word: str, pending: deque[str]) -> tuple[str, str]:
    written, equals, value = word[2:].partition("=")
    name = written.lower().removeprefix("no-")
    name = _SPELLINGS.get(name, name)
    if name in _VALUED.values() and not written.startswith("no-"):
        if not equals and not pending:
            raise InputError(f"apt's option --{name} needs a value")
        return name, value if equals else pending.popleft()
    if name not in SWITCHES and not _IDLE.fullmatch(name):
        raise InputError(f"apt's option --{written} is not supported here")
    is_on = (not equals or truth(value)) != written.lower().startswith("no-")
    return name, "true" if is_on else "false"


def _setting(text: str) -> tuple[str, str]:
    """The key is empty for one that does not bear on the answer. Such a one goes no further, so no hook can run."""
    written, equals, value = text.partition("=")
    key = written.lower()
    if not equals:
        raise InputError(f"-o takes NAME=VALUE, not {text}")
    if _IDLE_SETTINGS.fullmatch(key):
        return "", ""
    if not (bears_on_plan(key) or key in SWITCHES.values()):
        raise InputError(
            f"-o {written} is not supported here; only settings that bear on the choice of packages are"
        )
    return key, value
