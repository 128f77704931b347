"""The JSON report: written with a sentence beside each finding, and read back whole."""

import json
from collections.abc import Sequence
from typing import Any

from debconf_diag.about import UNNUMBERED, VERSION
from debconf_diag.errors import InputError
from debconf_diag.indexes.files import read_text
from debconf_diag.report.formats import codec
from debconf_diag.report.wording import check as check_summary
from debconf_diag.report.wording import doctor
from debconf_diag.report.wording import explanation as summary
from debconf_diag.report.wording.causes import headline
from debconf_diag.report.wording.findings.telling import finding_words
from debconf_diag.report.wording.hints import hint_words
from debconf_diag.report.wording.notices import notice_words
from debconf_diag.report.wording.repairs import repair_words
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.report.wording.verdict import verdict
from debconf_diag.results.causes import Cause, Hint
from debconf_diag.results.check import CheckReport, CheckWarning, Difference, RootCause
from debconf_diag.results.common import Notice
from debconf_diag.results.doctor import DoctorReport
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.findings import Finding, Situation, finding_of, situation_of
from debconf_diag.results.repairs import Repair
from debconf_diag.results.rules import Mistake, RulesResult

SCHEMA = 1
# These carry a sentence under the key "summary" beside their fields.
SUMMARISED = (Finding, Situation, Cause, Hint, Repair, Notice, CheckWarning, RootCause, Difference)


def _summaries(wording: Wording) -> codec.Extras:
    return {
        Cause: lambda cause: {"summary": headline(wording, cause)},
        Hint: lambda hint: {"summary": hint_words(wording, hint)},
        Repair: lambda repair: {"summary": repair_words(wording, repair)},
        Finding: lambda finding: {"summary": finding_words(wording, finding)},
        Notice: lambda notice: {"summary": notice_words(wording, notice)},
    }


def _dump(keys: dict[str, Any], extras: codec.Extras) -> str:
    """One line for each key, and for each item of a list: readable, and written at the speed of C."""
    encode = json.JSONEncoder(default=codec.encoder(extras), check_circular=False).encode
    lines = []
    for key, value in {"schema": SCHEMA, **keys}.items():
        if isinstance(value, tuple) and value and not isinstance(value[0], str):
            lines.append(f'  "{key}": [\n    ' + ",\n    ".join(map(encode, value)) + "\n  ]")
        else:
            lines.append(f'  "{key}": {encode(value)}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def explanation_json(report: Explanation, *, full: bool = False) -> str:
    wording = summary.wording_of(report)
    # A situation says less than the finding that it is made of.
    findings = {situation_of(finding): finding for finding in report.findings}
    extras = {
        **_summaries(wording),
        Situation: lambda each: {"summary": finding_words(wording, findings.get(each) or finding_of(each))},
    }
    return _dump({"command": "explain", "summary": verdict(wording, report), **vars(report)}, extras)


def doctor_json(report: DoctorReport, *, full: bool = False) -> str:
    head = {"command": "doctor", "summary": doctor.verdict(report)}
    return _dump({**head, **vars(report)}, _summaries(doctor.wording_of(report)))


def check_json(report: CheckReport, *, full: bool = False) -> str:
    wording = check_summary.wording_of(report)
    extras = {
        **_summaries(wording),
        RootCause: lambda cause: {"summary": check_summary.title(Wording(cause.native), cause)},
        CheckWarning: lambda warning: {"summary": notice_words(wording, warning)},
        Difference: lambda difference: {"summary": check_summary.change(wording, difference)},
    }
    idle = [] if report.inputs.baseline else ["new"]
    if not any(tally.suite for tally in report.architectures):
        idle += ["suite", "base"]
    broken = tuple(_without(vars(package), idle) for package in report.broken)
    head = {"command": "check", "summary": check_summary.verdict(report), "verdict": report.verdict}
    return _dump(
        _without({**head, **vars(report), "broken": broken}, [] if report.matrix else ["matrix"]), extras
    )


def _without(values: dict[str, Any], keys: Sequence[str]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if key not in keys}


def load_json(path: str) -> Explanation | CheckReport | DoctorReport:
    try:
        value: Any = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(f"not a JSON report: {error.msg}", path, error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError(
            "not a JSON report: it is nested too deeply, or has an absurd number", path
        ) from None
    if not isinstance(value, dict) or "schema" not in value:
        raise InputError("not a report of debconf-diag: it has no schema key", path)
    if value["schema"] != SCHEMA:
        raise InputError(f"the report has schema {value['schema']!r}, and this release reads {SCHEMA}", path)
    value.setdefault("tool_version", UNNUMBERED)
    try:
        if value.get("command") == "doctor":
            return codec.decode(DoctorReport, value)
        return codec.decode(CheckReport, value) if "checked" in value else codec.decode(Explanation, value)
    except (codec.ShapeError, RecursionError) as error:
        raise InputError(f"not a valid report: {error}", path) from None


def rules_json(outcome: RulesResult, warnings: Sequence[Mistake]) -> str:
    return (
        json.dumps(
            {"schema": SCHEMA, "tool_version": VERSION, **vars(outcome), "warnings": warnings},
            default=codec.encoder({}),
        )
        + "\n"
    )
