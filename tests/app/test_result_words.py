"""Words beside a figure must not say more than it does."""

import pytest

from kreef_app.display.advice_tables import change_words
from kreef_app.display.assessment_tables import posterior_table
from kreef_app.display.figures.trajectories import Style


@pytest.mark.parametrize(
    ("tac", "words"),
    [
        (950, "−5.0%"),
        (1001, "+0.1%"),
        (999.9, "down less than 0.1%"),
        (1000.1, "up less than 0.1%"),
        (1000 - 1e-10, "no change"),
    ],
)
def test_a_change_in_the_tac_has_its_own_sign_however_small(tac, words):
    assert change_words(tac, 1000) == words


def test_a_page_does_not_name_one_cmp_as_the_owner_of_a_band_that_follows_the_pointer():
    assert "simulations of CMP1." in Style(banded="CMP1").caption()
    assert "that you point at or pick, or else of CMP1." in Style(banded="CMP1", is_live=True).caption()


@pytest.mark.parametrize(("is_determined", "median"), [(True, "500"), (False, "not determined")])
def test_a_posterior_median_that_rests_on_an_undetermined_k_is_withheld(is_determined, median):
    figures = {"K": {"median": 500, "p5": 100, "p95": 900}, "h": {"median": 0.7, "p5": 0.5, "p95": 0.9}}
    _, capacity, steepness = posterior_table(figures, 2020, "t", is_determined).cells()
    assert [cell.text for cell in capacity[1:4]] == [median, "100", "900"]
    assert steepness[1].text == "0.700"
