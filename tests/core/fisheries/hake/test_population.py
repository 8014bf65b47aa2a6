"""Recruitment, equilibria and the shipped reference set."""

import json
import math

import numpy as np
import pytest

from kreef.errors import InputError
from kreef.fisheries.hake import biology, calibrated, fishing
from kreef.fisheries.hake.reference_points import settled
from kreef.population.recruitment import ModifiedRicker, modified_ricker_equilibrium
from tests.core.fisheries.hake.support import constant, study_of, values_of

MODELS = calibrated.shipped()
GEAR = fishing.Gear(MODELS.late_selection)
RS02_HELD_TO_2015 = 10


@pytest.mark.parametrize(("steepness", "shape"), [(0.5, 0.3), (1.0, 1.0), (1.8, 2.0)])
def test_the_modified_ricker_curve_has_its_steepness(steepness, shape):
    assert ModifiedRicker(steepness, shape).share(np.array([0, 0.2, 1])) == pytest.approx([0, steepness, 1])


def test_at_shape_one_it_is_rickers_curve():
    assert ModifiedRicker(0.8, 1.0).share(np.array(0.6)) == pytest.approx(0.6 * 4 ** (1.25 * 0.4))


def test_the_ricker_equilibrium_is_where_iteration_ends():
    spawning_ratio = np.array([1.0, 0.6, 0.2, 0.01])
    recruits = np.ones(4)
    for _ in range(300):
        recruits = ModifiedRicker(0.9, 0.5).share(recruits * spawning_ratio)
    assert modified_ricker_equilibrium(spawning_ratio, 0.9, 0.5) == pytest.approx(recruits)


def test_spawning_biomass_counts_females_from_age_three():
    numbers = np.zeros((4, 16, 1))
    numbers[:, 2] = 5
    numbers[2, 3] = 7
    numbers[3, 3] = 2
    grams = 0.0058 * (270.6 * (1 - math.exp(-0.039 * 3.73))) ** 3.0805
    assert biology.spawning_biomass(numbers)[:, 0] == pytest.approx([0, 2 * grams])


def test_an_unfished_stock_stays_at_k():
    study = study_of(constant(0), 9, settings={"sigma_r": 0.0})
    values = values_of(study, numbers=MODELS.curve.unfished_numbers())
    for row, species in enumerate(["paradoxus", "capensis"]):
        np.testing.assert_allclose(values[f"bsp:{species}"] / MODELS.capacity[row, :9], 1, rtol=1e-12)


def test_fishing_at_fmsy_settles_at_bmsy_and_yields_msy():
    numbers = MODELS.numbers
    msy = MODELS.msy
    for _ in range(500):
        taken = fishing.take(msy.fishing, numbers, GEAR, GEAR.exploitable(numbers))
        numbers = biology.next_numbers(numbers, biology.dynamics(taken.rates), MODELS.curve, 1.0)
    assert biology.spawning_biomass(numbers) == pytest.approx(msy.spawning, rel=1e-6)
    assert taken.catch.reshape(2, 12, -1).sum(1) == pytest.approx(msy.catch, rel=1e-6)


@pytest.mark.parametrize("factor", [0.5, 0.99, 1.01, 1.3])
def test_no_other_f_yields_more_than_msy(factor):
    assert (settled(MODELS.curve, GEAR, factor * MODELS.msy.fishing).catch < MODELS.msy.catch).all()


def test_the_gloomier_central_model_is_near_the_2015_assessment():
    model = RS02_HELD_TO_2015
    assert MODELS.msy.catch[:, model] == pytest.approx([118_900, 62_800], rel=0.15)
    status = MODELS.spawning[:, 2015 - 1917, model] / MODELS.msy.spawning[:, model]
    assert status == pytest.approx([0.98, 2.47], rel=0.1)


def test_the_beverton_holt_models_keep_their_steepness():
    assert MODELS.curve.ricker.tolist() == ([True] * 3 + [False] * 6) * 2
    for first in (3, 12):
        assert MODELS.steepness[:, first : first + 6].tolist() == [[0.9] * 3 + [0.7] * 3] * 2


def test_a_newer_parameter_file_is_refused(tmp_path):
    path = tmp_path / "models.json"
    path.write_text(json.dumps({"format": 2}))
    with pytest.raises(InputError, match="Upgrade"):
        calibrated.read(path)
