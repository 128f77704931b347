"""The options of apt and apt-get: the setting that each makes, and the verbs that take it.

The table follows apt's private-cmndline.cc, and a test holds it against the real apt-get.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from debconf_diag.indexes.apt_files import truth
from debconf_diag.system.disk import settings

FULL_UPGRADES = ("full-upgrade", "dist-upgrade")
UPGRADES = ("upgrade", *FULL_UPGRADES)
REMOVALS = ("remove", "purge", "autoremove", "autopurge")
BUILDS = ("build-dep", "satisfy")
_CHANGES = ("install", "reinstall", *REMOVALS, *UPGRADES)
VERBS = ("update", "install", "reinstall", "satisfy", "build-dep", *REMOVALS, *UPGRADES, "why")


class Option(NamedTuple):
    """`names` are its long spellings, the one that we print first. apt 2.6 lacks one that `is_recent`."""

    names: str
    setting: str
    verbs: Collection[str] = VERBS
    letter: str = ""
    takes_value: bool = False
    is_recent: bool = False


OPTIONS = (
    Option("fix-broken", settings.FIX_BROKEN, (*_CHANGES, *BUILDS), "f"),
    Option("purge", "apt::get::purge", (*_CHANGES, *BUILDS)),
    Option("auto-remove autoremove", settings.AUTO_REMOVE, _CHANGES),
    Option("reinstall", settings.REINSTALL, _CHANGES),
    Option("show-progress", "dpkgpm::progress", _CHANGES),
    Option("verbose-versions", "apt::get::show-versions", _CHANGES, "V"),
    Option("solver", "apt::solver", (*_CHANGES, *BUILDS), takes_value=True),
    Option("planner", "apt::planner", _CHANGES, takes_value=True),
    Option("new-pkgs", settings.ALLOW_NEW, ["upgrade"]),
    Option("host-architecture", settings.HOST_ARCHITECTURE, BUILDS, "a", takes_value=True),
    Option("build-profiles", settings.BUILD_PROFILES, BUILDS, "P", takes_value=True),
    Option("arch-only", settings.ARCH_ONLY, ["build-dep"]),
    Option("indep-only", "apt::get::indep-only", ["build-dep"]),
    Option("list-cleanup", "apt::get::list-cleanup", ["update"]),
    Option("error-on", "apt::update::error-mode", ["update"], letter="e", takes_value=True),
    Option("allow-insecure-repositories", "acquire::allowinsecurerepositories", ["update"]),
    Option("allow-releaseinfo-change", "acquire::allowreleaseinfochange", ["update"]),
    *(
        Option(f"allow-releaseinfo-change-{field}", f"acquire::allowreleaseinfochange::{field}", ["update"])
        for field in ("origin", "label", "version", "codename", "suite", "defaultpin")
    ),
    Option("simulate just-print recon dry-run no-act", "apt::get::simulate", VERBS[1:], "s"),
    Option("download-only", "apt::get::download-only", letter="d"),
    Option("yes assume-yes", settings.ASSUME_YES, letter="y"),
    Option("assume-no", "apt::get::assume-no"),
    Option("show-upgraded", "apt::get::show-upgraded", letter="u"),
    Option("ignore-missing fix-missing", "apt::get::fix-missing", letter="m"),
    Option("target-release default-release", settings.TARGET_RELEASE, letter="t", takes_value=True),
    Option("download", settings.DOWNLOAD),
    Option("ignore-hold", "apt::ignore-hold"),
    Option("upgrade", "apt::get::upgrade"),
    Option("only-upgrade", "apt::get::only-upgrade"),
    Option("allow-change-held-packages", settings.ALLOW_HELD),
    Option("allow-remove-essential", "apt::get::allow-remove-essential"),
    Option("allow-downgrades", settings.ALLOW_DOWNGRADES),
    Option("force-yes", settings.FORCE_YES),
    Option("print-uris", "apt::get::print-uris"),
    Option("trivial-only", settings.TRIVIAL_ONLY),
    Option("mark-auto", "apt::get::mark-auto"),
    Option("remove", settings.REMOVE),
    Option("only-source", "apt::get::only-source"),
    Option("allow-unauthenticated", "apt::get::allowunauthenticated"),
    Option("install-recommends", settings.RECOMMENDS),
    Option("install-suggests", "apt::install-suggests"),
    Option("fix-policy", "apt::get::fix-policy-broken"),
    Option("with-source", "apt::sources::with::", takes_value=True),
    Option("quiet silent", settings.QUIET, letter="q"),
    Option("config-file", "config-file", letter="c", takes_value=True),
    Option("option", "option", letter="o", takes_value=True),
    Option("color", "apt::color", is_recent=True),
    Option("list-columns", "apt::get::list-columns", _CHANGES, is_recent=True),
    Option("comment", "apt::history::comment", _CHANGES, takes_value=True, is_recent=True),
)
BY_NAME = {name: option for option in OPTIONS for name in option.names.split()}
BY_LETTER = {option.letter: option for option in OPTIONS if option.letter}
_BY_SETTING = {option.setting: option for option in OPTIONS if not option.takes_value}

_IDLE = re.compile(
    r"(?:dpkg|dpkgpm|acquire|debug|aptcli|apt::(?:update|cmd|color|history|sandbox|keep-downloaded-packages"
    r"|get::(?:assume-no|allowunauthenticated|show-[a-z-]+|list-columns|simulate|download-only|print-uris"
    r"|fix-missing|list-cleanup)))(?:::.*)?|quiet::.*"
)


def is_idle(setting: str) -> bool:
    """Whether a setting has no say in the answer. Such a one goes no further, so no hook that it names can run."""
    return _IDLE.fullmatch(setting) is not None


def is_for_verb(setting: str, verb: str) -> bool:
    """False for the setting of a flag that only other verbs take."""
    return setting not in _BY_SETTING or verb in _BY_SETTING[setting].verbs


def spelt(chosen: Mapping[str, str], verb: str) -> Iterator[str]:
    """The words that make these settings: a flag where the verb has one, and else -o."""
    for setting, value in chosen.items():
        if setting in _BY_SETTING and is_for_verb(setting, verb):
            yield _flag(_BY_SETTING[setting], is_on=truth(value))
        else:
            yield from ("-o", f"{setting}={value}")


def _flag(option: Option, *, is_on: bool) -> str:
    name = option.names.split()[0]
    if option.setting == settings.ALLOW_NEW:
        return "--with-new-pkgs" if is_on else "--without-new-pkgs"
    if option.setting == settings.ASSUME_YES and is_on:
        return "-y"
    return f"--{name}" if is_on else f"--no-{name}"


# The flags that a simulation may be given.
HARMLESS_FLAGS = frozenset(
    _flag(option, is_on=is_on)
    for setting, option in _BY_SETTING.items()
    for is_on in (True, False)
    if settings.bears_on_plan(setting)
)
