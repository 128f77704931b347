"""The keys of apt's settings that we act on, in lower case."""

import re

ALLOW_DOWNGRADES = "apt::get::allow-downgrades"
ALLOW_HELD = "apt::get::allow-change-held-packages"
ALLOW_NEW = "apt::get::upgrade-allow-new"
ARCH_ONLY = "apt::get::arch-only"
ASSUME_YES = "apt::get::assume-yes"
AUTO_REMOVE = "apt::get::automaticremove"
AUTO_REMOVE_KERNELS = "apt::get::automaticremove::kernels"
BUILD_PROFILES = "apt::build-profiles"
DOWNLOAD = "apt::get::download"
FIX_BROKEN = "apt::get::fix-broken"
FORCE_YES = "apt::get::force-yes"
HOST_ARCHITECTURE = "apt::get::host-architecture"
QUIET = "quiet"
RECOMMENDS = "apt::install-recommends"
REINSTALL = "apt::get::reinstall"
REMOVE = "apt::get::remove"
TARGET_RELEASE = "apt::default-release"
TRIVIAL_ONLY = "apt::get::trivial-only"

_BEARING = re.compile(
    r"apt::(?:install-(?:recommends|suggests)(?:-sections::)?|default-release|ignore-hold|autoremove::[a-z]+"
    r"|(?:neverautoremove|versionedkernelpackages|(?:never-markauto|move-autobit)-sections)::|protect-kernels"
    r"|force-loopbreak|immediate-configure(?:-all)?"
    r"|neverautoremove::kernelcount|solver::(?:strict-pinning|removemanual)|build-profiles(?:::)?"
    r"|get::(?:automaticremove(?:::kernels)?|autoremove|autosolving|fix-broken|upgrade|only-upgrade|remove|purge"
    r"|reinstall|upgrade-allow-new|phase-policy|mark-auto|assume-yes|force-yes|allow-downgrades"
    r"|allow-change-held-packages))|pkgproblemresolver::[a-z:]+|apt::machine-id"
    r"|(?:apt::get|update-manager)::(?:always|never)-include-phased-updates"
)


def bears_on_plan(key: str) -> bool:
    """Whether a setting has a say in apt's plan, or in its going through. None of these names a file or a program."""
    return _BEARING.fullmatch(key) is not None


def is_silent(level: str) -> bool:
    """Whether this value of `quiet` makes apt act as with -y."""
    return level.isdecimal() and int(level[:9]) >= 2
