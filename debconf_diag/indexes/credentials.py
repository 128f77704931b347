"""Passwords from apt's auth.conf and from netrc files, which share a format."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from urllib.parse import SplitResult, urlsplit

from debconf_diag.control.document import readable
from debconf_diag.indexes.access import Client
from debconf_diag.indexes.files import read_text

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_WORD = re.compile(r'^[ \t]*#.*|"([^"\n]*)"(?!\S)|(\S+)', re.MULTILINE)


class Login(NamedTuple):
    """`machine` is [SCHEME://]HOST[:PORT][/PATH]."""

    machine: str
    user: str
    password: str

    def __repr__(self) -> str:
        return f"Login({self.machine!r})"

    def is_for(self, address: SplitResult) -> bool:
        """Like apt, send a password in clear only where the entry says http://."""
        try:
            own = urlsplit(self.machine if "://" in self.machine else f"//{self.machine}")
            same_port = own.port in (None, address.port or {"http": 80, "https": 443}[address.scheme])
        except ValueError:
            return False
        is_private = address.scheme == "https" or address.hostname in _LOOPBACK
        below = f"{address.path}/".startswith(f"{own.path.rstrip('/')}/")
        return (
            (own.scheme == address.scheme if own.scheme else is_private)
            and own.hostname == address.hostname
            and same_port
            and below
        )


def logins(named: Sequence[str], client: Client) -> list[Login]:
    """Those of the `named` files, and then the client's. The first that fits counts."""
    texts = [*map(read_text, named), *(readable(file.document().text) for file in client.password_files())]
    return [login for text in texts for login in _entries(text)]


def _entries(text: str) -> Iterator[Login]:
    """A `default` entry would reach any host, so it is never used."""
    words = (found[found.lastindex] for found in _WORD.finditer(text) if found.lastindex)
    entries: list[dict[str, str]] = [{}]
    for word in words:
        if word in ("machine", "default"):
            entries.append({})
        if word in ("machine", "login", "password", "account"):
            entries[-1][word] = next(words, "")
    return (
        Login(e["machine"], e.get("login", ""), e.get("password", "")) for e in entries if e.get("machine")
    )
