"""Whether a phased update has reached a machine. The draw is C++'s, so that it equals apt's."""

from typing import NamedTuple

from debconf_diag.control.package import Package, source_of

_WORD = 0xFFFFFFFF
_MODULUS = 2**31 - 1


def percentage(package: Package) -> int:
    text = package.field("Phased-Update-Percentage")
    return int(text) if text.isdecimal() and len(text) < 3 else 100


class Phasing(NamedTuple):
    """A machine without an id takes every update."""

    machine_id: str = ""
    always: bool = False
    never: bool = False

    def withholds(self, package: Package) -> bool:
        if self.always or not (self.never or self.machine_id) or (share := percentage(package)) == 100:
            return False
        return self.never or _draw("-".join([*source_of(package), self.machine_id]).encode()) > share

    def __repr__(self) -> str:
        return "Phasing(...)"  # the id must not leak through a log or a traceback


def _draw(seed: bytes) -> int:
    """uniform_int_distribution(0, 100) over minstd_rand, seeded through seed_seq."""
    state = _seed_words(seed)[3] % _MODULUS or 1
    scale = (_MODULUS - 2) // 101
    while True:
        state = state * 48271 % _MODULUS
        if state - 1 < 101 * scale:
            return (state - 1) // scale


def _seed_words(seed: bytes) -> list[int]:
    """seed_seq::generate for four words, as the C++ standard defines it."""
    words = [0x8B8B8B8B] * 4
    rounds = max(len(seed) + 1, 4)

    def mixed(value: int, factor: int) -> int:
        value &= _WORD
        return factor * (value ^ value >> 27) & _WORD

    for k in range(rounds):
        first = mixed(words[k % 4] ^ words[(k + 1) % 4] ^ words[(k - 1) % 4], 1664525)
        second = first + (len(seed) if k == 0 else k % 4 + (seed[k - 1] if k <= len(seed) else 0)) & _WORD
        words[(k + 1) % 4] = words[(k + 1) % 4] + first & _WORD
        words[(k + 2) % 4] = words[(k + 2) % 4] + second & _WORD
        words[k % 4] = second
    for k in range(rounds, rounds + 4):
        first = mixed(words[k % 4] + words[(k + 1) % 4] + words[(k - 1) % 4], 1566083941)
        second = first - k % 4 & _WORD
        words[(k + 1) % 4] ^= first
        words[(k + 2) % 4] ^= second
        words[k % 4] = second
    return words
