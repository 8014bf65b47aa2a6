"""Each column is used as what it is, or Kreef asks."""

import math
import random
import tomllib

import numpy as np
import pytest

from kreef import InputError
from kreef.assessment.columns import Columns, uses_in_words
from kreef.assessment.data import series_from
from kreef.assessment.reading import read_columns
from kreef.assessment.stock import load_stock
from kreef.tables.series import read_year_table
from kreef.tables.text import parse_toml
from kreef.tables.writers import csv_text
from tests.core.tables.test_tables import workbook
from tests.studies import SAMPLES, shared

YEARS = range(2000, 2006)
CATCH = [200, 400, 650, 700, 520, 480]
PART = [120, 150, 400, 310, 300, 90]
REST = [80, 250, 250, 390, 220, 390]
CPUE = [2.0, 1.9, 1.6, 1.2, 1.1, 1.3]
OTHER = [0.21, 0.25, 0.18, 0.3, 0.22, 0.2]
POUND = 0.00045359237
formats = pytest.mark.parametrize("lenient", [True, False], ids=["format 1", "format 2"])


def table(columns):
    return csv_text(["year", *columns], zip(YEARS, *columns.values(), strict=True)).encode()


def read(files, lenient=False, **given):
    if isinstance(files, bytes):
        files = {"series.csv": files}
    return series_from(read_columns(files, Columns(**given), lenient))


def asked(files, lenient=False):
    """The question, and the `[columns]` that it offers."""
    with pytest.raises(InputError, match="more than one way") as stop:
        read(files, lenient)
    question, heading, lines = str(stop.value).partition("\n[columns]\n")
    return question, tomllib.loads(heading + lines)["columns"]


NOT_INDICES = """cpue_cv|CV|cpuecv|C.V.|CPUE (CV)|cpue log se|cpue_var|Variance|cpue_lower|CPUE upper 95%
|lci|UCL|lo|n|N obs|cpue_n
|records|Sample size|Effort|effort_days|Hooks|hooks per set|No. of trips|Vessels|Days fished|Survey stations|SSB|ssb_t
|Total biomass|Biomass estimate|Recruitment|recruits_n|F|Fbar|F/Fmsy|B/Bmsy|Harvest rate|Price|Price per kg|Catch value
|SST|Temperature index|Mean length|Depth|TAC|Total allowable catch|Catch limit|Advised catch|Predicted CPUE|Catch CV
|Survey month|Trip count|Landings ($)|Discard rate|Catch (% of TAC)|Cumulative catch|Catchability"""


@formats
@pytest.mark.parametrize("heading", NOT_INDICES.replace("\n", "").split("|"))
def test_what_is_no_index_is_not_fitted(heading, lenient):
    series = read(table({"catch": CATCH, "cpue": CPUE, heading: OTHER}), lenient)
    assert series.names == ("cpue",)
    assert series.catch.tolist() == CATCH
    assert len(series.uses) == 3


INDICES = """CPUE|Grouper CPUE|Catch rate|catchrate|Catch per trap|catch/effort|CatchPerUnitEffort|catch_per_unit_effort
|Catch (kg/trap)|cpue_n_per_1000_hooks|CPUE (n/1000 hooks)|kg per hour|Survey|survey_biomass_t|SSB survey|Acoustic (t)
|Abundance index|Trap CPUE|stdCPUE|LPUE|Recreational CPUE|Index 5|Survey Q1
|CPUE upper bay|Quarter 1 survey|Summer season CPUE|SE Atlantic CPUE|CPUE SD22|CPUE depth stratified"""


@formats
@pytest.mark.parametrize("heading", INDICES.replace("\n", "").split("|"))
def test_an_index_is_known_by_its_words(heading, lenient):
    series = read(table({"Snapper landings": CATCH, heading: CPUE}), lenient)
    assert series.indices.tolist() == [CPUE]
    assert series.catch.tolist() == CATCH
    assert not series.warnings


