"""Choosing a format. Each is imported only when it is asked for."""

from importlib import import_module

from debconf_diag.errors import InputError
from debconf_diag.results.check import CheckReport
from debconf_diag.results.doctor import DoctorReport
from debconf_diag.results.explanation import Explanation

Report = Explanation | CheckReport | DoctorReport

# Format, and the module and function that write it.
EXPLAIN_FORMATS = {
    "text": "text.explanation_text",
    "json": "json_format.explanation_json",
    "html": "html.explanation_html",
    "markdown": "markdown.explanation_markdown",
}
DOCTOR_FORMATS = {
    "text": "doctor_text.doctor_text",
    "json": "json_format.doctor_json",
    "html": "html.doctor_html",
    "markdown": "markdown.doctor_markdown",
}
CHECK_FORMATS = {
    "text": "check_text.check_text",
    "json": "json_format.check_json",
    "html": "html.check_html",
    "markdown": "markdown.check_markdown",
    "junit": "junit.check_junit",
    "sarif": "sarif.check_sarif",
    "dose": "dose.check_dose",
}
_FORMATS = {Explanation: EXPLAIN_FORMATS, CheckReport: CHECK_FORMATS, DoctorReport: DOCTOR_FORMATS}


def render(
    report: Report,
    format: str = "text",
    *,
    full: bool = False,
    width: int = 100,
    colour: bool = False,
    unicode: bool = True,
) -> str:
    """A report in one of its formats. `width`, `colour` and `unicode` concern only text."""
    formats = next(each for kind, each in _FORMATS.items() if isinstance(report, kind))
    if format not in formats:
        raise InputError(f"this report has no format {format!r}; it has {', '.join(formats)}")
    module, function = formats[format].split(".")
    writer = getattr(import_module(f"debconf_diag.report.formats.{module}"), function)
    if format == "text":
        from debconf_diag.report.formats.terminal import Terminal

        return str(writer(report, Terminal(width, colour, unicode), full=full))
    return str(writer(report, full=full))
