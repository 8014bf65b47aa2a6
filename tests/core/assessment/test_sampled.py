"""Format 2: its likelihood against plain calculations, its sampler against known answers, and what it projects."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import multivariate_normal, norm, truncnorm

from kreef import InputError
from kreef.assessment import posterior
from kreef.assessment.age_errors import age_misfit
from kreef.assessment.cautions import has_mixed
from kreef.assessment.estimates import posterior_figures, summary
from kreef.assessment.fit import fit, sampled_fit
from kreef.assessment.indices import correlated_errors
from kreef.assessment.likelihood import Likelihood
from kreef.assessment.operating_model import operating_model
from kreef.assessment.stock import build_stock, overlaid
from kreef.assessment.tempering import CHAINS, _check, temper
from kreef.engine.past import usual_shares
from kreef.models.saved.variables import arrays_of
from kreef.progress import silent
from kreef.tables.writers import csv_text
from tests.core.assessment import plain
from tests.studies import project

NO_NOISE = {"sigma": 0}


def stock(series=None, **changes):
    return plain.stock(series, format=2, **changes)


def at_truth(chosen, draws=1, **values):
    """Vectors with the true K, and everything else as given or at its start."""
    layout = chosen.layout
    values = {"ln_k": math.log(plain.TRUE["K"])} | values
    vector = [values.get(free.group, free.start) for free in layout.free]
    return np.repeat(np.array(vector, float)[:, None], draws, axis=1)


def model_of(result):
    return operating_model(result, posterior.sample(result))


def projected(model, tac=0.0, **study):
    """Gives any quantity of the future under a constant catch, as (year, simulation)."""
    run = project({"rule": "constant", "tac": tac}, find=lambda _: model, simulations=2000, **study)
    return lambda quantity: run.over(quantity, model.start_year, run.futures.years[-1])


def test_the_index_likelihood_is_a_multivariate_normal_integrated_over_q():
    years = np.array([0, 1, 2, 5, 6, 9])
    gaps = np.full((1, 10, 1), np.nan)
    gaps[0, years, 0] = [0.5, 0.7, 0.4, -0.1, 0.2, 0.3]
    variances = np.linspace(0.01, 0.1, 10)[None]
    found = correlated_errors(gaps, variances, sigma=np.array([[0.2]]), rho=np.array([[0.7]]))

    spread = np.sqrt(variances[0, years] + 0.04)
    errors = multivariate_normal(cov=np.outer(spread, spread) * 0.7 ** np.abs(years - years[:, None]))
    mass, first, second = (quad(lambda q, n=n: q**n * errors.pdf(gaps[0, years, 0] - q), -3, 3)[0] for n in range(3))
    assert found.misfit.item() + 2.5 * math.log(2 * math.pi) == pytest.approx(-math.log(mass))
    assert found.log_q.item() == pytest.approx(first / mass)
    assert found.log_q_error.item() == pytest.approx(math.sqrt(second / mass - (first / mass) ** 2))


def test_the_age_likelihood_is_a_multivariate_normal():
    random = np.random.default_rng(1)
    observed, predicted = random.dirichlet(np.full(4, 9), (2, 3))
    years = np.array([2000, 2001, 2004])
    misfit, sigma = age_misfit(observed, predicted[..., None], tuple(years), np.array([0.5]), np.array([0.7]))
    ages = np.arange(4)
    correlation = np.kron(0.7 ** np.abs(years - years[:, None]), 0.5 ** np.abs(ages - ages[:, None]))
    spread = (sigma / np.sqrt(observed)).ravel()
    density = multivariate_normal(cov=np.outer(spread, spread) * correlation).logpdf(
        np.log(observed / predicted).ravel()
    )
    assert misfit.item() + 6 * math.log(2 * math.pi) == pytest.approx(-density)


def test_an_index_takes_its_cvs_and_a_value_without_one_takes_their_median():
    chosen = stock(index={"cpue": {"sigma": 0.1}})
    cvs = np.full_like(chosen.series.cvs, np.nan)
    cvs[0, :3] = [0.1, 0.3, 0.9]
    chosen = replace(chosen, series=replace(chosen.series, cvs=cvs))
    spread = Likelihood(chosen).evaluate(at_truth(chosen)).index_spread[0, :4, 0]
    assert spread == pytest.approx([math.sqrt(math.log(1 + cv**2) + 0.01) for cv in (0.1, 0.3, 0.9, 0.3)])


def test_past_recruitment_has_its_curve_as_its_mean():
    chosen = stock(recruitment={"sigma": 0.6, "rho": 0.5})
    likelihood = Likelihood(chosen)
    vectors, _ = likelihood.layout.from_normal(
        np.random.default_rng(1).standard_normal((len(at_truth(chosen)), 40_000))
    )
    residuals = likelihood.reconstruction.cohort_residuals(vectors)[1:]  # the plus group has none
    assert len(residuals) == plain.OLDEST + len(plain.CATCHES)
    assert np.exp(residuals).mean(1) == pytest.approx(1, abs=0.015)
    assert residuals.std(1) == pytest.approx(0.6, abs=0.01)
    assert np.corrcoef(residuals[5], residuals[6])[0, 1] == pytest.approx(0.5, abs=0.02)


def test_a_prior_far_outside_its_bounds_is_still_followed():
    layout = stock(biology={"steepness": {"start": 0.7, "min": 0.6, "prior": {"mean": 0.3, "sd": 0.02}}}).layout
    points = np.tile([-2.0, 0.0, 2.0], (len(layout.free), 1))
    vectors, _ = layout.from_normal(points)
    assert layout.value(vectors, "h") == pytest.approx(truncnorm.ppf(norm.cdf([-2, 0, 2]), 15, 35, 0.3, 0.02))


def test_a_fished_start_is_a_balance_that_its_own_catch_keeps():
    low = 0.0
    high = 2000.0
    for _ in range(40):  # the constant catch under which the plain stock settles at 0.6 K
        catch = (low + high) / 2
        spawning = [year[0] for year in plain.history([catch] * 150)]
        if min(spawning) > 3000:
            low = catch
        else:
            high = catch
    series = csv_text(["year", "catch", "cpue"], [[2000 + n, catch, 1] for n in range(15)])
    chosen = stock(series, recruitment=NO_NOISE, status={"initial": {"min": 0.5, "max": 0.7}})
    found = Likelihood(chosen).evaluate(at_truth(chosen, initial=0.6))
    assert found.history.spawning[:, 0] == pytest.approx(3000, rel=1e-3)


def test_an_index_follows_its_own_biomass_in_the_fit_and_in_projections():
    """A gear that is the fishery's sees what the plain stock calls exploitable, and one for older fish sees less."""
    years = plain.history([*plain.CATCHES, 300, 300])
    seen = {}
    for a50 in (3, 6):
        settings = {"cpue": {"follows": "spawning"}, "survey": {"selectivity": {"a50": a50, "a95": a50 + 2}}}
        chosen = stock(plain.series_text(0), recruitment=NO_NOISE, index=settings)
        result = sampled_fit(chosen, at_truth(chosen, draws=2), {})
        model = model_of(result)
        arrays = arrays_of(model.area_model) | {"index_sigma": np.zeros((1, 1)), "index_residual": np.zeros((1, 1))}
        future = projected(type(model)(model.description, arrays | {"catchability": np.ones((1, 1))}), tac=300.0)
        assert result.evaluation.followed[0, :, 0] == pytest.approx([year[0] for year in years[:-2]])
        assert future("cpue:cpue")[:2, 0] == pytest.approx([year[0] for year in years[-2:]])
        seen[a50] = np.append(result.evaluation.followed[1, :, 0], np.nanmean(future("cpue:survey")[0]))
    assert seen[3] == pytest.approx([year[1] for year in years[:-1]])
    assert (seen[6] < 0.75 * seen[3]).all()


