"""Universes of extreme shape, each with a package called top. The benchmark uses them too."""

from collections.abc import Callable
from typing import NamedTuple


class Shape(NamedTuple):
    packages: Callable
    size: int
    status: int
    past_limit: bool = False


def chain(size, end):
    return ["top; Depends: p0", *(f"p{n}; Depends: p{n + 1}" for n in range(size)), f"p{size}{end}"]


def ladder(size):
    rungs = (f"{side}{n}; Depends: a{n + 1} | b{n + 1}" for n in range(size) for side in "ab")
    return ["top; Depends: a0 | b0", *rungs]


def versions(size, top):
    pairs = ((f"app {n}; Depends: lib (= {n})", f"lib {n}") for n in range(1, size + 1))
    return [f"top; Depends: {top}", *(package for pair in pairs for package in pair)]


def ranges(size):
    pairs = (
        (f"top {n}; Depends: lib (>= {n})", f"lib {n}; Breaks: top (<< {n})") for n in range(1, size + 1)
    )
    return [package for pair in pairs for package in pair]


def providers(size, top):
    return [f"top; {top}", *(f"p{n}; Provides: mta, api; Conflicts: mta" for n in range(size))]


SHAPES = {
    "chain": Shape(lambda size: chain(size, ""), 100_000, 0),
    "chain to a missing name": Shape(lambda size: chain(size, "; Depends: gone"), 100_000, 1),
    "chain to a conflict": Shape(lambda size: chain(size, "; Conflicts: top"), 5000, 1),
    "ring": Shape(lambda size: chain(size, "; Depends: top"), 5000, 0),
    "ladder of choices": Shape(ladder, 2000, 1),
    "versions": Shape(lambda size: versions(size, "app, lib (<< 2)"), 5000, 0),
    "versions that all clash": Shape(
        lambda size: versions(size, f"app (>> {size // 2}), lib (<= {size // 2})"), 1000, 1
    ),
    "versions with ranges": Shape(ranges, 5000, 0, past_limit=True),
    "versions that all want a missing name": Shape(
        lambda size: [f"top {n}; Depends: gone (>= {n})" for n in range(size)], 5000, 1
    ),
    "providers": Shape(lambda size: providers(size, "Depends: mta"), 5000, 0),
    "two of the providers": Shape(lambda size: providers(size, "Depends: mta, p1, p2"), 5000, 1),
    "providers that all conflict with top": Shape(
        lambda size: providers(size, "Depends: api; Provides: mta"), 5000, 1
    ),
}
