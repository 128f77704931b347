"""Small pieces of English, and the cleaning of text that came from input."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence, Sized

MOST_LISTED = 4
_OPENER = re.compile(
    r"a pin|did you|every (?:way|choice)|it (?:may|would)|no enabled|nothing matches|on offer|only one|site policy"
    r"|if \S+ is a tool|the (?:installed|command|update)|you (?:asked|excluded)"
)
_LIST = re.compile(r"^.*_dists_([^_]+)_(.+)_binary-([^_]+)_Packages.*")


def printable(text: str) -> str:
    """The text with control characters, direction overrides and undecodable bytes spelt out, so that they do nothing."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def agreeing(subjects: Sized, singular: str, plural: str) -> str:
    """The form that goes with so many subjects."""
    return plural if len(subjects) > 1 else singular


def listing(items: Iterable[str], word: str = "and", most: int | None = MOST_LISTED) -> str:
    """`a, b and c`, or `a, b, c and 7 more`."""
    shown = list(dict.fromkeys(items))
    if most is not None and len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1:,} more"]
    return f" {word} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def series(items: Sequence[str], most: int | None, separator: str = " · ") -> str:
    if most is not None and len(items) > most:
        items = [*items[:most], f"and {len(items) - most:,} more"]
    return separator.join(items)


def clipped(text: str, length: int | None) -> str:
    return text if length is None or len(text) <= length else text[: length - 1].rstrip() + "…"


def short_names(files: Iterable[str], *, by_suite: bool = False) -> dict[str, str]:
    """Each file by its last part, or one of apt's lists `by_suite` and component, where no other has the same."""
    names = {file: file for file in files}
    for shorten in (_last_part, _suite_and_architecture, _suite) if by_suite else (_last_part,):
        shorter = {file: shorten(file) for file in names}
        counts = Counter(shorter.values())
        names |= {file: name for file, name in shorter.items() if counts[name] == 1}
    cited = [file for file in names if file]
    if by_suite and len(cited) == 1 and ".Packages" in names[cited[0]]:
        names[cited[0]] = "Packages"  # the only index needs no name of its own
    return names


def _last_part(file: str) -> str:
    return file.rpartition("/")[2]


def _suite_and_architecture(file: str) -> str:
    return _LIST.sub(r"\1/\2/\3", _last_part(file))


def _suite(file: str) -> str:
    return _LIST.sub(r"\1/\2", _last_part(file))


def sentence(text: str) -> str:
    """With a full stop, and a capital unless it starts with a name, which a capital would falsify."""
    capitalised = text[0].upper() + text[1:] if _OPENER.match(text) else text
    return capitalised if text.endswith("?") else f"{capitalised}."
