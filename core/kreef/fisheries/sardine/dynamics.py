"""The processes that the past and the projection share.

Numbers are (coast, age, simulation), for ages 0 to 5+. Year y runs from November of y - 1, when its recruits are
spawned, to November of y, when every fish turns a year older. The catch is taken in May.
"""

import numpy as np
from scipy.special import expit

from kreef.arrays import Array
from kreef.fisheries.sardine import published
from kreef.fisheries.sardine.published import SOUTH, WEST
from kreef.fisheries.sardine.settings import AGES, SardineSettings
from kreef.population.age import AgeDynamics, weigh

GRAM = 1e-6  # t
TRACE = 1e-9  # t: stands in for zero under a logarithm
LOGIT_RANGE = 30  # keeps a share clear of exactly 0 and 1


def _by_age(values: Array) -> Array:
    """A row of ages as (1, age, 1): the same on both coasts and in every simulation."""
    return values[None, :, None]


class Biology:
    def __init__(self, settings: SardineSettings, mortality_factor: float = 1.0) -> None:
        november = GRAM * np.array([0.0] + [settings.mass_at_age[age] for age in AGES])
        midway = (november[1:-1] + november[2:]) / 2  # ages 1 to 4, between one November and the next
        may = np.array([GRAM * settings.recruit_mass, *midway, november[-1]])
        mature = np.arange(len(november)) >= published.AGE_AT_MATURITY
        spawning_mass = np.where(mature, november, 0.0)
        mortality = mortality_factor * np.array(published.MORTALITY)
        selectivity = np.array(published.SELECTIVITY)
        self.ages = AgeDynamics(_by_age(mortality), _by_age(spawning_mass), _by_age(may), _by_age(selectivity))
        self.may_mass_per_recruit = may[0] * np.exp(-mortality[0] / 2)
        self._november = _by_age(november)
        older = [settings.older_movement] * (len(AGES) - 1)
        self._mobility = np.array([0.0, 1.0, *older])[:, None]

    def biomass(self, numbers: Array) -> Array:
        """November biomass (t) of ages 1 and older, as (coast, simulation)."""
        return weigh(self._november, numbers)

    def move(self, numbers: Array, proportion: Array) -> None:
        """Move `proportion` of the west's one-year-olds south, and older fish at their fixed share of that rate."""
        moving = numbers[WEST] * (self._mobility * proportion)
        numbers[WEST] -= moving
        numbers[SOUTH] += moving

    def supply(self, available: Array) -> Array:
        """The most (t) that the directed fishery can take."""
        return self.ages.max_harvest * available


def by_coast(total: Array | float, west_share: Array) -> Array:
    """`total` in two parts, along a new first axis."""
    west = total * west_share
    return np.array([west, total - west])


def west_catch_share(settings: SardineSettings, west_biomass: Array, tac: Array, noise: Array | float) -> Array:
    """The share p of a single TAC that is sought in the west.

    logit p = slope x ln(last November's west biomass / TAC / even ratio) + sigma x noise
    """
    plenty = np.maximum(west_biomass, TRACE) / np.maximum(tac * settings.even_catch_ratio, TRACE)
    logit = settings.catch_split_slope * np.log(plenty) + settings.catch_split_sigma * noise
    return expit(logit.clip(-LOGIT_RANGE, LOGIT_RANGE))


def spill(sought: Array, supply: Array) -> Array:
    """The catch (t) by coast of a fleet that takes from one coast what the other cannot supply."""
    lacking = np.maximum(sought - supply, 0)
    return np.minimum(sought + lacking[::-1], supply)
