"""The library: the commands as functions."""

import os
import shlex
from collections.abc import Iterable

from debconf_diag.answer.entry import answer
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.question.options import ExplainOptions
from debconf_diag.results.check import CheckReport
from debconf_diag.results.common import Inputs
from debconf_diag.results.doctor import DoctorReport
from debconf_diag.results.explanation import Explanation

Path = str | os.PathLike[str]
Paths = Path | Iterable[Path]


def explain(
    request: str | Iterable[str],
    indexes: Paths = (),
    *,
    root: Path | None = None,
    status: Path | None = None,
    allow_remove: bool = False,
    policy: Paths = (),
    exclude: str | Iterable[str] = (),
    arch: str | None = None,
    ignore_essential: bool = False,
    with_recommends: bool = False,
    configurations: int = 1,
    why: str | Iterable[str] = (),
    max_causes: int = 10,
    timeout: float | None = 60,
    simulate: bool = True,
    add_source: Paths = (),
    drop_source: str | Iterable[str] = (),
    host_arch: str | None = None,
    arch_only: bool = False,
    strict: bool = False,
    fetch: bool = False,
) -> Explanation:
    """Can `request` be installed from `indexes`, or on a system (by default this machine)?

    Raises `InputError`; a time-out is the verdict `undecided`. Without `simulate`, apt is not asked.
    """
    deadline = Deadline(timeout)
    paths = _many(indexes)
    if root is None and status is None and not paths:
        root = "/"
    root, status = (None if path is None else os.fspath(path) for path in (root, status))
    inputs = Inputs(
        paths,
        root=root,
        status=status,
        policy=_many(policy),
        architecture=arch,
        ignore_essential=ignore_essential,
        add_source=_many(add_source),
        drop_source=_many(drop_source),
        host_architecture=host_arch,
        arch_only=arch_only,
        strict=strict,
        fetch=fetch,
    )
    options = ExplainOptions(
        _many(request),
        _many(exclude),
        with_recommends,
        configurations,
        _many(why),
        max_causes,
        allow_remove,
        simulate,
    )
    return answer(inputs, options, deadline)[0]


def check(
    indexes: Paths,
    *,
    base: Paths = (),
    baseline: Paths = (),
    arch: str | Iterable[str] = (),
    policy: Paths = (),
    latest: bool = False,
    only: str | Iterable[str] = (),
    ignore_essential: bool = False,
    timeout: float | None = 600,
    host_arch: str | None = None,
    arch_only: bool = False,
    files: bool = False,
    allow_missing_baseline: bool = False,
    strict: bool = False,
    suite: str | Iterable[str] = (),
    matrix: bool = False,
) -> CheckReport:
    """Which packages of `indexes` cannot be installed? Suites and architectures take turns, in this process."""
    from debconf_diag.repository import entry
    from debconf_diag.repository.targets import CheckOptions

    inputs = Inputs(
        _many(indexes),
        _many(base),
        _many(baseline),
        policy=_many(policy),
        ignore_essential=ignore_essential,
        host_architecture=host_arch,
        arch_only=arch_only,
        strict=strict,
        suites=_many(suite),
        matrix=matrix,
    )
    return entry.check(
        inputs,
        CheckOptions(
            _many(arch),
            latest,
            _many(only),
            jobs=1,
            files=files,
            allow_missing_baseline=allow_missing_baseline,
        ),
        Deadline(timeout),
    )


def load_report(path: Path) -> Explanation | CheckReport | DoctorReport:
    """A report that was saved as JSON, by this release or an earlier one."""
    from debconf_diag.report.formats.json_format import load_json

    return load_json(os.fspath(path))


def _many(values: Paths) -> tuple[str, ...]:
    return (
        (os.fspath(values),) if isinstance(values, str | os.PathLike) else tuple(os.fspath(v) for v in values)
    )


def explain_apt(
    command: str | Iterable[str],
    *,
    root: Path = "/",
    add_source: Paths = (),
    drop_source: str | Iterable[str] = (),
    policy: Paths = (),
    simulate: bool = True,
    timeout: float | None = 60,
    strict: bool = False,
    fetch: bool = False,
) -> Explanation:
    """What an apt command line, such as "sudo apt upgrade", would do on a system, and why. Nothing is carried out."""
    from debconf_diag.answer.jobs import answer_apt

    try:
        words = shlex.split(command) if isinstance(command, str) else list(command)
    except ValueError as error:
        raise InputError(f"not a command line: {error}") from None
    inputs = Inputs(
        root=os.fspath(root),
        policy=_many(policy),
        add_source=_many(add_source),
        drop_source=_many(drop_source),
        strict=strict,
        fetch=fetch,
    )
    return answer_apt(words, inputs, ExplainOptions(simulate=simulate), Deadline(timeout))


def doctor(
    *,
    root: Path = "/",
    fetch: bool = False,
    drop_source: str | Iterable[str] = (),
    simulate: bool = True,
    timeout: float | None = 60,
) -> DoctorReport:
    """What is wrong with a system's sources, lists and packages? Only with `fetch` is a source contacted."""
    from debconf_diag.answer.doctor import answer_doctor

    inputs = Inputs(root=os.fspath(root), drop_source=_many(drop_source), fetch=fetch)
    return answer_doctor(inputs, ExplainOptions(simulate=simulate), Deadline(timeout))
