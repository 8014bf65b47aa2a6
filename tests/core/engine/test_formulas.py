"""Formulas in the loop: their series, their limits, and the promises that every rule keeps."""

import tomllib

import numpy as np
import pytest

import kreef
from kreef.analysis import sweep
from kreef.analysis.advice import advise
from kreef.analysis.cautions import formula_cautions
from kreef.analysis.measure import Measure
from kreef.analysis.tuning import tune
from kreef.engine.projection import ASKED
from kreef.fisheries import built_in, fishery_names
from kreef.study.files import study_text
from kreef.study.results import Outcome
from tests.formulas import advice, formula, up_to
from tests.made_up import CPUE, model, study_on
from tests.studies import SAMPLES, TARGET, project, stressed, study_of

AS_TARGET = "recent = mean(index, n)\ntac = last_tac * (1 + alpha * ((recent - target) / target))"
WATCH = "b = latest(biomass)\nd = latest(depletion)\nc = latest(catch)\ntac = last_tac + 0 * (b + d + c)"


@pytest.mark.parametrize("name", fishery_names())
def test_the_target_rule_as_a_formula_gives_the_same_tacs_even_with_gaps(name):
    fishery = built_in(name)
    target = {"sardine": 5e5, "south-coast-lobster-2007": 0.15}.get(name, 1.1)
    limits = {"max_increase": 0.2, "max_decrease": 0.3}
    typed = formula(AS_TARGET, limits, n=fishery.monitoring.window, alpha=0.5, target=target)
    built = {"rule": "target", "target": target, "alpha": 0.5, **limits}
    study = study_of(typed, built, fishery=name, simulations=18, scenario=[{"name": "S", "index_missing": 0.5}])
    first, second = (Outcome(study, each).scenario("S").record.values["tac"] for each in study.procedures)
    assert np.array_equal(first, second)


@pytest.mark.parametrize("name", fishery_names())
def test_estimates_without_error_are_the_truth_and_the_catch_is_what_was_taken(name):
    scenario = [{"name": "S", "overcatch": 0.2, "catch_cv": 0.1}]
    keys = formula(WATCH, {"estimate_cv": 0, "estimate_bias": 0.1, "data_lag": 1})
    run = project(keys, "S", fishery=name, simulations=18, scenario=scenario)
    years = run.futures.years
    for step, quantity, bias in [("b", "bsp", 1.1), ("d", "bsp_depletion", 1.1), ("c", "catch", 1)]:
        assert run.record.steps[step] == pytest.approx(bias * run.over(quantity, years[0] - 1, years[-2]))
    assert run.record.steps["c"][1].mean() > 1.1 * run.record.values["tac"][0].mean()


def test_the_estimates_have_the_bias_cv_and_autocorrelation_that_were_set():
    keys = formula(WATCH, {"estimate_cv": 0.3, "estimate_bias": -0.2, "estimate_rho": 0.7, "data_lag": 1})
    run = project(keys, simulations=1000)
    errors = run.record.steps["b"] / run.over("bsp", 2013, run.futures.years[-2])
    assert errors.mean() == pytest.approx(0.8, abs=0.015)
    assert errors.std() / errors.mean() == pytest.approx(0.3, abs=0.015)
    assert np.corrcoef(np.log(errors[1:]).ravel(), np.log(errors[:-1]).ravel())[0, 1] == pytest.approx(0.7, abs=0.025)
    held = project({"rule": "constant", "tac": 342}, simulations=1000)
    assert np.array_equal(run.record.values["bsp"], held.record.values["bsp"])  # the same futures


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [
        ("south-coast-lobster", 55, 90),
        ("south-coast-lobster-2007", 55, 90),
        ("hake", 30, 70),
        ("west-coast-lobster", 75, 100),
    ],
)
def test_the_mean_length_is_of_the_right_size_and_falls_under_heavier_fishing(name, low, high):
    def lengths(share):
        keys = formula("L = latest(mean_length)\ntac = fixed", {"length_cv": 0}, fixed=share * built_in(name).start_tac)
        return np.median(project(keys, fishery=name, simulations=18).record.steps["L"], axis=1)

    light = lengths(0.3)
    heavy = lengths(1.3)
    assert low < light[0] == heavy[0] < high
    assert heavy[8] < light[8]


