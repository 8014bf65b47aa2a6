from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from kreef.errors import InputError
from kreef.fisheries.sardine import FISHERY, calibration
from kreef.fisheries.sardine.assumptions import SardineSettings
from kreef.fisheries.sardine.dynamics import Biology
from kreef.fisheries.sardine.fitted import FITTED, Fitted
from kreef.fisheries.sardine.recruitment import fit_hockey_stick, fit_hypotheses
from kreef.fisheries.sardine.reference import reference_points
from kreef.population.age import AgeDynamics
from kreef.settings import validate

SERIES = Path(__file__).parents[5] / "shared/data/series/sardine_ram_1949_2015.csv"


@pytest.mark.parametrize("settings", [{}, {"older_movement": 0.6, "south_recruits": 0.25, "mass_at_age": {"1": 25.0}}])
def test_every_draw_has_the_published_biomass(settings):
    past = FISHERY.model(SardineSettings(**settings)).past
    assert_allclose(past.biomass[:, -1].T, [[142_000, 546_000]] * 200)
    assert_allclose(past.biomass.mean(1).T, [[492_000, 547_000]] * 200, rtol=0.005)
    assert_allclose(past.biomass.sum(0)[7:11].mean(), 724_000, rtol=0.03)
    assert_allclose(past.south_spawners.mean(0), 0.08)


def test_a_hockey_stick_is_recovered():
    spawners = np.geomspace(1e4, 1e6, 21)[None, :, None]
    curve = fit_hockey_stick(spawners, 5e9 * np.minimum(spawners / 1e5, 1))
    assert_allclose([curve.plateau.item(), curve.hinge.item(), 1 + curve.sigma.item()], [5e9, 1e5, 1])


def test_the_default_curve_is_near_the_2007_assessments():
    single, *sub_stocks = FISHERY.model(SardineSettings()).curves
    assert_allclose(single.hinge[0], 828_000)
    assert_allclose(single.plateau[0], 76.8e9, rtol=0.25)
    assert_allclose(single.sigma[0], 0.751, rtol=0.1)
    assert_allclose([curve.hinge.sum(0) for curve in sub_stocks], 828_000)


def test_sub_stocks_share_the_hinge_and_the_assumed_first_spawners_are_left_out():
    spawning, recruits = np.tile([[[100.0]], [[300.0]]], (1, 32, 1)), np.tile([[[8.0]], [[2.0]]], (1, 32, 1))
    spawning[:, :2], recruits[:, :3] = 5, 999  # the spawners of 1984 and 1985, and the recruits up to 1986
    past = FISHERY.model(SardineSettings()).past
    past = replace(past, spawning=spawning, recruits=recruits, south_spawners=np.full((32, 1), 0.1))
    single, separate, shared = fit_hypotheses(past, 800.0)
    assert_allclose([separate.hinge[:, 0], shared.hinge[:, 0]], [[200, 600], [260, 540]])
    assert_allclose([curve.plateau[:, 0] for curve in (single, separate, shared)], [[20, 0], [16, 4], [16, 4]])


def test_the_survey_error_comes_from_the_last_ten_years():
    residuals = np.array([1.0] * 22 + [0.3, -0.3] * 5)
    assert calibration.coast_survey_sigma(residuals, np.full((32, 1), 0.5)) == pytest.approx(0.3 * np.sqrt(2))


def test_msy_is_at_the_hinge():
    """Two ages, with half surviving a year and only age 0 fished: spawners a recruit are 1 - harvest."""
    one = np.ones((1, 2, 1))
    ages = AgeDynamics(np.log(2) * one, one, one, np.array([[[1.0], [0.0]]]))
    spawners = np.array([[[10.0], [40.0]]])
    points = reference_points(ages, fit_hockey_stick(spawners, np.array([[[25.0], [100.0]]])))
    assert_allclose([points.capacity, points.spawning_msy, points.harvest_msy], [[100], [40], [0.6]], rtol=1e-5)


def test_the_model_page_marks_what_is_assumed_and_calibrated():
    rows = {row.name: (row.value, row.basis) for row in FISHERY.parameters(SardineSettings(south_spawners=0.2))}
    assert rows["Movement of older fish"] == ("30%", "assumed")
    assert rows["Southern spawners that feed the west"] == ("20%", "assumed")
    assert rows["MoveB levels off at"] == ("1.7", "published")
    assert rows["Hockey-stick hinge, both coasts"] == ("828,000 t", "published")
    assert rows["A sub-stock's share of the hinge"][1] == "assumed"
    assert not [row for row in FISHERY.parameters(SardineSettings(fit_hinge=True)) if "828,000" in row.value]
    calibrated = [row for row in FISHERY.comparisons() if row.calibrated]
    assert_allclose([row.ours for row in calibrated], [142e3, 492e3, 546e3, 547e3, 724e3, 828e3], rtol=0.01)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"past_movement": {"2016": 0.5}}, "not a year from 1984 to 2015"),
        ({"past_movement": {"2010": 50}}, "must be at most 1"),
        ({"move_low": {"MoveE": 0.9}}, "at most MoveE's high movement"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        validate(SardineSettings, settings)


def test_the_fit_recovers_a_known_history():
    """The truth is the shipped fit, which meets the published figures."""
    biology, recruits = Biology(SardineSettings()), np.array([FITTED.first_recruits, *FITTED.recruits])
    series = calibration.combined_stock(biology, recruits, calibration.harvest_rates(FITTED.harvest_knots))
    series["recruits_n"] = recruits
    assert_allclose(calibration.fit_combined(series, biology)[0], recruits, rtol=0.05)


def test_the_builder_refuses_a_short_series(tmp_path, capsys):
    (tmp_path / "series.csv").write_text("year,catch_t\n1984,1\n")
    with pytest.raises(SystemExit, match="2"):
        calibration.main([str(tmp_path / "series.csv"), "--output", str(tmp_path / "fitted.json")])
    assert "for each of 1984-2015" in capsys.readouterr().err


@pytest.mark.skipif(not SERIES.exists(), reason="the combined series is not part of the project")
def test_the_builder_gives_the_shipped_parameters(tmp_path):
    calibration.main([str(SERIES), "--output", str(tmp_path / "fitted.json")])
    built = Fitted.model_validate_json((tmp_path / "fitted.json").read_text())
    assert_allclose(built.recruits, FITTED.recruits, rtol=0.01)
    assert_allclose([built.survey_sigma, *built.rule_weights], [FITTED.survey_sigma, *FITTED.rule_weights], atol=0.011)
