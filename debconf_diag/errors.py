"""The two ways in which a question gets no verdict."""

from debconf_diag.results.source_faults import SourceFault


class InputError(Exception):
    """The call or the input is wrong. `span` is the bad part of `excerpt`, as slice bounds."""

    def __init__(
        self,
        message: str,
        file: str | None = None,
        line: int | None = None,
        excerpt: str | None = None,
        span: tuple[int, int] | None = None,
    ) -> None:
        super().__init__(message, file, line, excerpt, span)
        self.message = message
        self.file = file
        self.line = line
        self.excerpt = excerpt
        self.span = span

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        return f"{place}: {self.message}" if place else self.message


class OutOfTimeError(Exception):
    """The time-out passed before the answer was known."""


class NotPublishedError(InputError):
    """There is no repository at that place, though the place itself could be reached."""


class SourceError(InputError):
    """A source cannot be read, or cannot be trusted."""

    def __init__(self, fault: SourceFault, message: str, file: str | None) -> None:
        super().__init__(message, file)
        self.fault = fault
        self.args = fault, message, file  # so that it can come back from another process
