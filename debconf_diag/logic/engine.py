"""Running clingo so that a deadline and Ctrl-C can always get through."""

from collections.abc import Generator, Sequence

import clingo

from debconf_diag.deadline import POLL_SECONDS, Deadline


def grounded(program: str, deadline: Deadline, arguments: Sequence[str] = ()) -> clingo.Control:
    control = clingo.Control(["--warn=none", *arguments])
    ground_more(control, "base", program, deadline)
    return control


def ground_more(control: clingo.Control, part: str, program: str, deadline: Deadline) -> None:
    def ground() -> None:
        control.add(part, [], program)
        control.ground([(part, [])])

    deadline.wait_for(ground)


def solve_settings(control: clingo.Control) -> clingo.Configuration:
    settings = control.configuration.solve
    assert isinstance(settings, clingo.Configuration)
    return settings


def models(
    control: clingo.Control,
    deadline: Deadline,
    assumptions: Sequence[int] = (),
    core: list[int] | None = None,
) -> Generator[clingo.Model, None, None]:
    """Each model, valid until the next is asked for. If there is none, `core` gets the assumptions at fault."""
    deadline.check()
    with control.solve(assumptions, yield_=True, async_=True) as search:
        found = False
        while True:
            search.resume()
            while not search.wait(POLL_SECONDS):
                deadline.check()
            model = search.model()
            if model is None:
                break
            found = True
            yield model
            deadline.check()
        if not found and core is not None:
            core += search.core()


def count_models(control: clingo.Control, deadline: Deadline) -> int:
    """Without handing each model to Python."""
    with control.solve(async_=True) as search:
        while not search.wait(POLL_SECONDS):
            deadline.check()
    return int(control.statistics["summary"]["models"]["enumerated"])
