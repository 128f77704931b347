"""The few stanzas that show the same failure."""

from collections.abc import Iterator, Sequence

from debconf_diag.archive.constraint import REQUEST
from debconf_diag.archive.package import Package
from debconf_diag.archive.relation import parse_atom, parse_entry
from debconf_diag.diagnosis.results import Explanation, PackageRef, Step
from debconf_diag.diagnosis.setting import Setting


def reproducer(report: Explanation, setting: Setting) -> str:
    """A Packages file with only the relations of the causes, and nothing about the machine or its owner."""
    universe = setting.universe
    question = setting.pose(report.request, report.excluded)
    fields: dict[Package, dict[str, dict[str, None]]] = {}
    names = {atom.name for c in question.asked for atom in c.group.lacking}

    def include(ref: PackageRef) -> list[dict[str, dict[str, None]]]:
        namesakes = universe.named(ref.package.lower())
        found = [p for p in namesakes if (p.version, p.architecture) == (ref.version, ref.architecture)]
        return [fields.setdefault(package, {}) for package in found[:1]]

    for constraint in question.asked:
        involved = constraint.text not in report.not_involved
        for package in (
            constraint.group.members[: None if involved else 1] if constraint.kind == REQUEST else ()
        ):
            fields.setdefault(package, {})
    for item in (*report.request, *report.excluded):
        names.update(
            atom.name
            for entry in item.split(",")
            if entry.strip()[:1].isalnum()
            for atom in parse_entry(entry)
        )
    for cause in report.causes:
        for ref in (
            *_packages(cause.proof),
            *(offer.package for hint in cause.hints for offer in hint.offers),
        ):
            include(ref)
        for fact in cause.facts:
            for stanza in include(fact):
                stanza.setdefault(fact.field, {})[fact.relation] = None
            if fact.field != "Essential":
                names.update(atom.name for atom in parse_entry(fact.relation))
    ordered = sorted(fields, key=lambda package: (package.name, package.architecture, package.version))
    return "\n".join(_stanza(package, fields[package], names) for package in ordered)


def _packages(proof: Sequence[Step]) -> Iterator[PackageRef]:
    for step in proof:
        for option in step.options:
            yield from option.packages
            yield from _packages(option.proof)


def _stanza(package: Package, relations: dict[str, dict[str, None]], names: set[str]) -> str:
    provided = [entry for entry in package.provides.split(", ") if entry and parse_atom(entry).name in names]
    values = {
        "Package": package.spelling,
        "Version": package.version,
        "Architecture": package.architecture,
        "Multi-Arch": package.multi_arch,
        "Provides": ", ".join(provided),
        **{field: ", ".join(entries) for field, entries in relations.items()},
    }
    return "".join(f"{field}: {value}\n" for field, value in values.items() if value)
