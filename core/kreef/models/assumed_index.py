"""The index that a model is given where it has no real one, with a simulated past for a rule to start from."""

import numpy as np

from kreef.arrays import Array

NAME = "assumed index"
SIGMA = 0.2
YEARS = 10  # of its past
RECENT = 3  # years, whose mean is 1


def simulate_past(biomass: Array, sigma: float, random: np.random.Generator) -> tuple[Array, Array]:
    """Its values as (year, draw), like `biomass`, and its catchability as (draw,).

    Its recent mean is 1 in every draw, so that it tells a rule nothing of the stock's size.
    """
    seen = biomass * np.exp(sigma * random.standard_normal(biomass.shape))
    seen[:-YEARS] = np.nan
    catchability = 1 / seen[-RECENT:].mean(0)
    return catchability * seen, catchability
