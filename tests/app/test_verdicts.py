"""What tables say of CMPs: their words, their colours, and who passes."""

import numpy as np
import pytest

from kreef import InputError
from kreef.analysis.goals import twin_groups
from kreef.fisheries import built_in, study_examples
from kreef.progress import silent
from kreef.statistics.resampling import Design
from kreef.study.files import example_study
from kreef.study.results import Outcome, batch_figures
from kreef.study.schema import parse_study
from kreef_app.display import tables
from kreef_app.display.formatting import figure, figure_against, probability, scenario_label
from kreef_app.display.objectives import close_calls, judge
from kreef_app.display.procedure_words import differences, goal_words
from kreef_app.display.risk_tables import risk_tables
from kreef_app.display.shading import backgrounds
from kreef_app.editing.values import CHANCE, parse_number
from kreef_app.jobs.summaries import Summary, by_scenario, statistics_alone
from kreef_app.pages.difference import verdict
from kreef_app.reports.contents import figure_titles
from kreef_app.reports.exports import export
from tests.studies import TARGET, study_of

CLOSED = {"rule": "constant", "tac": 0}


def results(study):
    return [statistics_alone(Outcome(study, procedure)) for procedure in study.shown]


def colours(name, *by_simulation):
    """Of made-up CMPs with these values of one statistic."""
    study = study_of()
    statistic = study.statistic(name)
    dealt = Design.independent(len(by_simulation[0])).batches()
    summaries = []
    for values in by_simulation:
        batches = batch_figures(study, {name: values}, dealt)
        summaries.append(Summary(study.procedures[0], {"batches": {name: batches[name].tolist()}}))
    figures = [statistic.summarise(values, [50])[0] for values in by_simulation]
    found = backgrounds(statistic, summaries, figures)
    return ["blue" if each[5:] > each[1:3] else "orange" if each else "" for each in found]


def test_a_gap_is_shaded_only_if_it_matters():
    chance = np.random.default_rng(1).random(1000)
    assert colours("p_below_once", 1.0 * (chance < 0.083), 1.0 * (chance < 0.084)) == ["", ""]
    assert colours("p_below_once", *(1.0 * (chance < p) for p in (0.02, 0.1, 0.11, 0.105, 0.3))) == [
        "blue",
        "",
        "",
        "",
        "orange",
    ]
    catch = 300 + 50 * chance
    assert colours("catch_mean", catch, 1.04 * catch, 1.3 * catch) == ["", "", "blue"]


def test_shared_futures_show_a_gap_that_chance_would_hide_and_chance_is_seldom_shaded():
    random = np.random.default_rng(2)
    shared = random.lognormal(6, 1, 50)
    assert colours("catch_mean", shared, 1.2 * shared) == ["orange", "blue"]
    alike = [colours("catch_mean", *random.lognormal(6, 1, (2, 200))) for _ in range(200)]
    assert np.mean([any(each) for each in alike]) < 0.1


def test_futures_that_share_a_parameter_draw_share_a_batch():
    draw = np.arange(100) % 33
    dealt = Design.of(draw, [range(33)]).batches()
    assert sorted(dealt[dealt >= 0]) == list(range(100))
    assert sum(len(set(draw[row[row >= 0]])) for row in dealt) == 33


@pytest.mark.parametrize(
    ("share", "text"), [(0, "0%"), (0.0002, "<0.1%"), (0.084, "8.4%"), (0.9999, ">99.9%"), (1, "100%")]
)
def test_a_probability_is_written_in_percent(share, text):
    assert probability(share) == figure(study_of().statistic("p_green"), share) == text


def test_a_probability_is_typed_either_way_and_a_bare_5_is_not_guessed_at():
    assert {parse_number(text, CHANCE) for text in ("5%", "5 %", "0.05", "0,05", "5,0%")} == {0.05}
    for text in ("5", "120%", "-1%"):
        with pytest.raises(InputError, match=r"Write 5% or 0\.05"):
            parse_number(text, CHANCE)


