"""What a mistyped word may have been, for the names of a request and the words of a rule alike."""

from collections.abc import Collection, Iterator
from itertools import chain
from string import ascii_lowercase

_KEYS = ("1234567890-", "qwertyuiop", "asdfghjkl", "zxcvbnm")
_LONGEST = 200


def nearest(word: str, known: Collection[str]) -> str | None:
    """The known word that is one slip of the keys away, or failing that the most alike.

    Likeness suits a word that is certainly wrong. For a name that may just be absent, it would be far-fetched.
    """
    from difflib import get_close_matches

    slips = (other for other in chain([word], plain_typos(word), near_misses(word)) if other in known)
    return next(slips, None) or next(iter(get_close_matches(word, known, 1, 0.7)), None)


def plain_typos(word: str) -> Iterator[str]:
    """The word with two keys swapped back, a doubled one single, or another separator. Digits stay as they are."""
    yield from (word.replace("_", "-"), word.replace("-", ""))
    if not 4 <= len(word) < _LONGEST:
        return
    for cut in range(1, len(word)):
        before, pair, after = word[:cut], word[cut : cut + 2], word[cut + 2 :]
        if not any(map(str.isdigit, pair)):
            yield before + pair[::-1] + after
            yield before + "-" + pair + after
        if pair[0] == before[-1] and not pair[0].isdigit():
            yield before + pair[1:] + after


def near_misses(word: str) -> Iterator[str]:
    """The word with a missed key, or without a neighbour that was hit with one or for it."""
    if not 5 <= len(word) < _LONGEST:
        return
    for cut in range(1, len(word) + 1):
        before, key, after = word[:cut], word[cut : cut + 1], word[cut + 1 :]
        if before.endswith(("-", "lib")):
            continue  # nobody misses the first key of a word
        yield from (before + missed + key + after for missed in ascii_lowercase)
        if key.isalpha():
            yield from (before + other + after for other in _neighbours(key) if other.isalpha())
            if key in _neighbours(before[-1]) + _neighbours(after[:1]):
                yield before + after


def _neighbours(key: str) -> str:
    """The keys around one on a QWERTY keyboard, where each row is set half a key to the right of the one above."""
    for row, keys in enumerate(_KEYS):
        if key and (place := keys.find(key)) >= 0:
            above = _KEYS[row - 1][place : place + 2] if row else ""
            below = "".join(_KEYS[row + 1 : row + 2])[max(0, place - 1) : place + 1]
            return keys[max(0, place - 1) : place] + keys[place + 1 : place + 2] + above + below
    return ""
