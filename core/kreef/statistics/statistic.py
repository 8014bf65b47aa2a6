"""A performance statistic."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike

from kreef.arrays import Array, Flags
from kreef.statistics.summary import percentiles


def part_suffixes(part: str) -> tuple[str, str]:
    """What a part adds to an id and to a label."""
    return (f":{part}", f", {part}") if part else ("", "")


class Run(Protocol):
    """What a statistic may read of one CMP's simulations: any quantity, past or projected, by its id."""

    def at(self, name: str, year: int) -> Array:
        """As (simulation,)."""

    def over(self, name: str, first: int, last: int) -> Array:
        """From `first` to `last`, both included, as (year, simulation)."""

    def is_in(self, names: Sequence[str]) -> Flags:
        """Whether each simulation is in one of these scenarios of the reference set."""

    @property
    def unfished(self) -> "Run":
        """The same simulations with a TAC of zero."""


@dataclass(frozen=True)
class Statistic:
    """`compute` gives one finite value a simulation.

    Most statistics are reported as percentiles of those values. One with `reduce` is a single figure over
    all simulations instead: a probability is the mean of values between 0 and 1.
    """

    id: str
    label: str
    definition: str
    compute: Callable[[Run], ArrayLike]
    better: Literal["higher", "lower", "neither"]
    unit: str = ""
    decimals: int = 2
    reduce: Callable[[Array], float | np.floating] | None = None
    lower_tail: bool = False  # tables show its 5th percentile alone
    left_out: tuple[str, ...] = ()  # scenarios of the reference set in which it has no meaning
    plain: str = ""  # what follows its figure in the plain view, for those who are not scientists
    never: int | None = None  # of a count of years: the value of a future in which it does not happen in time

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit and not self.never else self.label

    @property
    def is_probability(self) -> bool:
        return self.reduce is np.mean and not self.unit

    @property
    def direction(self) -> int:
        """-1 where lower is better, else 1."""
        return -1 if self.better == "lower" else 1

    def is_never(self, value: float) -> bool:
        """Whether a figure rests on a future in which what is counted does not happen, and so is a lower bound."""
        return self.never is not None and value > self.never - 1

    def values(self, run: Run) -> Array:
        """One value a simulation, and NaN in those that are left out."""
        values = np.asarray(self.compute(run), dtype=float)
        if self.left_out:
            return np.where(run.is_in(self.left_out), np.nan, values)
        return values

    def summarise(self, values: Array, levels: Sequence[float], smoothed: bool = False) -> Array:
        """The figure at each percentile. A single figure is the same at all of them.

        It is NaN if every simulation is left out.
        """
        if self.left_out:
            values = values[~np.isnan(values)]
        if not len(values):
            return np.full(len(levels), np.nan)
        if self.reduce:
            return np.array([self.reduce(values)] * len(levels), float)
        return percentiles(values, levels, smoothed)