def test_the_seven_cmps_are_told_apart_in_the_groups_words():
    study = example_study("south-coast-lobster-2014")
    words = differences(study.shown, study.shown)
    caps = "Cap A1E 50 t, A1W 100 t"
    assert words["CMP1"] == ["CPUE target 1.125", "No cap"]
    assert words["CMP5"] == ["CPUE target 1.32", caps]
    assert words["CMP6"] == ["CPUE target 1.32", "No cut in 2014", caps]
    assert words["CMP7"] == ["CPUE target 1.32", "No cut below 342 t up to 2015", caps]


@pytest.mark.parametrize(
    ("limits", "change", "floor"),
    [
        ({"threshold": 2.0, "closure": 0.5}, " unless CPUE is low", "No cut in 2014 unless CPUE is low"),
        ({"threshold": 2.0, "threshold_decrease": 0.3}, " unless CPUE is low", "No cut in 2014"),
        ({"agreed_tacs": {"2014": 300}}, "", "No cut in 2014 unless agreed"),
        ({"agreed_tacs": {"2015": 300}}, "", "No cut in 2014"),
        ({"max_tac": 300}, "", "A floor that the maximum TAC overrides"),
    ],
)
def test_no_promise_is_made_that_a_limit_which_all_the_cmps_share_would_break(limits, change, floor):
    shown = study_of(TARGET | limits | {"floor_years": 1}, {"rule": "target", "target": 1.2} | limits).shown
    assert differences(shown, shown)["P1"] == ["CPUE target 1.2", f"At most ±5% a year{change}", floor]


@pytest.mark.parametrize(
    ("name", "value", "level", "text"),
    [
        ("bsp_ratio", 1.19996, 1.2, "1.19996"),
        ("bsp_ratio", 1.23456, 1.2, "1.235"),
        ("catch_mean", 349.98, 350, "349.98"),
        ("aav", 5.000000000000004, 5, "5"),
        ("p_below_once", 0.0500004, 0.05, "5.00004%"),
    ],
)
def test_a_figure_that_misses_its_level_does_not_read_as_that_level(name, value, level, text):
    assert figure_against(study_of().statistic(name), value, level) == text


def test_close_values_get_the_digits_that_part_them_and_twins_are_named():
    shown = study_of(TARGET | {"target": 1.2002}, TARGET, TARGET | {"target": 1.2000001}).shown
    assert differences(shown, shown)["P1"] == ["CPUE target 1.2002"]
    assert differences(shown, shown)["P2"][-1] == "The same as P3"
    assert twin_groups(shown, shown) == [["P2", "P3"]]


def test_a_formulas_parameters_are_compared_only_with_those_of_the_same_formula():
    scaled = {"rule": "formula", "formula": "tac = a * b * c * last_tac", "parameters": {"a": 1.0, "b": 1.0, "c": 1.0}}
    added = {"rule": "formula", "formula": "tac = d + e", "parameters": {"d": 300.0, "e": 20.0}}
    shown = study_of(scaled, scaled | {"parameters": {"a": 1.0, "b": 1.0, "c": 0.9}}, added).shown
    assert differences(shown, shown) == {
        "P1": ["tac = a * b * c * last_tac", "a 1", "c 1"],
        "P2": ["tac = a * b * c * last_tac", "a 1", "c 0.9"],
        "P3": ["tac = d + e", "d 300"],
    }


def test_a_formula_among_other_rules_reads_as_its_title_and_its_main_parameter():
    titled = {"rule": "formula", "formula": "# Flat\ntac = d\n# d: Yearly catch", "parameters": {"d": 300.0}}
    shown = study_of(titled, {"rule": "formula", "formula": "tac = 200"}, {"rule": "constant", "tac": 100.0}).shown
    assert differences(shown, shown)["P1"] == ["Flat", "Yearly catch 300"]