def test_equally_precise_indices_count_equally_whatever_biomass_each_follows():
    settings = {"cpue": {"sigma": 0.2}, "survey": {"sigma": 0.2, "selectivity": {"a50": 8, "a95": 10}}}
    chosen = stock(plain.series_text(0), recruitment=NO_NOISE, index=settings)
    chosen = replace(chosen, series=replace(chosen.series, indices=np.ones_like(chosen.series.indices)))
    shares = usual_shares(model_of(sampled_fit(chosen, at_truth(chosen, draws=200), {})))
    assert shares == pytest.approx({"cpue": 0.5, "survey": 0.5}, abs=0.03)


def test_index_errors_carry_on_from_the_last_residual_and_q_is_uncertain():
    rows = [
        [2000 + n, catch, year[1]] for n, (catch, year) in enumerate(zip(plain.CATCHES, plain.history(), strict=True))
    ]
    rows[-1][2] *= math.exp(0.5)
    series = csv_text(["year", "catch", "cpue"], rows)
    chosen = stock(series, recruitment=NO_NOISE, index={"cpue": {"sigma": 0.2, "rho": 0.8}})
    model = model_of(sampled_fit(chosen, at_truth(chosen, draws=2000), {}))
    draws = model.area_model.draws
    log_q = np.log(draws.catchability[0])
    precision = (1 + 21 * 0.2 / 1.8) / 0.04  # of the mean of 22 such errors
    assert log_q.std() == pytest.approx(precision**-0.5, rel=0.06)
    assert log_q + draws.index_residual[0] == pytest.approx(0.5)

    future = projected(model, tac=100.0)
    gaps = np.log(future("cpue:cpue") / future("bexp"))
    assert gaps[0].mean() == pytest.approx(0.8 * 0.5 + 0.2 * log_q.mean(), abs=0.01)
    assert (gaps[-1] - gaps[-2]).std() == pytest.approx(0.2 * math.sqrt(2 * (1 - 0.8)), rel=0.06)


