"""Stock-recruit curves, as a share of unfished recruitment, and their residuals."""

import numpy as np

from kreef.arrays import Array


def beverton_holt(depletion: Array, steepness: Array | float) -> Array:
    """R / R0 = 4 h d / (1 - h + (5 h - 1) d), where d is spawning biomass over K."""
    return 4 * steepness * depletion / np.maximum(1 - steepness + (5 * steepness - 1) * depletion, 1e-300)


class BevertonHolt:
    """The same curve as R / R0 = B / (a + b B) of spawning biomass B, for a stock that meets it year after year."""

    def __init__(self, capacity: Array, steepness: Array) -> None:
        self._a = np.maximum(capacity * (1 - steepness) / (4 * steepness), 1e-300)
        self._b = (5 * steepness - 1) / (4 * steepness)

    def share(self, spawning: Array) -> Array:
        return spawning / (self._a + self._b * spawning)


def beverton_holt_equilibrium(spawning_ratio: Array, steepness: Array | float) -> Array:
    """R / R0 at equilibrium, where spawning biomass per recruit is `spawning_ratio` of its unfished value."""
    return np.maximum((4 * steepness * spawning_ratio - 1 + steepness) / ((5 * steepness - 1) * spawning_ratio), 0)


def correlated(innovations: Array, correlation: Array | float, last: Array | float = 0.0) -> Array:
    """r[y] = rho r[y-1] + sqrt(1 - rho^2) e[y] down the first axis, following on from `last`."""
    residuals = np.sqrt(1 - correlation**2) * innovations
    if np.any(correlation):
        for row in residuals:
            row += correlation * last
            last = row
    return residuals


def _ricker_rate(steepness: Array | float, shape: Array | float) -> Array:
    """ln of the recruits per spawner at the origin, relative to the unfished stock's."""
    return np.log(5 * steepness) / (1 - 0.2**shape)


class ModifiedRicker:
    """R / R0 = d exp(k (1 - d^g)), with k = ln(5 h) / (1 - 0.2^g), where d is spawning biomass over K.

    This is R = a B exp(-b B^g), passing through R0 at K and h R0 at 0.2 K. At shape g = 1 it is Ricker's own
    curve. The steepness h must be above 0.2, and may be above 1.
    """

    def __init__(self, steepness: Array | float, shape: Array | float) -> None:
        self._rate = _ricker_rate(steepness, shape)
        self._shape = shape

    def share(self, depletion: Array) -> Array:
        return depletion * np.exp(self._rate * (1 - depletion**self._shape))


def modified_ricker_equilibrium(spawning_ratio: Array, steepness: Array | float, shape: Array | float) -> Array:
    """R / R0 at equilibrium, where spawning biomass per recruit is `spawning_ratio` of its unfished value."""
    depletion = np.maximum(1 + np.log(spawning_ratio) / _ricker_rate(steepness, shape), 0) ** (1 / shape)
    return depletion / spawning_ratio