@formats
@pytest.mark.parametrize(
    "names", [("CPUE (trawl)", "CPUE (longline)"), ("CPUE NW", "CPUE SE"), ("cpue_n", "cpue_s"), ("Survey", "Survey 5")]
)
def test_indices_with_like_names_are_told_apart(names, lenient):
    first, second = names
    assert read(table({"catch": CATCH, first: CPUE, second: OTHER}), lenient).names == names


def test_advice_finds_each_of_two_indices_that_differ_in_brackets():
    found = read_year_table(table({"CPUE (trawl) (kg/h)": CPUE, "CPUE (longline)": OTHER}))
    assert list(found.find("CPUE (longline)").values.values()) == OTHER
    assert found.find("CPUE (trawl)").unit == "kg/h"
    with pytest.raises(InputError, match="'CPUE' could be"):
        found.find("CPUE")


def test_an_unknown_heading_is_asked_about_and_in_format_1_warned_of():
    content = table({"catch": CATCH, "cpue": CPUE, "BRA_LL": OTHER})
    assert "'BRA_LL'" in asked(content)[0]
    series = read(content, lenient=True)
    assert series.names == ("cpue", "BRA_LL")
    assert "'BRA_LL'" in series.warnings[0]


@formats
@pytest.mark.parametrize(
    "columns",
    [
        {"Landings": PART, "Discards": REST, "Total": CATCH},
        {"landings": PART, "discards": REST, "catch": CATCH},
        {"Trawl": PART, "Longline": REST, "Total": CATCH},
        {"Catch": CATCH, "Spain": PART, "Portugal": REST},
        {"Total catch (t)": CATCH, "Trawl catch (kg)": [1000 * each for each in PART], "Line catch (t)": REST},
    ],
)
def test_a_total_beside_its_parts_is_the_catch(columns, lenient):
    series = read(table(columns | {"cpue": CPUE}), lenient)
    assert series.catch.tolist() == CATCH
    assert series.names == ("cpue",)


@formats
@pytest.mark.parametrize(
    "names",
    [("Grouper landings", "Bycatch"), ("Catch", "Discards"), ("Trawl", "Line"), ("catch (trawl)", "catch (line)")],
)
def test_parts_of_a_catch_are_asked_about_and_the_lines_sum_them(names, lenient):
    first, second = names
    content = table({first: PART, second: REST, "cpue": CPUE})
    question, lines = asked(content, lenient)
    assert f"'{first}'" in question
    assert f"'{second}'" in question
    assert read(content, lenient, **lines).catch.tolist() == CATCH


@formats
@pytest.mark.parametrize("heading", ["Total", "Nominal CPUE", "cpue_std", "log cpue", "Recruit survey", "Survey SE"])
def test_a_column_with_two_readings_stops_the_fit(heading, lenient):
    assert f"'{heading}'" in asked(table({"catch": CATCH, "cpue": CPUE, heading: OTHER}), lenient)[0]


@pytest.mark.parametrize(
    ("heading", "tonnes"),
    [
        *(
            (heading, 1)
            for heading in ("catch", "catch_t", "catch_mt", "Catch (MT tails)", "Catch (t/yr)", "Catch (all)")
        ),
        *((heading, 0.001) for heading in ("catch_kg", "Catch in kg", "CatchKg", "catchkg", "Catch [kg]", "catch.kg")),
        *(
            (heading, 1000)
            for heading in ("Catch ('000 t)", "catch_kt", "Catch (10^3 t)", "catch_000t", "Catch (1 000 t)")
        ),
        *((heading, POUND) for heading in ("Landings (lb)", "landings_lbs", "Landings in pounds")),
        *((heading, 1000 * POUND) for heading in ("catch_klb", "Catch in thousands of pounds", "Catch (1,000 lbs)")),
        ("Catch ('000 kg)", 1),
        ("Catch (incl. discards)", 1),
        ("Pound net catch", 1),
        ("Catch zone K (t)", 1),
        ("Stone crab catch (t/a)", 1),
        ("Catch (x1000 tonnes)", 1000),
        ("Catch (million lb)", 1e6 * POUND),
        ("Catch (short tons)", 2000 * POUND),
        ("Catch (all fleets) (kg)", 0.001),
        ("Catch 2000-2005 (kg)", 0.001),
    ],
)
def test_a_catchs_unit(heading, tonnes):
    assert read(table({heading: CATCH, "cpue": CPUE})).tonnes == pytest.approx(tonnes)