@pytest.mark.parametrize(
    ("changes", "settled"),
    [
        ({"format": 2}, 1),
        ({"format": 2, "recruitment": {"first_year": 2019, "last_year": 2020}}, 1),
        ({"format": 1}, 1),
        ({"format": 1, "recruitment": {"first_year": 2019, "last_year": 2020}}, 1),
        ({"format": 1, "recruitment": {"bias_correction": False}}, 1.42),  # (4 h exp(0.32) - 1 + h) / (5 h - 1)
    ],
)
def test_with_no_catch_mean_spawning_biomass_is_k(changes, settled):
    chosen = plain.stock(**overlaid({"recruitment": {"sigma": 0.8}}, changes))
    vectors = at_truth(chosen, draws=500)
    result = sampled_fit(chosen, vectors, {})
    figures = summary(result)
    drawn = posterior.Posterior(vectors, posterior_figures(result.likelihood, vectors, {}), [])
    future = projected(operating_model(result, drawn), settings={"last_year": figures["year"] + 60})
    assert future("bsp_depletion")[-20:].mean() == pytest.approx(settled, rel=0.03)


def test_residuals_that_the_data_cannot_see_do_not_raise_the_young_cohorts():
    """Ages 1 and 2 are those of 2021 and 2020. Without the correction they would be exp(0.32) times as many."""
    young = []
    for years in ({}, {"first_year": 2020, "last_year": 2021}):
        chosen = plain.stock(recruitment={"sigma": 0.8, **years})
        vectors = at_truth(chosen, draws=4000)
        vectors[1:] = np.random.default_rng(2).standard_normal(vectors[1:].shape)
        result = sampled_fit(chosen, vectors, {})
        drawn = posterior.Posterior(vectors, posterior_figures(result.likelihood, vectors, {}), [])
        young.append(operating_model(result, drawn).area_model.draws.numbers[0, :3].mean(-1))
    assert young[1] == pytest.approx(young[0], rel=0.07)


def first_two(points):
    return {"first": points[0], "second": points[1]}


def test_tempering_finds_a_known_curved_posterior():
    """The second parameter is tied to the square of the first, so the first's density can be integrated."""

    def misfit(points):
        return 0.5 * ((points[1] - points[0] ** 2 + 1) / 0.2) ** 2 + 0.5 * ((points[2] - 3) / 0.1) ** 2

    points, checks = temper(plain.Target(misfit, size=20), first_two, most_rounds=32, seed=1, progress=silent)
    mass, second = (
        quad(lambda x, n=n: x**n * norm.pdf(x) * norm.pdf(x**2 - 1, 0, 1.04**0.5), -5, 5)[0] for n in (0, 2)
    )
    assert all(map(has_mixed, checks.values()))
    assert points[0].std() == pytest.approx(math.sqrt(second / mass), rel=0.08)
    assert points[2].mean() == pytest.approx(300 / 101, abs=0.02)
    assert points[2].std() == pytest.approx(101**-0.5, rel=0.1)
    assert points[3:].std() == pytest.approx(1, rel=0.03)


def test_chains_that_cannot_move_are_reported():
    def misfit(points):  # narrow wells, far apart
        return 1e5 * (np.sin(3 * points) ** 2).sum(0)

    _, checks = temper(plain.Target(misfit, size=8), first_two, most_rounds=4, seed=1, progress=silent)
    chosen = stock()
    result = sampled_fit(chosen, at_truth(chosen), checks)
    assert not result.converged
    assert "have not mixed for first, second" in result.warnings[0]


def test_sampling_reports_progress_and_can_be_stopped():
    shares = []

    def follow(share):
        shares.append(share)
        if len(shares) == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fit(stock(), follow)
    assert 0 < shares[0] < shares[1] < 1


