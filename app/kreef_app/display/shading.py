"""Which cells of a comparison are coloured: those that differ by enough to matter, and by more than chance."""

import math
from collections.abc import Sequence

import numpy as np

from kreef.statistics.resampling import BATCHES
from kreef.statistics.statistic import Statistic
from kreef_app.display.palette import shade
from kreef_app.jobs.summaries import Summary

SHARE = 0.05  # of the middle CMP's figure
LEAST_PROBABILITY = 0.02
LEAST_BY_UNIT = {"%": 1.0, "years": 1.0}
STUDENT_T = 2.262  # the 97.5th percentile of t for the 9 degrees of freedom of the batches
FULL = 5  # a gap of this many times the least that matters has the full colour
SHADING_KEY = (
    "Blue is better than the middle CMP and orange is worse, but only where the gap is beyond Monte Carlo error "
    "and at least 5% (2 points for a probability)."
)


def shown_level(statistic: Statistic) -> float:
    """The percentile that tables lead with."""
    return 5.0 if statistic.lower_tail else 50.0


def _least_that_matters(statistic: Statistic, middle: float) -> float:
    if statistic.is_probability:
        return LEAST_PROBABILITY
    return max(SHARE * abs(middle), LEAST_BY_UNIT.get(statistic.unit, 10.0**-statistic.decimals))


def backgrounds(statistic: Statistic, summaries: Sequence[Summary], values: Sequence[float]) -> list[str]:
    """A colour, or none, for each CMP's figure.

    The CMPs share their futures, so the error of a gap comes from its spread over the same batches of them.
    """
    batches = [summary.batches(statistic.id) for summary in summaries]
    if statistic.better == "neither" or not all(batches):
        return [""] * len(values)
    by_batch = np.array(batches)
    order = np.argsort(values)
    in_middle = order[(len(order) - 1) // 2 : len(order) // 2 + 1]  # one CMP, or the two of an even number
    middle = float(np.mean([values[place] for place in in_middle]))
    gaps_by_batch = by_batch - by_batch[in_middle].mean(0)
    errors = gaps_by_batch.std(axis=1, ddof=1) / math.sqrt(BATCHES)
    least = _least_that_matters(statistic, middle)
    colours = []
    for value, error in zip(values, errors.tolist(), strict=True):
        gap = (value - middle) * statistic.direction
        if abs(gap) >= least and abs(gap) > STUDENT_T * error:
            strength = min(abs(gap) / (FULL * least), 1)
            colours.append(shade(0.5 + math.copysign(0.1 + 0.4 * strength, gap)))
        else:
            colours.append("")
    return colours
