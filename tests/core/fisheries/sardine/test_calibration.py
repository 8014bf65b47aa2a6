from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from kreef.errors import InputError
from kreef.fisheries.sardine import FISHERY
from kreef.fisheries.sardine.calibrated import FITTED, Fitted
from kreef.fisheries.sardine.calibration import fit
from kreef.fisheries.sardine.calibration.__main__ import main
from kreef.fisheries.sardine.calibration.series import read_series
from kreef.fisheries.sardine.dynamics import Biology
from kreef.fisheries.sardine.history import rebuild
from kreef.fisheries.sardine.recruitment import fit_hockey_stick, fit_hypotheses
from kreef.fisheries.sardine.reference_points import reference_points
from kreef.fisheries.sardine.settings import SardineSettings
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


def test_with_its_hinge_the_curve_is_near_the_2007_assessments():
    single, *sub_stocks = FISHERY.model(SardineSettings(hinge=828_000.0)).curves
    assert_allclose(single.hinge[0], 828_000)
    assert_allclose(single.plateau[0], 76.8e9, rtol=0.25)
    assert_allclose(single.sigma[0], 0.751, rtol=0.1)
    assert_allclose([curve.hinge.sum(0) for curve in sub_stocks], 828_000)


@pytest.mark.parametrize(
    ("settings", "is_fitted"),
    [({}, True), ({"hinge": 4e5}, False), ({"fit_hinge": False}, False), ({"hinge": 4e5, "fit_hinge": True}, True)],
)
def test_the_hinges_are_fitted_unless_a_study_says_otherwise(settings, is_fitted):
    assert validate(SardineSettings, settings).fit_hinge == is_fitted


def test_the_wests_history_fits_its_own_hinge_better_than_the_2007_one():
    _, fitted, _ = FISHERY.model(SardineSettings()).curves
    _, given, _ = FISHERY.model(SardineSettings(hinge=828_000.0)).curves
    assert (fitted.sigma[0] < given.sigma[0]).all()


def test_sub_stocks_share_the_hinge_and_the_assumed_first_spawners_are_left_out():
    spawning = np.tile([[[100.0]], [[300.0]]], (1, 32, 1))
    recruits = np.tile([[[8.0]], [[2.0]]], (1, 32, 1))
    spawning[:, :2] = 5  # the spawners of 1984 and 1985
    recruits[:, :3] = 999  # the recruits up to 1986
    past = FISHERY.model(SardineSettings()).past
    past = replace(past, spawning=spawning, recruits=recruits, south_spawners=np.full((32, 1), 0.1))
    single, separate, shared = fit_hypotheses(past, 800.0)
    assert_allclose([separate.hinge[:, 0], shared.hinge[:, 0]], [[200, 600], [260, 540]])
    assert_allclose([curve.plateau[:, 0] for curve in (single, separate, shared)], [[20, 0], [16, 4], [16, 4]])


def test_the_survey_error_comes_from_the_last_ten_years():
    residuals = np.array([1.0] * 22 + [0.3, -0.3] * 5)
    assert fit.coast_survey_sigma(residuals, np.full((32, 1), 0.5)) == pytest.approx(0.3 * np.sqrt(2))


def test_msy_is_at_the_hinge():
    """Two ages, with half surviving a year and only age 0 fished: spawners a recruit are 1 - harvest."""
    one = np.ones((1, 2, 1))
    ages = AgeDynamics(np.log(2) * one, one, one, np.array([[[1.0], [0.0]]]))
    spawners = np.array([[[10.0], [40.0]]])
    points = reference_points(ages, fit_hockey_stick(spawners, np.array([[[25.0], [100.0]]])))
    assert_allclose([points.capacity, points.spawning_msy, points.harvest_msy], [[100], [40], [0.6]], rtol=1e-5)


