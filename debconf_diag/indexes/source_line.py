"""One entry of apt's sources, as in `deb [arch=amd64] https://example.org/debian stable main`."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from debconf_diag.errors import InputError

_LINE = re.compile(
    r"\s*(deb|deb-src)\s+(?:\[([^\]]*)\]\s*)?(\"[^\"]+\"|cdrom:\[[^\]]*\]\S*|[^\s\[]\S*)\s+(\S+)(.*)"
)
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


def parse_source_line(text: str, file: str | None = None, line: int | None = None) -> SourceLine:
    found = _LINE.fullmatch(text.rstrip())
    if found is None:
        problem = "a source must look like 'deb [options] URI SUITE COMPONENT...'"
        raise InputError(f"{problem}: {without_credentials(text.strip())}", file, line)
    kind, options, uri, suite, components = found.groups("")
    pairs = (option.partition("=") for option in options.split())
    source = SourceLine(
        kind, uri.strip('"'), suite, tuple(components.split()), {k.lower(): v for k, _, v in pairs}
    )
    return checked(source, file, line)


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
