"""SARIF 2.1.0: one result for each relation at fault, with the packages that it breaks."""

import hashlib
import json
import os
import re
from typing import Any
from urllib.parse import quote

from debconf_diag.report.wording import check as summary
from debconf_diag.report.wording.english import counted, listing, printable
from debconf_diag.report.wording.grid import InCell, cell_name
from debconf_diag.report.wording.notices import WARNING_TITLES, notice_words
from debconf_diag.report.wording.sentences import Wording, names_in
from debconf_diag.report.wording.warnings import mending_words, warning_words
from debconf_diag.results.check import Broken, Chain, CheckReport, CheckWarning, End, RootCause
from debconf_diag.results.common import Citation
from debconf_diag.results.kinds import Kind

_RULES = {
    "missing": "A dependency that no package satisfies",
    "conflict": "A conflict between packages that are needed together",
    "one-version": "Two packages of one name that are needed together",
    "policy": "A rule of the site's policy",
    "unexplained": "A broken package for which time ran out",
    **{kind: title[0].upper() + title[1:] for kind, title in WARNING_TITLES.items()},
}
_HELP = "Run debconf-diag check with --full, or open its HTML report, for the proof and for what to do."
_MOST_RESULTS = 25_000  # GitHub takes no more


def check_sarif(report: CheckReport, *, full: bool = False) -> str:
    causes = {cause.id: cause for cause in report.causes}
    at_fault: dict[tuple[str, Citation], dict[tuple[str, ...], Broken]] = {}
    # GitHub would raise an alert for a suppressed result too.
    broken = [package for package in report.broken if full or package.ignored is None]
    for package in broken:
        for chain in package.chains:
            for end in chain.ends:
                victims = at_fault.setdefault((end.cause, _relation_at_fault(chain, end)), {})
                victims[package.package, package.version, package.architecture] = package
    titles = {cause.id: summary.title(Wording(cause.native), cause) for cause in report.causes}
    ranks = {cause: rank for rank, cause in enumerate(causes)}
    ranked = sorted(at_fault.items(), key=lambda item: ranks[item[0][0]])
    results = [
        _fault(causes[cause], titles[cause], cited, list(victims.values()), report)
        for (cause, cited), victims in ranked
    ]
    wording = summary.wording_of(report, full=full)
    for p in broken:
        if not any(chain.ends for chain in p.chains):
            text = f"{wording.versioned(p)} cannot be installed"
            results.append(
                _result("unexplained", p.fails, text, p.file, p.line, [p.native, p.package], _cell(report, p))
            )
    results += [
        _warning(wording, warning, report) for warning in report.warnings if full or warning.ignored is None
    ]
    _number_fingerprints(results)
    rules = [
        {
            "id": rule,
            "shortDescription": {"text": text},
            "fullDescription": {"text": f"{text}."},
            "help": {"text": _HELP},
        }
        for rule, text in _RULES.items()
    ]
    notices = [
        {"level": "note", "message": _message(notice_words(wording, notice))} for notice in report.notices
    ]
    if len(results) > _MOST_RESULTS and not full:
        notices.append(
            {
                "level": "warning",
                "message": _message(f"{len(results) - _MOST_RESULTS:,} results are left out"),
            }
        )
        results = sorted(results, key=lambda result: result["level"] != "error")[:_MOST_RESULTS]
    run = {
        "tool": {"driver": {"name": "debconf-diag", "version": report.tool_version, "rules": rules}},
        "invocations": [{"executionSuccessful": not report.timed_out, "toolExecutionNotifications": notices}],
        "results": results,
    }
    head = {"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0"}
    return json.dumps({**head, "runs": [run]}, indent=1) + "\n"


def _relation_at_fault(chain: Chain, end: End) -> Citation:
    """No stanza states the one-version rule, so the last dependency that runs into it is blamed."""
    places = [route[-1] for route in end.routes if route]
    if end.because.file or not places:
        return end.because
    fact = chain.facts[max(places)]
    return Citation(fact.field, fact.relation, fact, fact.file, fact.line)


