"""The index J and effort (Ross-Gillespie and Butterworth 2018, equations 1 and 2)."""

import numpy as np

from kreef.arrays import Array, ratio
from kreef.fisheries.hake.published import FIRST_YEAR, MONITORING, START_YEAR

WEIGHTS = np.array([index.weight for index in MONITORING.indices])


def index_j(cpue: Array, first_year: int = FIRST_YEAR) -> Array:
    """J(y) as (year, simulation), scaled to 1 in 2017, from CPUE as (index, year, simulation) since `first_year`.

    J(y) is the weighted sum of each index's total over y-3 to y-1, relative to its total over 2010-2012. It is NaN
    in the first three years.
    """
    first, last = MONITORING.reference_years
    reference = cpue[:, first - first_year : last - first_year + 1].sum(1)
    yearly = np.einsum("iyn,in->yn", cpue, WEIGHTS[:, None] / reference)
    j = np.full_like(yearly, np.nan)
    j[3:] = yearly[:-3] + yearly[1:-2] + yearly[2:-1]
    return j / j[START_YEAR - 1 - first_year]


def effort(catch: Array, j: Array) -> Array:
    """C(y) / J(y): the catch (t) that the same effort would have taken at the J of 2017."""
    return ratio(catch, j)
