"""Words in a policy that match no package of the input, so that their rule does nothing."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache

from debconf_diag.control import architecture
from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.model.universe import Universe
from debconf_diag.results.rules import Mistake
from debconf_diag.rules.language.proofreading import Proofreader, in_order, likely
from debconf_diag.rules.language.rule_file import RuleFile
from debconf_diag.rules.language.values import Given, Place, constant_text

Properties = Mapping[str, Callable[[Package], Iterable[str]]]

# Debian's and Ubuntu's. A policy may well ban one of these where the input happens to have none.
COMPONENTS = ("main", "contrib", "non-free", "non-free-firmware", "restricted", "universe", "multiverse")


def mistakes_in_policy(
    files: Sequence[RuleFile], universe: Universe, properties: Properties, deadline: Deadline
) -> list[Mistake]:
    """Each word that no package has in its role, and the mistakes that any rule file can have."""
    words = _Words(universe, properties)
    name, version = _given(words.name), _given(words.version)
    # The places where the input supplies the values: the argument of has/1, and the second of each property.
    given = {
        (("has", 1), 0): name,
        _value_of("name"): name,
        _value_of("provides"): _given(words.provided),
        _value_of("component"): _given(words.component),
        _value_of("architecture"): _given(words.architecture),
        _value_of("section"): _given(words.section),
        _value_of("older"): _given(words.version),
        _value_of("version"): version,
    }
    reader = Proofreader(files, given, deadline)
    return in_order(
        _versions_as_text(reader, version),
        reader.undefined_constants(),
        reader.unmatched_values(),
        reader.unmatched_rows(),
        reader.unused_heads(("has", "in")),
    )


def _value_of(predicate: str) -> Place:
    """The place of V in predicate(P, V)."""
    return (predicate, 2), 1


def _given(complaint: Callable[[str], str | None]) -> Given:
    """A place that holds text. `complaint` says what is wrong with a word there, if anything."""

    def about(term: str) -> str | None:
        if not term.startswith('"'):
            return f'{term} is a number, and packages are described by text; write "{term}"'
        return complaint(json.loads(term, strict=False))

    return Given(cache(about))


def _versions_as_text(reader: Proofreader, version: Given) -> Iterator[Mistake]:
    """The statements that order versions with < or >, which compare text."""
    for statement in reader.statements:
        for left, for_order, right in statement.comparisons():
            if for_order and any(
                version in reader.values.get(place, ()) for place in statement.places_of(left)
            ):
                bound = f'"{str(right).strip(chr(34))}"' if constant_text(right) else '"4.10"'
                problem = f"{left} is a version, and is compared here as text, in which 4.9 comes after 4.10"
                yield Mistake(
                    statement.source.file, statement.source.line, f"{problem}; use older(P, {bound})"
                )
                break


class _Words:
    """Each method says what is wrong with a word in that role, if anything."""

    def __init__(self, universe: Universe, properties: Properties) -> None:
        self._universe = universe
        self._in_use = cache(
            lambda role: sorted({v for p in universe.packages() for v in properties[role](p)})
        )

    def name(self, word: str) -> str | None:
        if self._universe.named(word):
            return None
        if self._universe.providers(word):
            return f'"{word}" is only a virtual name; use in(P), provides(P, "{word}")'
        bare = re.split(r"[:=/ (]", word)[0]
        if bare != word and self._universe.named(bare):
            return f'no package is named "{word}"; did you mean "{bare}"? architecture, version and older say the rest'
        return f'no package is named "{word}"{self._near_name(word)}'

    def provided(self, word: str) -> str | None:
        if self._universe.providers(word):
            return None
        if self._universe.named(word):
            return f'no package provides "{word}"; for the package of that name, use name(P, "{word}")'
        return f'no package provides "{word}"{self._near_name(word)}'

    def component(self, word: str) -> str | None:
        if word in COMPONENTS or word in self._in_use("component"):
            return None
        return (
            f'no package is in the component "{word}"{_near(word, [*COMPONENTS, *self._in_use("component")])}'
        )

    def architecture(self, word: str) -> str | None:
        if word == "all":
            return f'a package for "all" counts as one for "{self._universe.native}"'
        if word in architecture.DEBIAN or word in self._in_use("architecture"):
            return None
        return f'no package is for the architecture "{word}"{_near(word, sorted(architecture.DEBIAN))}'

    def section(self, word: str) -> str | None:
        sections = self._in_use("section")
        if word in sections:
            return None
        if word in COMPONENTS or "/" in word:
            return f'no package is in the section "{word}"; a section is a word like "games", and component tells the rest'
        return f'no package is in the section "{word}"{_near(word, sections)}'

    def version(self, word: str) -> str | None:
        return None if word[:1].isdigit() else f'"{word}" is no version, since it does not start with a digit'

    def _near_name(self, word: str) -> str:
        """Of a whole archive, only names that are about as long, and begin or end alike."""
        plain = word.lower()
        names = (
            name
            for name in self._universe.names_starting("")
            if abs(len(name) - len(plain)) <= 2 and (name[:2] == plain[:2] or name[-3:] == plain[-3:])
        )
        return _near(word, names)


def _near(word: str, known: Iterable[str]) -> str:
    return likely(f'"{word}"', (f'"{each}"' for each in known))
