"""The indices of an operating model: each draw's catchability and errors, carried on from the fit."""

from dataclasses import dataclass, replace

import numpy as np

from kreef.arrays import Array
from kreef.assessment.data import Series
from kreef.assessment.likelihood import Evaluation, Likelihood
from kreef.models import assumed_index

RECENT = 3  # observations, whose catchability and CVs stand for the future's


@dataclass(frozen=True)
class FutureIndices:
    series: Series  # with an assumed index, if the stock has none
    past: Array  # (index, year, draw)
    selectivity: Array  # (index, age, 1), and 1 where an index has none of its own
    biomass: Array  # (index, 1): what each follows in the last year, as the median of the draws
    # (index, draw)
    catchability: Array  # per unit of the catch
    sigma: Array
    rho: Array
    residual: Array  # the log error in the last year of catches


def future_indices(likelihood: Likelihood, evaluation: Evaluation, random: np.random.Generator) -> FutureIndices:
    """q is drawn about its best value. An error that is not observed in the last year is drawn from the last seen."""
    series = likelihood.stock.series
    if not series.names:
        return _assumed_index(series, evaluation, random)
    found = evaluation.index_fit
    q_factors = np.exp(found.log_q_error * random.standard_normal(found.log_q.shape))
    catchability = np.empty_like(q_factors)
    sigma = np.empty_like(q_factors)
    residual = np.empty_like(q_factors)
    selectivity = np.ones((len(series.names), likelihood.reconstruction.ages.size, 1))
    for row, (name, observed) in enumerate(zip(series.names, series.indices, strict=True)):
        recent = np.flatnonzero(observed > 0)[-RECENT:]
        last = recent[-1]
        catchability[row] = q_factors[row] * evaluation.catchability[row, recent].mean(0)
        sigma[row] = evaluation.index_spread[row, recent].mean(0)
        expected = np.maximum(q_factors[row] * evaluation.predicted[row, last], 1e-300)
        last_seen = np.log(observed[last] / expected) / evaluation.index_spread[row, last]
        carried = found.rho[row] ** (len(observed) - 1 - last)
        unseen = np.sqrt(1 - carried**2) * random.standard_normal(len(carried))
        residual[row] = np.where(found.rho[row] > 0, sigma[row] * (carried * last_seen + unseen), 0)
        own = likelihood.reconstruction.index_selectivity(name)
        if own is not None:
            selectivity[row] = own[0]
    return FutureIndices(
        series=series,
        past=series.indices[..., None],
        selectivity=selectivity,
        biomass=np.median(evaluation.followed[:, -1], axis=-1, keepdims=True),
        catchability=catchability,
        sigma=sigma,
        rho=found.rho,
        residual=residual,
    )


def _assumed_index(series: Series, evaluation: Evaluation, random: np.random.Generator) -> FutureIndices:
    """An index of exploitable biomass."""
    biomass = evaluation.history.exploitable
    past, catchability = assumed_index.simulate_past(biomass, assumed_index.SIGMA, random)
    typical = np.median(past[None], -1)
    no_cvs = np.full_like(typical, np.nan)
    return FutureIndices(
        series=replace(series, names=(assumed_index.NAME,), units=("",), indices=typical, cvs=no_cvs),
        past=past[None],
        selectivity=np.ones((1, 1, 1)),
        biomass=np.median(biomass[-1:], axis=-1, keepdims=True),
        catchability=catchability[None],
        sigma=np.full((1, 1), assumed_index.SIGMA),
        rho=np.zeros((1, 1)),
        residual=np.zeros((1, 1)),
    )
