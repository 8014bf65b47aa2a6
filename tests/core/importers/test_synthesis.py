"""Stock Synthesis reports that the tests write themselves. Expected values are those of the writer's plain loops."""

import itertools
import math
import re

import numpy as np
import pytest

from kreef.importers.entry import import_model
from kreef.importers.indices import Errors, FoundIndex, index_keys
from kreef.importers.options import Options
from kreef.importers.sources import uploaded
from kreef.models.saved.fishery import read_model
from tests.made_up_report import CV_DEPLETION, INDEX_ERRORS, covar, estimates, files, line, report
from tests.made_up_stock import FIRST, LAST, PLAIN, MadeUp
from tests.studies import project

FIXED = MadeUp(forecast_recruits=200.0)
KINDS = {
    "two sexes and discards": PLAIN,
    "seasons and birth seasons": MadeUp(seasons=3, births=(0, 2), function=6),
    "late spawning season": MadeUp(seasons=2, births=(1,), spawning_season=1),
    "areas and movement in 3.24": MadeUp(version="3.24U", areas=2, fleets=3, eggs=900.0),
    "survival curve": MadeUp(function=7, shape=(0.9, 2.0), eggs=50.0),
    "Ricker": MadeUp(function=2, shape=(1.2,)),
    "Ricker-power": MadeUp(function=9, shape=(0.7, 1.3)),
    "fixed recruitment": FIXED,
    "a later R0": MadeUp(later_r0=1.5),
    "other benchmark biology": MadeUp(benchmark_weight=0.8),
    "fecundity at age 0": MadeUp(young_spawn=True),
}


def imported(given, **options):
    return read_model(import_model(uploaded(given), Options(**options)).content)


def run(fishery, procedure, simulations=1, **keys):
    return project(procedure, find=lambda _: fishery, simulations=simulations, **keys)


def under_its_catches(stock, fishery, kind="dead"):
    tacs = {str(year): sum(stock.history[year][kind].values()) for year in stock.years if year > LAST}
    return run(fishery, {"rule": "constant", "tac": 0.0, "agreed_tacs": tacs})


def checks(fishery):
    return {check.id: check for check in fishery.self_checks}


@pytest.mark.parametrize("kind", KINDS)
def test_the_benchmark_and_the_forecast_are_those_of_a_plain_loop(kind):
    stock = KINDS[kind]
    fishery = imported(files(stock), deterministic=True)
    for name, expected in stock.benchmark.items():
        assert checks(fishery)[name].ours == pytest.approx(expected, rel=1e-3), name
    projected = under_its_catches(stock, fishery)
    for year in range(LAST + 1, stock.years[-1] + 1):
        found = stock.history[year]
        assert projected.at("bsp", year) == pytest.approx(found["ssb"], rel=1e-4)
        assert projected.at("landings", year) == pytest.approx(sum(found["landed"].values()), rel=1e-4)
        assert projected.at("cpue:Survey", year) == pytest.approx(stock.surveyed(year) / 50, rel=2e-3)
    assert not any(check.is_mismatch for check in fishery.self_checks)
    assert fishery.quantities["bsp"].unit == ("t" if stock.eggs == 1 else "SS3 units")


def test_kreefs_figures_are_its_own_and_a_wrong_printed_one_is_a_mismatch():
    wrong = re.sub(r"Dead_Catch_MSY \S+", line("Dead_Catch_MSY", 1.25 * PLAIN.benchmark["msy"]), report(PLAIN))
    found = checks(imported(files(PLAIN, Report=wrong), deterministic=True))
    assert found["msy"].difference == pytest.approx(-0.2, abs=1e-3)
    assert [name for name, check in found.items() if check.is_mismatch] == ["msy"]


def test_a_tac_of_landings_holds_a_fleet_that_only_discards_at_its_f():
    stock = MadeUp(fleets=3, forecast_years=1)
    fishery = imported(files(stock), deterministic=True, tac="landings")
    found = stock.history[LAST + 1]
    assert fishery.start_tac == pytest.approx(sum(stock.history[LAST]["landed"].values()), rel=1e-5)
    projected = under_its_catches(stock, fishery, "landed")
    discards = sum(found["dead"].values()) - sum(found["landed"].values())
    assert projected.at("discards", LAST + 1) == pytest.approx(discards, rel=1e-4)
    assert projected.at("discards", LAST + 5) > 0 == projected.at("catch", LAST + 5)


def test_with_no_forecast_the_last_year_is_projected():
    stock = MadeUp(forecast_years=0, areas=2)
    fishery = imported(files(stock), deterministic=True)
    projected = run(fishery, {"rule": "constant", "tac": 10.0})
    assert projected.at("bsp", LAST + 1) == pytest.approx(stock.history[LAST + 1]["ssb"], rel=1e-4)
    assert checks(imported(files(stock)))["depletion_cv"].ours == pytest.approx(CV_DEPLETION, rel=0.03)


