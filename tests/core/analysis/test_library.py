"""The library's entries: by hand on small data, and on every model."""

import math
import statistics
from itertools import pairwise

import numpy as np
import pytest

import kreef
from kreef.analysis.library import new_procedure, offers
from kreef.fisheries import fishery_names
from kreef.rules.library import entries
from kreef.study.results import Outcome
from tests.formulas import advice, formula, up_to
from tests.made_up import model, study_on
from tests.studies import study_of

CUT_BY_DESIGN = (
    "ices-rb",
    "ices-chr",
    "ices-rfb",
    "japan-type-2",
    "forty-ten",
    "survey",
    "weighted-survey",
    "area-survey",
)
PLATEAU = {"plateau": 400, "a": 0.2, "b": 1, "c": 1.3}
ITARGET = {"reference_catch": 200, "target": 3, "limit": 1}
FORTY_TEN = {"rate": 0.2, "buffer": 0.9, "high": 0.4, "low": 0.1}
GROWING = [math.exp(0.1 * year) for year in range(5)]


@pytest.mark.parametrize(
    ("name", "parameters", "series", "expected"),
    [
        ("hockey-stick", {"rate": 100, "trigger": 3, "limit": 1, "years": 2}, {"index": [1, 3]}, 100),
        (
            "target-and-slope",
            {"target": 2 * GROWING[-1], "target_gain": 0.5, "slope_gain": 2, "years": 1, "trend_years": 5},
            {"index": GROWING},
            95,
        ),
        ("plateau-slope", PLATEAU | {"d": 2.3}, {"index": [0.6]}, 200),
        ("plateau-slope", PLATEAU | {"d": 2.3}, {"index": [2.3]}, 600),
        ("plateau-steps", PLATEAU | {"width": 0.1, "height": 0.05}, {"index": [1.3]}, 400),
        ("plateau-steps", PLATEAU | {"width": 0.1, "height": 0.05}, {"index": [1.4]}, 441),
        ("ratio-steps", {"theta": 0.5, "base": 1000, "first": 2017, "last": 2017}, {"index": [2, 2.3, 2.3, 2.3]}, 575),
        ("tier-4", {"target_catch": 90, "target": 2, "limit": 1, "cap": 200, "years": 2}, {"index": [1, 2]}, 45),
        ("tier-4", {"target_catch": 90, "target": 2, "limit": 1, "cap": 200, "years": 1}, {"index": [3]}, 180),
        ("plateau-slope", PLATEAU | {"d": 2.3}, {"index": [3.3]}, 800),
        ("itarget", ITARGET, {"index": [5] * 5}, 300),
        ("itarget", ITARGET, {"index": [2] * 5}, 150),
        ("itarget", ITARGET, {"index": [0.5] * 5}, 25),
        ("islope", {"gain": 0.4, "first_cut": 0.2, "first": 2022}, {"index": GROWING, "catch": [50] * 5}, 41.6),
        ("islope", {"gain": 0.4, "first_cut": 0.2, "first": 2021}, {"index": GROWING}, 104),
        ("ices-rb", {"m": 0.5, "trigger": 2}, {"index": [2, 2, 2, 1, 1]}, 12.5),
        ("ices-rb", {"m": 0.5, "trigger": 1}, {"index": [2, 2, 2, 1, 1]}, 70),
        (
            "ices-rfb",
            {"m": 0.9, "trigger": 1, "reference_length": 40},
            {"index": [2] * 5, "mean_length": [44]},
            99,
        ),
        ("ices-chr", {"m": 0.5, "trigger": 2, "rate": 1000}, {"index": [1]}, 250),
        ("ices-chr", {"m": 0.5, "trigger": 1, "rate": 1000}, {"index": [1]}, 120),
        ("ices-2-over-3", {"buffer": 0.8, "recent": 2, "earlier": 3}, {"index": [2, 2, 2, 1, 1]}, 64),
        ("biomass-ramp", {"rate": 0.1, "trigger": 1000}, {"biomass": [500]}, 25),
        ("forty-ten", FORTY_TEN, {"biomass": [250], "depletion": [0.25]}, 36),  # half of the 72 t at 40%
        ("forty-ten", FORTY_TEN, {"biomass": [500], "depletion": [0.5]}, 90),
    ],
)
def test_an_entry_by_hand(name, parameters, series, expected):
    data = {key: up_to(2020, *values) for key, values in series.items()}
    found = advice(formula(entries()[name].text, **parameters), allow_missing=False, **data)
    assert found.tac == pytest.approx(expected)


