"""Sex- and size-structured dynamics: a pulse of fishing by several gears, then natural deaths, then a moult.

Numbers are (area, sex, size, simulation). Size classes are equally wide, and the last is a plus group.
"""

from dataclasses import dataclass
from functools import cached_property
from math import ceil

import numpy as np

from kreef.arrays import Array, anywhere
from kreef.population.age import MAX_HARVEST


def weigh(weights: Array, numbers: Array) -> Array:
    """The sum over sex and size of `weights * numbers`. (measure, sex, size) gives (area, measure, simulation)."""
    return weights.reshape(len(weights), -1) @ numbers.reshape(len(numbers), -1, numbers.shape[-1])


def grow(numbers: Array, classes: Array) -> Array:
    """Numbers after a moult whose mean increment is `classes` size classes. Nothing shrinks, and none is lost.

    At 1.3, 70% move up one class and 30% two, so that the mean is exact below the plus group.
    """
    grown = numbers.copy()
    for done in range(min(ceil(classes.max()), numbers.shape[2] - 1)):
        movers = numbers[:, :, : -done - 1] * np.clip(classes[:, :, : -done - 1] - done, 0, 1)
        grown[:, :, done:-1] -= movers
        grown[:, :, done + 1 :] += movers
    return grown


@dataclass(frozen=True)
class SizeDynamics:
    width: float  # of a size class, in the unit of the increments
    survival: Array  # from natural deaths, a year: (sex,)
    weight: Array  # (sex, size)
    selectivity: Array  # of what is kept: (gear, sex, size)

    @cached_property
    def _selected_weight(self) -> Array:
        return self.weight * self.selectivity

    @cached_property
    def _peak(self) -> Array:
        """Each gear's highest selectivity."""
        return self.selectivity.max((1, 2))

    def available(self, numbers: Array) -> Array:
        """The biomass that each gear selects, as (area, gear, simulation)."""
        return weigh(self._selected_weight, numbers)

    def harvest(self, rates: Array) -> Array:
        """The share of each class taken, `sum over gears of rate x selectivity`. `rates` is (area, gear, sim)."""
        by_class = self.selectivity.reshape(len(self.selectivity), -1).T @ rates
        return by_class.reshape(len(rates), *self.weight.shape, -1)

    def fish(self, numbers: Array, sought: Array) -> tuple[Array, Array]:
        """Take the mass `sought`, as (area, gear, simulation): the numbers left, and the share of it supplied.

        The share is (area, simulation). It is exactly 1 unless a class would lose more than `MAX_HARVEST`,
        when every gear in the area is cut back alike.
        """
        rates = sought / np.maximum(self.available(numbers), 1e-200)
        at_most = self._peak @ rates
        supplied = np.ones_like(at_most)
        if anywhere(at_most > MAX_HARVEST):
            supplied = MAX_HARVEST / np.maximum(self.harvest(rates).max((1, 2)), MAX_HARVEST)
            rates *= supplied[:, None]
        caught = self.harvest(rates)
        caught *= numbers
        return np.subtract(numbers, caught, out=caught), supplied

    def advance(self, numbers: Array, increments: Array) -> Array:
        """Next year's numbers before recruitment. `increments` is the mean growth of each class."""
        return grow(numbers * self.survival[:, None, None], increments / self.width)

    def transition(self, increments: Array) -> Array:
        """`advance` as a matrix for each area and sex, (area, sex, to, from), given one simulation's `increments`."""
        areas, sexes, sizes, _ = increments.shape
        return self.advance(np.broadcast_to(np.eye(sizes), (areas, sexes, sizes, sizes)), increments)

    def equilibrium(self, recruits: Array, rates: Array, increments: Array) -> Array:
        """The numbers N, recruits included, for which `N = advance(N (1 - harvest)) + recruits`.

        `recruits` and `increments` are shaped as numbers, and `rates` is (area, gear), for one simulation.
        """
        identity = np.eye(recruits.shape[2])
        kept = identity * (1 - self.harvest(rates[..., None]))
        return np.linalg.solve(identity - self.advance(kept, increments), recruits).astype(float)
