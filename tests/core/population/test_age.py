import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kreef.population.age import AgeDynamics
from kreef.population.biology import logistic, mass_at_age
from kreef.population.cohorts import Cohorts
from kreef.population.equilibrium import at_msy, equilibrium, unfished_numbers
from kreef.population.recruitment import BevertonHolt, beverton_holt, correlated


def column(*values):
    return np.array(values, float)[None, :, None]


def dynamics(mortality=0.2):
    return AgeDynamics(column(mortality), column(0, 0, 3), column(1, 2, 4), column(0, 0.5, 1))


def test_cohorts_move_up_an_age_and_gather_in_the_plus_group():
    start = column(100, 40, 10)
    cohorts = Cohorts(start, years=2)
    cohorts.grow_older(column(0.5, 0.25, 0.1))
    assert cohorts.numbers.ravel() == pytest.approx([0, 50, 10 + 1])
    cohorts.numbers[:, 0] = 8
    cohorts.grow_older(column(0.5, 0.2, 1))
    assert cohorts.numbers.ravel() == pytest.approx([0, 4, 10 + 11])
    assert start.ravel().tolist() == [100, 40, 10]


@pytest.mark.parametrize("steepness", [0.2, 0.7, 1.0])
def test_the_curve_in_tonnes_passes_through_its_steepness_and_k(steepness):
    curve = BevertonHolt(np.array([500.0]), np.array([steepness]))
    assert curve.share(np.array([0, 100, 500.0])) == pytest.approx([0, steepness, 1])


def test_one_year_by_hand():
    numbers, half = column(100, 50, 20), math.exp(-0.1)
    available = dynamics().available(numbers)
    assert available == pytest.approx(130 * half)
    fished = dynamics().fish(numbers, available, 26 * half)
    assert fished.harvest == pytest.approx(0.2)
    assert fished.exploitable == pytest.approx((50 * 0.95 + 80 * 0.9) * half)
    assert dynamics().survivors(numbers, fished.harvest).ravel() == pytest.approx(half**2 * np.array([0, 100, 45 + 16]))


@given(st.integers(0, 1000))
def test_shared_and_per_draw_parameters_take_different_paths_to_the_same_numbers(seed):
    random = np.random.default_rng(seed)
    numbers, sought = random.uniform(0, 9, (2, 6, 4)), random.uniform(0, 30, (2, 4))
    shared = [random.uniform(0.05, 1, shape) for shape in ((1, 1, 4), (1, 6, 1), (1, 6, 1), (2, 6, 1))]
    found = []
    for each in (AgeDynamics(*shared), AgeDynamics(*(np.broadcast_to(values, (2, 6, 4)) for values in shared))):
        fished = each.fish(numbers, each.available(numbers), sought)
        found.append(
            [fished.catch, fished.exploitable, each.spawning(numbers), each.survivors(numbers, fished.harvest)]
        )
        assert (found[-1][-1][:, 1:] >= 0.0999 * numbers[:, :-1] * np.exp(-shared[0])).all()
    assert all(np.allclose(a, b, rtol=1e-12) for a, b in zip(*found, strict=True))


def test_a_stock_settles_at_its_equilibrium_and_msy_is_the_highest():
    stock, steepness = dynamics(), np.array([0.7])
    unfished = unfished_numbers(stock, np.array([1000.0]), np.ones((1, 1)))
    msy = at_msy(stock, unfished, steepness, np.ones((1, 1)))
    for harvest, expected in ((np.zeros((1, 1)), 1000), (msy.harvest, msy.spawning[0])):
        numbers = unfished
        for _ in range(600):
            numbers = stock.survivors(numbers, harvest)
            numbers[:, 0] = unfished[:, 0] * beverton_holt(stock.spawning(numbers) / 1000, steepness)
        assert stock.spawning(numbers)[0, 0] == pytest.approx(expected)
    yields = [equilibrium(stock, unfished, steepness, np.array([[rate]])).catch[0] for rate in np.linspace(0, 0.9, 901)]
    assert msy.catch[0] == pytest.approx(max(yields), rel=1e-5)


def test_curves_at_their_defining_points():
    assert beverton_holt(np.array([0, 0.2, 1]), 0.8) == pytest.approx([0, 0.8, 1])
    assert logistic(np.array([4.0, 6.0]), 4, 6) == pytest.approx([0.5, 0.95])
    assert mass_at_age(np.array([10.0]), 111.9, 0.08, 0, 0.0007, 2.846) == pytest.approx(86.82, abs=0.01)
    assert correlated(np.array([[1.0], [0.0]]), 0.6, 2.0).ravel() == pytest.approx([2.0, 1.2])
