"""Array types. The simulation (or parameter draw) axis always comes last."""

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Flags = NDArray[np.bool_]
Integers = NDArray[np.intp]

RUN_BYTES = 16_000_000  # about what a block of simulations needs


@cache
def keep_freed_memory() -> None:
    """Let each run reuse the memory of the last, where it would otherwise fault in every page afresh.

    glibc gives freed memory back to the system once that exceeds twice the largest block that it has seen freed
    (mallopt(3), M_MMAP_THRESHOLD). So one block is made and freed. It is never touched, and costs nothing elsewhere.
    """
    np.empty(RUN_BYTES, np.uint8)


def anywhere(flags: Flags) -> bool:
    """`flags.any()`, in a third of the time for a year's simulations."""
    return bool(np.count_nonzero(flags))


def has_nan(values: Array) -> bool:
    return bool(np.count_nonzero(np.isnan(values)))


def or_else(values: Array, fallback: Array | float) -> Array:
    """`values`, and `fallback` where they are NaN."""
    missing = np.isnan(values)
    return np.where(missing, fallback, values) if anywhere(missing) else values


def ratio(top: Array | float, bottom: Array, otherwise: float = 0.0) -> Array:
    """`top / bottom`, and `otherwise` where `bottom` is zero."""
    is_zero = np.equal(bottom, 0.0)
    if not anywhere(is_zero):
        return top / bottom
    return np.where(is_zero, otherwise, top / np.where(is_zero, 1.0, bottom))


def mean_of_present(values: Array, axis: int = 0) -> Array:
    """The mean of the values that are not NaN, and NaN where there are none."""
    total = values.sum(axis)
    if not has_nan(total):
        return total / values.shape[axis]
    missing = np.isnan(values)
    count = values.shape[axis] - missing.sum(axis)
    return ratio(np.where(missing, 0.0, values).sum(axis), count, np.nan)


def any_present(values: Array, axis: int | tuple[int, ...]) -> Flags:
    """Where some value along the axis is not NaN."""
    return np.asarray(~np.isnan(values).all(axis))


def pick(values: Array, draws: Integers) -> Array:
    """The given columns of the last axis. An axis of length one, shared by all draws, stays as it is."""
    return values if values.shape[-1] == 1 else values.take(draws, axis=-1)


def as_slice(places: list[int]) -> slice | list[int]:
    """A slice if the places follow one another, so that they can be read without a copy."""
    if places and places == list(range(places[0], places[-1] + 1)):
        return slice(places[0], places[-1] + 1)
    return places


def read_only(values: Array) -> Array:
    values.setflags(write=False)
    return values


class Deferred(Mapping[str, Any]):
    """Arrays by name that are seldom read, and so are worked out only when they are."""

    def __init__(self, names: Collection[str], work_out: Callable[[str], Any]) -> None:
        self._names = names
        self._work_out = work_out

    def __getitem__(self, name: str) -> Any:
        if name not in self._names:
            raise KeyError(name)
        return self._work_out(name)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