@pytest.mark.parametrize("example", study_examples())
def test_an_examples_cmps_all_read_differently_and_their_goals_hold(example):
    study = example_study(example)
    words = differences(study.shown, study.shown)
    assert len({tuple(each) for each in words.values()}) == len(study.shown)
    assert "east 40%" not in " ".join(words.get("One area", []))  # it has no split
    tuned = [procedure for procedure in study.procedures if procedure.card.tuned]
    assert {goal_words(study, procedure, None).stale for procedure in tuned} <= {""}
    for procedure in tuned[:1]:
        assert not goal_words(study, procedure, statistics_alone(Outcome(study, procedure))).stale
        edited = procedure.changed({"max_decrease": 0.3})
        assert "has changed since" in goal_words(study, edited, None).stale


def test_a_goal_written_by_hand_is_stale_by_its_figure():
    study = study_of(CLOSED | {"tac": 100, "tuned": {"parameter": "tac", "statistic": "catch_mean", "goal": 90}})
    assert goal_words(study, study.procedures[0], results(study)[0]).stale == "Stale: it now gives 100."


def test_hake_does_not_pass_in_silence_while_paradoxus_fails():
    gloomy = [{"name": "2015", "models": "2015-assessment", "weight": 1}]
    objectives = [{"statistic": "b_bmsy", "at_least": 1}, {"statistic": "catch_mean", "at_least": 120_000}]
    study = study_of(
        CLOSED | {"tac": 150_000},
        fishery="hake",
        simulations=45,
        objective=objectives,
        scenario=gloomy,
        reference_weight=0,
    )
    found = results(study)
    assert found[0].figure("b_bmsy") > 1 > found[0].figure("b_bmsy:paradoxus")
    _, status, catch = tables.objectives_table(study, found).cells()[1]
    assert (status.text, catch.text) == ("! passes only pooled", "✓ passes")
    assert "paradoxus fails" in status.detail
    assert tables.trade_off_table(study, found, []).cells()[1][-1].detail == "not for paradoxus"
    titles = [title.partition(": ")[2] for title in risk_tables(study, found)]
    assert set(titles[:2]) == {"paradoxus", "capensis"}
    assert titles[2:] == ["both species together"]
    assert scenario_label(study, "RS01") == "RS01 (Modified Ricker, catch shift in 1952)"


def test_an_objective_is_judged_in_its_own_scenario_and_years():
    stress = {"name": "Deaths", "mortality": 1.5}
    years = {"period_from": 2016, "period_to": 2018}
    objectives = [
        {"statistic": "bsp_ratio", "at_least": 1, "scenario": "Deaths", **years},
        {"statistic": "catch_mean", "at_least": 1, **years},
    ]
    study = study_of(scenario=[stress], objective=objectives)
    outcome = Outcome(study, study.procedures[0])
    stressed = outcome.scenario("Deaths")
    by_hand = [
        np.median(stressed.at("bsp", 2018) / stressed.at("bsp", study.settings.base_year)),
        np.median(outcome.pooled.over("catch", 2016, 2018).mean(0)),
    ]
    assert [judge(study, each, results(study)[0]).value for each in study.objectives] == pytest.approx(by_hand)
    with pytest.raises(InputError, match=r"objective 1.*Deaths"):
        study_of(objective=objectives)
    with pytest.raises(InputError, match=r"objective 1.*period_to"):
        study_of(objective=[objectives[1] | {"period_to": 2099}])


def test_what_never_rebuilds_gets_no_number_and_meets_no_deadline():
    objective = [{"statistic": "rebuild_years", "at_most": 50}]
    study = study_of(settings={"biomass_limit": 0.99}, objective=objective)
    found = results(study)
    assert tables.statistic_cells(study.statistic("rebuild_years"), found)[0].text == "not in 11"
    assert judge(study, study.objectives[0], found[0]).met is False


