"""Each statistic on a made-up projection of four simulations, worked by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kreef.statistics.standard import average_variation, median_year
from kreef.statistics.summary import percentiles
from tests.studies import study_of

SERIES = {  # 2013 to 2016 down, simulations across
    "catch": [[100, 100, 100, 100], [110, 50, 0, 100], [110, 100, 0, 100], [99, 100, 40, 100]],
    "tac": [[100, 100, 100, 100], [110, 50, 0, 100], [110, 100, 0, 100], [99, 100, 40, 120]],
    "shortfall": [[0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 20]],
    "bsp": [[50, 50, 40, 40], [0, 0, 0, 0], [0, 0, 0, 0], [100, 25, 40, 10]],
    "bexp": [[20, 20, 10, 10], [1] * 4, [1] * 4, [30, 10, 10, 20]],
    "bsp_depletion": [[0.1] * 4, [0.1, 0.3, 0.3, 0.3], [0.1, 0.1, 0.3, 0.3], [0.3, 0.3, 0.1, 0.2]],
    "b_bmsy": [[1] * 4, [2, 2, 0.5, 1], [2, 0.5, 0.5, 1], [2, 2, 0.5, 1]],
    "f_fmsy": [[1] * 4, [0.5, 2, 0.5, 1], [0.5, 0.5, 2, 1], [0.5, 0.5, 0.5, 2]],
}


class Made:
    def __init__(self, series):
        self.series = series

    def over(self, name, first, last):
        return np.array(self.series[name], float)[first - 2013 : last - 2012]

    def at(self, name, year):
        return self.over(name, year, year)[0]

    @property
    def unfished(self):
        return Made({"bsp": np.full((4, 4), 200)})


@pytest.mark.parametrize(
    ("name", "settings", "expected"),
    [
        ("catch_mean", {}, [319 / 3, 250 / 3, 40 / 3, 100]),
        ("catch_mean", {"period_from": 2015, "period_to": 2015}, [110, 100, 0, 100]),
        ("aav", {}, [20 / 3, 50, 200 / 3, 0]),
        ("median_change", {}, [10, 50, 100, 0]),
        ("bsp_ratio", {}, [2, 0.5, 1, 0.25]),
        ("bsp_depletion", {"report_year": 2015}, [0.1, 0.1, 0.3, 0.3]),
        ("bsp_no_fishing", {}, [0.5, 0.125, 0.2, 0.05]),
        ("largest_cut", {}, [10, 50, 100, 0]),
        ("tac_min", {}, [99, 50, 0, 100]),
        ("p_below_mean", {}, 4 / 12),
        ("p_below_once", {}, 3 / 4),
        ("p_below_worst", {}, 2 / 4),
        ("p_below_once", {"biomass_limit": 0.25}, 1),
        ("p_below_mean", {"limit_bmsy": 0.8}, 4 / 12),
        ("p_below_once", {"limit_bmsy": 1.5}, 3 / 4),
        ("p_not_rebuilt", {"limit_tonnes": 30}, 2 / 4),
        ("p_not_rebuilt", {}, 1 / 4),
        ("rebuild_years", {}, [2, 2, 3, 0]),  # the third starts above the limit and ends below; the last is never below
        ("rebuild_years", {"report_year": 2015}, [2, 2, 0, 0]),
        ("tac_next", {}, [110, 50, 0, 100]),
        ("catch_short", {"early_years": 2}, [110, 75, 0, 100]),
        ("catch_long", {"period_from": 2015}, [104.5, 100, 20, 100]),
        ("catch_rate", {}, [1.5, 0.5, 1, 2]),
        ("p_green", {}, 6 / 12),
        ("p_early_cut", {"early_years": 2}, 2 / 4),
        ("p_early_cut", {}, 3 / 4),
        ("p_shortfall", {}, 1 / 4),
    ],
)
def test_by_hand(name, settings, expected):
    statistic = study_of(settings={"last_year": 2016, "base_year": 2013, **settings}).statistic(name)
    values = statistic.values(Made(SERIES))
    assert (statistic.reduce(values) if statistic.reduce else values) == pytest.approx(expected)


def test_aav_divides_by_the_earlier_year():
    assert average_variation(np.array([[100.0], [200.0]])) == [100]


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=60), st.floats(0, 100), st.integers(0, 3))
def test_percentiles_agree_with_numpy_and_leave_out_nan(values, level, gaps):
    found = percentiles(np.array([*values, *[np.nan] * gaps]), [level])
    assert found[0] == pytest.approx(np.percentile(values, level), abs=1e-6)


def test_smoothed_percentiles_of_200_are_mid_points_of_lines():
    ordered = np.arange(1, 201.0) ** 2
    lines = [
        np.polyval(np.polyfit(ranks, ordered[ranks - 1], 1), ranks[2])
        for ranks in (np.arange(8, 13), np.arange(188, 193))
    ]
    assert percentiles(ordered[::-1], [5, 95, 50], smoothed=True) == pytest.approx([*lines, np.median(ordered)])


@pytest.mark.parametrize("years", [1, 2, 5, 12])
def test_the_median_year_is_numpys(years):
    series = np.random.default_rng(years).random((years, 6))
    series[0, 0] = np.nan
    assert median_year(series) == pytest.approx(np.median(series, axis=0), nan_ok=True)