def _fault(
    cause: RootCause, title: str, cited: Citation, victims: list[Broken], report: CheckReport
) -> dict[str, Any]:
    wording = Wording(cause.native)
    names = [wording.name(package) for package in victims]
    breaks = f"This breaks {counted(len(victims), 'package')}: {listing(names)}."
    text = f"{wording.says([cited])}. Root cause: {title}. {breaks}"
    owner = [cited.package.package, cited.package.architecture] if cited.package else []
    about = [cited.text] if cited.kind == Kind.POLICY else names_in(cited.text)
    identity = [cause.native, *owner, cited.kind, *about]
    fails = any(package.fails for package in victims)
    # A fault in the base is shown at the checked package's own relation that leads to it.
    leads = (
        fact for p in victims for chain in p.chains if cause.id in chain.causes for fact in chain.facts[:1]
    )
    places = [
        (cited.file, cited.line),
        *((fact.file, fact.line) for fact in leads),
        (victims[0].file, victims[0].line),
    ]
    file, line = next(
        (place for place in places if _in_checkout(place[0])), places[0] if cited.file else places[-1]
    )
    result = _result(cause.kind, fails, text, file, line, identity, _cell(report, cause))
    result.setdefault("properties", {}).update(cause=cause.id, broken=list(dict.fromkeys(names)))
    if report.inputs.baseline:
        result["baselineState"] = "new" if any(package.new for package in victims) else "unchanged"
    if all(package.ignored is not None for package in victims):
        result["suppressions"] = [{"kind": "external", "justification": printable(victims[0].ignored or "")}]
    return result


def _warning(wording: Wording, warning: CheckWarning, report: CheckReport) -> dict[str, Any]:
    owner = [warning.package.package, warning.package.architecture] if warning.package else []
    text = " ".join(
        [warning_words(wording, warning) + mending_words(warning), *(f'"{x}"' for x in warning.lines)]
    )
    fails, identity = report.is_failing(warning), [*owner, *names_in(warning.subject)]
    result = _result(warning.kind, fails, text, warning.file, warning.line, identity, _cell(report, warning))
    return result | {"level": "error" if fails else "warning"}


def _cell(report: CheckReport, found: InCell) -> InCell | None:
    return found if report.matrix and found.suite else None


def _result(
    rule: str, fails: bool, text: str, file: str, line: int, identity: list[str], cell: InCell | None
) -> dict[str, Any]:
    """Lines and versions are left out of the fingerprint, so that it survives uploads."""
    own = {}
    if cell is not None:
        text, identity = f"In {cell_name(cell)}: {text}", [cell.suite, cell.base, *identity]
        own = {"properties": {"suite": cell.suite, "base": cell.base}}
    path = _in_checkout(file) or re.sub(r"^\w+://|^[./]+", "", file) or "."
    place = {
        "artifactLocation": {"uri": quote(path, errors="surrogateescape")},
        "region": {"startLine": max(line, 1)},
    }
    return {
        "ruleId": rule,
        "level": "error" if fails else "note",
        "message": _message(text),
        "locations": [{"physicalLocation": place}],
        "partialFingerprints": {
            "relation/v1": hashlib.sha256(json.dumps([rule, *identity]).encode()).hexdigest()[:32]
        },
        **own,
    }


def _in_checkout(file: str) -> str:
    """Its path from the working folder, if it lies there. GitHub rejects an upload with any absolute address."""
    path = "" if not file or "\0" in file or re.match(r"\w+://", file) else os.path.relpath(file)
    return "" if path.split(os.sep)[0] in (os.pardir, "-") else path


def _message(text: str) -> dict[str, str]:
    """In SARIF's plain text, brackets make links and braces make placeholders."""
    return {"text": re.sub(r"[][\\]", r"\\\g<0>", printable(text)).replace("{", "{{").replace("}", "}}")}


def _number_fingerprints(results: list[dict[str, Any]]) -> None:
    """Several versions of a package can have the same fault."""
    seen: dict[str, int] = {}
    for result in results:
        prints = result["partialFingerprints"]
        count = seen[prints["relation/v1"]] = seen.get(prints["relation/v1"], 0) + 1
        prints["relation/v1"] += f":{count}"
        prints["primaryLocationLineHash"] = prints["relation/v1"]  # the only one that GitHub reads
