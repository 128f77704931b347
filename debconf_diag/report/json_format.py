"""The JSON report: written with a sentence beside each finding, and read back whole."""

import json
from typing import Any

from debconf_diag.archive.document import read_text
from debconf_diag.diagnosis.results import Cause, Explanation, Hint, Notice, Repair
from debconf_diag.errors import InputError
from debconf_diag.report import advice, codec, summary
from debconf_diag.report.sentences import Voice

SCHEMA = 1


def summaries(voice: Voice) -> codec.Extras:
    return {
        Cause: lambda cause: {"summary": voice.headline(cause)},
        Hint: lambda hint: {"summary": advice.hint_words(voice, hint)},
        Repair: lambda repair: {"summary": advice.repair_words(voice, repair)},
        Notice: lambda notice: {"summary": advice.notice_words(voice, notice)},
    }


def dump(command: str, sentence: str, report: object, extras: codec.Extras) -> str:
    """One line for each key, and for each item of a list: readable, and written at the speed of C."""
    encode = json.JSONEncoder(default=codec.encoder(extras), check_circular=False).encode
    lines = []
    for key, value in {"schema": SCHEMA, "command": command, "summary": sentence, **vars(report)}.items():
        if isinstance(value, tuple) and value and not isinstance(value[0], str):
            lines.append(f'  "{key}": [\n    ' + ",\n    ".join(map(encode, value)) + "\n  ]")
        else:
            lines.append(f'  "{key}": {encode(value)}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def explanation_json(report: Explanation) -> str:
    voice = summary.voice_of(report)
    return dump("explain", voice.verdict(report), report, summaries(voice))


def load(path: str) -> Explanation:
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
    try:
        return codec.decode(Explanation, value)
    except (codec.ShapeError, RecursionError) as error:
        raise InputError(f"not a valid report: {error}", path) from None
