"""What `verify` found, in words."""

from debconf_diag.report.wording.english import counted, printable
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.verification import Objection, Verification


def verification_text(result: Verification) -> str:
    if result.objections:
        lines = [
            "The report does not hold.",
            *(_objection(Wording(result.native), found) for found in result.objections),
        ]
    elif result.checked:
        lines = [f"The report holds: {counted(result.checked, 'cause')} re-checked against the input."]
    else:
        lines = ["The report holds: it names no cause, and what it does list agrees with the input."]
    return "".join(f"{printable(line)}\n" for line in lines)


def _objection(wording: Wording, objection: Objection) -> str:
    cited = objection.citation
    said = ""
    if cited is not None:
        said = wording.says([cited]) + (f" ({cited.file}:{cited.line})" if cited.file else "")
    problem = {
        "no-cause": "it gives neither a configuration nor a cause",
        "untrue": f"the input does not say that {said}",
        "inconsistent": objection.subject,
        "unknown": f"the input has no package {objection.subject}",
        "no-chain": f"the facts given do not show that {objection.subject} is broken",
        "not-asked": f"the report's request does not say that {said}",
        "insufficient": "its facts leave a solution, so one is missing",
        "spare": f"it holds without the fact that {said}",
        "not-listed": f"its proof uses something that its facts do not list: {said}",
        "broken": f"the configuration goes against this: {said}",
    }[objection.kind]
    return f"  cause {objection.cause}: {problem}" if objection.cause else f"  {problem}"
