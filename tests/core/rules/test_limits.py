import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kreef.rules.limits import Limited
from tests.core.rules.test_rules import ruling, tac
from tests.studies import project


def asks(amount, **limits):
    return {"rule": "constant", "tac": amount, **limits}


@pytest.mark.parametrize(
    ("procedure", "year", "last", "expected", "bound"),
    [
        (asks(500, max_increase=0.05), 2014, 342, 359.1, ["Largest rise"]),
        (asks(100, max_decrease=0.1), 2014, 342, 307.8, ["Largest cut"]),
        (asks(100, max_increase=0.05), 2014, 342, 100, []),
        (asks(300, floor_years=2), 2015, 359.1, 342, ["Floor at the starting TAC"]),
        (asks(350, floor_years=2), 2015, 359.1, 350, []),
        (asks(300, floor_years=2), 2016, 342, 300, []),
        (asks(300), 2012, 342, 300, []),
        (asks(500, max_increase=0.05, min_tac=400), 2014, 342, 400, ["Largest rise", "Minimum TAC"]),
        (asks(100, floor_years=1, max_tac=320), 2014, 342, 320, ["Floor at the starting TAC", "Maximum TAC"]),
        (asks(400, max_tac=350, agreed_tacs={"2014": 600}), 2014, 342, 600, ["Maximum TAC", "Agreed TAC"]),
        (asks(400, agreed_tacs={"2014": 600}), 2015, 600, 400, []),
        (asks(400, interval=2), 2015, 342, 342, ["Between changes: TAC kept"]),
        (asks(400, interval=2), 2016, 342, 400, []),
        (asks(400, interval=2, agreed_tacs={"2015": 0}), 2015, 342, 0, ["Between changes: TAC kept", "Agreed TAC"]),
        (asks(400, max_increase=0.05), 2015, 0, 400, []),
        (asks(0, max_decrease=0.05, threshold=1.5, threshold_decrease=0.25), 2014, 400, 300, ["Largest cut"]),
        (asks(0, max_decrease=0.05, threshold=0.5, threshold_decrease=0.25), 2014, 400, 380, ["Largest cut"]),
        (asks(400, min_tac=300, threshold=1.999, closure=0.499), 2014, 400, 400 / 3, ["Low index"]),
        (asks(400, threshold=3, closure=2), 2014, 400, 0, ["Low index"]),
    ],
)
def test_each_limit_by_hand_and_in_order(procedure, year, last, expected, bound):
    found = ruling(procedure, 1.0, year, last)  # the weights sum to 0.999, which is then the index
    assert found.allocation.tac[0] == pytest.approx(expected)
    assert [label for label, flags in found.limited.bound.items() if flags[0]] == bound


@given(st.floats(0.01, 5), st.floats(0, 50), st.floats(0, 1), st.floats(0, 1), st.floats(1, 1e4))
def test_the_tac_stays_within_its_change_limits(cpue, alpha, rise, cut, last):
    procedure = {"rule": "target", "target": 1.2, "alpha": alpha, "max_increase": rise, "max_decrease": cut}
    assert last * (1 - cut) <= tac(procedure, cpue, last=last) <= last * (1 + rise)


def test_a_rule_that_runs_away_stays_finite_and_not_negative():
    assert tac({"rule": "target", "target": 9, "alpha": 100}, 1.0) == 0
    run = project({"rule": "target", "target": 1e-3, "alpha": 100}, settings={"last_year": 2113})
    assert np.isfinite(run.record.values["tac"]).all()


def test_twelve_rises_of_five_percent_average_476():
    assert project(asks(9999, max_increase=0.05)).record.values["tac"].mean() == pytest.approx(476, abs=0.5)


def test_a_limit_that_changes_nothing_is_not_flagged_even_on_a_negative_remainder():
    limited = Limited(np.array([-5.0]))
    limited.apply("Largest rise", np.minimum(limited.tac, 10))
    assert not limited.bound["Largest rise"][0]
