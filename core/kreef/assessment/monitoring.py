"""How a fitted stock is monitored and managed: its indices' weights, the timing of its data, and its last TAC."""

from typing import Any

import numpy as np

from kreef.arrays import Array
from kreef.assessment.stock import Stock
from kreef.errors import InputError, unknown
from kreef.models.saved.description import COMBINED_INDEX, LAST_CATCH
from kreef.numerals import spaced
from kreef.rules.schedule import IndexPlan, read_schedule
from kreef.rules.weights import default_shares

WINDOW = 3
LONGEST_LAG = 2  # that is read from the data
GIVEN = "Given in the stock's settings"


def _data_lag(stock: Stock) -> int:
    series = stock.series
    return stock.specification.monitoring.data_lag or min(len(series.years) - series.last_index_row, LONGEST_LAG)


def _plans(stock: Stock) -> list[IndexPlan]:
    """Each index's schedule and kind: what the stock file gives, or else what its years and its name suggest."""
    series = stock.series
    given = stock.specification.monitoring.index
    for name in given:
        if name not in series.names:
            raise InputError(unknown("index", name, series.names).problem, "monitoring.index")
    start_year = series.years[-1] + 1
    last_data_year = max(series.years[series.last_index_row], start_year - _data_lag(stock))
    plans = []
    for name, values in zip(series.names, series.indices, strict=True):
        years = [year for year, value in zip(series.years, values, strict=True) if value > 0]
        years += sorted(series.later_indices.get(name, {}))
        plan = given.get(name, IndexPlan())
        schedule = plan.laid_over(read_schedule(years, last_data_year), start_year)
        commercial = "survey" not in name.lower() if plan.commercial is None else plan.commercial
        plans.append(IndexPlan(every=schedule.every, year=schedule.year, ended=schedule.ended, commercial=commercial))
    return plans


def _index_weights(stock: Stock, plans: list[IndexPlan], levels: Array, sigma: Array) -> list[float]:
    """The combined index is on the scale of the first that is still running."""
    observed = stock.series.indices > 0
    running = np.array([not plan.ended for plan in plans])
    if not running.any():
        running = observed[:, stock.series.last_index_row]
    shares = default_shares(observed.sum(1), np.median(sigma, -1), running)
    scale = np.median(levels, -1)
    return (shares * scale[running.argmax()] / scale).tolist()


def _start_tac(stock: Stock) -> tuple[float, dict[str, str]]:
    """The TAC (t) of the year of the last catch, and its row on the model page."""
    series = stock.series
    given = stock.specification.monitoring.start_tac
    if given is not None:
        return given, _row("Starting TAC", f"{spaced(given)} t", "assumed", GIVEN)
    if not np.isnan(series.tacs[-1]):
        tac = float(series.tacs[-1] * series.tonnes)
        return tac, _row("Starting TAC", f"{spaced(tac)} t", "imported", f"The TAC column, for {series.years[-1]}")
    source = f"The data give no TAC for {series.years[-1]}"
    return float(series.catch[-1] * series.tonnes), _row("Starting TAC", LAST_CATCH, "assumed", source)


def _row(name: str, value: str, basis: str, source: str) -> dict[str, str]:
    return {"name": name, "value": value, "basis": basis, "source": source}


def monitoring_keys(stock: Stock, levels: Array, sigma: Array) -> dict[str, Any]:
    """The keys of a saved model's description.

    `levels` is what each index shows of the stock as it now is. It and `sigma` are (index, draw).
    """
    series = stock.series
    years = series.years
    latest = series.last_index_row
    plans = _plans(stock)
    weights = _index_weights(stock, plans, levels, sigma)
    indices = []
    for name, unit, weight, plan in zip(series.names, series.units, weights, plans, strict=True):
        later = {str(year): value for year, value in series.later_indices.get(name, {}).items()}
        indices.append({"name": name, "unit": unit, "weight": weight, "later": later, **plan.model_dump()})
    start_tac, _ = _start_tac(stock)
    return {
        "start_tac": start_tac,
        "agreed_tacs": {str(year): tac * series.tonnes for year, tac in series.later_tacs.items()},
        "data_lag": _data_lag(stock),
        "window": WINDOW,
        "reference_years": [years[max(latest - WINDOW + 1, 0)], years[latest]],
        "index_label": series.names[0] if len(series.names) == 1 else COMBINED_INDEX,
        "past_indices": "observed",
        "index": indices,
    }


def monitoring_rows(stock: Stock) -> list[dict[str, str]]:
    """The model page's rows."""
    _, start_tac = _start_tac(stock)
    source = GIVEN if stock.specification.monitoring.data_lag else "From the last year that has an index"
    return [start_tac, _row("Data lag (years)", str(_data_lag(stock)), "assumed", source)]
