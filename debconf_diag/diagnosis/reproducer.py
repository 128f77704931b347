"""The few stanzas that show the same failure."""

import re
from collections.abc import Iterable

from debconf_diag.control.package import SOURCE_PREFIX, Package
from debconf_diag.control.relation import NAME, parse_atom, parse_entry
from debconf_diag.model.request import release_item
from debconf_diag.question.citing import name_of
from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.question.setting import Setting
from debconf_diag.results.common import Fact, PackageRef
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.kinds import Kind
from debconf_diag.results.walking import walk
from debconf_diag.system.choice.machine import Machine, slot_of


def reproducer(report: Explanation, setting: Setting) -> tuple[list[str], str]:
    """A request, and a file with only the relations of the causes and nothing about the machine or its owner.

    It is a Packages file, or an EDSP scenario where what is installed plays a part.
    """
    question = setting.pose(report.request, report.excluded)
    fields: dict[Package, dict[str, dict[str, None]]] = {}
    names: set[str] = set()
    request = {item: item for item in report.request}
    for need in question.asked:
        members = need.group.members
        if need.text in setting.local or release_item(need.text):
            request[need.text] = (
                f"{members[0].name}:{members[0].arch}={members[0].version}"
                if members
                else need.group.lacking[0].name
            )
        fields.update({package: {} for package in members[: 1 if need.text in report.not_involved else None]})
        names.update(re.findall(NAME, need.text.lower()))

    def include(ref: PackageRef) -> list[dict[str, dict[str, None]]]:
        namesakes = setting.universe.named(name_of(ref))
        found = [p for p in namesakes if (p.version, p.architecture) == (ref.version, ref.architecture)]
        if isinstance(ref, Fact):
            found = [p for p in found if p.index.file == ref.file and p.line(ref.field) == ref.line]
        return [fields.setdefault(package, {}) for package in found]

    for cause in report.causes:
        tried = (
            package for step in walk(cause.proof) for option in step.options for package in option.packages
        )
        for ref in (*tried, *(offer.package for hint in cause.hints for offer in hint.offers)):
            include(ref)
        for fact in cause.facts:
            for stanza in include(fact):
                stanza.setdefault(fact.field, {})[fact.relation] = None
            names.update(atom.name for atom in parse_entry(fact.relation))
        for clash in (c for c in cause.installed if c.kind == Kind.OVERWRITE):
            assert clash.package is not None
            for stanza in include(clash.package):
                stanza.setdefault(Kind.CONFLICTS, {})[clash.text] = None
    state: dict[Package, dict[str, str]] = {}
    head = ""
    if isinstance(setting, MachineSetting) and (
        report.verdict == "blocked" or any(cause.existing for cause in report.causes)
    ):
        head = f"Request: EDSP 0.5\nArchitecture: {report.architecture}\n\n"
        state = _state(setting.machine, fields)
    if setting.policy is not None:
        for package in {*fields, *state}:
            state.setdefault(package, {}).update(setting.policy.fields(package))
    packages = sorted(
        {*fields, *state},
        key=lambda package: (package.name, package.architecture, package.version, package.line()),
    )
    stanzas = (
        _stanza(package, fields.get(package, {}), names, state.get(package, {})) for package in packages
    )
    sources = {p.name: p for p in packages if p.is_source}
    return [
        _as_binary(item) if item.partition("=")[0] in sources else item for item in request.values()
    ], head + "\n".join(stanzas)


def _as_binary(name: str) -> str:
    """A Packages file can hold a source package only in the guise of a binary one."""
    return name.replace(SOURCE_PREFIX, "source.", 1)


def _state(machine: Machine, packages: Iterable[Package]) -> dict[Package, dict[str, str]]:
    """What apt knows of the packages, and of the installed versions and candidates in their slots."""
    state: dict[Package, dict[str, str]] = {}
    for package in packages:
        slot = slot_of(package)
        for each in filter(None, (package, machine.installed.get(slot), machine.candidate(slot))):
            state.setdefault(each, {"APT-ID": str(len(state) + 1)}).update(
                {
                    "APT-Pin": str(machine.priority(each).value),
                    "APT-Candidate": "yes" if each is machine.candidate(slot) else "",
                    "Installed": "yes" if machine.is_installed(each) else "",
                    "Hold": "yes" if slot in machine.held else "",
                    "Protected": each.field("Protected") or each.field("Important"),
                }
            )
    return state


def _stanza(
    package: Package, relations: dict[str, dict[str, None]], names: set[str], state: dict[str, str]
) -> str:
    provided = [entry for entry in package.provides.split(", ") if entry and parse_atom(entry).name in names]
    values = {
        "Package": package.spelling,
        "Version": package.version,
        "Architecture": package.architecture,
        "Multi-Arch": package.multi_arch,
        "Provides": ", ".join(provided),
    }
    if package.is_source:
        values |= {
            "Package": _as_binary(package.name),
            "Version": package.version or "1",
            "Architecture": package.arch,
        }
        for field, own in (("Depends", package.requirements()), ("Conflicts", package.prohibitions())):
            values[field] = ", ".join(
                each.effective for each in own if each.written in relations.get(each.field, ())
            )
    else:
        values |= {field: ", ".join(entries) for field, entries in relations.items()}
    return "".join(
        f"{field}: {value}\n"
        for field, value in (values | state).items()
        if value and not package.is_stand_in
    )
