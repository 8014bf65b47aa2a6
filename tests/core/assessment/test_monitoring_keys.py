from dataclasses import replace

import numpy as np
import pytest

from kreef import InputError
from kreef.assessment.monitoring import monitoring_keys, monitoring_rows
from kreef.assessment.specification import Monitored
from kreef.assessment.stock import load_stock
from kreef.settings import validate
from tests.studies import STOCK_2007


def stock_with(last_tac=np.nan, **given):
    """The 2007 lobster's catches to 2006, with yearly CPUE, a survey every third year and one that ended."""
    stock = load_stock(STOCK_2007)
    years = np.array(stock.series.years)
    observed = np.array([years <= 2005, np.isin(years, [1999, 2002, 2005]), years <= 2001])
    series = replace(
        stock.series,
        names=("cpue", "survey", "old"),
        units=("", "", ""),
        indices=np.where(observed, 1.0, np.nan),
        tacs=np.where(years == 2006, last_tac, np.nan),
    )
    specification = stock.specification.model_copy(update={"monitoring": validate(Monitored, given)})
    return replace(stock, series=series, specification=specification)


def keys_of(stock):
    return monitoring_keys(stock, levels=np.array([[1.0], [10], [1]]), sigma=np.array([[0.2], [0.03], [0.1]]))


def test_schedules_weights_and_the_lag_come_from_the_data():
    keys = keys_of(stock_with())
    plans = [(index["every"], index["year"], index["ended"], index["commercial"]) for index in keys["index"]]
    assert plans == [(1, 2005, False, True), (3, 2005, False, False), (1, 2001, True, True)]
    assert [index["weight"] for index in keys["index"]] == pytest.approx([10 / 13, 0.3 / 13, 0])
    assert keys["data_lag"] == 2


def test_the_stock_file_wins_over_the_data():
    keys = keys_of(stock_with(last_tac=390, data_lag=3, start_tac=400, index={"old": {"every": 2}}))
    assert (keys["data_lag"], keys["start_tac"], keys["index"][2]["ended"]) == (3, 400, False)
    with pytest.raises(InputError, match="unknown index 'olde'"):
        keys_of(stock_with(index={"olde": {}}))


def test_the_starting_tac_is_the_last_catch_only_when_none_is_given():
    assert keys_of(stock_with(last_tac=390))["start_tac"] == 390
    assert monitoring_rows(stock_with(last_tac=390))[0]["value"] == "390 t"
    without = stock_with()
    assert keys_of(without)["start_tac"] == without.series.catch[-1]
    assert monitoring_rows(without)[0]["value"] == "the last catch"
