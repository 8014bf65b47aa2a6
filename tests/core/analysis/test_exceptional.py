from dataclasses import replace

import numpy as np
import pytest

from kreef.analysis.exceptional import alarms, check_envelope, judge
from kreef.analysis.starting import starting_study
from kreef.fisheries import study_examples
from kreef.study.files import example_study
from kreef.study.results import Outcome
from kreef.study.schema import Robustness
from tests.made_up import CPUE, SURVEY, model, steady, study_on
from tests.studies import study_of

CONSTANT = {"rule": "constant", "tac": 500}
POOR = {"name": "Poor", "mortality": 3.0}


def test_a_run_is_on_one_side_and_a_year_without_a_value_does_not_break_it():
    side = np.array([1, -1, np.nan, -1, -1, 0, 1, 1])[None, :, None]
    assert np.flatnonzero(alarms(side, 2)).tolist() == [3, 4, 7]
    assert np.flatnonzero(alarms(side, 3)).tolist() == [4]


def test_the_rates_are_those_of_a_plain_count_in_other_futures():
    study = study_on(model(cpue=CPUE), CONSTANT, exceptional={"envelope": 0.8}, scenario=[POOR])
    verdict = judge(study, study.procedures[0], {})
    other = study_on(study.fishery, CONSTANT, scenario=[POOR], seed=2, simulations=2000)
    outcome = Outcome(other, other.procedures[0])
    low, high = np.percentile(outcome.pooled.over("cpue:cpue", 2021, 2025), [10, 90], axis=1, keepdims=True)

    def rate(scenario):
        cpue = outcome.scenario(scenario).over("cpue:cpue", 2021, 2025)
        below = cpue < low
        above = cpue > high
        return ((below[1:] & below[:-1]) | (above[1:] & above[:-1])).any(0).mean()

    assert verdict.false_alarm_rate == pytest.approx(rate("all"), abs=0.04)
    assert verdict.detection == {"Poor": pytest.approx(rate("Poor"), abs=0.04)}


@pytest.mark.parametrize(
    ("values", "exceptional"), [([0.2], None), ([0.2, 1.0, 0.2], False), ([0.2, 5.0], False), ([1.0, 0.2, 0.2], True)]
)
@pytest.mark.parametrize("watch", ["combined", "each"])
def test_the_verdict_on_real_data(values, exceptional, watch):
    study = study_on(model(cpue=CPUE), CONSTANT, exceptional={"watch": watch}, scenario=[POOR])
    verdict = judge(study, study.procedures[0], {"cpue": dict(enumerate(values, 2021))})
    assert verdict.exceptional is exceptional
    assert ("below its envelope, in 2023" in verdict.finding) == bool(exceptional)


@pytest.mark.parametrize("example", study_examples())
def test_the_default_rule_is_quiet_and_still_sees_a_collapse(example):
    study = replace(example_study(example), robustness=(Robustness(**POOR),))
    verdict = judge(study, study.procedures[0], {})
    assert verdict.false_alarm_rate < 0.1
    assert verdict.detection["Poor"] > 0.3


def test_a_closed_fishery_with_no_survey_has_no_verdict():
    study = starting_study(model(cpue=CPUE), "./model.kreef")
    assert judge(study, study.procedure("No catch"), steady(2021, 2023, cpue=0.1)).exceptional is None


def test_a_quiet_verdict_names_a_survey_that_came_when_it_was_not_due():
    biennial = {"index": {"survey": {"every": 2, "year": 2020}}}
    keys = {"exceptional": {"watch": "each"}, "scenario": [POOR], "monitoring": biennial}
    study = study_on(model(cpue=CPUE, survey=SURVEY), CONSTANT, **keys)
    series = steady(2021, 2023, cpue=1.0) | {"survey": {2021: 10.0, 2022: 200.0, 2023: 10.0}}
    assert "Not judged: survey in 2021, 2023." in judge(study, study.procedures[0], series).finding


def test_a_relative_index_is_judged_only_on_the_reference_years_that_it_has(monkeypatch):
    monkeypatch.setattr("kreef.analysis.exceptional.FUTURES", 40)
    keys = {"fishery": "hake", "exceptional": {"watch": "each"}, "scenario": [POOR]}
    study = study_of({"rule": "constant", "tac": 130_000}, **keys)
    procedure = study.procedures[0]
    name = "paradoxus-WC"
    recent = {name: {2018: 1e6, 2019: 1e6}}
    verdict = judge(study, procedure, recent)
    assert verdict.exceptional is None
    assert verdict.finding.endswith(f"reference years 2010–2012: {name}.")
    assert not any(check.outside for check in check_envelope(study, procedure, recent))

    checks = check_envelope(study, procedure, {name: {2010: 7.0}})
    assert [check.median for check in checks if (check.index, check.year) == (name, 2010)] == [pytest.approx(7)]
