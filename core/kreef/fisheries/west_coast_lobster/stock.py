"""The true stock of a block of simulations."""

from collections.abc import Mapping

import numpy as np

from kreef.arrays import Array, Flags, ratio
from kreef.engine.model import Allocation, Batch, Harvest, Measurement, Spawning
from kreef.fisheries.west_coast_lobster import biology, calibrated
from kreef.fisheries.west_coast_lobster.biology import B75, BSP, DYNAMICS, MEASURES
from kreef.fisheries.west_coast_lobster.history import abundance_indices
from kreef.fisheries.west_coast_lobster.monitoring import MONITORING, SERIES
from kreef.fisheries.west_coast_lobster.opening import Opening
from kreef.fisheries.west_coast_lobster.published import AREAS, SECTORS, START_YEAR
from kreef.fisheries.west_coast_lobster.quantities import biomass_quantities, catch_quantities
from kreef.fisheries.west_coast_lobster.settings import WestCoastSettings
from kreef.fisheries.west_coast_lobster.sharing import Sharing
from kreef.fisheries.west_coast_lobster.table import NEARSHORE, OFFSHORE, tac_table

SERIES_AREAS = np.array([AREAS.index(series.area) for series in SERIES])
IS_CPUE = np.array([[index.commercial] for index in MONITORING.indices])


def _in_open_areas(sharing: Sharing, table: Array) -> Array:
    """(sector, area, simulation) with nothing in a closed area, where a monitoring catch would otherwise go too."""
    if sharing.closed_area not in AREAS:
        return table
    kept = np.where(sharing.is_open, table, 0.0)
    return kept * ratio(table.sum(1, keepdims=True), kept.sum(1, keepdims=True))


class WestCoastStock:
    """Each year: recruits enter, the stock is measured, all users fish, and the survivors moult."""

    def __init__(self, settings: WestCoastSettings, opening: Opening, batch: Batch) -> None:
        self._settings = settings
        self._opening = opening
        self._numbers = opening.numbers.copy()

        by_area = (len(AREAS), len(batch.years), len(batch.draw))
        self._measures = np.empty((len(MEASURES), *by_area))
        self._catch = np.empty((len(SECTORS), *by_area))
        self._poached = np.empty(by_area)

    def take(self, year: int, allocation: Allocation, sharing: Sharing) -> Harvest:
        step = year - START_YEAR
        settings = self._settings
        opening = self._opening
        numbers = self._numbers
        biology.enter(numbers, opening.recruits[:, step])
        self._measures[:, :, step] = biology.measure(numbers)
        sought = _in_open_areas(sharing, tac_table(allocation.parts)) * opening.take_factors[:, step, None]
        poaching = settings.poaching * (1 + settings.poaching_trend) ** (step + 1)
        legal = sought.sum(0)
        poached = poaching * opening.poaching_shares
        by_gear = biology.by_gear(legal + poached, opening.trap_share)
        self._escaped, supplied = DYNAMICS.fish(numbers, by_gear)
        self._catch[:, :, step] = sought * supplied
        self._poached[:, step] = poached * supplied
        missed = legal * (1 - supplied)
        bound = {f"Stock cannot supply the TAC, {area}": row for area, row in zip(AREAS, missed > 0.0, strict=True)}
        return Harvest((legal * supplied).sum(0), missed.sum(0), bound)

    def advance(self, year: int) -> None:
        for moult in self._opening.moults[year - START_YEAR]:
            own = moult.simulations
            np.matmul(moult.transition, self._escaped[..., own], out=self._numbers[..., own])

    def measure(self, year: int) -> Measurement:
        step = year - START_YEAR
        opening = self._opening
        abundance = opening.catchability * abundance_indices(self._measures[:, :, step])
        error = np.where(self._has_no_cpue(step), np.nan, opening.errors[:, step])
        return Measurement(np.concatenate([abundance, opening.growth[:, step]]), error)

    def _has_no_cpue(self, step: int) -> Flags:
        """As (series, simulation): whether it is the catch rate of an area in which no commercial sector fished."""
        is_unfished = self._catch[OFFSHORE, :, step] + self._catch[NEARSHORE, :, step] == 0
        return IS_CPUE & is_unfished[SERIES_AREAS]

    def spawning(self, year: int) -> Spawning:
        return Spawning(self._measures[BSP, :, year - START_YEAR].sum(0), calibrated.read().capacity.sum())

    def mean_length(self) -> Array:
        return biology.mean_length(self._numbers)

    def quantities(self, recorded: Mapping[str, Array]) -> dict[str, Array]:
        fishing = catch_quantities(self._catch, self._poached, self._measures[B75])
        return biomass_quantities(self._measures) | fishing | {"recruitment": self._opening.recruits.sum(0)}
