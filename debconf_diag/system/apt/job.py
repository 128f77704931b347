"""What is asked of a machine. An apt command line is parsed into it once, by apt's own rules."""

import os
import re
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from debconf_diag.errors import InputError
from debconf_diag.indexes.apt_files import truth
from debconf_diag.system.apt import options
from debconf_diag.system.apt.options import BY_LETTER, BY_NAME, REMOVALS, UPGRADES, VERBS, Option
from debconf_diag.system.apt.other_programs import aptitude_as_apt, dpkg_as_apt
from debconf_diag.system.disk import settings

PROGRAMS = ("apt", "apt-get", "aptitude", "dpkg")
SOLVER = "solver"
# We judge these ourselves, since the simulation has neither the machine's cache of .deb files nor a prompt.
_JUDGED_HERE = (settings.DOWNLOAD, settings.TRIVIAL_ONLY, settings.ARCH_ONLY, settings.QUIET)
_VALUES = (settings.TARGET_RELEASE, settings.HOST_ARCHITECTURE, settings.BUILD_PROFILES)


@dataclass(frozen=True)
class Job:
    """`program` is that of a command line, `SOLVER` where apt has called us, and empty for `explain`.

    `settings` are those that its options make. `recent` are its options that apt 2.6 does not have.
    `acquire` are its settings for downloads, which count for --fetch and stand in no report.
    The line of aptitude or dpkg is held as the nearest one of apt-get. `action` is dpkg's own, such as -i.
    """

    program: str = ""
    verb: str = "install"
    items: tuple[str, ...] = ()
    settings: Mapping[str, str] = field(default_factory=dict)
    target: str | None = None
    host_architecture: str = ""
    profiles: tuple[str, ...] = ()
    recent: tuple[str, ...] = ()
    acquire: Mapping[str, str] = field(default_factory=dict, repr=False)
    action: str = ""
    is_unattended: bool = False  # as in a Dockerfile, where nobody answers apt's question

    @property
    def is_typed(self) -> bool:
        """Whether there is a line of the user's, to be judged as it stands."""
        return self.program in PROGRAMS

    @property
    def is_upgrade(self) -> bool:
        return self.verb in UPGRADES

    @property
    def is_removal(self) -> bool:
        return self.verb in REMOVALS

    def words(self) -> tuple[str, ...]:
        """The line without what has no bearing, such as a proxy's password."""
        if self.action:
            return (self.program, self.action, *(self.items or ["-a"]))
        words = [self.program, self.verb, *options.spelt(self.settings, self.verb)]
        for flag, value in (
            ("-t", self.target),
            ("-a", self.host_architecture),
            ("-P", ",".join(self.profiles)),
        ):
            if value:
                words += [flag, value]
        if any(item.startswith("-") for item in self.items):
            words.append("--")
        return (*words, *self.items)


class _Given(NamedTuple):
    """An option as it was `written`. The value of a flag is true or false."""

    option: Option
    written: str
    value: str


def parse_job(words: Sequence[str], *, is_saved: bool = False) -> Job:
    """line = ["sudo" [-E | -H]] [NAME=VALUE]... program (option | verb | item)...

    A line that `is_saved` in a report may have options that an earlier release let pass.
    """
    program, rest = _program(words)
    action = ""
    if program == "dpkg":
        action, rest = dpkg_as_apt(rest)
    elif program == "aptitude" and not is_saved:
        rest = aptitude_as_apt(rest)
    if is_saved:
        rest = [word.replace("--no-with-", "--without-") for word in rest]
    scanned = list(_scan(deque(rest)))
    given = [each for each in scanned if isinstance(each, _Given)]
    verb, *items = [each for each in scanned if isinstance(each, str)] or [""]
    verb = _verb(program, verb, items)
    for each in given:
        if verb not in each.option.verbs and not is_saved:
            raise InputError(f"apt refuses this line: {each.written} does not go with {verb}")
    made = _settings(given)
    if verb == "reinstall":
        verb, made[settings.REINSTALL] = "install", "true"
    target, host, profiles = (made.pop(key, "") for key in _VALUES)
    acquire = [key for key in made if key.startswith("acquire::")]
    recent = tuple(each.written for each in given if each.option.is_recent)
    return Job(
        program,
        verb,
        tuple(items),
        {key: value for key, value in made.items() if key not in acquire},
        target or None,
        host,
        tuple(filter(None, profiles.split(","))),
        recent,
        {key: made[key] for key in acquire},
        action,
    )


