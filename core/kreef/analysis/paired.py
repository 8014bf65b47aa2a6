"""Is the difference between two CMPs real? Both meet the same futures, so they compare in pairs."""

from dataclasses import dataclass

import numpy as np

from kreef.arrays import Array
from kreef.statistics.statistic import Statistic
from kreef.statistics.summary import REPORTED, percentiles

RESAMPLES = 400
TIE = 1e-9


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float  # its Monte Carlo standard error


@dataclass(frozen=True)
class Paired:
    """Lists are the median, 5th and 95th percentile. A single figure is the same in all three."""

    first: list[Estimate]
    second: list[Estimate]
    difference: list[Estimate]  # of first minus second, future by future
    mean_difference: Estimate
    first_wins: Estimate
    second_wins: Estimate
    ties: Estimate


def compare(statistic: Statistic, first: Array, second: Array, smoothed: bool = False) -> Paired:
    """Errors come from a seeded bootstrap over the futures. A win is the better value, else the higher."""
    difference = first - second
    lead = np.sign(difference) * statistic.direction * (np.abs(difference) > TIE * np.abs(first))

    def figures(chosen: np.ndarray) -> Array:
        a, b = (statistic.summarise(values[chosen], REPORTED, smoothed) for values in (first, second))
        gap = a - b if statistic.reduce else percentiles(difference[chosen], REPORTED, smoothed)
        mean = gap[0] if statistic.reduce else difference[chosen].mean()
        return np.array([*a, *b, *gap, mean, *((lead[chosen] == side).mean() for side in (1, -1, 0))])

    random, count = np.random.default_rng(0), len(first)
    errors = np.std([figures(random.integers(count, size=count)) for _ in range(RESAMPLES)], axis=0, ddof=1)
    found = [Estimate(*pair) for pair in zip(figures(np.arange(count)).tolist(), errors.tolist(), strict=True)]
    return Paired(found[:3], found[3:6], found[6:9], *found[9:])
