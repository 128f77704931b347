"""An external solver's answer to apt: a solution or an error, in EDSP 0.5."""

from collections.abc import Iterable

from debconf_diag.control.package import Package
from debconf_diag.report.wording.english import printable


def solution(actions: Iterable[tuple[str, str, Package]]) -> str:
    """Each action is Install or Remove, an APT-ID, and its package."""
    return "".join(
        f"{action}: {identifier}\nPackage: {package.name}\nVersion: {package.version}\nArchitecture: {package.architecture}\n\n"
        for action, identifier, package in actions
    )


def error(name: str, text: str) -> str:
    first, *rest = map(printable, text.rstrip().split("\n"))
    return f"Error: {name}\nMessage: {first}\n" + "".join(f" {line or '.'}\n" for line in rest) + "\n"
