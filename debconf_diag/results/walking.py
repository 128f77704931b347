"""The one walk through a proof, whether it is still made of constraints or already of citations."""

from collections.abc import Iterator, Sequence
from typing import Protocol, Self, TypeVar

_Step_co = TypeVar("_Step_co", covariant=True)


class _Option(Protocol[_Step_co]):
    @property
    def proof(self) -> Sequence[_Step_co]: ...


class _Branching(Protocol):
    @property
    def options(self) -> Sequence[_Option[Self]]: ...


_Step = TypeVar("_Step", bound=_Branching)


def walk(proof: Sequence[_Step]) -> Iterator[_Step]:
    """Every step, in reading order."""
    for step in proof:
        yield step
        for option in step.options:
            yield from walk(option.proof)
