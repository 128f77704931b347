"""The lines of dpkg and aptitude, in the words of apt-get."""

import glob
import os
from collections.abc import Iterator, Sequence

from debconf_diag.errors import InputError

DPKG_ACTIONS = {"-i": "install", "-r": "remove", "-P": "purge", "--configure": "install"}
_DPKG_SHORT = {"--install": "-i", "--remove": "-r", "--purge": "-P"}
# These change neither what dpkg installs nor what it refuses.
_DPKG_IDLE = (
    "-a",
    "--pending",
    "--no-act",
    "--dry-run",
    "--simulate",
    "--no-triggers",
    "--no-debsig",
    "--force-conf",
)
_APTITUDE_VERBS = {
    **{verb: (verb,) for verb in ("install", "reinstall", "remove", "purge", "update", "why", "build-dep")},
    **dict.fromkeys(("upgrade", "safe-upgrade"), ("upgrade", "--with-new-pkgs")),
    **dict.fromkeys(("full-upgrade", "dist-upgrade"), ("full-upgrade",)),
    "build-depends": ("build-dep",),
}
_APTITUDE_OPTIONS = {
    **dict.fromkeys(("-R", "--without-recommends"), "--no-install-recommends"),
    **dict.fromkeys(("-r", "--with-recommends"), "--install-recommends"),
    **dict.fromkeys(("-t", "--target-release"), "-t"),
    "-f": "--fix-broken",
    "-o": "-o",
}
# aptitude's -y answers its own questions, which are not those of apt-get.
_APTITUDE_IDLE = "-y --assume-yes -q --quiet -s --simulate -d --download-only -P --prompt -V --show-versions -D --show-deps -v -Z"


def dpkg_as_apt(words: Sequence[str]) -> tuple[str, list[str]]:
    """Its action, such as -i, and the arguments of an apt-get that asks for the same packages."""
    options = [_DPKG_SHORT.get(word, word) for word in _single_letters(words) if word.startswith("-")]
    items = [word for word in words if not word.startswith("-")]
    actions = [option for option in options if option in DPKG_ACTIONS]
    for option in options:
        if option not in (*DPKG_ACTIONS, "-R", "--recursive") and not option.startswith(_DPKG_IDLE):
            raise InputError(
                f"dpkg's option {option} is not supported here; the actions are {', '.join(DPKG_ACTIONS)}"
            )
    if len(actions) != 1:
        raise InputError(f"give dpkg one action, of {', '.join(DPKG_ACTIONS)}")
    [action] = actions
    if action == "--configure":
        if not items and {"-a", "--pending"}.isdisjoint(options):
            raise InputError("dpkg refuses this line: --configure needs -a, or the name of a package")
        return action, ["install"]
    if action == "-i":
        items = [_as_file(file) for item in items for file in _debs_in(item, options)]
    if not items:
        raise InputError(f"dpkg refuses this line: {action} needs a package")
    return action, [DPKG_ACTIONS[action], *items]


def _debs_in(item: str, options: Sequence[str]) -> list[str]:
    if os.path.isdir(item) and not {"-R", "--recursive"}.isdisjoint(options):
        return sorted(glob.glob(f"{glob.escape(item)}/**/*.deb", recursive=True))
    if not item.endswith(".deb"):
        raise InputError("dpkg -i takes .deb files, and not the name of a package", item)
    return [item]


def _as_file(path: str) -> str:
    return path if path.startswith(("/", "./", "../")) else f"./{path}"


def aptitude_as_apt(words: Sequence[str]) -> list[str]:
    """The arguments of the nearest apt-get."""
    options, rest, pending = [], [], list(_single_letters(words))
    while pending:
        word = pending.pop(0)
        name, equals, value = word.partition("=")
        if name in _APTITUDE_OPTIONS:
            options.append(_APTITUDE_OPTIONS[name])
            if options[-1] in ("-t", "-o"):
                options.append(value if equals else "".join(pending[:1]))
                del pending[: not equals]
        elif not word.startswith("-"):
            rest.append(word)
        elif name not in _APTITUDE_IDLE.split():
            raise InputError(f"aptitude's option {name} is not supported here")
    verb, *items = rest or [""]
    if verb not in _APTITUDE_VERBS:
        raise InputError(f"aptitude {verb} cannot be explained; the verbs are {', '.join(_APTITUDE_VERBS)}")
    if marked := [item for item in items if item.endswith(("=", ":", "+M", "&M", "&m", "&BD"))]:
        raise InputError(f"{marked[0]}: of aptitude's endings, only +, - and _ are supported here")
    return [
        *_APTITUDE_VERBS[verb],
        *options,
        *(item[:-1] + "-" if item.endswith("_") else item for item in items),
    ]


def _single_letters(words: Sequence[str]) -> Iterator[str]:
    """With -Ry as -R and -y."""
    for word in words:
        if word[1:].isalpha() and word.startswith("-"):
            yield from (f"-{letter}" for letter in word[1:])
        else:
            yield word
