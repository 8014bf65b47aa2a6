"""Age-structured dynamics under Pope's approximation (Johnston and Butterworth 2007, equations 1-10).

Arrays are (area, age, draw). Any axis of an input may have length one, to be shared. The last age is a plus
group. The catch is taken in a pulse at mid-year, and `harvest` is the share of a fully selected age taken.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kreef.arrays import Array, anywhere, ratio

MAX_HARVEST = 0.9  # no cohort loses more than this to fishing in a year


def weigh(weights: Array, numbers: Array) -> Array:
    """The sum over ages of `weights * numbers`, as (area, draw)."""
    if weights.shape[-1] == 1:
        return (weights.swapaxes(1, 2) @ numbers)[:, 0]
    return np.einsum("...an,...an->...n", weights, numbers)


@dataclass(slots=True)
class Fished:
    """A year's fishing, as (area, draw)."""

    harvest: Array
    catch: Array
    exploitable: Array  # at mid-year, with half of the catch taken (equation 10)
    is_supplied: bool  # whether all that was sought was caught, in every area and draw


@dataclass(slots=True)
class Exposed:
    """All that a year's fishing needs of the numbers at age, as (area, draw)."""

    available: Array
    squared: Array  # the sum of w S^2 N, from which follows what the catch takes out of the exploitable biomass


@dataclass(frozen=True)
class _MidYear:
    """The weights of mid-year biomass. Half a year's survival is part of them if it differs by age. If not, it is
    kept apart, so that they can stay shared between draws."""

    selected: Array  # w S
    squared: Array  # w S^2
    survival: Array | float

    @cached_property
    def half_survival(self) -> Array | float:
        return self.survival / 2

    @cached_property
    def both(self) -> Array:
        """As (area, 2, age), for weights that all draws share."""
        return np.stack([self.selected[..., 0], self.squared[..., 0]], axis=1)


@dataclass(frozen=True)
class AgeDynamics:
    mortality: Array  # natural, a year
    spawning_weight: Array  # start-of-year mass times maturity
    catch_weight: Array  # mid-year mass
    selectivity: Array

    @cached_property
    def survival(self) -> Array:
        return np.exp(-self.mortality)

    @cached_property
    def _mid_year(self) -> _MidYear:
        half = np.sqrt(self.survival)
        selected = self.catch_weight * self.selectivity
        survival: Array | float
        if half.shape[1] > 1:
            selected = selected * half
            survival = 1.0
        else:
            survival = half[:, 0]
        return _MidYear(selected, selected * self.selectivity, survival)

    @cached_property
    def max_harvest(self) -> Array:
        return MAX_HARVEST / np.maximum(self.selectivity.max(1), 1e-300)

    def spawning(self, numbers: Array) -> Array:
        """Spawning biomass at the start of the year. Age 0 never spawns (equation 5)."""
        return weigh(self.spawning_weight[:, 1:], numbers[:, 1:])

    def available(self, numbers: Array) -> Array:
        """Selected biomass at mid-year before the catch, so that catch = harvest x available (equation 9)."""
        return weigh(self._mid_year.selected, numbers) * self._mid_year.survival

    def exposed(self, numbers: Array) -> Exposed:
        mid_year = self._mid_year
        if mid_year.selected.shape[-1] > 1:
            return Exposed(self.available(numbers), weigh(mid_year.squared, numbers))
        sums = mid_year.both @ numbers  # one pass over the numbers gives both
        return Exposed(sums[:, 0] * mid_year.survival, sums[:, 1])

    def fish(self, numbers: Array, available: Array, sought: Array) -> Fished:
        return self.take(Exposed(available, weigh(self._mid_year.squared, numbers)), sought)

    def take(self, exposed: Exposed, sought: Array) -> Fished:
        """Take `sought`, or as much of it as `MAX_HARVEST` allows."""
        available = exposed.available
        most = self.max_harvest * available
        is_supplied = np.shape(sought) == most.shape and not anywhere(sought >= most)
        if is_supplied:
            catch = sought
            harvest = sought / available
        else:
            catch = np.minimum(sought, most)
            harvest = ratio(catch, available)
        taken_by_mid_year = harvest * self._mid_year.half_survival * exposed.squared
        return Fished(harvest, catch, available - taken_by_mid_year, is_supplied)

    def surveyed(self, numbers: Array, harvest: Array, selectivity: Array) -> Array:
        """Biomass at mid-year, with half of the catch taken, as a gear with another `selectivity` sees it."""
        mid_year = numbers * np.sqrt(self.survival) * (1 - 0.5 * self.selectivity * harvest[:, None])
        return weigh(self.catch_weight * selectivity, mid_year)

    def survivors(self, numbers: Array, harvest: Array, out: Array | None = None) -> Array:
        """Next year's numbers (equations 2 and 3), in `out` if given. The caller fills in age 0."""
        out = np.empty_like(numbers) if out is None else out
        self.kept(harvest, slice(None, -1), out[:, 1:])
        out[:, 1:] *= numbers[:, :-1]
        out[:, -1] += self.survival[:, -1] * (1 - self.selectivity[:, -1] * harvest) * numbers[:, -1]
        out[:, 0] = 0
        return out

    @cached_property
    def _terms(self) -> Array:
        return np.concatenate([np.ones_like(self.selectivity), -self.selectivity], axis=2)

    def kept(self, harvest: Array, ages: slice = slice(None), out: Array | None = None) -> Array:
        """exp(-M) (1 - S F) for the given ages."""
        if self.survival.shape[1] == 1 and self.selectivity.shape[-1] == 1:  # one small matrix product does it all
            rates = np.empty((len(harvest), 2, harvest.shape[-1]))
            rates[:, :1] = self.survival
            np.multiply(self.survival[:, 0], harvest, out=rates[:, 1])
            return np.matmul(self._terms[:, ages], rates, out=out)
        survival = self.survival[:, ages] if self.survival.shape[1] > 1 else self.survival
        return np.multiply(survival, 1 - self.selectivity[:, ages] * harvest[:, None], out=out)

    def per_recruit(self, harvest: Array) -> Array:
        """Equilibrium numbers at age from one recruit a year in each area. `harvest` is (area, draw)."""
        kept = self.kept(harvest)
        numbers = np.ones_like(kept)
        np.cumprod(kept[:, :-1], axis=1, out=numbers[:, 1:])
        numbers[:, -1] /= 1 - kept[:, -1]
        return numbers
