"""What the loop promises, held to every fishery that ships."""

from functools import cache

import numpy as np
import pytest

import kreef
from kreef.analysis.response import response
from kreef.analysis.starting import first_settings
from kreef.engine.loop import simulate, simulate_batch
from kreef.engine.projection import Record
from kreef.engine.stress import NO_STRESS
from kreef.fisheries import built_in, study_examples
from kreef.study.files import example_study, from_portable, portable
from kreef.study.procedure import parse_procedure
from kreef.study.results import Outcome, futures_of
from kreef.study.schema import parse_study

pytestmark = pytest.mark.parametrize("example", study_examples())
HARSH = {"name": "Harsh", "recruitment": 0.05, "mortality": 2.0, "creep": 0.1, "cpue_power": 0.3, "index_noise": 3.0}
HARSH |= {"index_missing": 0.5, "overcatch": 0.5}


@cache
def small(example):
    return parse_study(example_study(example).to_data() | {"simulations": 30, "scenario": [HARSH]}, built_in)


def run(study, scenario="all", **procedure):
    return Outcome(study, parse_procedure({"name": "P", **procedure}, study.fishery)).scenario(scenario)


def test_the_example_gives_finite_ordered_figures_for_all_that_it_declares(example):
    study = small(example)
    results = kreef.run(study)
    statistics, paths = results.statistics(by_scenario=True), results.trajectories()
    assert list(statistics) == ["procedure", "scenario", "statistic", "median", "p5", "p95"]
    assert list(paths) == ["procedure", "scenario", "quantity", "year", "median", "p5", "p95"]
    assert {"catch_mean", "aav", "bsp_depletion", *study.fishery.headline} <= set(statistics.statistic)
    assert set(paths.quantity) >= {"tac", "catch", "bsp"} | {q for f in study.figures for q in f.quantities}
    applies = [row.scenario not in study.statistic(row.statistic).left_out for row in statistics.itertuples()]
    for frame in (statistics[~statistics.statistic.isin(study.withheld) & np.array(applies)], paths):
        assert np.isfinite(frame[["median", "p5", "p95"]].to_numpy()).all()
        assert ((frame.p5 <= frame["median"] + 1e-9) & (frame["median"] <= frame.p95 + 1e-9)).all()


def test_the_block_size_changes_nothing(example):
    study = small(example)
    futures, procedure = futures_of(study), study.shown[-1]
    whole = simulate(futures, procedure, NO_STRESS)
    pieces = Record.joined([simulate_batch(futures, batch, procedure, NO_STRESS) for batch in futures.split(7)])
    for name, values in whole.values.items():
        assert np.allclose(pieces.values[name], values, rtol=1e-9, atol=1e-9, equal_nan=True), name


def test_a_run_leaves_nothing_behind_for_the_next(example):
    study = small(example)
    futures = futures_of(study)
    simulate(futures, parse_procedure({"name": "P", "rule": "constant", "tac": 1e8}, study.fishery), NO_STRESS)
    after = simulate(futures, study.shown[-1], NO_STRESS)
    (new_batch,) = futures.split(30)
    fresh = simulate_batch(futures, new_batch, study.shown[-1], NO_STRESS)
    for name, values in fresh.values.items():
        assert np.allclose(after.values[name], values, rtol=1e-12, equal_nan=True), name


def test_zero_catch_takes_nothing_and_is_the_no_fishing_run(example):
    study = small(example)
    closed = run(study, rule="constant", tac=0)
    assert not closed.record.values["catch"].any()
    assert study.statistic("bsp_no_fishing").values(closed) == pytest.approx(1)


def test_an_impossible_tac_is_a_recorded_shortfall_and_nothing_goes_negative(example):
    study = small(example)
    values = run(study, rule="constant", tac=300 * study.fishery.start_tac).record.values
    assert (values["shortfall"] > 0).all()
    assert (values["catch"] < values["tac"]).all()
    assert all((values[name] >= 0).all() for name in ("catch", "bsp", "bsp_depletion"))


def test_every_rule_runs_under_every_stress_at_once_and_has_a_curve(example):
    study = small(example)
    for rule in study.fishery.rules:
        procedure = parse_procedure({"name": "P", "rule": rule, **first_settings(study, rule)}, study.fishery)
        harsh = Outcome(study, procedure).scenario("Harsh")
        for each in study.statistics.values():
            assert np.isfinite(each.values(harsh.without(each.left_out))).all(), rule
        assert np.isfinite(response(study, procedure).allowed).all(), rule
        assert "{" not in procedure.sentence() + procedure.equation()


def test_a_shorter_horizon_gives_the_same_first_years(example):
    study = small(example)
    data = study.to_data()
    data["settings"] = data.get("settings", {}) | {"last_year": study.fishery.start_year + 2}
    short, whole = (Outcome(each, each.shown[0]).pooled for each in (parse_study(data, built_in), study))
    assert np.allclose(short.record.values["bsp"], whole.record.values["bsp"][:3], rtol=1e-12)


def test_a_study_survives_its_own_file(example):
    assert from_portable(portable(small(example))).to_data() == small(example).to_data()


def test_each_stock_has_statistics_and_the_study_a_risk_to_judge_by(example):
    study = small(example)
    assert {"tac_next", "catch_short", "catch_long", "catch_rate", "rebuild_years"} <= set(
        study.given(study.statistics)
    )
    assert {name for stock in study.stocks for name in stock.statistics} <= set(study.statistics)
    assert {study.statistic(stock.risk).is_probability for stock in study.risks} == {True}
