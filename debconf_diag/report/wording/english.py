"""Small pieces of English, and the cleaning of text that came from input."""

from collections.abc import Iterable, Sequence

MOST_LISTED = 4


def printable(text: str) -> str:
    """Control characters, direction overrides and undecodable bytes are spelt out, so that they do nothing."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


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


def short_names(files: Iterable[str]) -> dict[str, str]:
    """Each file by its last part, where no other has the same."""
    by_last: dict[str, list[str]] = {}
    for file in dict.fromkeys(files):
        by_last.setdefault(file.rpartition("/")[2], []).append(file)
    return {file: last if len(same) == 1 else file for last, same in by_last.items() for file in same}
