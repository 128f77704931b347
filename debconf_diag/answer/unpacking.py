"""Answering again whenever the .deb files of an answer's own commands show that dpkg would stop."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from debconf_diag.deadline import Deadline
from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.results.common import Notice, PackageRef
from debconf_diag.results.explanation import Explanation
from debconf_diag.results.notices import NoticeKind

# Reading a full cache can take minutes, and the answer must still be found afterwards.
_SHARE_OF_TIME = 1 / 3


def with_files_examined(
    setting: MachineSetting, explain: Callable[[], Explanation], deadline: Deadline
) -> Explanation:
    setting.examine((), Deadline(deadline.remaining() * 2 * _SHARE_OF_TIME))
    report = explain()
    while setting.examine(_unpacked(report), Deadline(deadline.remaining() * _SHARE_OF_TIME)):
        report = explain()
    if setting.clashes is None:
        return report
    citer, coming = setting.citer(), set(_unpacked(report))
    notices = [n for p, found in setting.clashes.notices.items() if citer.ref(p) in coming for n in found]
    cited = {(c.package, c.detail) for cause in report.causes for c in cause.installed}
    for clash in map(citer.citation, setting.clashes.known()):
        if (clash.package, clash.detail) not in cited:
            notices.append(
                Notice(NoticeKind.FILE_CLASH, clash.text, clash.detail, clash.package, clash.file, clash.line)
            )
    return replace(report, notices=(*notices, *report.notices), examined=citer.refs(setting.clashes.examined))


def _unpacked(report: Explanation) -> Iterator[PackageRef]:
    for effects in (report.effects, *(repair.effects for repair in report.repairs)):
        yield from (change.offer.package for change in effects or () if change.kind != "remove")
