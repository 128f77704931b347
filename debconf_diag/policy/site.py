"""A site's policy files, grounded against what they ask about the packages of a universe."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from debconf_diag.control.package import Package
from debconf_diag.control.relation import parse_atom, within_bound
from debconf_diag.deadline import Deadline
from debconf_diag.indexes.files import read_text
from debconf_diag.logic.quoting import quoted
from debconf_diag.model.universe import Universe
from debconf_diag.policy.constraints import CompiledPolicy
from debconf_diag.policy.demands import Demands
from debconf_diag.policy.program import PolicyProgram
from debconf_diag.policy.proofreading import COMPONENTS, mistakes_in_policy
from debconf_diag.results.rules import Mistake
from debconf_diag.rules.language.rule_file import parse_rules


def _component(package: Package) -> Iterator[str]:
    """From the source or the folder where that is known, else from the Section or the path in the pool."""
    known = dict.fromkeys(
        index.component.rpartition("/")[2] for index, _ in package.stanzas if index.component
    )
    pool = package.field("Filename").split("/")
    in_pool = [part for part in pool[1:3] if pool[0] == "pool" and part in COMPONENTS and part != "main"]
    yield from known or [package.field("Section").rpartition("/")[0] or "".join(in_pool[:1]) or "main"]


_PROPERTIES: dict[str, Callable[[Package], Iterable[str]]] = {
    "name": lambda package: [package.name],
    "version": lambda package: [package.version],
    "architecture": lambda package: [package.arch],
    "section": lambda package: filter(None, [package.field("Section").rpartition("/")[2]]),
    "component": _component,
    "provides": lambda package: (parse_atom(entry).name for entry in package.provides.split(", ") if entry),
}
_GIVEN = {**dict.fromkeys(_PROPERTIES, 2), "package": 1, "installed": 1, "older": 2}


class SitePolicy:
    def __init__(
        self, paths: Sequence[str], is_installed: Callable[[Package], bool], deadline: Deadline
    ) -> None:
        self._program = PolicyProgram([parse_rules(read_text(path), path) for path in paths], _GIVEN)
        self._is_installed = is_installed
        self._deadline = deadline
        self._compiled: dict[Universe, CompiledPolicy] = {}

    def on(self, universe: Universe) -> CompiledPolicy:
        if universe not in self._compiled:
            predicates, strings = self._program.mentions
            # A policy that only names packages needs no facts about the others.
            everything = not predicates.isdisjoint((*_GIVEN, "in")) or self._program.has_open_names
            packages = (
                sorted((p for p in universe.packages() if not p.is_source), key=lambda p: p.name)
                if everything
                else []
            )
            names = sorted({*strings, *(package.name for package in packages if "has" in predicates)})
            lines = [f"#defined {name}/{arity}." for name, arity in {**_GIVEN, "in": 1, "has": 1}.items()]
            lines += [f"#external has({quoted(name)})." for name in names]
            if "in" in predicates:
                lines.append(f"#external in(0..{len(packages) - 1}).")
            ground, leaves = self._program.ground("\n".join([*lines, *self._facts(packages)]), self._deadline)
            self._compiled[universe] = CompiledPolicy(
                Demands(ground, leaves), packages, universe, self._deadline
            )
        return self._compiled[universe]

    def mistakes(self, universe: Universe) -> list[Mistake]:
        return mistakes_in_policy(self._program.files, universe, _PROPERTIES, self._deadline)

    def fields(self, package: Package) -> dict[str, str]:
        """What a stanza must say for this policy to judge it as it does `package`."""
        predicates = self._program.mentions.predicates
        fields = {"Provides": package.provides} if "provides" in predicates else {}
        if predicates & {"section", "component"}:
            section = "".join(_PROPERTIES["section"](package)) or "unknown"
            fields["Section"] = f"{next(_component(package))}/{section}".removeprefix("main/")
        return fields

    def _facts(self, packages: Sequence[Package]) -> Iterator[str]:
        predicates, strings = self._program.mentions
        yield f"package(0..{len(packages) - 1})." if "package" in predicates else ""
        for name in sorted(predicates & _PROPERTIES.keys()):
            self._deadline.check()
            yield from (
                f"{name}({n},{quoted(value)})."
                for n, p in enumerate(packages)
                for value in _PROPERTIES[name](p)
            )
        if "installed" in predicates:
            yield from (
                f"installed({n})." for n, package in enumerate(packages) if self._is_installed(package)
            )
        for version in (
            sorted(text for text in strings if text[:1].isdigit()) if "older" in predicates else ()
        ):
            yield from (
                f"older({n},{quoted(version)})."
                for n, p in enumerate(packages)
                if within_bound(p.version, "<<", version)
            )
