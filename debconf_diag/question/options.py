"""What explain is asked."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ExplainOptions:
    """The request, and what the user wants to be told beyond the verdict."""

    request: tuple[str, ...] = ()
    excluded: tuple[str, ...] = ()
    with_recommends: bool = False
    configurations: int = 1
    why: tuple[str, ...] = ()
    max_causes: int = 10
    allow_remove: bool = False
    simulate: bool = True
