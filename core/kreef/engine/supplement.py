"""Simulating the series that a formula reads beside the indices. One that it does not read costs nothing."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from kreef.arrays import Array
from kreef.engine.fishery import Fishery
from kreef.engine.futures import Futures
from kreef.engine.model import Batch, Stock
from kreef.engine.stress import NO_STRESS
from kreef.population.recruitment import correlated
from kreef.rules.supplement import BIOMASS, CATCH, DEPLETION, ESTIMATES, LENGTH, Supplement
from kreef.settings import validate
from kreef.statistics.reporting import Reporting

QUANTITY_OF = {CATCH: "catch", BIOMASS: "bsp", DEPLETION: "bsp_depletion"}
PAST_LENGTHS = 15  # no model keeps past lengths, so this many years take that of the stock at the start
TYPICAL_SIMULATIONS = 100


def lognormal(normal: Array, cv: float) -> Array:
    """Factors with a mean of 1 and that CV, from standard normal draws."""
    variance = np.log(1 + cv**2)
    return np.exp(np.sqrt(variance) * normal - variance / 2)


def _true_past(name: str, futures: Futures, batch: Batch, stock: Stock) -> Array:
    """As (year, simulation), from the fishery's first year."""
    fishery = futures.fishery
    if name != LENGTH:
        return futures.past(QUANTITY_OF[name], fishery.first_year, fishery.start_year - 1, batch.draw)
    past = np.full((fishery.start_year - fishery.first_year, len(batch.draw)), np.nan)
    past[-PAST_LENGTHS:] = stock.mean_length()
    return past


def _errors(name: str, rule: Any, batch: Batch, rows: int) -> Array:
    """What the truth is multiplied by, as (year, simulation)."""
    if name == LENGTH:
        return lognormal(batch.streams.normal("mean length", rows), rule.length_cv)
    if name in ESTIMATES:
        normal = batch.streams.normal("estimate", rows + 1)
        persistent = correlated(normal[1:], rule.estimate_rho, last=normal[0])
        return (1 + rule.estimate_bias) * lognormal(persistent, rule.estimate_cv)
    return np.ones((rows, 1))


class Supplier:
    """Keeps a batch's further series up to date. `rule` holds the sizes of their errors."""

    def __init__(self, names: Sequence[str], rule: Any, futures: Futures, batch: Batch, stock: Stock) -> None:
        self._stock = stock
        self._first_year = futures.fishery.first_year
        rows = batch.years.stop - self._first_year
        self._errors = {name: _errors(name, rule, batch, rows) for name in names}
        self._values = {name: np.full((rows, len(batch.draw)), np.nan) for name in names}
        for name in names:
            past = _true_past(name, futures, batch, stock)
            self._values[name][: len(past)] = past * self._errors[name][: len(past)]
        self.supplement = Supplement(self._values)

    def _observe(self, name: str, year: int, truth: Array) -> None:
        if name in self._values:
            row = year - self._first_year
            self._values[name][row] = truth * self._errors[name][row]

    def sample_catch(self, year: int, sought: Array) -> None:
        """Before the catch is taken. Where nothing is fished, nothing is measured."""
        if LENGTH in self._values:
            self._observe(LENGTH, year, np.where(sought > 0, self._stock.mean_length(), np.nan))

    def close_year(self, year: int, catch: Array) -> None:
        self._observe(CATCH, year, catch)
        if BIOMASS in self._values or DEPLETION in self._values:
            spawning = self._stock.spawning(year)
            self._observe(BIOMASS, year, spawning.biomass)
            self._observe(DEPLETION, year, spawning.biomass / spawning.unfished)


@lru_cache(maxsize=8)
def typical_further(fishery: Fishery, settings: Reporting | None = None) -> dict[str, Array]:
    """The past of each further series as (year, 1): its median over the reference set, without error."""
    settings = settings or validate(fishery.settings_model, {})
    futures = Futures(fishery, settings, fishery.scenarios(settings), seed=1, simulations=TYPICAL_SIMULATIONS)
    batch = futures.batches[0]
    stock = futures.model.start(batch, NO_STRESS)
    pasts = {name: _true_past(name, futures, batch, stock) for name in fishery.further_series}
    return {name: np.median(past, -1, keepdims=True) for name, past in pasts.items()}
