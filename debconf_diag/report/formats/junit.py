"""JUnit XML: one test case for each broken package, and a single one for all that pass."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from debconf_diag.report.wording import check as summary
from debconf_diag.report.wording.english import counted, printable
from debconf_diag.report.wording.grid import cell_name
from debconf_diag.report.wording.notices import WARNING_TITLES, notice_words
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.report.wording.warnings import mending_words
from debconf_diag.results.check import Broken, CheckReport


def check_junit(report: CheckReport, *, full: bool = False) -> str:
    root = Element("testsuites", name="debconf-diag")
    titles = {cause.id: summary.title(Wording(cause.native, full=full), cause) for cause in report.causes}
    for tally in report.architectures:
        wording = Wording(tally.architecture, full=full)
        cell, title = "", f"installability on {tally.architecture}"
        if report.matrix:
            cell, title = (
                f"{tally.suite}@{tally.base}.",
                f"installability of {cell_name(tally)}, {tally.architecture}",
            )
        suite = SubElement(root, "testsuite", name=printable(title))
        about = {"name": "debconf-diag", "value": printable(report.tool_version)}
        SubElement(SubElement(suite, "properties"), "property", about)
        place = tally.suite, tally.base, tally.architecture
        broken = [
            package for package in report.broken if (package.suite, package.base, package.native) == place
        ]
        # The name stays the same from run to run, so that CI systems can follow it.
        passing = _case(suite, cell + tally.architecture, "all other packages")
        fine = tally.checked - sum(not package.in_base for package in broken)
        SubElement(passing, "system-out").text = f"{counted(fine, 'package')} not found broken"
        for package in broken:
            _broken(
                _case(suite, cell + tally.architecture, wording.versioned(package)), wording, package, titles
            )
    wording = summary.wording_of(report, full=full)
    if report.failing_warnings or report.undecided or report.verdict == "undecided":
        suite = SubElement(root, "testsuite", name="the check as a whole")
        faults: dict[tuple[str, str], list[str]] = {}
        for warning in filter(report.is_failing, report.warnings):
            group = (
                f"{warning.suite}@{warning.base}.warnings" if report.matrix and warning.suite else "warnings"
            )
            text = notice_words(wording, warning) + mending_words(warning)
            faults.setdefault((group, warning.kind), []).extend([text, *warning.lines])
        for (group, kind), found in faults.items():
            _outcome(_case(suite, group, kind), "failure", WARNING_TITLES.get(kind, kind), found)
        if report.undecided or report.verdict == "undecided":
            names = [wording.versioned(package) for package in report.undecided]
            _outcome(_case(suite, "time", "every package is decided"), "error", "time ran out", names[:100])
    for element in (*root, root):
        for attribute, tag in (
            ("tests", "testcase"),
            ("failures", "failure"),
            ("errors", "error"),
            ("skipped", "skipped"),
        ):
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
        element.set("time", "0")
    del root.attrib["skipped"]  # the common schema allows it only on a suite
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'


def _case(suite: Element, group: str, name: str) -> Element:
    return SubElement(
        suite, "testcase", classname=printable(f"debconf-diag.{group}"), name=printable(name), time="0"
    )


def _outcome(case: Element, tag: str, message: str, lines: list[str]) -> None:
    SubElement(case, tag, message=printable(message)).text = "\n".join(map(printable, lines))


def _broken(case: Element, wording: Wording, package: Broken, titles: dict[str, str]) -> None:
    title = titles[package.causes[0]] if package.causes else "not installable"
    lines = []
    for chain in package.chains:
        lines.append(summary.chain_words(wording, chain))
        lines += [
            f"  {fact.file}:{fact.line}: {fact.package} {fact.field}: {wording.relation(fact.relation)}"
            for fact in chain.facts[-3:]
        ]
    if package.fails:
        _outcome(case, "failure", title, lines)
    else:
        _outcome(case, "skipped", f"{summary.status(package)}; {title}", [])
