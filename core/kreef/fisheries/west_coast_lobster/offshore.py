"""The split of the offshore TAC between A3-4, A7 and A8: steps 8 and 9 of the paper's ten."""

import numpy as np

from kreef.arrays import Array, Flags, anywhere, or_else, ratio
from kreef.fisheries.west_coast_lobster import published
from kreef.fisheries.west_coast_lobster.monitoring import ABUNDANCE, LABELS
from kreef.fisheries.west_coast_lobster.published import AREAS, OFFSHORE_AREAS
from kreef.fisheries.west_coast_lobster.sharing import Sharing
from kreef.rules.evidence import Evidence
from kreef.rules.regression import log_slope, pool_slopes

PERFECT_FIT = 1e-20  # a variance below this is rounding, so perfect fits share the weight equally
A34 = AREAS.index("A3-4")
A7 = AREAS.index("A7")
A8 = AREAS.index("A8")
SERIES_OF = {area: [series for series in ABUNDANCE if series.area == area] for area in OFFSHORE_AREAS}


def area_trends(sharing: Sharing, evidence: Evidence, steps: dict[str, Array], bound: dict[str, Flags]) -> Array:
    """Each area's bounded slope as (area, simulation), zero without data. The working joins `steps` and `bound`."""
    last = evidence.last_data_year
    limit = sharing.split_slope_limit
    trends = np.zeros((len(AREAS), len(evidence.last_tac)))
    areas = [area for area in OFFSHORE_AREAS if area != sharing.closed_area]
    names = [series.name for area in areas for series in SERIES_OF[area]]
    all_slopes, all_variances = log_slope(evidence.observed(names, last - sharing.split_years + 1, last))
    for area in areas:
        own = SERIES_OF[area]
        first = names.index(own[0].name)
        rows = slice(first, first + len(own))
        slopes = all_slopes[rows]
        trend, _ = pool_slopes(slopes, all_variances[rows], PERFECT_FIT)  # equation 16
        used = or_else(trend, 0.0).clip(-limit, limit)
        trends[AREAS.index(area)] = used
        for series, slope in zip(own, slopes, strict=True):
            steps[f"Trend of {LABELS[series.kind]}, {area}"] = slope
        steps[f"Trend used, {area}"] = used
        bound[f"Bound on the trend, {area}"] = np.abs(trend) > limit
        bound[f"No data: no trend, {area}"] = np.isnan(trend)
    return trends


def split_by_trend(sharing: Sharing, total: Array, last: Array, trends: Array) -> Array:
    """Last season's TACs in the open areas times (1 + trend), scaled to `total`.

    Where those were all zero, 2010/11's stand in for them.
    """
    last = np.where(sharing.is_open, last, 0.0)
    had_none = last.sum(0) <= 0
    if anywhere(had_none):
        last = np.where(had_none, published.column(sharing.in_open_areas(published.START_OFFSHORE)), last)
    pull = last * (1 + trends)
    return total * ratio(pull, pull.sum(0))


def transfer(sharing: Sharing, by_area: Array, year: int) -> Array:
    """What each area gains, as (area, simulation), when a share of A8's TAC moves to A3-4 and A7.

    A closed area's part stays in A8.
    """
    if sharing.transfer_last_year is not None and year > sharing.transfer_last_year:
        return np.zeros_like(by_area)
    gains = np.zeros((len(AREAS), 1))
    gains[A34] = 1 - sharing.transfer_to_a7
    gains[A7] = sharing.transfer_to_a7
    gains = np.where(sharing.is_open, gains, 0.0)
    gains[A8] = -gains.sum()
    return gains * (sharing.transfer * by_area[A8])
