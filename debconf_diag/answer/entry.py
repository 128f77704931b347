"""From the names of inputs and a request to an explanation."""

from dataclasses import replace

from debconf_diag.answer.on_indexes import answer_request
from debconf_diag.deadline import Deadline
from debconf_diag.errors import OutOfTimeError
from debconf_diag.progress import Progress
from debconf_diag.question.loading import head_start_for, load, shareable
from debconf_diag.question.options import ExplainOptions
from debconf_diag.question.setting import Setting
from debconf_diag.results.common import Inputs
from debconf_diag.results.explanation import Explanation


def answer(
    inputs: Inputs, options: ExplainOptions, deadline: Deadline, progress: Progress | None = None
) -> tuple[Explanation, Setting | None]:
    """The report, and its setting unless time ran out while that was being read."""
    with head_start_for(inputs, deadline, simulate=options.simulate) as head_start:
        try:
            setting = load(inputs, deadline, options.request, progress, head_start=head_start)
        except OutOfTimeError:
            report = Explanation("undecided", options.request, inputs.architecture or "", options.excluded)
            return replace(report, timed_out=True, inputs=shareable(inputs)), None
        if type(setting) is Setting:
            return answer_request(setting, options, deadline), setting
        from debconf_diag.answer.jobs import answer_explain

        return answer_explain(setting, options, deadline), setting