def _program(words: Sequence[str]) -> tuple[str, Sequence[str]]:
    for place, word in enumerate(words):
        if os.path.basename(word) in PROGRAMS:
            return os.path.basename(word), words[place + 1 :]
        is_variable = re.match(r"[A-Za-z_]\w*=", word) and not word.startswith("APT_CONFIG=")
        if not (is_variable or os.path.basename(word) in ("sudo", "env", "-E", "-H", "--")):
            raise InputError(f"expected apt, apt-get, aptitude or dpkg, not {word}")
    raise InputError("expected apt or apt-get, as in: debconf-diag sudo apt upgrade")


def _verb(program: str, verb: str, items: Sequence[str]) -> str:
    if verb == "auto-remove":
        return "autoremove"
    if not verb:
        raise InputError(f"say what apt is to do; the verbs are {', '.join(VERBS)}")
    if verb not in VERBS:
        raise InputError(f"{program} {verb} cannot be explained; the verbs are {', '.join(VERBS)}")
    if verb == "why" and not items:
        raise InputError("say which package, as in: apt why libfoo1")
    if verb == "update" and items:
        raise InputError("apt refuses this line: update takes no arguments")
    return verb


def _scan(pending: deque[str]) -> Iterator[_Given | str]:
    """The options and the other words, in order."""
    while pending:
        word = pending.popleft()
        if word == "--":
            yield from pending
            return
        if word.startswith("--"):
            yield _long_option(word, pending)
        elif word.startswith("-") and word != "-":
            yield _short_option(word, pending)
        else:
            yield word


def _short_option(word: str, pending: deque[str]) -> _Given:
    """short = "-" letter (["="] value | letter...)"""
    written, rest = word[:2], word[2:]
    option = BY_LETTER.get(word[1])
    if option is None:
        raise InputError(f"apt's option {written} is not supported here")
    if not rest:
        return _with_next_word(option, written, pending)
    if rest.startswith("=") or _takes(option, rest):
        return _with_value(option, written, rest.removeprefix("="))
    pending.appendleft(f"-{rest}")
    return _Given(option, written, "true")


def _long_option(word: str, pending: deque[str]) -> _Given:
    """long = "--" [sense "-"] name ["=" value], where a sense is a word such as no, with or without."""
    written, equals, value = word.partition("=")
    option, sense = BY_NAME.get(written[2:].lower()), ""
    if option is None:
        sense, _, name = written[2:].partition("-")
        option = BY_NAME.get(name.lower()) or BY_LETTER.get(name)
        if option is None or option.takes_value or not _is_truth(sense):
            raise InputError(f"apt's option {written} is not supported here")
    if equals:
        return _with_value(option, written, value)
    return _with_next_word(option, written, pending, sense or "true")


def _with_next_word(option: Option, written: str, pending: deque[str], sense: str = "true") -> _Given:
    """Even a flag takes the next word if that could be its value, as in `-q 2` and `-y no`."""
    if pending and not pending[0].startswith("-") and _takes(option, pending[0]):
        return _with_value(option, written, pending.popleft())
    if option.takes_value:
        raise InputError(f"apt's option {written} needs a value")
    return _Given(option, written, str(truth(sense)).lower())


def _with_value(option: Option, written: str, value: str) -> _Given:
    if not _takes(option, value):
        raise InputError(f"apt refuses this line: {written} does not take the value {value}")
    if option.takes_value or option.setting == settings.QUIET:
        return _Given(option, written, value)
    return _Given(option, written, str(truth(value)).lower())


def _takes(option: Option, value: str) -> bool:
    if option.setting == settings.QUIET:
        return value.isdecimal()
    return option.takes_value or _is_truth(value)


def _is_truth(word: str) -> bool:
    return truth(word, default=False) == truth(word, default=True)


def _settings(given: Sequence[_Given]) -> dict[str, str]:
    """Those that count. An option counts, is of no consequence, or is refused."""
    made: dict[str, str] = {}
    for option, written, value in given:
        key = option.setting
        if key == "option":
            name, equals, value = value.partition("=")
            if not equals:
                raise InputError(f"-o takes NAME=VALUE, not {name}")
            key, written = name.lower(), f"-o {name}"
        elif key == settings.QUIET and not value.isdecimal():
            value = "2" if key in made and made[key] != "0" else "1"
        if settings.bears_on_plan(key) or key in (*_JUDGED_HERE, *_VALUES) or key.startswith("acquire::"):
            made[key] = value
        elif not options.is_idle(key):
            raise InputError(f"{written} is not supported here; only what bears on the choice of packages is")
    if settings.is_silent(made.pop(settings.QUIET, "")):
        made[settings.ASSUME_YES] = "true"
    if truth(made.pop(settings.FORCE_YES, "")):
        made |= dict.fromkeys((settings.ALLOW_DOWNGRADES, settings.ALLOW_HELD), "true")
    return made
