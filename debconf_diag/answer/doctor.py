"""The survey by itself: what a machine is, what is wrong with it, and what to do in which order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from urllib.parse import unquote

from debconf_diag.answer.summary import fetch_notices, summary_of, third_parties
from debconf_diag.deadline import Deadline
from debconf_diag.errors import OutOfTimeError
from debconf_diag.indexes.source_line import HIDDEN, tokens_in, without_secrets
from debconf_diag.progress import Progress
from debconf_diag.question.loading import load, shareable
from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.question.options import ExplainOptions
from debconf_diag.results.common import Inputs, Notice
from debconf_diag.results.doctor import DoctorReport
from debconf_diag.results.notices import NoticeKind
from debconf_diag.survey.surveyors import root_findings, survey

# A finding or a repair says these.
_SPOKEN_FOR = (
    NoticeKind.MISSING_LISTS,
    NoticeKind.NO_LISTS,
    NoticeKind.UPDATE_SUPPOSED,
    NoticeKind.SOURCE_DROPPED,
)


def answer_doctor(
    inputs: Inputs, options: ExplainOptions, deadline: Deadline, progress: Progress | None = None
) -> DoctorReport:
    try:
        setting = load(inputs, deadline, (), progress)
        assert isinstance(setting, MachineSetting)
        findings = root_findings(survey(setting.machine))
    except OutOfTimeError:
        return DoctorReport("undecided", inputs=_fit_to_paste(shareable(inputs)), timed_out=True)
    machine = setting.machine
    report = DoctorReport(
        "failed" if any(finding.is_fault for finding in findings) else "passed",
        summary_of(machine),
        tuple(third_parties(machine)),
        findings,
        notices=tuple(_notices(setting)),
        inputs=_fit_to_paste(setting.inputs),
    )
    if report.verdict == "passed" and not machine.supply.dropped:
        return report
    # A healthy machine needs no solver.
    from debconf_diag.answer.prescription import with_repairs

    return with_repairs(report, setting, options, deadline)


def _notices(setting: MachineSetting) -> Iterator[Notice]:
    """apt names a list after its address, token and all."""
    supply = setting.machine.supply
    tokens = [token for source in supply.sources for token in tokens_in(source.line.folder)]
    for notice in (*setting.notices, *fetch_notices(setting.machine)):
        if notice.kind not in _SPOKEN_FOR:
            subject, detail, file = (
                _hidden(text, tokens) for text in (notice.subject, notice.detail, notice.file)
            )
            yield replace(notice, subject=subject, detail=detail, file=file)


def _hidden(text: str, tokens: Sequence[str]) -> str:
    text = without_secrets(unquote(unquote(text)) if tokens else text)
    for token in tokens:
        text = text.replace(unquote(token), HIDDEN)
    return text


def _fit_to_paste(inputs: Inputs) -> Inputs:
    added, dropped = (tuple(map(without_secrets, texts)) for texts in (inputs.add_source, inputs.drop_source))
    return replace(inputs, add_source=added, drop_source=dropped)