def test_west_coast_withholds_what_no_cmp_moves_and_gives_no_percentiles_of_a_few():
    study = study_of(CLOSED, fishery="west-coast-lobster", simulations=30)
    assert set(study.withheld) == {"b_bmsy", "p_green", "p_below_mean", "p_below_once", "p_below_worst"}
    found = Summary(study.procedures[0], by_scenario(Outcome(study, study.procedures[0])))
    _, pooled, *rows = tables.scenario_table(study, study.statistic("b75_male_ratio"), [found]).cells()
    assert pooled[1].detail.startswith("(")
    assert {cell.detail.split()[0] for _, cell in rows} == {"one", "range"}
    assert all("recruitment" in label.detail for label, _ in rows)
    in_tonnes = study_of(CLOSED, fishery="west-coast-lobster", settings={"limit_tonnes": 15_000})
    assert in_tonnes.given_statistic("p_below_once").label.startswith("P(male B75 < 15")


def test_a_report_of_one_simulation_has_no_percentiles_and_judges_nothing():
    study = study_of(simulations=1, objective=[{"statistic": "catch_mean", "at_least": 1}])
    page = export(study, "html", figure_titles(study)[:4], "today", silent).decode()
    assert all(words in page for words in ("one simulation", "too few simulations", "? 0/1"))


def test_a_report_leads_with_the_decision_states_an_equation_once_and_heads_its_figures():
    data = example_study("south-coast-lobster-2014").to_data()
    adopted = {"date": "2014-09-30", "reasons": "<b>Safe</b>", "procedure": data["procedure"][5] | {"target": 1.3}}
    study = parse_study(data | {"simulations": 20, "adopted": adopted}, built_in)
    page, _, _ = export(study, "html", ["Trade-off"], "today", silent).decode().partition("To reproduce")
    assert page.count("(index − target) / target") == 1
    order = ["<h2>The decision", "adopted CMP6 on 2014-09-30", "&lt;b&gt;Safe", "has been edited since", "<h2>Results"]
    places = [page.index(words) for words in (*order, "<h2>Figures", "<figure>", "<h2>Definitions")]
    assert places == sorted(places)
    assert page.index("<h2>") == places[0]


def test_a_verdict_within_monte_carlo_error_is_too_close_to_call():
    """Ten batches at 0.02 either side of their mean give an error of 0.02 / 3, and 2.262 times that is 0.015."""
    study = study_of(TARGET, objective=[{"statistic": "p_below_once", "at_most": 0.1}])

    def at(risk):
        data = {"simulations": 100, "levels": [50.0], "statistics": {"p_below_once": [risk]}}
        data["batches"] = {"p_below_once": [risk - 0.02, risk + 0.02] * 5}
        return [Summary(study.procedures[0], data)]

    results = [at(risk) for risk in (0.084, 0.086, 0.114, 0.116)]
    assert [len(close_calls(study, each)) for each in results] == [0, 1, 1, 0]
    assert close_calls(study, at(0.1))[0].startswith("Too close to call: P1.")
    verdicts = [tables.objectives_table(study, each).rows[0][1] for each in results]
    assert [cell.text for cell in verdicts] == ["✓ passes", "✓ just passes", "✗ just fails", "✗ fails"]
    assert [bool(cell.background) for cell in verdicts] == [True, False, False, True]
    assert tables.trade_off_table(study, at(0.1), []).rows[0][-1].detail == "too close"


@pytest.mark.parametrize(("gap", "error", "words"), [(3.576, 24, "4 t"), (11.13, 1.5, "11.1 t"), (11.13, 0, "11.13 t")])
def test_a_difference_has_no_more_digits_than_its_error_supports(gap, error, words):
    headline = verdict(study_of().statistic("catch_mean"), "A", "B", {"value": gap, "error": error})
    assert f"A is {words} higher than B" in headline