def test_japans_rule_where_the_index_is_low():
    cpue = [5, 7, 4, 6, 3]
    level = statistics.NormalDist(statistics.mean(cpue), statistics.stdev(cpue)).cdf(cpue[-1])
    aav = statistics.mean(abs(b - a) / ((a + b) / 2) for a, b in pairwise(cpue))
    k = 0.5 + 0.4 * (1 + aav**2) ** 0.4 * (0.56 - level) / level
    keys = formula(entries()["japan-type-2"].text, beta=1, first=2016)
    found = advice(keys, allow_missing=False, index=up_to(2020, *cpue), catch=up_to(2020, 80, 90, 100, 110, 120))
    assert found.tac == pytest.approx(100 * math.exp(k * (level - 0.8)))


@pytest.mark.parametrize("fishery", fishery_names())
def test_every_entry_starts_sensibly_or_says_what_it_lacks(fishery):
    study = study_of(fishery=fishery, simulations=18)
    for name, offer in offers(study).items():
        if (fishery, name) == ("sardine", "ices-rfb"):
            assert "mean_length, which this model lacks" in offer.problem
            continue
        values = Outcome(study, offer.procedure).pooled.record.values
        first = np.median(values["tac"][0]) / study.fishery.start_tac
        assert first < 1.25, name
        assert first > 0.65 or (name in CUT_BY_DESIGN and offer.is_far), name
        assert np.median(values["bsp"][-1] / values["bsp"][0]) > 0.55, name
        assert np.isfinite(offer.curve.allowed).all(), name


def test_the_curve_is_the_rules_own():
    found = offers(study_of())
    ramp = found["biomass-ramp"].curve
    assert ramp.axis == "Estimated biomass (t)"
    assert np.interp([0, 0.4 * ramp.now, ramp.now, 2 * ramp.now], ramp.x, ramp.allowed) == pytest.approx(
        [-100, -80, 0, 100], abs=3
    )
    trend = found["islope"].curve
    assert trend.follows_trend
    assert trend.asked == pytest.approx(0.4 * trend.x)


def test_a_new_cmp_has_its_entrys_own_limits_and_a_survey_that_is_not_yearly_fills_it():
    study = study_on(model(survey=dict.fromkeys(range(2008, 2021, 4), 200.0)))
    assert new_procedure(study, "ices-rb").limits.model_dump(exclude_defaults=True) == {"data_lag": 2, "interval": 2}
    hockey_stick = new_procedure(study, "hockey-stick")
    assert hockey_stick.behaviour()["parameters"] == {"rate": 500, "trigger": 0.8, "limit": 0.2, "years": 4}
    assert hockey_stick.limits.model_dump(exclude_defaults=True) == {}


@pytest.mark.parametrize(
    ("text", "series", "expected"),
    [
        (  # 1-over-2, whose safeguard comes after its limit
            "Istat = exp(mean_in(ln(I), 2017, 2019) - 1.645 * sd_in(ln(I), 2017, 2019))\n"
            "tac = last_tac * clip(latest(I) / mean(I, 2, 1), 0.2, 1.8) * min(1, latest(I) / Istat)",
            {"I": [1, 2, 4, 0.3]},
            20 * 0.3 / 2**-0.645,
        ),
        (  # a harvest rate from the years in which the fish were large
            "tac = latest(I) * mean(if(L > 33, catch / I, 0), 3) / mean(L > 33, 3)",
            {"I": [1, 2, 4], "catch": [10, 100, 120], "L": [34, 30, 35]},
            80,
        ),
        ("tac = if(latest(ssb) <= 24, 0, min(33, 0.4 * latest(ssb) - 2.6))", {"ssb": [50]}, 17.4),
        ("s = 1000 * slope(exp(I / 1000), 3)\ntac = last_tac + 3 * s", {"I": [1000, 1010, 1020]}, 130),
        (
            "tac = 100 * mean(a / mean_in(a, 2019, 2020) + b / mean_in(b, 2019, 2020), 1) / 2",
            {"a": [1, 3], "b": [5, 5]},
            125,
        ),
    ],
)
def test_other_adopted_forms_can_be_written(text, series, expected):
    data = {key: up_to(2020, *values) for key, values in series.items()}
    assert advice(formula(text), allow_missing=False, **data).tac == pytest.approx(expected)


def test_a_survey_of_the_tacs_own_year_gives_advice_and_cannot_be_simulated():
    keys = formula("tac = 0.75 * (0.7 * latest(index) + 0.3 * mean(index, 1, 1))", {"data_lag": 0})
    found = advice(keys, allow_missing=False, index={2021: 100, 2022: 200, 2023: 999})
    assert found.tac == pytest.approx(127.5)
    assert "has not been simulated" in found.notes[0]
    with pytest.raises(kreef.InputError, match="data lag of 0"):
        kreef.run(study_of(keys))


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [("tier-4", "limit", "target"), ("itarget", "limit", "target"), ("plateau-slope", "c", "d")],
)
def test_levels_that_would_turn_a_rule_upside_down_are_refused(name, low, high):
    procedure = new_procedure(study_of(), name)
    with pytest.raises(kreef.InputError, match="must run upwards"):
        procedure.changed({f"parameters.{low}": 2 * procedure.value(f"parameters.{high}")})
