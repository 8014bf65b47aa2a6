"""The plain view's words, against figures worked out here from the simulations themselves."""

import copy

import numpy as np
import pytest

from kreef.engine.checks import Check
from kreef.fisheries import built_in, study_examples
from kreef.study.files import example_study
from kreef.study.results import Outcome
from kreef.study.schema import parse_study
from kreef_app.display import plain_words
from kreef_app.jobs import summaries


def card_of(fishery, tac, simulations=100):
    procedure = {"name": "P", "rule": "constant", "tac": tac}
    data = {"format": 1, "fishery": fishery, "simulations": simulations, "procedure": [procedure]}
    study = parse_study(data, built_in)
    outcome = Outcome(study, study.shown[0])
    found = summaries.summary(outcome, "all", summaries.levels_of(study), summaries.opening(study))
    lines = plain_words.lines(study, summaries.Summary(study.shown[0], found))
    return {line.label: line for line in lines}, outcome.pooled


@pytest.mark.parametrize(
    ("share", "futures", "words"),
    [
        (0.05, 1000, "5 in 100"),
        (0.004, 1000, "under 1 in 100"),
        (0, 1000, "under 1 in 100"),
        (0, 40, "under 3 in 100"),
        (0.997, 1000, "over 99 in 100"),
        (1, 1000, "100 in 100"),
    ],
)
def test_a_chance_is_never_rounded_to_never_or_always(share, futures, words):
    assert plain_words.in_100(share, futures) == words


def test_a_change_is_never_rounded_to_none():
    words = [plain_words.change_words(ratio) for ratio in (1.05, 0.75, 1, 0.997)]
    assert words == ["up 5%", "down 25%", "no change", "down less than 1%"]


def test_south_coast_gives_the_tac_the_catch_and_the_weakest_area():
    card, run = card_of("south-coast-lobster", 513)
    assert card["TAC in 2014"].value == "513 t"
    assert card["TAC in 2014"].detail == "up 50% from 342 t in 2013"
    assert card["Chance of a cut"].value == "under 1 in 100"
    catches = run.over("catch", 2014, 2025).mean(0)
    assert card["Usual catch"].value == f"{np.median(catches):.0f} t"
    assert np.sort(catches)[3] <= float(card["Bad case"].value[:-2]) <= np.sort(catches)[6]
    in_worst_year = (run.over("bsp_depletion", 2014, 2025) < 0.2).sum(1).max()
    assert card["Risk to the stock"].value == f"{in_worst_year} in 100"
    lows = {area: np.percentile(run.at(f"bexp_depletion:{area}", 2025), 5) for area in ("A1E", "A1W", "A2+3")}
    assert f"Weakest area: {min(lows, key=lows.get)}" in card
    assert card["TAC out of reach"].value == f"{(run.over('shortfall', 2014, 2025) > 0).any(0).sum()} in 100"


def test_hake_gives_the_risk_of_the_species_that_fares_worse():
    card, run = card_of("hake", 150_000, simulations=27)
    below = run.over("b_bmsy:paradoxus", 2018, 2042) < 1
    assert card["Worst risk: paradoxus"].value == f"{100 * below.mean():.0f} in 100"
    assert "Risk to the stock" not in card


def test_a_cut_that_is_sure_but_slight_says_so():
    slight, _ = card_of("south-coast-lobster", 341, simulations=20)
    deep, _ = card_of("south-coast-lobster", 300, simulations=20)
    assert slight["Chance of a cut"].value == deep["Chance of a cut"].value == "100 in 100"
    assert slight["Chance of a cut"].detail.endswith("by less than 1%")
    assert "less than" not in deep["Chance of a cut"].detail


def test_a_few_futures_give_no_chance_and_no_bad_case():
    card, _ = card_of("south-coast-lobster", 342, simulations=5)
    assert [card[label].value for label in ("Bad case", "Chance of a cut", "Risk to the stock")] == ["not known"] * 3


@pytest.mark.parametrize("example", study_examples())
def test_every_fishery_says_its_risk_in_plain_words(example):
    study = example_study(example)
    assert study.risks
    for stock in study.risks:
        assert study.statistic(stock.risk).plain.startswith("that ")


def test_a_failed_check_and_an_unchecked_fit_are_said_in_plain_words():
    fishery = copy.copy(built_in("south-coast-lobster-2007"))
    fishery.about = ()
    passed = Check(test="runs", verdict="passed", words="")
    fishery.checks = [passed]
    assert plain_words.doubts(fishery) == []
    fishery.checks = [passed, Check(test="retrospective", verdict="failed", words="")]
    assert plain_words.doubts(fishery) == ["It failed 1 of its 2 checks: its answer drifts as years of data are added."]
    fishery.checks = []
    assert plain_words.doubts(fishery) == ["Its fit has not been fully checked."]