def test_the_model_page_marks_what_is_assumed_and_calibrated():
    settings = SardineSettings(south_spawners=0.2, fit_hinge=False)
    rows = {row.name: (row.value, row.basis) for row in FISHERY.parameters(settings)}
    assert rows["The example's TAC limits"][1] == "assumed"
    assert rows["Movement of older fish"] == ("30%", "assumed")
    assert rows["Southern spawners that feed the west"] == ("20%", "assumed")
    assert rows["MoveB levels off at"] == ("1.7", "published")
    assert rows["Hockey-stick hinge, both coasts"] == ("828\u202f000 t", "published")
    assert rows["A sub-stock's share of the hinge"][1] == "assumed"
    assert not [row for row in FISHERY.parameters(SardineSettings()) if "828\u202f000" in row.value]
    calibrated = [row for row in FISHERY.comparisons() if row.calibrated]
    assert_allclose([row.ours for row in calibrated], [142e3, 492e3, 546e3, 547e3, 724e3], rtol=0.01)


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


def combined_stock(fitted):
    recruits = np.array([fitted.first_recruits, *fitted.recruits])
    return fit.combined_stock(Biology(SardineSettings()), fit.Estimate(recruits, fitted.harvest_knots))


def assert_has_the_published_biomass(stock):
    biomass = stock["total_biomass_t"]
    assert_allclose([biomass[-1], biomass.mean(), biomass[7:11].mean()], [688e3, 1039e3, 724e3], rtol=0.02)


def misfit(stock, series, name):
    """The root mean square on the log scale, over the years that the model has."""
    years = len(stock[name])
    return np.sqrt(np.mean(np.log(series[name][-years:] / stock[name]) ** 2))


def test_the_fit_matches_series_without_error():
    """They come from the shipped parameters, which meet the published figures, so an almost exact fit exists."""
    biology = Biology(SardineSettings())
    series = combined_stock(FITTED)
    series["recruits_n"] = np.array([FITTED.first_recruits, *FITTED.recruits])
    stock = fit.combined_stock(biology, fit.fit_combined(series, biology))
    assert_has_the_published_biomass(stock)
    for name in series:
        assert misfit(stock, series, name) < 0.02


def test_the_builder_refuses_a_short_series(tmp_path, capsys):
    (tmp_path / "series.csv").write_text("year,catch_t\n1984,1\n")
    with pytest.raises(SystemExit, match="2"):
        main([str(tmp_path / "series.csv"), "--output", str(tmp_path / "calibrated.json")])
    assert "needs a total_biomass_t above 0 for 1984" in capsys.readouterr().err


@pytest.mark.skipif(not SERIES.exists(), reason="the combined series is not part of the project")
def test_the_built_and_the_shipped_parameters_fit_the_series(tmp_path):
    """Each within the error that the fit assumes for that series."""
    main([str(SERIES), "--output", str(tmp_path / "calibrated.json")])
    built = Fitted.model_validate_json((tmp_path / "calibrated.json").read_text())
    series = read_series(SERIES)
    for fitted in (built, FITTED):
        stock = combined_stock(fitted)
        assert_has_the_published_biomass(stock)
        for name, error in {"total_biomass_t": 0.15, "recruits_n": 0.3, "catch_t": 0.2}.items():
            assert misfit(stock, series, name) < error
            assert fitted.misfit[name] == pytest.approx(misfit(stock, series, name), abs=0.002)

        # Independent errors on two coasts give their sum an error between 1/sqrt(2) and 1 times as large.
        recent_errors = np.log(series["survey_biomass_t"] / (0.738 * stock["total_biomass_t"]))[-10:]
        assert 1 < fitted.survey_sigma / np.sqrt(np.mean(recent_errors**2)) < np.sqrt(2)

        # Weighted, surveys without error give about the last November's.
        history = rebuild(SardineSettings(), fitted)
        november = 0.738 * history.biomass.sum(0)
        may = 0.353 * 12e-6 * np.exp(-0.5) * history.recruits.sum(0)
        weights = fitted.rule_weights
        weighted = weights.earlier * november[:-1] + weights.recruit * may[1:] + weights.latest * november[1:]
        assert weighted.mean() == pytest.approx(november[1:].mean(), rel=0.15)
