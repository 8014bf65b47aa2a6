"""Figures in messages keep their zeros."""

from kreef.numerals import numeral, spaced
from tests.studies import TARGET, study_of


def test_a_large_figure_is_rounded_and_written_out():
    assert [numeral(value, 2) for value in (3216.4, 140_000, 0.012345, 0)] == ["3200", "140000", "0.012", "0"]
    assert spaced(1_234_567.8, 5) == "1\u202f234\u202f600"


def test_a_rule_says_a_large_target_in_full():
    [procedure] = study_of(TARGET | {"target": 600_000}).procedures
    assert "above or below 600\u202f000" in procedure.sentence()
