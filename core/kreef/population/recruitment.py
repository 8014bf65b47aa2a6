"""Stock-recruit curves, as a share of unfished recruitment, and their residuals."""

import numpy as np

from kreef.arrays import Array


def beverton_holt(depletion: Array, steepness: Array | float) -> Array:
    """R / R0 = 4 h d / (1 - h + (5 h - 1) d), where d is spawning biomass over K."""
    return 4 * steepness * depletion / np.maximum(1 - steepness + (5 * steepness - 1) * depletion, 1e-300)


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
