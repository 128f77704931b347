"""Choosing a format. Each is imported only when it is asked for."""

from debconf_diag.diagnosis.results import Explanation
from debconf_diag.errors import InputError


def render(
    report: Explanation,
    format: str = "text",
    *,
    full: bool = False,
    width: int = 100,
    colour: bool = False,
    unicode: bool = True,
) -> str:
    """A report in one of its formats. `width`, `colour` and `unicode` concern only text."""
    if format == "json":
        from debconf_diag.report.json_format import explanation_json

        return explanation_json(report)
    if format == "text":
        from debconf_diag.report.page import Terminal
        from debconf_diag.report.text import explanation_text

        return explanation_text(report, Terminal(width, colour, unicode), full=full)
    raise InputError(f"there is no format {format!r} for this report")
