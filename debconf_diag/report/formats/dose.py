"""The YAML of `dose-distcheck -f -e`, output-version 1.2, so that scripts which read it can switch."""

import json
import re
from collections.abc import Iterator
from typing import Any

from debconf_diag.report.wording.english import printable
from debconf_diag.results.check import Broken, Chain, CheckReport, End
from debconf_diag.results.common import PackageRef
from debconf_diag.results.kinds import Kind

_PLAIN = re.compile(r"[A-Za-z0-9](?:[-A-Za-z0-9+.~_()<>=| ]|:(?=[A-Za-z0-9]))*(?<! )")
# What YAML reads as something that does not print as the same text again. Like dose, 1.5 is left bare.
_CHANGED_BY_YAML = re.compile(
    r"(?i:y|n|yes|no|on|off|true|false|null)|[0-9][0-9_]*(?::[0-5]?[0-9])*(?:\.[0-9_]*)?(?:[eE][-+]?[0-9]+)?"
    r"|0[xob][0-9a-fA-F_]+|[0-9]{4}-[0-9]{1,2}-[0-9]{1,2}.*"
)
_KEPT_NUMBER = re.compile(r"(?:0|[1-9][0-9]{0,7})(?:\.0|\.(?!0000)[0-9]{0,6}[1-9])?")


def check_dose(report: CheckReport, *, full: bool = False) -> str:
    """Like dose, one cause for each package; with `full`, all."""
    entries = [_entry(package, full) for package in report.broken]
    lines = ["output-version: 1.2", "report:", *_yaml(entries, " "), " "]
    unchecked = sum(tally.unchecked for tally in report.architectures)
    if unchecked:
        lines += [f"background-packages: {unchecked}", f"foreground-packages: {report.checked}"]
    lines += [f"total-packages: {report.checked + unchecked}", f"broken-packages: {len(report.broken)}"]
    if report.undecided:
        lines.append(f"undecided-packages: {len(report.undecided)}")
    if report.timed_out:
        lines.append("timed-out: true")
    return "\n".join(lines) + "\n"


def _entry(package: Broken, full: bool) -> dict[str, Any]:
    # dose tells of a missing package where there is one.
    chains = sorted(package.chains, key=lambda chain: any(len(end.packages) > 1 for end in chain.ends))
    reasons = [
        _reason(chain, end) for chain in chains[: None if full else 1] for end in chain.ends if end.packages
    ]
    cell = {"suite": package.suite, "base": package.base} if package.suite else {}
    return {**_package(package), **cell, "status": "broken", "reasons": reasons}


def _package(package: PackageRef) -> dict[str, Any]:
    return {"package": package.package, "version": package.version, "architecture": package.architecture}


def _reason(chain: Chain, end: End) -> dict[str, Any]:
    def depchains(key: str, route: tuple[int, ...]) -> dict[str, Any]:
        links = [chain.facts[place] for place in route if chain.facts[place].field != Kind.ESSENTIAL]
        return {key: [{"depchain": [{**_package(f), "depends": f.relation} for f in links]}]} if links else {}

    first = _package(end.packages[0])
    if len(end.packages) == 1:
        wanting = {**first, "unsat-dependency": end.because.text}
        return {"missing": {"pkg": wanting, **depchains("depchains", end.routes[0])}}
    parties = {"pkg1": {**first, "unsat-conflict": end.because.text}, "pkg2": _package(end.packages[1])}
    for party in parties.values():
        if any(fact.field == Kind.ESSENTIAL and fact.package == party["package"] for fact in chain.facts):
            party["essential"] = True
    routes = depchains("depchain1", end.routes[0]) | depchains("depchain2", end.routes[1])
    return {"conflict": parties | routes}


def _yaml(value: dict[str, Any] | list[Any], indent: str) -> Iterator[str]:
    """In dose's own layout, since many scripts read it with grep and awk."""
    if isinstance(value, list):
        for item in value:
            yield f"{indent}-"
            yield from _yaml(item, indent + " ")
        return
    for key, item in value.items():
        if isinstance(item, dict | list):
            yield f"{indent}{key}:"
            yield from _yaml(item, indent + " ")
        else:
            yield f"{indent}{key}: {'true' if item is True else _scalar(item)}"


def _scalar(text: str) -> str:
    if _KEPT_NUMBER.fullmatch(text) or (_PLAIN.fullmatch(text) and not _CHANGED_BY_YAML.fullmatch(text)):
        return text
    return json.dumps(printable(text), ensure_ascii=False)
