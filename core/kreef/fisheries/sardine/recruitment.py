"""Hockey-stick recruitment under each stock hypothesis, fitted to each draw's history."""

from dataclasses import dataclass, fields

import numpy as np

from kreef.arrays import Array, Integers, ratio
from kreef.engine.streams import Streams
from kreef.fisheries.sardine.history import History
from kreef.fisheries.sardine.published import AGE_AT_MATURITY, SOUTH, WEST
from kreef.population.recruitment import correlated

HINGES = np.linspace(0, 1, 41)[:, None, None, None]  # those tried, from the least to the most past ln spawners
LEAST_SPAWNERS = 1.0  # t


@dataclass(frozen=True)
class HockeyStick:
    """R = plateau x min(spawners / hinge, 1) x exp(residual). Arrays are (coast, draw).

    A single stock is held in the west's row, and the south's has a plateau of zero.
    """

    plateau: Array  # median recruits above the hinge
    hinge: Array  # t
    sigma: Array
    rho: Array  # serial correlation of the residuals
    last_residual: Array
    coast_correlation: Array  # between the two coasts' residuals; the same in both rows

    def median(self, spawners: Array) -> Array:
        return self.plateau * np.minimum(spawners / self.hinge, 1)

    def residuals(self, streams: Streams) -> Array:
        """Future residuals as (year, coast, simulation), following on from the last one."""
        west = streams.normal("recruitment:west")
        own = streams.normal("recruitment:south")
        link = self.coast_correlation[WEST]
        noise = np.stack([west, link * west + np.sqrt(1 - link**2) * own], axis=1)
        return correlated(self.sigma * noise, self.rho, self.last_residual)


def effective_spawners(spawning: Array, south_share: Array) -> Array:
    """The spawners (t) behind each coast's recruits, when `south_share` of the south's count for the west instead."""
    crossing = south_share * spawning[SOUTH]
    return np.array([spawning[WEST] + crossing, spawning[SOUTH] - crossing])


def _correlation(first: Array, second: Array) -> Array:
    """Of two series of mean zero, down the year axis, which is the last but one."""
    products = (first * second).sum(-2)
    spread = np.sqrt((first**2).sum(-2) * (second**2).sum(-2))
    return np.clip(ratio(products, spread), -1, 1)


def _best_hinge(x: Array, y: Array) -> Array:
    hinges = x.min(1, keepdims=True) + HINGES * np.ptp(x, axis=1, keepdims=True)
    levels = y - np.minimum(x - hinges, 0)
    best = levels.var(2, keepdims=True).argmin(0, keepdims=True)
    return np.take_along_axis(hinges, best, 0)[0]


def fit_hockey_stick(spawners: Array, recruits: Array, hinge: Array | None = None) -> HockeyStick:
    """Least squares on ln recruits. Both series are (coast, year, draw).

    `hinge` (t) is (coast, 1, draw). Without one, it is the best within the range of the spawners.
    """
    x = np.log(np.maximum(spawners, LEAST_SPAWNERS))
    y = np.log(recruits)
    bend = _best_hinge(x, y) if hinge is None else np.log(np.maximum(hinge, LEAST_SPAWNERS))
    levels = y - np.minimum(x - bend, 0)
    residuals = levels - levels.mean(1, keepdims=True)
    return HockeyStick(
        plateau=np.exp(levels.mean(1)),
        hinge=np.exp(bend[:, 0]),
        sigma=residuals.std(1),
        rho=_correlation(residuals[:, 1:], residuals[:, :-1]),
        last_residual=residuals[:, -1],
        coast_correlation=_correlation(residuals, residuals[::-1]),
    )


def fit_hypotheses(history: History, hinge: float | None) -> list[HockeyStick]:
    """The curves of a single stock, of separate sub-stocks and of sub-stocks with shared spawners.

    Each stock has the share of `hinge` (t) that it had of past spawners. Without a hinge, each stock's is fitted.
    The first Novembers are left out: until a fitted cohort matures, all the spawners are the assumed starting state.
    """
    parents = slice(AGE_AT_MATURITY, -1)
    spawning = history.spawning[:, parents]
    recruits = history.recruits[:, AGE_AT_MATURITY + 1 :]
    total = spawning.sum(0)

    def fit(spawners: Array, young: Array) -> HockeyStick:
        share = spawners.mean(1, keepdims=True) / total.mean(0)
        return fit_hockey_stick(spawners, young, None if hinge is None else hinge * share)

    single = fit(np.stack([total] * 2), np.stack([recruits.sum(0)] * 2))
    single.plateau[SOUTH] = 0
    shared = effective_spawners(spawning, history.south_spawners[parents])
    return [single, fit(spawning, recruits), fit(shared, recruits)]


def select(curves: list[HockeyStick], hypothesis: Integers, draw: Integers) -> HockeyStick:
    """Each simulation's own curve."""
    own = {}
    for field in fields(HockeyStick):
        by_hypothesis = np.stack([getattr(curve, field.name) for curve in curves], axis=1)
        own[field.name] = np.ascontiguousarray(by_hypothesis[:, hypothesis, draw])
    return HockeyStick(**own)
