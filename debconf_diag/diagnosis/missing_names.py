"""What may be meant by a name that no index has. No guess is better than a far-fetched one."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Literal, NamedTuple

from debconf_diag.control.index import PACKAGE, Index
from debconf_diag.control.package import Package
from debconf_diag.control.relation import Atom, parse_atom
from debconf_diag.control.version import version_key
from debconf_diag.model.sonames import other_sonames
from debconf_diag.model.universe import Universe
from debconf_diag.typos import near_misses, plain_typos

_MOST = 3
_ENDING = re.compile(r"[-.][a-z]{2,3}|[a-z]{2}|t64")
_SHORTEST_STEM = 3
_MANY_FOLLOWERS = 100
# A version number ends a word of a name: php|7.4|-cli, openjdk-|11|-jdk.
_NUMBER = re.compile(r"(?<=[a-z+]{2})-?[0-9]+(?:\.[0-9]+)*(?=-|$)")
_PARTS = ("common", "data", "doc", "docs", "dev", "dbg", "dbgsym", "examples", "tests")
# Words that say what kind of package it is, and nothing about which.
_GENERIC = {
    *_PARTS,
    "lib",
    "bin",
    "tools",
    "utils",
    "plugin",
    "plugins",
    "python",
    "perl",
    "java",
    "node",
    "golang",
    "github",
}
_WORD = re.compile(r"[a-z]+")
_CLAIM = re.compile(r"\n(Replaces|Conflicts): *(.*)")
_TELLING = re.compile(r"\n(Replaces|Conflicts|Source): *(.*)")
_FEW_NAMES = 4
_SOURCE = re.compile(r"\nSource: ([^ \n]+)")
_NAMES = re.compile(r"(?:^|,)\s*([^\s,(:]+)")

_ABI_HASH = re.compile(r"(lib.{1,200}?)(?:-[0-9.]+)?-(?=[a-z]*[0-9])[a-z0-9]{5}")

# An offset into the text of an index.
_Place = tuple[Index, int]


class Guess(NamedTuple):
    kind: Literal[
        "successor", "default", "other-soname", "other-version", "flavour", "source-binaries", "spelling"
    ]
    names: list[str]


class NameGuesser:
    def __init__(self, universe: Universe, expected: int = 1) -> None:
        """`expected` is how many names will be asked about, if that is known."""
        self._one_by_one = _FEW_NAMES if expected <= _FEW_NAMES else 0
        self._universe = universe
        self._mentions: dict[str, list[tuple[str, _Place]]] = {}

    def relatives(self, name: str) -> list[Guess]:
        """What has taken the name's place, the surest first. No package is named twice."""
        universe = self._universe
        libraries = other_sonames(name, universe) or _other_abis(name, universe)
        guesses = [
            Guess("default", [other for other in [f"default-{name}"] if universe.named(other)]),
            Guess("other-soname", libraries),
            Guess("other-version", [] if libraries else self._renumbered(name)),
            Guess("flavour", [] if libraries else self._flavours(name)),
        ]
        successors = self._successors(name, kindred_only=any(guess.names for guess in guesses))
        guesses.insert(0, Guess("successor", [other for other in successors if other not in libraries]))
        told: set[str] = set()
        found = []
        for kind, names in guesses:
            if fresh := [other for other in names if other not in told][:_MOST]:
                found.append(Guess(kind, fresh))
                told.update(fresh)
        return found or [guess for guess in [Guess("source-binaries", self._built_from(name))] if guess.names]

    def typos(self, name: str) -> list[Guess]:
        """Names one slip of the keys away, unless some package refers to this one."""
        universe = self._universe
        near = set(filter(universe.knows, plain_typos(name)))
        for other in set(filter(universe.knows, near_misses(name))) - near:
            # Short words lie close together, so there the other name must be one that packages refer to.
            word = min(set(_WORD.findall(name)) - set(_WORD.findall(other)), default=name)
            length = len(word.removeprefix("lib"))
            if (length >= 6 or (length >= 4 and universe.mentions(other))) and not self._is_word(word):
                near.add(other)
        if 0 < len(near) <= _MOST and not universe.mentions(name):
            return [Guess("spelling", sorted(near))]
        return []

    def stand_ins(self, name: str) -> list[str]:
        """The packages that declare themselves fit for a name's place: by Provides, or by Conflicts with Replaces."""
        found = [package.name for package, _ in self._universe.providers(name)]
        for package in self._owners(self._mentioning(name, "Replaces")):
            fields = (map(parse_atom, package.entries(field)) for field in ("Replaces", "Conflicts"))
            if all(any(atom.name == name and not atom.operator for atom in atoms) for atoms in fields):
                found.append(package.name)
        return sorted(set(found) - {name}, key=lambda other: (-_kinship(name, other), other))[:_MOST]

    def _is_word(self, word: str) -> bool:
        """Whether other names have this word. So libsdl-ocaml is no typo for libssl-ocaml."""
        return any(
            word in _WORD.findall(other) for other in self._universe.names_starting("") if word in other
        )

    def _flavours(self, name: str) -> list[str]:
        """The name with a short ending, where that package heads all those whose names start alike.

        firefox-esr does so because the others are named after it, and nodejs because many node-* depend on it.
        """
        universe = self._universe
        family = [other for other in universe.names_starting(name) if universe.named(other)]
        heads = [
            other for other in family if _ENDING.fullmatch(other, len(name)) and not _is_part(other, name)
        ]
        if len(name) < _SHORTEST_STEM or not heads:
            return []
        followers: Counter[str] = Counter()
        for other in family:
            package = universe.named(other)[0]
            needed = set(_NAMES.findall(package.depends.replace("|", ",")))
            followers.update(head for head in heads if other.startswith(f"{head}-") or head in needed)
        head = max(heads, key=followers.__getitem__)
        if followers[head] < min((len(family) - 1) / 4, _MANY_FOLLOWERS):
            return []
        return [head]

    def _mentioning(self, name: str, *fields: str) -> list[_Place]:
        """Where these fields have the name. A few names are found sooner one by one than by listing all."""
        if name not in self._mentions and len(self._mentions) < self._one_by_one:
            self._mentions[name] = list(self._mentions_of(name))
        mentions = self._mentions[name] if name in self._mentions else self._all_mentions.get(name, ())
        return [place for field, place in mentions if field in fields]

    def _mentions_of(self, name: str) -> Iterator[tuple[str, _Place]]:
        for index in self._universe.indexes:
            text, at = index.document.text, 0
            while (at := text.find(name, at)) >= 0:
                found = _TELLING.match(text, text.rfind("\n", 0, at))
                if found and name in _NAMES.findall(found[2]):
                    yield found[1], (index, at)
                at = text.find("\n", at) % (len(text) + 1)

    @cached_property
    def _all_mentions(self) -> dict[str, list[tuple[str, _Place]]]:
        mentions: dict[str, list[tuple[str, _Place]]] = {}
        for index in self._universe.indexes:
            for found in _CLAIM.finditer(index.document.text):
                for name in _NAMES.findall(found[2]):
                    mentions.setdefault(name, []).append((found[1], (index, found.start())))
        return mentions

    @cached_property
    def _sources(self) -> set[str]:
        return {name for index in self._universe.indexes for name in _SOURCE.findall(index.document.text)}

    def _owners(self, places: Iterable[_Place]) -> Iterator[Package]:
        rows = (index.row_at(offset) for index, offset in places)
        for name in sorted({row[PACKAGE] for row in rows if row is not None}):
            yield from self._universe.named(name)[:1]

    def _successors(self, name: str, *, kindred_only: bool) -> list[str]:
        """The packages that have taken its place.

        Many take over a file or two of another, so one of a strange name must claim more than that.
        """
        ranked: dict[tuple[bool, bool], list[str]] = {}
        for package in self._owners(self._mentioning(name, "Replaces", "Conflicts")):
            replaced = [atom for atom in map(parse_atom, package.entries("Replaces")) if atom.name == name]
            replaces = bool(replaced)
            bans = [a for a in (parse_atom(r.effective) for r in package.prohibitions()) if a.name == name]
            kinship = _kinship(name, package.name)
            is_part = _is_part(package.name, name)
            if kinship > 0 and not is_part:
                fits = replaces or (kinship >= 0.5 and any(not ban.operator for ban in bans))
            else:
                fits = not kindred_only and any(_is_renaming(atom, package) for atom in replaced)
            if fits:
                ranked.setdefault((kinship > 0 and not is_part, replaces and bool(bans)), []).append(
                    package.name
                )
        if not ranked or len(ranked[max(ranked)]) > 2 * _MOST:
            return []
        return sorted(ranked[max(ranked)], key=lambda other: -_kinship(name, other))

    def _renumbered(self, name: str) -> list[str]:
        """The newest of the names that differ only in version numbers."""
        bare = _NUMBER.sub("", name)
        prefix = re.split(r"[-0-9]", name)[0]
        if len(prefix) < 2:
            return []
        candidates = self._universe.names_starting(prefix)
        # Tens of thousands of names start with lib, so the cheap test goes first.
        words = _WORD.findall(bare)
        for word in sorted(words, key=len, reverse=True)[:2]:
            candidates = [other for other in candidates if word in other]
        found = [
            other for other in candidates if _NUMBER.sub("", other) == bare and self._universe.named(other)
        ]
        numbered = [other for other in found if _NUMBER.sub("#", other) == _NUMBER.sub("#", name)]
        if re.fullmatch(r"[a-z]{2,3}[0-9]+", name):
            found = []  # so short a word needs its number to mean anything: psi3 is no psi
        # Of python3 and python3.11, the shorter follows the default.
        shortest = [other for other in found if other.count(".") == min(each.count(".") for each in found)]
        return sorted(numbered or shortest, key=version_key, reverse=True)[:2]

    def _built_from(self, name: str) -> list[str]:
        """The main binaries of the source package of this name."""
        if name not in self._mentions and name not in self._sources:
            return []
        mentions = self._mentions[name] if name in self._mentions else self._mentions_of(name)
        places = (place for field, place in mentions if field == "Source")
        names = [package.name for package in self._owners(places)]
        main = [other for other in names if other.rpartition("-")[2] not in _PARTS]
        return sorted(main or names, key=lambda other: (other.startswith("lib"), len(other)))[:_MOST]


