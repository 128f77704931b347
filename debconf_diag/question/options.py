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
    max_causes: int | None = None
    allow_remove: bool = False
    simulate: bool = True

    @property
    def most_causes(self) -> int:
        """For a request. An upgrade or a removal has a cause for each package, unless `max_causes` is given."""
        return 10 if self.max_causes is None else self.max_causes
