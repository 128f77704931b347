"""One self-contained HTML page. The template engine escapes every value."""

import base64
import hashlib
import re
from collections.abc import Iterable
from typing import Any

import jinja2
from markupsafe import Markup

from debconf_diag.report.formats.graph import draw
from debconf_diag.report.wording import check as check_summary
from debconf_diag.report.wording import doctor
from debconf_diag.report.wording import explanation as summary
from debconf_diag.report.wording.answer import lead, sections
from debconf_diag.report.wording.causes import by_remedy
from debconf_diag.report.wording.english import counted, printable, short_names
from debconf_diag.report.wording.fixes import fixes, own_command
from debconf_diag.report.wording.grid import grid
from debconf_diag.report.wording.notices import notice_words
from debconf_diag.report.wording.proofs import proof_lines, telling_names
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.report.wording.tasks import todos
from debconf_diag.report.wording.three_sets import three_sets
from debconf_diag.report.wording.upgrades import examples
from debconf_diag.report.wording.verdict import verdict
from debconf_diag.report.wording.warnings import warning_groups
from debconf_diag.results.check import Broken, CheckReport
from debconf_diag.results.doctor import DoctorReport
from debconf_diag.results.explanation import Explanation

# Past these a browser slows down, and nobody reads on. The page says what it leaves out.
_LIMITS = {"causes": 500, "packages": 5000, "victims": 600, "warnings": 200, "tasks": 200}


def explanation_html(report: Explanation, *, full: bool = False) -> str:
    wording, every_word = summary.wording_of(report, full=full), summary.wording_of(report, full=True)
    groups = [[cause] for cause in examples(report)] if report.planner else by_remedy(wording, report.causes)
    return _page(
        "explain.html",
        report,
        summary.cited_files(report),
        wording=wording,
        every_word=every_word,
        summary=summary,
        verdict=verdict(wording, report),
        lead=lead(wording, report),
        fixes=fixes(wording, report),
        own_command=own_command(wording, report),
        groups=[
            [(cause, wording.with_versions_of(telling_names(cause))) for cause in group] for group in groups
        ],
        sections=[section for section in sections(wording, report, 20, 100) if section.title != "Why"],
        changes=summary.change_rows(every_word, report) if report.planner else [],
        sets=three_sets(wording, report, 600),
        notices=summary.told_notices(wording, report),
    )


def doctor_html(report: DoctorReport, *, full: bool = False) -> str:
    wording = doctor.wording_of(report, full=full)
    return _page("doctor.html", report, (), wording=wording, doctor=doctor, notices=report.notices)


def check_html(report: CheckReport, *, full: bool = False) -> str:
    limits = dict.fromkeys(_LIMITS) if full else _LIMITS
    groups = check_summary.groups(report, full=full)
    packages = sorted(report.broken, key=lambda package: not package.fails)[: limits["packages"]]
    return _page(
        "check.html",
        report,
        [fact.file for cause in report.causes for fact in cause.example.facts],
        wording=check_summary.wording_of(report, full=full),
        wordings={
            tally.architecture: Wording(tally.architecture, full=full) for tally in report.architectures
        },
        summary=check_summary,
        groups=groups,
        ranks={
            root.id: (rank, group.cause.id)
            for rank, group in enumerate(groups[: limits["causes"]], 1)
            for root in group.roots
        },
        tasks=todos(report, full=full),
        grid=grid(report) if report.matrix else None,
        warnings=warning_groups(check_summary.wording_of(report, full=full), report),
        packages=packages,
        anchors=_package_anchors(packages, report),
        limits=limits,
        notices=check_summary.told_notices(report),
    )


def anchor(text: str) -> str:
    """A fragment name that stays the same from run to run, and is safe in any place."""
    safe = re.sub(r"[^-A-Za-z0-9.+_:]", "_", text)
    return safe if safe == text else f"{safe[:80]}-{hashlib.sha256(ascii(text).encode()).hexdigest()[:6]}"


def _package_anchors(packages: Iterable[Broken], report: CheckReport) -> dict[int, str]:
    """By identity, since hashing a package would hash all its chains."""
    taken: dict[str, int] = {}
    anchors = {}
    for package in packages:
        place = (package.suite, package.base, package.native) if report.architectures[1:] else ()
        name = anchor(":".join(filter(None, ["package", *place, package.package])))
        taken[name] = taken.get(name, 0) + 1
        anchors[id(package)] = name if taken[name] == 1 else f"{name}:{taken[name]}"
    return anchors


def _page(
    template: str, report: Explanation | CheckReport | DoctorReport, files: Iterable[str], **context: Any
) -> str:
    loader = jinja2.PackageLoader("debconf_diag.report.formats")
    environment = jinja2.Environment(
        loader=loader,
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters.update(number="{:,}".format, anchor=anchor, id=id)
    script = loader.get_source(environment, "report.js")[0]
    environment.globals.update(
        context,
        report=report,
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        files=short_names(files),
        notice_words=notice_words,
        counted=counted,
        draw=draw,
        proof_lines=proof_lines,
    )
    return environment.get_template(template).render() + "\n"
