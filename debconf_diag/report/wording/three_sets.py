"""The error, problem and explanation sets, each on a line or two."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate

from debconf_diag.report.wording.causes import real_faults
from debconf_diag.report.wording.english import MOST_LISTED, series
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.explanation import Explanation, ModelAtom
from debconf_diag.results.kinds import Kind

_WORDS = {
    "user_exclude": "your exclusion",
    "essential": "Essential",
    "candidate": "apt's choice",
    "absent": "not installed",
    "held": "on hold",
    "new": "no new packages",
    "order": "the order of unpacking",
    "occupied": "a file that is there",
}
_FEWEST_IN_BRACES = 3


def three_sets(wording: Wording, report: Explanation, room: int = 170) -> list[tuple[str, str]]:
    """Unless `full`, each takes at most `room` characters, and versions are shown only where two of a name clash."""
    if not report.errors and not report.problems:
        return []
    errors, problems, explanations = report.errors, report.problems, report.explanations
    if not wording.full:
        errors = _without_versions(_real_errors(report))
        explanations = _without_versions(explanations)
        problems = tuple(dict.fromkeys(map(_name, problems)))
    fit = room if not wording.full else None
    return [
        ("Errors", _fitted(_errors(wording, errors), " · ", fit)),
        ("Problems", _fitted(_braced(wording, problems), ", ", fit)),
        ("Explanations", _fitted(_explanations(wording, explanations), " · ", fit)),
    ]


def _real_errors(report: Explanation) -> list[ModelAtom]:
    """That apt passes over the other versions of a package is no error, where there are real ones."""
    kinds = {fault.because[0].kind for cause in report.causes for fault in real_faults(cause)}
    idle = {Kind.CANDIDATE, Kind.DOWNGRADE} - kinds | {Kind.OUTDATED}
    real = [
        atom for atom in report.errors if atom.predicate != "conflict" or idle.isdisjoint(atom.arguments[1:])
    ]
    return real or list(report.errors)


def _name(term: str) -> str:
    return term if " " in term else term.partition("=")[0]


def _without_versions(atoms: Iterable[ModelAtom]) -> tuple[ModelAtom, ...]:
    def short(atom: ModelAtom) -> ModelAtom:
        names = tuple(map(_name, atom.arguments))
        return (
            atom
            if atom.predicate == "conflict" and names[0] == names[1]
            else ModelAtom(atom.predicate, names)
        )

    return tuple(dict.fromkeys(map(short, atoms)))


def _errors(wording: Wording, atoms: Sequence[ModelAtom]) -> list[str]:
    """Each conflict stands under the party that has the most."""
    pairs = [atom.arguments for atom in atoms if atom.predicate == "conflict"]
    counts = Counter(name for pair in pairs for name in pair)
    opposed: dict[str, list[str]] = {}
    for one, other in pairs:
        first, second = (other, one) if counts[other] > counts[one] else (one, other)
        opposed.setdefault(first, []).append(second)
    parts = [f"{_WORDS.get(one, one)} ↔ {_some(wording, others)}" for one, others in opposed.items()]
    missing = [atom.arguments[0] for atom in atoms if atom.predicate == "missing"]
    return [*parts, f"missing {_some(wording, missing)}"] if missing else parts


def _explanations(wording: Wording, atoms: Sequence[ModelAtom]) -> list[str]:
    groups: dict[str, list[str]] = {}
    for atom in atoms:
        first, last = atom.arguments[0], atom.arguments[-1]
        if atom.predicate == "needs":
            groups.setdefault(f"{first} needs", []).append(last)
        else:
            label = "asked for" if atom.predicate == "user_selected" else _WORDS.get(last, last)
            groups.setdefault(f"{label}:", []).append(first)
    return [f"{label} {_some(wording, names)}" for label, names in groups.items()]


def _some(wording: Wording, names: Iterable[str]) -> str:
    return series(
        _braced(wording, [_WORDS.get(name, name) for name in dict.fromkeys(names)]), wording.most, ", "
    )


def _braced(wording: Wording, names: Sequence[str]) -> list[str]:
    """A few names that differ in their last word alone, as a shell would write them."""
    families: dict[str, list[str]] = {}
    for name in names:
        families.setdefault(
            name.rpartition("-")[0] if re.fullmatch(r"[^ =]+-[^ =]+", name) else f" {name}", []
        ).append(name)
    parts = []
    for stem, members in families.items():
        if _FEWEST_IN_BRACES <= len(members) <= MOST_LISTED and not wording.full:
            members = [f"{stem}-{{{','.join(name.rpartition('-')[2] for name in members)}}}"]
        parts += members
    return parts


def _fitted(parts: Sequence[str], separator: str, room: int | None) -> str:
    if room is None or sum(len(part) + len(separator) for part in parts) - len(separator) <= room:
        return separator.join(parts)
    lengths = accumulate(len(part) + len(separator) for part in parts)
    kept = max(1, sum(length + len(f"and {len(parts):,} more") <= room for length in lengths))
    return series(parts, kept, separator)
