"""The operating model: five separate stocks, each by sex and size."""

from functools import cached_property, lru_cache

import numpy as np

from kreef.arrays import Array
from kreef.engine.model import KEPT_OPENINGS, Batch
from kreef.engine.stress import Stress
from kreef.fisheries.west_coast_lobster import recent
from kreef.fisheries.west_coast_lobster.biology import B75
from kreef.fisheries.west_coast_lobster.history import YEARS, abundance_indices, build_past
from kreef.fisheries.west_coast_lobster.monitoring import ABUNDANCE, MONITORING
from kreef.fisheries.west_coast_lobster.opening import Opening, observation_errors
from kreef.fisheries.west_coast_lobster.published import FIRST_CATCH_YEAR, START_YEAR
from kreef.fisheries.west_coast_lobster.quantities import biomass_quantities, catch_quantities
from kreef.fisheries.west_coast_lobster.settings import WestCoastSettings
from kreef.fisheries.west_coast_lobster.stock import WestCoastStock


def _up_to_2010(recent_rows: Array) -> Array:
    """(year, draw) rows that end in 2010, with the years before them not known."""
    years, draws = recent_rows.shape
    unknown = np.full((len(YEARS) - years, draws), np.nan)
    return np.vstack([unknown, recent_rows])


class WestCoastModel:
    def __init__(self, settings: WestCoastSettings) -> None:
        self.settings = settings
        self.past = build_past(settings.reference_set, settings.deterministic_recruitment, settings.relief_overrun)

    def _past_indices(self) -> dict[str, Array]:
        past = self.past
        first_growth = len(ABUNDANCE)
        errors = observation_errors(self.settings, past.errors)
        catchability = past.catchability(np.arange(past.numbers.shape[-1]))
        abundance = catchability[:, None] * abundance_indices(past.measures) * np.exp(errors[:first_growth])
        growth = past.hypotheses.growth(recent.YEARS) + errors[first_growth:, -len(recent.YEARS) :]
        observed = [*abundance, *map(_up_to_2010, growth)]
        return {index.quantity: rows for index, rows in zip(MONITORING.indices, observed, strict=True)}

    @cached_property
    def history(self) -> dict[str, Array]:
        past = self.past
        known = slice(FIRST_CATCH_YEAR - START_YEAR, None)
        supplied = past.supplied[:, known]
        catch = recent.catches(self.settings.relief_overrun)[:, :, known] * supplied
        lately = catch_quantities(catch, recent.POACHED[:, None] * supplied, past.measures[B75, :, known])
        deviates = None if self.settings.deterministic_recruitment else past.deviates
        lately["recruitment"] = past.hypotheses.recruits(recent.YEARS, deviates).sum(0)
        padded = {name: _up_to_2010(rows) for name, rows in lately.items()}
        return biomass_quantities(past.measures) | self._past_indices() | padded

    def start(self, batch: Batch, stress: Stress) -> WestCoastStock:
        return WestCoastStock(self.settings, _opening(self, batch, stress), batch)


@lru_cache(maxsize=KEPT_OPENINGS)
def _opening(model: WestCoastModel, batch: Batch, stress: Stress) -> Opening:
    return Opening(model.settings, model.past, batch, stress)
