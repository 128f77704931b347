"""Debian version order (Policy 5.6.12) as a string key that sorts."""

import re
from functools import lru_cache

# A tilde sorts before the end of a text run, then come letters, then everything else.
_END = "\x02"
_RANKS = {code: code + 128 for code in range(128) if not chr(code).isalpha()} | {ord("~"): 1}
_RUNS = re.compile(r"(?!\Z)[^0-9]*[0-9]*")
_ALLOWED = re.compile(r"[-A-Za-z0-9.+~:]*")


class _RunKeys(dict[str, str]):
    """Keys of runs such as `.36` and `+deb12`, of which an archive has few."""

    def __missing__(self, run: str) -> str:
        text = run.rstrip("0123456789")
        number = run[len(text) :].lstrip("0")
        key = self[run] = text.translate(_RANKS) + _END + chr(len(number)) + number
        return key


_run_key = _RunKeys().__getitem__
_ZERO = _run_key("0") + _END


@lru_cache(maxsize=1 << 16)
def _part_key(part: str) -> str:
    return "".join(map(_run_key, _RUNS.findall(part))) + _END if part else _ZERO


@lru_cache(maxsize=1 << 17)
def version_key(version: str) -> str:
    """Keys compare as the versions do. Like apt, this also orders versions that dpkg would refuse."""
    epoch, upstream, revision = _split(version)
    return _part_key(epoch) + _part_key(upstream) + _part_key(revision)


def _split(version: str) -> tuple[str, str, str]:
    epoch, colon, rest = version.partition(":")
    if not colon:
        epoch, rest = "", version
    upstream, hyphen, revision = rest.rpartition("-")
    return (epoch, upstream, revision) if hyphen else (epoch, rest, "")


def version_defect(version: str) -> str | None:
    """Why dpkg would refuse this version, if it would."""
    epoch, upstream, revision = _split(version)
    if not _ALLOWED.fullmatch(version):
        return "it has a character that versions may not have"
    if ":" in version and not epoch.isdigit():
        return "its epoch is not a number"
    if epoch and int(epoch) >= 1 << 31:
        return "its epoch is too big"
    if not upstream[:1].isdigit():
        return "it does not start with a digit"
    if version.endswith("-"):
        return "its revision is empty"
    return "its revision has a colon" if ":" in revision else None
