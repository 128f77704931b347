"""Hooks through which long work says how far it is. These do nothing."""

from collections.abc import Iterator
from contextlib import contextmanager


class Progress:
    def start(self, task: str, total: int | None = None) -> None:
        """A new task replaces the one before."""

    def advance(self, amount: int = 1) -> None:
        """Some of the task's total is done."""

    @contextmanager
    def aside(self, task: str) -> Iterator[None]:
        """A task after which the one before goes on."""
        yield
