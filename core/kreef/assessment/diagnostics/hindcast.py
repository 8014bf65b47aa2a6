"""Hindcast skill: does each peel foretell the next year's index better than its last value does?"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kreef.assessment.diagnostics.curves import curve
from kreef.assessment.diagnostics.peels import Peel
from kreef.assessment.fit import Fit
from kreef.assessment.history import advance
from kreef.assessment.likelihood import TINY
from kreef.engine.checks import Check, Plot, Verdict

LEAST_FORECASTS = 3
YEARS_SHOWN = 15


@dataclass(frozen=True)
class Forecast:
    year: int
    observed: float
    predicted: float
    naive: float  # the last value before it


def next_index(result: Fit, name: str, catch: float) -> float:
    """The median of an index in the year after the fit's last, given that year's catch.

    Catchability stays as when the index was last seen, and a correlated error is carried on from then.
    """
    evaluation = result.evaluation
    population = evaluation.population
    row = result.stock.series.names.index(name)
    observed = result.stock.series.indices[row]
    last = np.flatnonzero(observed > 0)[-1]
    numbers = evaluation.history.numbers[-1]
    year = advance(population, numbers, [population.dynamics], np.array([catch]), np.zeros((1, 1)))
    biomass = result.likelihood.reconstruction.followed(population, evaluation.selectivity[-1:], year)[row, 0]
    last_error = np.log(observed[last]) - np.log(np.maximum(evaluation.predicted[row, last], TINY))
    carried = evaluation.index_fit.rho[row] ** (len(observed) - last) * last_error
    return max(float(np.median(evaluation.catchability[row, last] * biomass * np.exp(carried))), TINY)


def _forecasts(result: Fit, peels: Sequence[Peel], name: str) -> list[Forecast]:
    series = result.stock.series
    observed = series.indices[series.names.index(name)]
    forecasts = []
    for peel in reversed(peels):
        ahead = series.years.index(peel.year + 1)
        if peel.trusted and name in peel.fit.stock.series.names and observed[ahead] > 0:
            earlier = observed[:ahead]
            predicted = next_index(peel.fit, name, series.catch[ahead])
            forecasts.append(Forecast(peel.year + 1, observed[ahead], predicted, naive=earlier[earlier > 0][-1]))
    return forecasts


def mase_check(name: str, forecasts: Sequence[Forecast]) -> Check:
    """MASE is the model's mean absolute log error over the naive forecast's. Below 1 passes (Carvalho et al. 2021)."""
    if len(forecasts) < LEAST_FORECASTS:
        words = f"MASE needs {LEAST_FORECASTS} recent values after a trusted peel, and has {len(forecasts)}."
        return Check(test="hindcast", index=name, verdict="not judged", words=words)
    model_error = np.mean([abs(np.log(each.observed) - np.log(each.predicted)) for each in forecasts])
    naive_error = np.mean([abs(np.log(each.observed) - np.log(each.naive)) for each in forecasts])
    if naive_error == 0:
        words = "The index did not change in these years, so there is nothing to beat."
        return Check(test="hindcast", index=name, verdict="not judged", words=words)
    mase = float(model_error / naive_error)
    found = f"MASE is {mase:.2f} over {len(forecasts)} years"
    verdict: Verdict = "passed"
    words = f"The model foretells the next value better than the last value does: {found}, under 1."
    if mase >= 1:
        verdict = "failed"
        words = f"The model foretells the next value no better than the last value does: {found}, not under 1."
    return Check(test="hindcast", index=name, verdict=verdict, value=mase, words=words)


def hindcast_checks(result: Fit, peels: Sequence[Peel]) -> list[Check]:
    series = result.stock.series
    checks = []
    for name, unit, observed in zip(series.names, series.units, series.indices, strict=True):
        forecasts = _forecasts(result, peels, name)
        plots = []
        if forecasts:
            years = [each.year for each in forecasts]
            curves = [
                curve("Observed", series.years[-YEARS_SHOWN:], observed[-YEARS_SHOWN:], role="observed"),
                curve("Model, a year ahead", years, [each.predicted for each in forecasts], role="predicted"),
                curve("Naive: the last value", years, [each.naive for each in forecasts], role="doubtful"),
            ]
            plots.append(Plot(title=name, x_label="Year", y_label=unit or "index", curves=curves))
        checks.append(mase_check(name, forecasts).model_copy(update={"plots": plots}))
    return checks
