"""The sentences of a doctor's report."""

from debconf_diag.report.wording.english import counted, listing
from debconf_diag.report.wording.findings.naming import place_of
from debconf_diag.report.wording.findings.telling import finding_words
from debconf_diag.report.wording.fixes import Fix, headed
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.doctor import DoctorReport


def wording_of(report: DoctorReport, *, full: bool = False) -> Wording:
    native = "".join(report.machine.architectures[:1]) if report.machine else ""
    return Wording(native, full=full, on_system=True)


def verdict(report: DoctorReport) -> str:
    if report.verdict == "undecided":
        return "Undecided: time ran out before the system was read; raise --timeout"
    system = f"this {report.machine.title}" if report.machine and report.machine.title else "this system"
    if faults := sum(finding.is_fault for finding in report.findings):
        return f"{counted(faults, 'thing is', 'things are')} wrong with {system}"
    return f"Nothing is wrong with {system}"


def faults(wording: Wording, report: DoctorReport) -> list[str]:
    return [finding_words(wording, finding) for finding in report.findings if finding.is_fault]


def notes(wording: Wording, report: DoctorReport) -> list[str]:
    found = [finding_words(wording, finding) for finding in report.findings if not finding.is_fault]
    if report.timed_out and report.verdict != "undecided":
        found.append("Time ran out, so a repair may be missing; raise --timeout.")
    return found


def fixes(wording: Wording, report: DoctorReport) -> tuple[str, list[Fix]]:
    title = "To do, in this order" if report.repairs[1:] else "To do"
    return headed(title, wording, report.repairs, report.simulator)


def machine_rows(report: DoctorReport) -> list[tuple[str, str]]:
    """What a helper on a forum would ask first."""
    machine = report.machine
    if machine is None:
        return []
    rows = [
        ("Installed", f"{counted(machine.installed, 'package')}, for {listing(machine.architectures)}"),
        ("Own suites", ", ".join(machine.suites) or "none"),
    ]
    for each in report.third_parties:
        source = each.source
        suite = "" if source.suite.endswith("/") else f" {source.suite}"
        rows.append(
            (
                "Third party",
                f"{source.name}{suite} ({place_of(source)}): {counted(each.installed, 'package')}",
            )
        )
    return rows
