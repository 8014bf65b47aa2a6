"""The proportion of the west's one-year-olds that moves south each November. Series are (year, simulation)."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit

from kreef.arrays import Array, as_slice, ratio
from kreef.engine.streams import Streams
from kreef.fisheries.sardine import published
from kreef.fisheries.sardine.history import RECENT, resample
from kreef.fisheries.sardine.published import SOUTH, WEST
from kreef.fisheries.sardine.settings import SardineSettings
from kreef.population.recruitment import correlated

EDGE = 0.001  # MoveA takes a past proportion as at least this far from 0 and 1, which have no logit
MAX_RHO = 0.99


def autoregression(logits: Array) -> tuple[Array, Array]:
    """MoveA's rho and sigma, from the past logits x of n years. Each sum is over the n - 1 pairs of years.

    rho = sum(x[y] x[y+1]) / sum(x[y]^2), held within +-0.99; sigma^2 = sum((x[y+1] - rho x[y])^2) / n
    """
    earlier = logits[:-1]
    later = logits[1:]
    rho = np.clip(ratio((earlier * later).sum(0), (earlier**2).sum(0)), -MAX_RHO, MAX_RHO)
    return rho, np.sqrt(((later - rho * earlier) ** 2).sum(0) / len(logits))


def autocorrelated(past: Array, noise: Array) -> Array:
    """MoveA: x[y] = rho x[y-1] + sqrt(1 - rho^2) sigma noise[y], where x is the logit. It has no mean term."""
    logits = logit(np.clip(past, EDGE, 1 - EDGE))
    rho, sigma = autoregression(logits)
    return expit(correlated(sigma * noise, rho, logits[-1]))


def regimes(settings: SardineSettings, start: Array, uniform: Array) -> Array:
    """MoveE before its noise: a steady rise or fall from `start`, within the low and high proportions.

    The first year's direction is a toss of a coin. Each later year it switches with a chance of 1 / regime length.
    """
    flips = np.where(uniform < 1 / settings.regime_years, -1.0, 1.0)
    flips[0] = np.where(uniform[0] < 0.5, -1.0, 1.0)
    levels = settings.regime_step * flips.cumprod(0)
    for row in levels:
        start = np.clip(start + row, settings.move_low["MoveE"], settings.move_high["MoveE"], out=row)
    return levels


def curve(covariate: Array, low: float, high: float, levels_off: float) -> Array:
    """MoveB, D1, D2 and N before their noise: a straight line from `low` at zero to `high`, and level after that."""
    return low + (high - low) * np.minimum(covariate / levels_off, 1)


def with_noise(proportion: Array, odds_factor: Array) -> Array:
    """The proportion whose odds are `odds_factor` times as high. 0 and 1 stay as they are."""
    raised = proportion * odds_factor
    return raised / (raised + (1 - proportion))


class Movement:
    """Each simulation's movement under its own hypothesis. One with none of them has no movement."""

    def __init__(self, settings: SardineSettings, hypothesis: NDArray[np.str_], past: Array, streams: Streams) -> None:
        self._settings = settings
        self._columns = {}
        for name in np.unique(hypothesis).tolist():
            self._columns[name] = as_slice(np.flatnonzero(hypothesis == name).tolist())
        noise = streams.normal("movement")
        self._odds = np.exp(settings.move_sigma * noise)
        self._known = np.zeros_like(noise)  # what does not depend on the stock, and so is known from the start
        for name, own in self._columns.items():
            if name == "MoveR":
                self._known[:, own] = resample(past[RECENT, own], streams.uniform("movement year")[:, own])
            elif name == "MoveA":
                since = settings.move_a_from - published.FIRST_YEAR
                self._known[:, own] = autocorrelated(past[since:, own], noise[:, own])
            elif name == "MoveE":
                start = past[published.SWITCH_YEARS[-1] - published.FIRST_YEAR :, own].mean(0)
                levels = regimes(settings, start, streams.uniform("movement regime")[:, own])
                self._known[:, own] = with_noise(levels, self._odds[:, own])

    def proportion(self, step: int, last_biomass: Array, west_biomass: Array, south_spawners: Array) -> Array:
        """Given last November's biomass by coast and share of southern spawners, and the west's biomass just now."""
        settings = self._settings
        proportion = self._known[step].copy()

        def follow(name: str, covariate: Array, levels_off: float) -> None:
            if name in self._columns:
                own = self._columns[name]
                expected = curve(covariate[own], settings.move_low[name], settings.move_high[name], levels_off)
                proportion[own] = with_noise(expected, self._odds[step, own])

        south_over_west = last_biomass[SOUTH] / np.maximum(last_biomass[WEST], 1e-200)
        follow("MoveB", south_over_west, settings.move_b_ratio)
        follow("MoveD1", last_biomass[WEST], settings.move_d_biomass)
        follow("MoveD2", west_biomass, settings.move_d_biomass)
        follow("MoveN", south_spawners, settings.move_n_share)
        return proportion
