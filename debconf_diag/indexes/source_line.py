"""One entry of apt's sources, as in `deb [arch=amd64] https://example.org/debian stable main`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from debconf_diag.errors import InputError

KINDS = ("deb", "deb-src")
# Quotation marks and brackets keep a word together, as in cdrom:[Debian 12 DVD]/.
_WORD = r'(?:"[^"]*"|\[[^\]]*\]|[^\s"\[])++'
_LINE = re.compile(rf"(deb|deb-src)\s+(?:\[([^\]]*)\]\s*|(?!\[))({_WORD}(?:\s+{_WORD})+)")
_UNCOMMENTED = re.compile(r"(?:\[[^\]]*\]|[^#])*+")
_CREDENTIALS = re.compile(r"(?<=://)[^/\s]*@")
_ADDRESS = re.compile(r"https?://\S+")
_TOKEN = re.compile(r"[-\w=%+]{12,}")
_TIME_STAMP = re.compile(r"\d{8}T\d{6}Z")
HIDDEN = "***"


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

    def on(self, architecture: str) -> "SourceLine":
        """With $(ARCH) filled in."""
        uri, suite = (text.replace("$(ARCH)", architecture) for text in (self.uri, self.suite))
        return self._replace(uri=uri, suite=suite)

    def architectures(self, usual: Sequence[str]) -> list[str]:
        """Those that it is read for, where the system has the `usual` ones."""
        only, more, fewer = (self.options.get(key, "").split(",") for key in ("arch", "arch+", "arch-"))
        wanted = dict.fromkeys([*(only if any(only) else usual), *more])
        return [arch for arch in wanted if arch and arch not in fewer]

    def indexes(self, usual: Sequence[str]) -> list[str]:
        """The paths of its indexes below its `folder`, where the system has the `usual` architectures."""
        if self.kind == "deb-src":
            return [f"{component}/source/Sources" for component in self.components] or ["Sources"]
        archs = dict.fromkeys([*self.architectures(usual), "all"])
        return [f"{component}/binary-{arch}/Packages" for component in self.components for arch in archs] or [
            "Packages"
        ]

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
        raise InputError(f"{problem}: {without_secrets(text.strip())}", file, line)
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
    """The text with no user and password in its addresses, which still lead where they did."""
    return _CREDENTIALS.sub("", text)


def without_secrets(text: str) -> str:
    """The text fit to be pasted in public: also without the tokens that vendors put into a path or a query."""
    text = without_credentials(text)
    for token in list(tokens_in(text)):
        text = text.replace(token, HIDDEN)
    return text


def tokens_in(text: str) -> Iterator[str]:
    """The query of each address, and the parts of its path that look random."""
    for address in _ADDRESS.findall(without_credentials(text)):
        path, _, query = address.partition("://")[2].partition("?")
        yield from filter(_looks_random, path.split("/")[1:])
        if query:
            yield query.partition("/")[0] or query


def _looks_random(part: str) -> bool:
    """Whether it changes between digits, small letters and capitals too often to be words."""
    if not _TOKEN.fullmatch(part) or _TIME_STAMP.fullmatch(part):
        return False
    longest = max(re.split(r"[-_]", part), key=len)
    runs = re.findall(r"[0-9]+|[A-Z]?[a-z]+|[A-Z]+", longest)
    is_hexadecimal = re.fullmatch(r"[-0-9a-fA-F]{20,}", part) is not None
    return is_hexadecimal or len(longest) >= 24 or (len(longest) >= 10 and len(runs) >= 4)
