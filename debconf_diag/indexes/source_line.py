"""One entry of apt's sources, as in `deb [arch=amd64] https://example.org/debian stable main`."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from debconf_diag.errors import InputError

KINDS = ("deb", "deb-src")
# Quotation marks and brackets keep a word together, as in cdrom:[Debian 12 DVD]/.
_WORD = r'(?:"[^"]*"|\[[^\]]*\]|[^\s"\[])++'
_LINE = re.compile(rf"(deb|deb-src)\s+(?:\[([^\]]*)\]\s*|(?!\[))({_WORD}(?:\s+{_WORD})+)")
_UNCOMMENTED = re.compile(r"(?:\[[^\]]*\]|[^#])*+")
_CREDENTIALS = re.compile(r"(?<=://)[^/\s]*@")


class SourceLine(NamedTuple):
    kind: str
    uri: str
    suite: str
    components: tuple[str, ...]
    options: Mapping[str, str]
    file: str = ""
    line: int = 0

    @property
    def is_flat(self) -> bool:
        return self.suite.endswith("/")

    @property
    def folder(self) -> str:
        """Where the Release file is, with a final slash."""
        base = self.uri.rstrip("/") + "/"
        return base + self.suite.lstrip("/") if self.is_flat else f"{base}dists/{self.suite}/"


def is_source_line(text: str) -> bool:
    return re.match(r"\s*deb(-src)?\s", text) is not None


def without_comment(line: str) -> str:
    return "".join(_UNCOMMENTED.findall(line)[:1]).strip()


def parse_source_line(text: str, file: str | None = None, line: int | None = None) -> SourceLine:
    found = _LINE.fullmatch(without_comment(text))
    if found is None:
        problem = "a source must look like 'deb [options] URI SUITE COMPONENT...'"
        raise InputError(f"{problem}: {without_credentials(text.strip())}", file, line)
    kind, options, rest = found.groups("")
    pairs = [option.partition("=") for option in _words(options)]
    if not all(key and value for key, _, value in pairs):
        raise InputError("each option in [...] must look like NAME=VALUE, with no space in it", file, line)
    uri, suite, *components = _words(rest)
    return checked(SourceLine(kind, uri, suite, tuple(components), {k: v for k, _, v in pairs}), file, line)


def _words(text: str) -> list[str]:
    return [word.replace('"', "") for word in re.findall(_WORD, text)]


def checked(source: SourceLine, file: str | None, line: int | None) -> SourceLine:
    if ":" not in source.uri:
        raise InputError(
            f"the source's address needs a scheme, such as https: or file:, not {source.uri}", file, line
        )
    if source.is_flat == bool(source.components):
        raise InputError(
            "a source has either components, or a suite that ends in / as flat repositories do", file, line
        )
    return source._replace(file=file or "", line=line or 0)


def without_credentials(text: str) -> str:
    """Passwords stay out of reports and messages."""
    return _CREDENTIALS.sub("", text)