def test_a_fixed_recruitment_is_followed_with_a_warning_or_left_for_the_curve():
    followed = imported(files(FIXED), deterministic=True)
    assert any(text.startswith("Warning") and "fixes recruitment at 200" in text for text in followed.about)
    crashed = run(followed, {"rule": "constant", "tac": 1e5})
    assert crashed.at("recruits", LAST + 10) < 1
    on_curve = under_its_catches(FIXED, imported(files(FIXED), deterministic=True, recruitment="curve"))
    expected = FIXED.curve(FIXED.history[LAST + 1]["ssb"], FIXED.virgin)
    assert on_curve.at("recruits", LAST + 1) == pytest.approx(expected, rel=1e-4)


def scaled_fecundity(factor, years=r"\d+"):
    def scaled(found):
        return line(found[1], *(factor * float(field) for field in found[2].split()))

    return re.sub(rf"(Fecund NA {years} .*? x)(.*)", scaled, report(PLAIN))


@pytest.mark.parametrize("text", [scaled_fecundity(2), scaled_fecundity(1.6, LAST + 1)], ids=["both sexes", "one row"])
def test_a_wrong_fecund_row_is_found_by_the_reported_ssb(text):
    fishery = imported(files(PLAIN, Report=text), deterministic=True)
    assert max(abs(check.difference) for check in fishery.self_checks) < 1e-3


def test_wtatage_gives_the_fecundity_that_no_row_has():
    text = scaled_fecundity(1.6, LAST + 1).replace(f"Fecund NA {LAST} 1 1 1 x 0 ", f"Fecund NA {LAST} 1 1 1 x 0 1")
    true = line(-LAST, 1, 1, 1, 1, -2, *(PLAIN.fecundity(0, age) for age in range(7)), "# fecundity")
    without = imported(files(PLAIN, Report=text), deterministic=True)
    assert "no test" in checks(without)["ssb"].note
    fishery = imported(files(PLAIN, Report=text) | {"wtatage.ss_new": true.encode()}, deterministic=True)
    assert checks(fishery)["ssb"].note == ""
    assert abs(checks(fishery)["forecast"].difference) < 1e-4


def cv(values):
    return values.std() / values.mean()


@pytest.mark.parametrize("others", [{}, {"covar": covar(PLAIN)}], ids=["three CVs", "covar"])
def test_depletion_has_the_assessments_cv_and_the_curve_gives_the_mean(others):
    fishery = imported(files(PLAIN, **others))
    assert not any(text.startswith("Warning") for text in fishery.about)
    projected = run(fishery, {"rule": "constant", "tac": 0.0}, 1000, settings={"last_year": LAST + 1})
    for year in (LAST, LAST + 1):
        assert cv(projected.at("bsp_depletion", year)) == pytest.approx(CV_DEPLETION, rel=0.03)
    residuals = projected.at("recruitment_residual", LAST + 1)
    assert (residuals.std(), np.exp(residuals).mean()) == pytest.approx((0.5, 1), abs=0.05)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("#V3.30\nVariances are 0.0\n", "stub"),
        (covar(PLAIN)[:3000], "cut short"),
        (covar(FIXED).replace("SSB_Virgin _ ", "SSB_Virgin _ 1"), "another run"),
    ],
    ids=["stub", "cut short", "another run"],
)
def test_a_bad_covar_is_named_and_left_out(text, words):
    fishery = imported(files(PLAIN, covar=text))
    assert any(each.startswith("Warning: covar.sso is not used") and words in each for each in fishery.about)
    assert checks(fishery)["depletion_cv"].ours == pytest.approx(CV_DEPLETION, rel=0.03)


def test_with_no_standard_deviations_it_says_that_none_is_carried():
    fishery = imported(files(PLAIN, Report=re.sub(r"(?m)^((?:SSB|Recr)_\w+ \S+) \S+$", r"\1 0", report(PLAIN))))
    assert fishery.general_model.count == 1
    assert any("no uncertainty of the assessment is carried" in text for text in fishery.about)


def test_an_estimated_steepness_and_m_are_drawn():
    text = report(PLAIN).replace("SR_shape1 0.7 _ -1 0 5 0.7 0.7 NA _", "SR_shape1 0.7 2 1 0.2 1 0.7 0.7 OK 0.05")
    text = text.replace("GP_1 0.3 _ -1 0 5 0.3 0.3 NA _", "GP_1 0.3 3 1 0 5 0.3 0.3 OK 0.03")
    fishery = imported(files(PLAIN, Report=text))
    assert fishery.arrays["curve_shape"].std() == pytest.approx(0.05, rel=0.05)
    assert cv(fishery.arrays["mortality"][0, 0, 3]) == pytest.approx(0.1, rel=0.05)
    unfished = run(fishery, {"rule": "constant", "tac": 0.0}, 40, settings={"last_year": LAST + 60})
    assert unfished.over("bsp_depletion", LAST + 30, LAST + 60).mean() == pytest.approx(1, abs=0.05)


