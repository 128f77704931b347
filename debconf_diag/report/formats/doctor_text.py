"""A doctor's report for a terminal, or to be pasted."""

from debconf_diag.report.formats.terminal import Page, Terminal
from debconf_diag.report.formats.text import MARKS, fix_lines, notices, rows
from debconf_diag.report.wording import doctor
from debconf_diag.results.doctor import DoctorReport


def doctor_text(report: DoctorReport, terminal: Terminal, *, full: bool = False) -> str:
    wording = doctor.wording_of(report, full=full)
    page = Page(terminal, [notice.file for notice in report.notices], whole_names=full)
    mark, style = MARKS[report.verdict]
    page.add(doctor.verdict(report), style, f"{mark} ", lead_style=style)
    for fault in doctor.faults(wording, report):
        page.add(fault, lead="  • ")
    title, found = doctor.fixes(wording, report)
    if found:
        page.blank()
        page.add(f"{title}:", "bold")
    for number, fix in enumerate(found, 1):
        page.add(fix.text, lead=f"  {number}. " if found[1:] else "  • ")
        fix_lines(page, fix, "      ")
    notes = [("Note", note) for note in doctor.notes(wording, report)]
    rows(page, [*doctor.machine_rows(report), *notes, ("Made by", f"debconf-diag {report.tool_version}")])
    notices(page, wording, report.notices)
    return page.finish()
