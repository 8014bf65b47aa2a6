import numpy as np
import pytest
from numpy.testing import assert_allclose

from kreef.population.size import SizeDynamics, grow

# One sex and three classes of 2, 4 and 8 g. The first gear takes the upper two, the second the middle one.
SMALL = SizeDynamics(5.0, np.array([0.9]), np.array([[2.0, 4, 8]]), np.array([[[0.0, 1, 1]], [[0.0, 1, 0]]]))


def sizes(*values):
    return np.array(values, float).reshape(1, 1, -1, 1)


def gears(*values):
    return np.array(values, float).reshape(1, -1, 1)


def test_a_moult_by_hand():
    assert_allclose(grow(sizes(100, 10, 4, 1), sizes(1.3, 0.5, 2.5, 1)), sizes(0, 75, 35, 5))


@pytest.mark.parametrize("seed", range(5))
def test_growth_conserves_lobsters_and_gives_the_mean_increment(seed):
    rng = np.random.default_rng(seed)
    numbers = rng.exponential(size=(3, 2, 20, 7))
    classes = rng.uniform(0, 3, (3, 2, 20, 7))
    for steps in (classes, 30 * classes):
        grown = grow(numbers, steps)
        assert grown.min() >= 0
        assert_allclose(grown.sum(2), numbers.sum(2))
    numbers[:, :, -3:] = 0
    gained = (grow(numbers, classes) - numbers) * np.arange(20)[:, None]
    assert_allclose(gained.sum(2), (numbers * classes).sum(2))


def test_each_gear_takes_its_mass_from_the_sizes_it_selects():
    left, supplied = SMALL.fish(sizes(50, 10, 5), gears(16, 4))  # 16 of 80 and 4 of 40
    assert_allclose(left, sizes(50, 7, 4))
    assert supplied == 1


def test_no_class_loses_more_than_nine_tenths():
    left, supplied = SMALL.fish(sizes(50, 10, 5), gears(80, 32))  # 1.8 of the middle class
    assert_allclose(left, sizes(50, 1, 2.5))
    assert_allclose(supplied, 0.5)


def test_a_transition_holds_the_survivors_that_reach_each_class():
    transition = SMALL.transition(sizes(6.5, 2.5, 5))  # 1.3, 0.5 and 1 classes
    assert_allclose(transition[0, 0], 0.9 * np.array([[0, 0, 0], [0.7, 0.5, 0], [0.3, 0.5, 1]]), atol=1e-15)


def test_equilibrium_by_hand():
    # N1 = 10 + 0.45 N1; N2 = 0.45 N1; N3 = 0.9 (0.7 N2 + 0.8 N3)
    numbers = SMALL.equilibrium(sizes(10, 0, 0), np.array([[0.2, 0.1]]), sizes(2.5, 5, 0))
    assert_allclose(numbers, sizes(10 / 0.55, 4.5 / 0.55, 0.63 * 4.5 / 0.55 / 0.28))
