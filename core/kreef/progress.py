"""How long work tells its caller how far it is."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")
Progress = Callable[[float], None]  # told the share done; it may raise to stop the work


def silent(share: float) -> None:
    """The `Progress` of a caller that does not follow it."""


def part_of(progress: Progress, done: int, parts: int) -> Progress:
    """The `Progress` of the next of several equal parts, of which `done` are finished."""
    return lambda share: progress((done + share) / parts)


def followed(items: Sequence[Item], progress: Progress) -> Iterator[Item]:
    """The items in turn, with the share done told before each."""
    for done, item in enumerate(items):
        progress(done / len(items))
        yield item