def test_the_mean_length_is_that_of_the_fish_selected_at_mid_year():
    saved = built_in("south-coast-lobster-2007")
    draws = saved.area_model.draws
    caught = (draws.numbers * draws.selectivity)[0, :, 0]  # natural deaths are the same at every age
    lengths = 111.9 * (1 - np.exp(-0.08 * (np.arange(len(caught)) + 0.5)))
    keys = formula("L = latest(mean_length)\ntac = 300", {"length_cv": 0})
    found = project(keys, fishery="south-coast-lobster-2007", simulations=1).record.steps["L"][2, 0]
    assert found == pytest.approx(np.average(lengths, weights=caught))


def test_a_series_that_the_model_lacks_is_named_when_it_is_run():
    with pytest.raises(kreef.InputError, match=r"'P1': formula: line 1, at 'indx': the model has no .* mean 'index'"):
        kreef.run(study_of(formula("tac = mean(indx, 3)")))
    with pytest.raises(kreef.InputError, match=r"no series 'mean_length'.* no lengths"):
        kreef.run(study_of(formula("tac = latest(mean_length)"), fishery="sardine"))


def test_simulation_and_advice_give_the_same_tac_on_the_same_data():
    text = (
        "x = if(latest(cpue) > 1, mean(survey, 4) / 200, 1 + slope(index, 5))\n"
        "tac = mean(catch, 2) * x * latest(index) / mean_in(index, 2010, year)"
    )
    fishery = model(cpue=CPUE, survey=dict.fromkeys(range(2008, 2021, 2), 200.0))
    keys = formula(text, {"max_change_tonnes": 60, "min_change": 0.03})
    study = study_on(fishery, keys, simulations=6, scenario=[{"name": "S", "index_missing": 0.3, "catch_cv": 0.2}])
    run = Outcome(study, study.procedures[0]).scenario("S")
    assert 0.1 < np.isnan(run.record.steps[ASKED]).mean() < 0.6
    quantities = {"cpue": "cpue:cpue", "survey": "cpue:survey", "catch": "catch"}
    for column in range(6):
        series = {
            name: up_to(2032, *run.over(quantity, 2005, 2032)[:, column]) for name, quantity in quantities.items()
        }
        for year in range(2021, 2033):
            last = run.at("tac", year - 1)[column]
            found = advise(study.procedures[0], series, year, last, allow_missing=True)
            assert found.tac == pytest.approx(run.at("tac", year)[column])


def test_with_no_data_the_tac_never_rises_and_the_decisions_are_counted():
    keys = formula("tac = 2 * last_tac * max(1, latest(index))", {"min_tac": 5000, "max_increase": 0.1, "interval": 2})
    study = study_of(keys, scenario=[{"name": "S", "index_missing": 1}], settings={"last_year": 2021})
    outcome = Outcome(study, study.procedures[0])
    assert (outcome.scenario("S").record.values["tac"] == 5000).all()
    assert outcome.share_without_answer("S") == 0.75  # all but the first of four
    assert advice(keys, index={}).tac == 100


def test_a_low_value_that_drops_out_of_the_mean_does_not_reopen_a_closed_fishery():
    keys = formula("tac = if(mean(index, 3) < 1, 0, 500)")
    assert advice(keys, last=0, index={2017: 0.1, 2018: 1.2, 2019: 1.2}).tac == 0
    assert advice(keys, last=0, index={2017: 0.1, 2018: 1.2, 2019: 1.2, 2020: 1.2}).tac == 500


def test_latest_takes_the_last_survey_that_was_due_and_no_older_one():
    fishery = model(survey=dict.fromkeys(range(2008, 2021, 3), 200.0))
    for name in ("survey", "index"):
        (procedure,) = study_on(
            fishery, formula(f"tac = latest({name}) * k", k=200 if name == "index" else 1)
        ).procedures
        assert advise(procedure, {"survey": {2020: 200, 2023: 150}}, 2026, 500).tac == pytest.approx(150)
        with pytest.raises(kreef.InputError, match="missing: survey in 2026"):
            advise(procedure, {"survey": {2020: 200, 2023: 150}}, 2027, 500)


@pytest.mark.parametrize("limits", [{"min_change": 0.1}, {"max_change_tonnes": 5}, {"max_increase": 0.01}])
def test_a_formula_that_ignores_the_last_tac_holds_steady_under_a_steady_low_index(limits):
    keys = formula("tac = 100 * latest(index)", {"threshold": 1.05, "closure": 0.05, **limits})
    assert advice(keys, last=95, index=up_to(2020, 1, 1, 1)).tac == pytest.approx(95)


