import numpy as np
import pytest
from scipy.stats import linregress

from kreef.engine.management import set_tac
from kreef.rules import BUILT_IN, NAMES
from kreef.rules.evidence import Evidence, Index, Monitoring
from kreef.rules.regression import log_slope
from tests.studies import study_of

WEIGHTS = np.array([0.003, 0.128, 0.868])


def ruling(procedure, cpue, year=2014, last=342.0):
    """`cpue` is (area, year) from 2003, or one level for all."""
    observations = np.broadcast_to(cpue, (3, 30) if np.ndim(cpue) == 0 else np.shape(cpue))[..., None]
    return set_tac(study_of(procedure).procedures[0], year, observations, 2003, np.array([last]), {})


def tac(*arguments, **keys):
    return ruling(*arguments, **keys).allocation.tac[0]


@pytest.mark.parametrize("rule", BUILT_IN.values())
def test_every_rule_has_the_protocols_names(rule):
    assert all(hasattr(rule, name) for name in NAMES)


def test_the_target_rule_by_hand_uses_2010_to_2012_for_2014():
    cpue = np.full((3, 11), 99.0)
    cpue[:, 7:10] = [[0.5, 0.6, 0.7], [1.5, 1.8, 2.1], [0.9, 1.0, 1.1]]
    index = 0.003 * 0.6 + 0.128 * 1.8 + 0.868 * 1.0  # 1.1002
    assert tac({"rule": "target", "target": 1.0, "alpha": 0.5}, cpue) == pytest.approx(342 * (1 + 0.5 * (index - 1)))


@pytest.mark.parametrize(("level", "caution"), [(0.5, 0.8), (0.9, 0.9), (1.3, 1.0)])
def test_the_slope_rule_takes_logs_and_applies_h(level, caution):
    trend = np.exp(0.1 * np.arange(5))  # 2008-2012, with a slope of 0.1 on the log scale whatever its level
    cpue = np.full((3, 10), 7.0)
    cpue[:, 5:] = 7 * level * trend / trend[2:].mean()
    expected = 342 * (1 + 3 * (0.1 - 0.04)) * caution
    assert tac({"rule": "slope", "alpha": 3, "delta": 0.04}, cpue) == pytest.approx(expected)


def test_slopes_are_weighted_by_inverse_variance_with_a_floor():
    cpue = np.ones((3, 10))
    cpue[0, 5:] = np.exp([0, 2, -1, 3, 1])
    noisy = linregress(range(5), [0, 2, -1, 3, 1])
    slope = noisy.slope / noisy.stderr**2 / (1 / noisy.stderr**2 + 2 / 0.15**2)
    assert ruling({"rule": "slope"}, cpue).decision.steps["Mean slope s"][0] == pytest.approx(slope)


def test_a_slope_leaves_out_gaps_and_needs_three_values():
    values = np.exp([[0.0, np.nan, 0.5, 0.4, 1.1], [1, np.nan, np.nan, np.nan, 2]])[..., None]
    slope, variance = log_slope(values)
    line = linregress([0, 2, 3, 4], [0, 0.5, 0.4, 1.1])
    assert (slope[0, 0], variance[0, 0]) == pytest.approx((line.slope, line.stderr**2))
    assert np.isnan(slope[1, 0])


def test_a_slope_without_gaps_is_the_least_squares_line_and_needs_three_values_too():
    logs = [0.0, 0.3, 0.5, 0.4, 1.1]
    slope, variance = log_slope(np.exp([logs])[..., None])
    line = linregress(range(5), logs)
    assert (slope[0, 0], variance[0, 0]) == pytest.approx((line.slope, line.stderr**2))
    assert np.isnan(log_slope(np.exp([logs[:2]])[..., None])[0]).all()


def test_a_rule_that_writes_in_what_it_read_changes_no_observation():
    monitoring = Monitoring((Index("a", "a", "a", weight=1),), "j", "J", "", 1, 1, (2000, 2000))
    observations = np.ones((1, 2, 1))
    Evidence(monitoring, observations, 2000, 2002, np.ones(1), 1, 1).observed(["a"], 2000, 2001)[:] = 0
    assert observations.all()


def test_a_missing_value_is_left_out_of_the_mean():
    cpue = np.ones((3, 10))
    cpue[2, 7:] = [np.nan, 1.0, 1.2]
    assert tac({"rule": "target", "target": 1.0}, cpue) == pytest.approx(342 * (0.003 + 0.128 + 0.868 * 1.1))


def test_relative_indices_stand_in_for_one_that_is_missing():
    indices = tuple(Index(name, name, name, weight=weight) for name, weight in zip("abc", (0.5, 0.3, 0.2), strict=True))
    monitoring = Monitoring(indices, "j", "J", "", 1, 1, (2000, 2000), relative=True)
    observations = np.array([[10, 12], [4, 2], [7, np.nan]])[..., None]
    evidence = Evidence(monitoring, observations, 2000, 2002, np.ones(1), 1, 1)
    assert evidence.recent_index[0] == pytest.approx((0.5 * 1.2 + 0.3 * 0.5) / 0.8)