def chain(iterations):
    """SSB is 30% above the best fit in every other draw, and 30% below it in the rest."""
    found = estimates(PLAIN)
    rows = [line("Iter", *found)]
    for place, iteration in enumerate(iterations):
        factor = 1.3 if place % 2 else 0.7
        virgin, *rest = (value for value, _ in found.values())
        rows.append(line(iteration, virgin * (1 + (factor - 1) / 100), *(factor * value for value in rest)))
    return "\n".join(rows)


def test_a_chain_is_used_only_if_its_iterations_rise():
    fishery = imported(files(PLAIN, derived_posteriors=chain(range(1, 61))))
    assert fishery.general_model.count == 60
    assert checks(fishery)["depletion_cv"].ours == pytest.approx(0.297, abs=0.002)
    refits = imported(files(PLAIN, derived_posteriors=chain([0] * 60)))
    assert any("no MCMC chain" in text for text in refits.about)
    assert checks(refits)["depletion_cv"].ours == pytest.approx(CV_DEPLETION, rel=0.03)


def test_an_index_has_its_history_error_autocorrelation_and_schedule():
    fishery = imported(files(PLAIN))
    variance = sum(error**2 for error in INDEX_ERRORS) / 12
    covariance = sum(a * b for a, b in itertools.pairwise(INDEX_ERRORS)) / 11
    assert fishery.arrays["index_sigma"].item() == pytest.approx(math.sqrt(variance), rel=1e-3)
    assert fishery.arrays["index_rho"].item() == pytest.approx(covariance / variance, rel=1e-3)
    assert fishery.arrays["past_index"][0, 0, 0] == pytest.approx(PLAIN.surveyed(FIRST) / 50 * math.exp(0.2), rel=1e-5)
    odd_years_unused = re.sub(r"(Survey 1 20\d[13579] .*) 1\n", r"\1 -1\n", report(PLAIN))
    (index,) = imported(files(PLAIN, Report=odd_years_unused), deterministic=True).monitoring.indices
    assert (index.schedule.every, index.schedule.next_year(LAST + 1), index.commercial) == (2, LAST + 2, False)


def test_the_combined_index_weighs_areas_by_their_stock_and_indices_within_one_by_precision():
    past = np.ones((12, 1))
    places = {"a": ("north", 0.1), "b": ("north", 0.2), "c": ("south", 0.1)}
    indices = [FoundIndex(name, past, np.ones(1), Errors(sd), "", area=area) for name, (area, sd) in places.items()]
    keys = index_keys(indices, FIRST, LAST + 1, {"north": 0.9, "south": 0.1})
    assert [entry["weight"] for entry in keys["index"]] == pytest.approx([0.72, 0.18, 0.1])

    whole = FoundIndex("ssb", past, np.ones(1), Errors(0.2), "")  # a precision of 25, in a total of 250
    keys = index_keys([*indices, whole], FIRST, LAST + 1, {"north": 0.9, "south": 0.1})
    assert [entry["weight"] for entry in keys["index"]] == pytest.approx([0.648, 0.162, 0.09, 0.1])


def test_with_no_index_one_is_assumed_and_marked():
    fishery = imported(files(PLAIN, Report=re.sub(r"(?m)^3 Survey 1 20.*\n", "", report(PLAIN))), deterministic=True)
    assert [row.basis for row in fishery.parameters(None) if "assumed index" in row.name] == ["assumed"]
    assert not fishery.past_is_observed


def test_several_reports_make_one_set_in_which_each_keeps_its_own_dynamics():
    members = {"grid/steep": PLAIN, "grid/fixed": FIXED}
    given = {f"{folder}/{name}": text for folder, stock in members.items() for name, text in files(stock).items()}
    fishery = imported(given | {"grid/steep/retro1/Report.sso": b"passed over"}, deterministic=True)
    assert [entry.name for entry in fishery.entries] == ["steep", "fixed"]
    projected = run(fishery, {"rule": "constant", "tac": 100.0}, 2)
    expected = [PLAIN.history[LAST + 1]["recruits"], 200]
    assert projected.at("recruits", LAST + 1) == pytest.approx(expected, rel=1e-4)
    assert {check.scenario for check in fishery.self_checks} == {"steep", "fixed"}