@pytest.mark.parametrize(
    ("limits", "asked", "expected"),
    [
        ({"min_change": 0.05}, 104.9, 100),
        ({"min_change": 0.05}, 95.1, 100),
        ({"min_change": 0.05}, 105, 105),
        ({"min_change": 0.05, "max_increase": 0.05}, 200, 105),
        ({"min_change": 0.05, "max_tac": 98}, 104, 98),
        ({"min_change": 0.05, "min_tac": 102}, 99, 102),
        ({"min_change": 0.01, "min_change_tonnes": 10}, 109, 100),
        ({"min_change_tonnes": 200}, 0, 0),
        ({"max_change_tonnes": 30}, 200, 130),
        ({"max_change_tonnes": 30}, 0, 70),
        ({"max_change_tonnes": 30, "max_decrease": 0.1}, 0, 90),
        ({"interval": 3, "first_change_year": 2019}, 200, 200),
        ({"interval": 3, "first_change_year": 2020}, 200, 100),
        ({"interval": 3, "first_change_year": 2025}, 200, 100),
    ],
)
def test_the_dead_band_the_limit_in_tonnes_and_the_cycle_serve_any_rule(limits, asked, expected):
    assert advice({"rule": "constant", "tac": asked, **limits}).tac == pytest.approx(expected)


def test_the_west_coasts_sectors_keep_to_the_dead_band_and_the_limit_in_tonnes():
    keys = {"rule": "target", "target": 1.2, "min_change_tonnes": 40, "max_change_tonnes": 60}
    run = project(keys, fishery="west-coast-lobster", simulations=18)
    changes = np.abs(np.diff(run.over("tac", 2010, 2021), axis=0))
    assert changes.max() == pytest.approx(60)
    ignored = run.record.bound["Small change ignored"][: len(changes)]
    assert ignored.any()
    assert changes[ignored].max() < 1e-6


def test_under_catch_and_random_error_move_the_catch_and_not_the_mean_tac():
    keys = {"rule": "constant", "tac": 200}
    assert stressed(keys, undercatch=0.25).record.values["catch"] == pytest.approx(150)
    study = study_of(keys, simulations=400, scenario=[{"name": "S", "catch_cv": 0.2}])
    run = Outcome(study, study.procedures[0]).scenario("S")
    assert run.record.values["catch"].mean() == pytest.approx(200, rel=0.01)
    assert run.record.values["catch"].std() == pytest.approx(40, rel=0.04)
    assert (study.statistic("tac_mean").values(run) == 200).all()


def test_parameters_are_tuned_and_swept_as_the_built_in_rules_settings_are():
    limits = {key: TARGET[key] for key in ("max_increase", "max_decrease")}
    study = study_of(formula(AS_TARGET, limits, n=3, alpha=1, target=1.2), TARGET)
    typed, built = study.procedures
    goal = Measure("bsp_ratio").of(study, Outcome(study, built.changed({"target": 1.3})).pooled)
    assert tune(study, typed, "parameters.target", Measure("bsp_ratio"), goal).achieved == pytest.approx(goal, 1e-4)
    points = sweep.grid(typed, [sweep.Axis("parameters.n", 2, 4, 5)])
    assert points == [{"parameters.n": 2}, {"parameters.n": 3}, {"parameters.n": 4}]
    assert sweep.evaluate(study, typed, points[:1]) == sweep.evaluate(study, built, [{"window": 2}])


def test_the_frozen_study_with_formulas_opens_whole_and_is_written_back():
    path = SAMPLES / "study-1-formulas.toml"
    study = kreef.load_study(path)
    assert tomllib.loads(study_text(study.to_data())) == tomllib.loads(path.read_text("utf-8"))
    assert set(kreef.run(study).statistics().procedure) == {"Ramp"}
    series = {"survey": up_to(2021, 1, 1, 1, 0.5, 0.195)}
    assert advise(study.procedure("ICES rb"), series, 2023, 1000).tac == pytest.approx(1000 * 0.3475 * 0.5 * 0.5)


def test_a_window_or_weights_that_the_formula_does_not_read_are_pointed_out():
    limits = {"window": 5, "index_weights": {"cpue": 3, "survey": 1}}
    on_one, on_both = study_on(
        model(), formula("tac = mean(cpue, 2)", limits), formula("tac = mean(index, 2)", limits)
    ).procedures
    window, weights = formula_cautions(on_one)
    assert "the averaging window does not change" in window
    assert "the weights do not change" in weights
    assert formula_cautions(on_both) == [window]