@formats
@pytest.mark.parametrize(
    "heading",
    [
        "Catch (boxes)",
        "catch_numbers",
        "Catch in baskets",
        "Catch (1000 fish)",
        "catch_n",
        "Catch (#)",
        "Catch (Mlb)",
        "Catch in kisten",
    ],
)
def test_an_unknown_unit_is_asked_about(heading, lenient):
    content = table({heading: CATCH, "cpue": CPUE})
    _, lines = asked(content, lenient)
    with pytest.raises(InputError, match="Give a mass"):
        read(content, lenient, **lines)
    assert read(content, lenient, units={heading: "25 kg"}).tonnes == pytest.approx(0.025)


def test_a_unit_in_a_row_a_column_or_a_title_is_not_lost():
    content = table({"catch": CATCH, "cpue": CPUE})
    assert read(content.replace(b"cpue\n", b"cpue\n,kg,kg/trap\n")).tonnes == 0.001
    assert read(table({"catch": CATCH, "unit": ["kg"] * 6, "cpue": CPUE})).tonnes == 0.001
    assert asked(b"Table 1. Catches in thousands of pounds\n" + content)[1]["units"] == {"catch": "thousands of pounds"}
    with pytest.raises(InputError, match="the unit changes from 'kg' to 't'"):
        read(table({"catch": CATCH, "unit": ["kg"] * 5 + ["t"], "cpue": CPUE}))


@formats
@pytest.mark.parametrize("code", [-999, -1, -9.99, 9999, 999])
def test_a_code_for_no_value_is_queried_and_can_be_declared(code, lenient):
    content = table({"catch": CATCH, "cpue": [code, *CPUE[1:]]})
    _, lines = asked(content, lenient)
    assert lines["missing"] == [code]
    assert np.array_equal(read(content, lenient, **lines).indices, [[np.nan, *CPUE[1:]]], equal_nan=True)


def test_a_figure_like_a_code_can_be_real():
    assert read(table({"catch": [999, *CATCH[1:]], "cpue": CPUE})).catch[0] == 999
    assert read(table({"catch": [9999, *CATCH[1:]], "cpue": CPUE}), real=[9999]).catch[0] == 9999
    series = read(table({"catch": [0, *CATCH[1:]], "cpue": [0, "n.d.", *CPUE[2:]]}), missing=[0, "n.d."])
    assert series.catch[0] == 0
    assert np.isnan(series.indices[0, :2]).all()


def test_cvs_from_each_kind_of_column():
    content = table({"catch": CATCH, "cpue": CPUE, "se": OTHER})
    assert "logarithm" in asked(content)[0]
    assert read(content, se={"cpue": "se"}).cvs[0, 0] == pytest.approx(0.105)
    assert read(content, log_se={"cpue": "se"}).cvs[0, 0] == pytest.approx(math.sqrt(math.exp(0.21**2) - 1))
    assert np.isnan(read(content, lenient=True).cvs).all()
    two = read(table({"catch": CATCH, "cpue": CPUE, "survey": PART, "Survey CV (%)": [20] * 6}))
    assert np.array_equal(two.cvs[:, 0], [np.nan, 0.2], equal_nan=True)


