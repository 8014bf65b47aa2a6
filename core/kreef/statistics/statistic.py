"""A performance statistic."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from kreef.arrays import Array
from kreef.statistics.summary import percentiles

if TYPE_CHECKING:
    from kreef.engine.projection import Projection


@dataclass(frozen=True)
class Statistic:
    """`compute` gives one finite value a simulation.

    Most statistics are reported as percentiles of those values. One with `reduce` is a single figure over
    all simulations instead: a probability is the mean of values between 0 and 1.
    """

    id: str
    label: str
    definition: str
    compute: Callable[["Projection"], ArrayLike]
    better: Literal["higher", "lower", "neither"]
    unit: str = ""
    decimals: int = 2
    reduce: Callable[[Array], float | np.floating] | None = None
    lower_tail: bool = False  # tables show its 5th percentile alone

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def is_probability(self) -> bool:
        return self.reduce is np.mean and not self.unit

    @property
    def direction(self) -> int:
        """-1 where lower is better, else 1."""
        return -1 if self.better == "lower" else 1

    def values(self, projection: "Projection") -> Array:
        return np.asarray(self.compute(projection), dtype=float)

    def summarise(self, values: Array, levels: Sequence[float], smoothed: bool = False) -> Array:
        """The figure at each percentile. A single figure is the same at all of them."""
        if self.reduce:
            return np.full(len(levels), self.reduce(values))
        return percentiles(values, levels, smoothed)
