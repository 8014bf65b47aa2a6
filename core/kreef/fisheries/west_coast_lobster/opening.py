"""All of a block's projection that no CMP changes."""

from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from kreef.arrays import Array
from kreef.engine.model import Batch
from kreef.engine.stress import Stress
from kreef.fisheries.west_coast_lobster import biology, published
from kreef.fisheries.west_coast_lobster.assumed import RECRUIT_AGE
from kreef.fisheries.west_coast_lobster.history import Past, standard_errors
from kreef.fisheries.west_coast_lobster.monitoring import SERIES
from kreef.fisheries.west_coast_lobster.published import AREAS, SECTORS, START_YEAR
from kreef.fisheries.west_coast_lobster.scenarios import future_knots
from kreef.fisheries.west_coast_lobster.settings import WestCoastSettings


def observation_errors(settings: WestCoastSettings, standard: Array) -> Array:
    """The errors that follow from standard normal ones. Both are (series, year, simulation)."""
    limit = settings.residual_limit
    if limit is not None:
        standard = np.clip(standard, -limit, limit)
    sigma = np.array([settings.index_sigma[series.name] for series in SERIES])
    return sigma[:, None, None] * standard


@dataclass(frozen=True)
class Moult:
    """A year's natural deaths and growth, for neighbouring simulations that grow alike."""

    simulations: slice
    transition: Array  # (area, sex, to, from)


@lru_cache(maxsize=128)
def _transition(growth: tuple[float, ...], mortality: float) -> Array:
    """`growth` is by area. The scenarios have a few dozen different ones in all their years."""
    dynamics = replace(biology.DYNAMICS, survival=biology.DYNAMICS.survival**mortality)
    return dynamics.transition(biology.increments(np.array(growth)[:, None]))


def _moults(growth: Array, mortality: float) -> list[Moult]:
    """From a year's growth, as (area, simulation)."""
    differs_from_last = (growth[:, 1:] != growth[:, :-1]).any(0)
    edges = [0, *(np.flatnonzero(differs_from_last) + 1).tolist(), growth.shape[1]]
    moults = []
    for first, stop in pairwise(edges):
        moults.append(Moult(slice(first, stop), _transition(tuple(growth[:, first].tolist()), mortality)))
    return moults


class Opening:
    """Runs share it, so nothing may write in its arrays."""

    def __init__(self, settings: WestCoastSettings, past: Past, batch: Batch, stress: Stress) -> None:
        self._settings = settings
        self._past = past
        self._batch = batch
        hypotheses = past.hypotheses.select(batch.draw)
        self.numbers = past.numbers.take(batch.draw, -1)
        self.growth = hypotheses.growth(batch.years)
        self.moults = [_moults(year, stress.mortality) for year in self.growth.swapaxes(0, 1)]
        spell = np.array([[stress.recruitment_factor(year - RECRUIT_AGE, START_YEAR)] for year in batch.years])
        self.recruits = hypotheses.recruits(batch.years, self._deviates()) * spell
        self.take_factors = np.array([self._take_factor(sector) for sector in SECTORS])
        self.poaching_shares = published.shares(settings.poaching_split)
        self.trap_share = published.column(settings.trap_share)
        self.catchability = past.catchability(batch.draw)
        self.errors = observation_errors(settings, standard_errors(batch.streams))

    def _deviates(self) -> Array | None:
        """Of the year classes at each knot. That of 2005 has already shaped the draw's past."""
        if self._settings.deterministic_recruitment:
            return None
        batch = self._batch
        later = [batch.streams.normal(f"recruitment:{area}", future_knots(batch.years) - 1) for area in AREAS]
        return np.concatenate([self._past.deviates[..., batch.draw], later], axis=1)

    def _take_factor(self, sector: str) -> Array:
        """Take over allocation, `(1 + bias) exp(sigma z - sigma^2 / 2)`, as (year, simulation)."""
        settings = self._settings
        batch = self._batch
        mean = 1 + settings.implementation_bias[sector]
        if sector == "relief":
            mean *= settings.relief_overrun
        sigma = settings.implementation_sigma[sector]
        if sigma:
            return mean * np.exp(sigma * batch.streams.normal(f"implementation:{sector}") - sigma**2 / 2)
        return np.full((len(batch.years), len(batch.draw)), mean)
