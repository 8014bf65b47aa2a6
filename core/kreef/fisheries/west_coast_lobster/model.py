"""The operating model: five separate stocks, each by sex and size."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from kreef.arrays import Array, ratio
from kreef.engine.model import Allocation, Batch, Harvest, Measurement
from kreef.engine.stress import Stress
from kreef.fisheries.west_coast_lobster import biology, published, recent, reconstruction
from kreef.fisheries.west_coast_lobster.biology import B75, BSP, DYNAMICS, MEASURES, RECRUIT_AGE
from kreef.fisheries.west_coast_lobster.monitoring import ABUNDANCE, MONITORING, SERIES
from kreef.fisheries.west_coast_lobster.past import YEARS, abundance_indices, build_past, standard_errors
from kreef.fisheries.west_coast_lobster.published import AREAS, SECTORS, START_YEAR
from kreef.fisheries.west_coast_lobster.reference_set import future_knots
from kreef.fisheries.west_coast_lobster.settings import WestCoastSettings
from kreef.fisheries.west_coast_lobster.table import named, tac_table, with_total

BMSY_DEPLETION = 0.4  # Bsp/K at the stand-in for Bmsy
FIRST_CATCH_YEAR = 2006


def biomass_quantities(measures: Array) -> dict[str, Array]:
    """From (measure, area, year, simulation)."""
    depletion = measures[BSP].sum(0) / reconstruction.read().capacity.sum()
    quantities = {"bsp_depletion": depletion, "b_bmsy": depletion / BMSY_DEPLETION}
    for name, by_area in zip(MEASURES[: BSP + 1], measures, strict=False):
        quantities |= with_total(name, by_area)
    return quantities


def catch_quantities(catch: Array, poached: Array, b75: Array) -> dict[str, Array]:
    """From the legal catch as (sector, area, year, simulation), and poaching and B75 without the sector axis."""
    legal, poaching = catch.sum((0, 1)), poached.sum(0)
    at_reference = (reconstruction.read().reference_rate[:, None] * b75).sum(0)
    fishing = ratio(legal + poaching, at_reference)
    return named("catch", catch) | {"catch": legal, "poaching": poaching, "f_fmsy": fishing}


def _up_to_2010(recent_rows: Array) -> Array:
    """(year, draw) rows that end in 2010, with the years before them not known."""
    return np.vstack([np.full((len(YEARS) - len(recent_rows), recent_rows.shape[1]), np.nan), recent_rows])


class WestCoastModel:
    def __init__(self, settings: WestCoastSettings) -> None:
        self.settings = settings
        self.past = build_past(settings.reference_set, settings.deterministic_recruitment, settings.relief_overrun)

    def errors(self, standard: Array) -> Array:
        """Observation errors from standard normal ones, as (series, year, simulation)."""
        limit = self.settings.residual_limit
        sigma = np.array([self.settings.index_sigma[series.name] for series in SERIES])[:, None, None]
        return sigma * (standard if limit is None else np.clip(standard, -limit, limit))

    def _past_indices(self) -> dict[str, Array]:
        past, split = self.past, len(ABUNDANCE)
        errors, catchability = self.errors(past.errors), past.catchability(np.arange(past.numbers.shape[-1]))
        abundance = catchability[:, None] * abundance_indices(past.measures) * np.exp(errors[:split])
        growth = past.hypotheses.growth(recent.YEARS) + errors[split:, -len(recent.YEARS) :]
        observed = [*abundance, *map(_up_to_2010, growth)]
        return {index.quantity: rows for index, rows in zip(MONITORING.indices, observed, strict=True)}

    @cached_property
    def history(self) -> dict[str, Array]:
        past, known = self.past, slice(FIRST_CATCH_YEAR - START_YEAR, None)
        supplied = past.supplied[:, known]
        catch = recent.catches(self.settings.relief_overrun)[:, :, known] * supplied
        lately = catch_quantities(catch, recent.POACHED[:, None] * supplied, past.measures[B75, :, known])
        deviates = None if self.settings.deterministic_recruitment else past.deviates
        lately["recruitment"] = past.hypotheses.recruits(recent.YEARS, deviates).sum(0)
        padded = {name: _up_to_2010(rows) for name, rows in lately.items()}
        return biomass_quantities(past.measures) | self._past_indices() | padded

    def start(self, batch: Batch, stress: Stress) -> "WestCoastStock":
        return WestCoastStock(self, batch, stress)


class WestCoastStock:
    """Each year: recruits enter, the stock is measured, all users fish, and the survivors moult."""

    def __init__(self, model: WestCoastModel, batch: Batch, stress: Stress) -> None:
        self._model, self._batch, self._settings = model, batch, model.settings
        self._hypotheses = model.past.hypotheses.select(batch.draw)
        self._dynamics = replace(DYNAMICS, survival=DYNAMICS.survival**stress.mortality)
        self._numbers = model.past.numbers[..., batch.draw]
        self._growth = self._hypotheses.growth(batch.years)
        spell = np.array([[stress.recruitment_factor(year - RECRUIT_AGE, START_YEAR)] for year in batch.years])
        self._recruits = self._hypotheses.recruits(batch.years, self._deviates()) * spell
        self._take_factors = np.array([self._take_factor(sector) for sector in SECTORS])
        self._catchability = model.past.catchability(batch.draw)
        self._errors = model.errors(standard_errors(batch.streams))

        by_area = (len(AREAS), len(batch.years), len(batch.draw))
        self._measures, self._catch = np.empty((len(MEASURES), *by_area)), np.empty((len(SECTORS), *by_area))
        self._poached = np.empty(by_area)

    def _deviates(self) -> Array | None:
        """Of the year classes at each knot. That of 2005 has already shaped the draw's past."""
        if self._settings.deterministic_recruitment:
            return None
        batch = self._batch
        later = [batch.streams.normal(f"recruitment:{area}", future_knots(batch.years) - 1) for area in AREAS]
        return np.concatenate([self._model.past.deviates[..., batch.draw], later], axis=1)

    def _take_factor(self, sector: str) -> Array:
        """Take over allocation, `(1 + bias) exp(sigma z - sigma^2 / 2)`, as (year, simulation)."""
        settings, batch = self._settings, self._batch
        mean = (1 + settings.implementation_bias[sector]) * (settings.relief_overrun if sector == "relief" else 1)
        if sigma := settings.implementation_sigma[sector]:
            return mean * np.exp(sigma * batch.streams.normal(f"implementation:{sector}") - sigma**2 / 2)
        return np.full((len(batch.years), len(batch.draw)), mean)

    def take(self, year: int, allocation: Allocation, sharing: Any) -> Harvest:
        step, settings = year - START_YEAR, self._settings
        numbers = self._numbers + biology.entering(self._recruits[:, step])
        self._measures[:, :, step] = biology.measure(numbers)
        sought = tac_table(allocation.parts) * self._take_factors[:, step, None]
        poaching = settings.poaching * (1 + settings.poaching_trend) ** (step + 1)
        legal, poached = sought.sum(0), poaching * published.shares(settings.poaching_split)
        by_gear = biology.by_gear(legal + poached, published.column(settings.trap_share))
        self._numbers, supplied = self._dynamics.fish(numbers, by_gear)
        self._catch[:, :, step], self._poached[:, step] = sought * supplied, poached * supplied
        missed = legal * (1 - supplied)
        bound = {f"Stock cannot supply the TAC, {area}": row > 0 for area, row in zip(AREAS, missed, strict=True)}
        return Harvest((legal * supplied).sum(0), missed.sum(0), bound)

    def advance(self, year: int) -> None:
        self._numbers = self._dynamics.advance(self._numbers, biology.increments(self._growth[:, year - START_YEAR]))

    def measure(self, year: int) -> Measurement:
        step = year - START_YEAR
        abundance = self._catchability * abundance_indices(self._measures[:, :, step])
        return Measurement(np.vstack([abundance, self._growth[:, step]]), self._errors[:, step])

    def quantities(self, recorded: Mapping[str, Array]) -> dict[str, Array]:
        fishing = catch_quantities(self._catch, self._poached, self._measures[B75])
        return biomass_quantities(self._measures) | fishing | {"recruitment": self._recruits.sum(0)}