def test_indices_and_tacs_past_the_catches_are_kept_apart():
    series = read(table({"catch_kg": [*CATCH[:5], None], "cpue": CPUE, "TAC (t)": [None, 1, 1, 1, 1, 2]}))
    assert series.years == range(2000, 2005)
    assert series.later_indices == {"cpue": {2005: 1.3}}
    assert series.later_tacs == {2005: 2000}
    assert np.array_equal(series.tacs, [np.nan, 1000, 1000, 1000, 1000], equal_nan=True)


@formats
@pytest.mark.parametrize(
    "columns",
    [
        {"Trawl catch": CATCH, "Line catch": PART, "Trap catch": REST},
        {"Trawl catch": CATCH, "Line catch": CATCH},
        {"Landings": CATCH, "Discards": PART, "Bycatch": REST},
        {"Landings": CATCH, "Discard mortality": CATCH},
    ],
)
def test_a_fleet_that_happens_to_equal_the_rest_is_no_total(columns, lenient):
    assert asked(table(columns | {"cpue": CPUE}), lenient)[1]["catch"] == list(columns)


def test_one_catch_in_two_units_counts_once():
    series = read(table({"catch_t": CATCH, "catch_kg": [1000 * each for each in CATCH], "cpue": CPUE}))
    assert series.catch.tolist() == CATCH


def test_a_bare_cv_belongs_to_the_column_before_it():
    content = table({"catch": CATCH, "cpue": CPUE, "cv": OTHER, "survey": PART, "CV": [0.4] * 6})
    assert read(content).cvs[:, 0].tolist() == [0.21, 0.4]
    assert "cv" not in asked(table({"catch": CATCH, "cv": OTHER, "cpue": CPUE}))[1]


def test_a_tac_on_another_scale_is_warned_of():
    assert "Check their units" in read(table({"catch": CATCH, "cpue": CPUE, "TAC": [500_000] * 6})).warnings[0]


def test_a_fleet_may_start_late_with_a_warning_but_not_have_a_gap():
    late = read(table({"a": PART, "b": [None, *REST[1:]], "cpue": CPUE}), catch=["a", "b"])
    assert late.catch.tolist() == [120, *CATCH[1:]]
    assert late.warnings == ("'b' has no catch for 2000, and was counted as 0 there.",)
    with pytest.raises(InputError, match=r"\(b, 2001\): the catches have a gap"):
        read(table({"a": PART, "b": [80, None, *REST[2:]], "cpue": CPUE}), catch=["a", "b"])


@formats
def test_stray_cells_outside_the_used_columns_do_not_matter(lenient):
    content = table({"catch": CATCH, "cpue": CPUE, "effort": [5, "c. 7", "?", 8, 9, 9], "notes": ["2 boats", *"abcde"]})
    assert read(content.replace(b",e\n", b",e,,42\n"), lenient).indices.tolist() == [CPUE]


def long_table(header, groups):
    rows = [
        [year, label, *values]
        for label, columns in groups.items()
        for year, *values in zip(YEARS, *columns, strict=True)
    ]
    random.Random(1).shuffle(rows)
    return csv_text(header, rows).encode()


def test_a_long_table_of_stocks_needs_a_pick():
    content = long_table(["year", "stock", "catch", "cpue"], {"East": [PART, OTHER], "West": [CATCH, CPUE]})
    question, lines = asked(content, lenient=True)
    assert "'East'" in question
    assert len(lines["rows"]["stock"]) == 1
    assert read(content, rows={"Stock": "west"}).catch.tolist() == CATCH
    with pytest.raises(InputError, match="Did you mean 'West'"):
        read(content, rows={"stock": "Wets"})


@pytest.mark.parametrize("fleets", [("Trawl", "Line"), (1, 2)])
def test_a_long_table_of_fleets_gives_a_series_for_each(fleets):
    first, second = fleets
    groups = {first: [PART, CPUE, [0.1] * 6], second: [REST, OTHER, [0.3] * 6]}
    content = long_table(["year", "fleet", "catch", "cpue", "cv"], groups)
    series = read(content, **asked(content)[1])
    assert series.catch.tolist() == CATCH
    assert dict(zip(series.names, series.cvs[:, 0], strict=True)) == {f"cpue {first}": 0.1, f"cpue {second}": 0.3}