def _is_renaming(replaced: Atom, package: Package) -> bool:
    """Whether a Replaces takes over the whole package. A bound from another line of versions, on an unlike name, does not."""
    from difflib import SequenceMatcher

    majors = {
        re.split(r"[^0-9]", version.rpartition(":")[2])[0] for version in (replaced.version, package.version)
    }
    return (
        not replaced.operator
        or len(majors) == 1
        or SequenceMatcher(None, replaced.name, package.name).ratio() >= 0.5
    )


def _kinship(one: str, other: str) -> float:
    """The share of their telling words that two names have in common."""
    words, others = (
        {w for w in re.findall(r"[a-z]{2,}", name.removeprefix("lib")) if w not in _GENERIC}
        for name in (one, other)
    )
    if not words or not others:
        return 1.0 if _NUMBER.sub("", other).startswith(f"{_NUMBER.sub('', one)}-") else 0.0
    return len(words & others) / len(words | others)


def _is_part(other: str, name: str) -> bool:
    """Whether it is the documentation, the headers or the like of something, where `name` is not."""
    last = other.rpartition("-")[2]
    return last in _PARTS and not name.endswith(f"-{last}")


def _other_abis(name: str, universe: Universe) -> list[str]:
    """OCaml and Haskell libraries provide their own name with a hash of their interface after it."""
    found = _ABI_HASH.fullmatch(name)
    if found is None or not universe.named(found[1]):
        return []
    similar = (other for other in universe.names_starting(f"{found[1]}-") if _ABI_HASH.fullmatch(other))
    return [other for other in similar if any(p.name == found[1] for p, _ in universe.providers(other))][:3]
