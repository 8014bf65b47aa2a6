import numpy as np
import pytest

from kreef import InputError
from kreef.analysis.advice import advise, index_series
from kreef.analysis.real_data import past_series
from kreef.analysis.scale import ScaleMoved
from kreef.fisheries import built_in
from kreef.models.saved.fishery import as_saved
from kreef.models.saved.tables import import_tables
from kreef.tables.series import read_year_table
from tests.made_up import YEARS, model, study_on, tables
from tests.studies import study_of

PAST = {year: 2 - 0.05 * (year - 2005) for year in YEARS}
NOW = PAST | {2021: 1.2, 2022: 1.0}
TARGET = {"rule": "target", "target": 1.0}
PROCEDURE = study_on(model(cpue=PAST), TARGET).procedures[0]
RIGHT = 500 * (1.25 + 1.2 + 1.0) / 3


def times(factor, noise=0.0, since=2005):
    random = np.random.default_rng(1)
    return {"cpue": {y: factor * v * np.exp(noise * random.normal()) for y, v in NOW.items() if y >= since}}


@pytest.mark.parametrize(("factor", "since"), [(1.25, 2005), (0.8, 2018), (1.1, 2019), (1000, 2020), (0.001, 2005)])
def test_a_moved_scale_stops_advice_until_the_user_chooses(factor, since):
    series = times(factor, since=since)
    with pytest.raises(ScaleMoved, match=f"cpue is {factor:g} times"):
        advise(PROCEDURE, series, 2023, 500)
    assert advise(PROCEDURE, series, 2023, 500, scale="rescale").tac == pytest.approx(RIGHT)
    as_given = advise(PROCEDURE, series, 2023, 500, scale="as given")
    assert as_given.tac == pytest.approx(factor * RIGHT)
    assert "used as given" in as_given.notes[0]


def test_a_new_scale_shows_through_revisions():
    series = times(1.25, noise=0.05)
    series["cpue"][2020] = 0.3
    with pytest.raises(ScaleMoved):
        advise(PROCEDURE, series, 2023, 500)


@pytest.mark.parametrize("series", [times(1.04), times(1, noise=0.08), {"cpue": NOW | {2020: 1.6}}])
def test_an_ordinary_revision_does_not_stop_advice(series):
    recent = np.mean([series["cpue"][year] for year in (2020, 2021, 2022)])
    assert advise(PROCEDURE, series, 2023, 500).tac == pytest.approx(500 * recent)


def test_a_scale_that_cannot_be_checked_is_said_to_be_so():
    assert "too few" in advise(PROCEDURE, times(1.25, since=2020), 2023, 500).notes[0]
    assert "could not be checked" in advise(PROCEDURE, times(1.25, since=2021), 2023, 500, allow_missing=True).notes[0]


def test_a_past_that_is_model_output_catches_only_another_unit():
    modelled = import_tables(tables({"cpue": PAST}, keys='past_indices = "modelled"'))
    procedure = study_on(modelled, TARGET).procedures[0]
    assert advise(procedure, times(1.25), 2023, 500).notes == []
    with pytest.raises(ScaleMoved, match="roughly 1000 times"):
        advise(procedure, times(1250), 2023, 500)
    assert advise(procedure, times(1250), 2023, 500, scale="rescale").tac == pytest.approx(1.25 * RIGHT)
    south_coast = built_in("south-coast-lobster")
    assert as_saved(south_coast).past_is_observed == south_coast.past_is_observed


def test_relative_indices_have_no_scale_to_move():
    procedure = study_of(TARGET, fishery="hake").procedures[0]
    past = past_series(procedure.fishery)
    larger = {name: {year: 1000 * value for year, value in values.items()} for name, values in past.items()}
    assert advise(procedure, larger, 2018, 1e5).tac == pytest.approx(advise(procedure, past, 2018, 1e5).tac)


@pytest.mark.parametrize(
    ("name", "right", "wrong"), [("mean_length", 70.0, 7.0), ("biomass", 3000.0, 3.0), ("catch", 300.0, 300_000.0)]
)
def test_a_formulas_series_in_another_unit_gets_a_note(name, right, wrong):
    """South Coast lobster's lengths are in mm."""
    (procedure,) = study_of({"rule": "formula", "formula": f"tac = latest({name})"}).procedures
    assert advise(procedure, {name: {2013: right}}, 2015, 400).notes == []
    advice = advise(procedure, {name: {2013: wrong}}, 2015, 400)
    assert advice.tac == wrong
    assert "another unit" in advice.notes[0]


def test_a_mean_length_of_zero_is_refused():
    table = read_year_table(b"year,mean_length\n2012,71\n2013,0\n")
    with pytest.raises(InputError, match=r"2013.*must be above 0"):
        index_series(PROCEDURE.fishery, table, ["mean_length"])