def test_a_catch_repeated_beside_each_index_counts_once():
    content = long_table(["year", "index", "catch", "value"], {"CPUE": [CATCH, CPUE], "Survey": [CATCH, OTHER]})
    series = read(content, **asked(content)[1])
    assert series.catch.tolist() == CATCH
    assert set(series.names) == {"CPUE", "Survey"}


def test_sheets_are_chosen():
    catches = [["year", "catch"], *zip(YEARS, CATCH, strict=True)]
    cpue = [["year", "cpue"], *zip(YEARS, CPUE, strict=True)]
    content = workbook([["About"]], catches, cpue)
    assert "'Sheet1' and 'Sheet2'" in asked(content)[0]
    assert read(content, sheet=["Sheet1", "Sheet2"]).indices.tolist() == [CPUE]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"catch": ["cach"]}, "columns.catch: no column of figures is named 'cach'. There are: 'catch' and 'cpue'"),
        ({"catch": ["cpue"], "indices": ["cpue"]}, "named twice"),
        ({"indices": [], "cv": {"catch": "cpue"}}, "'catch' is not one of the indices"),
        ({"year": "when"}, "unknown column of years"),
        ({"sheet": "Data"}, "unknown sheet"),
    ],
)
def test_wrong_columns_are_named(given, words):
    with pytest.raises(InputError, match=words):
        read(table({"catch": CATCH, "cpue": CPUE}), **given)


def test_a_guessed_code_page_is_warned_of(caplog):
    content = table({"catch": CATCH, "CPUE Łeba": CPUE}).decode()
    assert not read(content.encode()).warnings
    assert "'£eba'" in read(content.encode("cp1250")).warnings[0]
    assert "'£eba'" in read_year_table(content.encode("cp1250")).notes[0]
    parse_toml('name = "Łeba"'.encode("cp1250"))
    assert "'£eba'" in caplog.text


def test_the_frozen_stock_of_format_2():
    series = load_stock(SAMPLES / "stock-2" / "stock.toml").series
    assert series.years == range(2000, 2022)
    assert series.catch[:2] == pytest.approx([100, 200])
    assert series.cvs[:, 0] == pytest.approx([0.10025, 0.2], rel=1e-4)
    assert np.isnan(series.indices[1, 1])
    assert series.later_tacs == {2022: 480}
    assert uses_in_words(series.uses) == (
        "Columns as read. Catch: Trawl (kg) + Longline (t). Index: CPUE (kg/h), Survey. TAC: Agreed TAC (t). "
        "SE of ln(CPUE): CPUE SE. CV of Survey: Survey CV. Not used: Trips (taken for effort or a count)."
    )


def test_jabbas_three_files_as_they_are():
    folder = shared("data/assessments/jabba-south-atlantic-swordfish")
    files = {name: (folder / name).read_bytes() for name in ("seSWO_SA.csv", "CatchSWO_SA.csv", "cpueSWO_SA.csv")}
    _, lines = asked(files)
    series = read(files, **lines)
    assert len(lines["log_se"]) == 8
    assert series.names[-1] == "SA_LL"
    assert series.indices[-1, -1] == 304.24
    assert series.cvs[-1, -1] == pytest.approx(0.072, rel=0.002)


def test_a_cv_in_a_unit_that_is_not_known_is_not_taken_for_a_fraction():
    content = table({"catch": CATCH, "cpue": CPUE, "cpue CV": [8, 7, 9, 8, 6, 5]})
    assert read(content, units={"cpue CV": "%"}).cvs[0, 0] == pytest.approx(0.08)
    with pytest.raises(InputError, match="given as 'per cent'"):
        read(content, units={"cpue CV": "per cent"})
