"""Replacement yield, as the 2006 assessment is read to have defined it."""

from collections.abc import Sequence

import numpy as np

from kreef.arrays import Array, ratio
from kreef.fisheries.west_coast_lobster import recent
from kreef.fisheries.west_coast_lobster.biology import B75, measure, project
from kreef.fisheries.west_coast_lobster.reconstruction import BRANCH_YEAR, Reconstruction
from kreef.fisheries.west_coast_lobster.reference_set import SETS, Hypotheses

YEARS = range(BRANCH_YEAR, BRANCH_YEAR + 11)
HALVINGS = 9


def replacement_yields(fit: Reconstruction, names: Sequence[str]) -> Array:
    """The constant legal catch from 2005 that leaves B75 in 2015 where it was in 2005, as (area, scenario).

    The scenarios are the 2007 set's, with deterministic recruitment. Poaching comes on top, so the result is
    negative where poaching alone lowers the stock. Where the stock cannot supply the catch in every year, it
    is the mean taken.
    """
    hypotheses = Hypotheses.of(fit, SETS["2007"], names)
    recruits, growth = hypotheses.recruits(YEARS, None), hypotheses.growth(YEARS)
    numbers = fit.numbers * hypotheses.scale[:, None, None]

    def trial(removals: Array) -> tuple[Array, Array]:
        """The rise in B75 over the ten years, and the mean of the removals that the stock supplied."""
        run = project(numbers, recruits, growth, np.repeat(removals[:, None], len(YEARS), axis=1))
        return run.measures[B75, :, -1] - run.measures[B75, :, 0], removals * run.supplied[:, :-1].mean(1)

    low, high = np.zeros_like(hypotheses.scale), measure(numbers)[B75]
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        rises = trial(middle)[0] > 0
        low, high = np.where(rises, middle, low), np.where(rises, high, middle)
    (rise_low, low), (rise_high, high) = trial(low), trial(high)
    along = np.minimum(ratio(rise_low, rise_low - np.minimum(rise_high, 0)), 1)
    return low + (high - low) * along - recent.POACHED