def test_wide_recruitment_noise_does_not_collapse_the_fit():
    found = summary(fit(stock(plain.series_text(0.15), recruitment={"sigma": 0.6})))
    figures = found["posterior"]
    assert found["converged"]
    assert found["K"] == figures["K"]["median"]
    assert figures["K"]["p5"] < 5000 < figures["K"]["p95"]
    assert 4000 < found["K"] < 10_000  # the joint mode is at about half of the truth
    assert figures["depletion"]["p5"] < plain.history()[-1][0] / 5000 < figures["depletion"]["p95"]
    assert found["sigma_index"] == pytest.approx(0.15, abs=0.05)
    assert "M and h are fixed" in found["caveats"][-1]


def catches_alone(**changes):
    series = stock().series
    bare = replace(series, names=(), units=(), indices=series.indices[:0], cvs=series.cvs[:0])
    return build_stock(overlaid(plain.SETTINGS, {"format": 2, **changes}), bare, None)


def test_catches_alone_give_an_illustrative_model_within_the_range():
    result = fit(catches_alone(status={"final": {"min": 0.2, "max": 0.5}}))
    depletion = summary(result)["posterior"]["depletion"]
    assert 0.2 < depletion["p5"] < 0.3 < 0.45 < depletion["p95"] < 0.5
    model = model_of(result)
    assert model.standing == "illustrative"
    assert {row.name: row.basis for row in model.description.parameter}["Future index"] == "assumed"
    assert np.isfinite(projected(model, tac=100.0)("cpue")).all()
    with pytest.raises(InputError, match=r"status\.final: is needed where there is no index"):
        catches_alone()


def test_a_final_range_that_is_not_reached_is_named():
    chosen = stock(recruitment=NO_NOISE, status={"final": {"min": 1.2, "max": 1.4}})
    assert "cannot reach the range given for Bsp/K in 2021" in sampled_fit(chosen, at_truth(chosen), {}).warnings[0]


def test_a_trend_that_is_put_down_to_error_and_a_large_first_catch_are_named():
    series = csv_text(["year", "catch", "cpue"], [[2000 + n, 1, 0.95**n] for n in range(21)])
    chosen = stock(series, recruitment=NO_NOISE, index={"cpue": {"rho": 0.8}})
    first_catch, trend = sampled_fit(chosen, at_truth(chosen), {}).warnings
    assert "unfished in 2000, yet that year's catch is 100% of the largest" in first_catch
    assert "cpue, which falls by 64% against its fitted values" in trend


@pytest.mark.parametrize(("wave", "warned"), [(lambda n: math.sin(n / 2), True), (lambda n: (-1) ** n, False)])
def test_format_1_says_what_it_hides_and_warns_of_autocorrelation(wave, warned):
    years = zip(plain.CATCHES, plain.history(), strict=True)
    rows = [[2000 + n, catch, year[1] * math.exp(0.1 * wave(n))] for n, (catch, year) in enumerate(years)]
    result = fit(plain.stock(csv_text(["year", "catch", "cpue"], rows)))
    assert any("autocorrelated" in warning for warning in result.warnings) == warned
    assert "holds past recruitment on its curve" in result.caveats[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"status": {"initial": {"min": 0.6, "max": 0.3}}}, "status.initial.max: must be at least min"),
        ({"status": {"final": {"min": 20, "max": 50}}}, "status.final.min: must be at most 1.5"),
        ({"status": {"final": {"min": 0.3, "max": 0.3}}}, "status.final.max: must be at least 0.02 above"),
        ({"format": 1, "status": {"final": {"min": 0.3, "max": 0.5}}}, "status: needs format = 2"),
        ({"index": {"survy": {"rho": 0}}}, "Did you mean 'survey'"),
        ({"index": {"cpue": {"follows": "spawning", "selectivity": {"a50": 1, "a95": 2}}}}, "has no effect"),
        ({"index": {"cpue": {"selectivity": {"a50": 40, "a95": 50}}}}, "index.cpue.selectivity.a50: must be an age"),
    ],
)
def test_bad_settings_name_their_key(changes, words):
    with pytest.raises(InputError, match=words):
        plain.stock(**{"format": 2} | changes)


def test_chains_that_agree_but_drift_have_not_mixed():
    random = np.random.default_rng(1)
    earlier, later = random.standard_normal((2, CHAINS))
    assert has_mixed(_check(earlier, later))
    drifting = _check(earlier, later + 0.6)
    assert drifting["r_hat"] < 1.02
    assert not has_mixed(drifting)
