"""The two species by sex and age.

Numbers are (group, age, draw), in millions, so that numbers times grams is in tonnes. The four groups are
paradoxus males and females, then capensis males and females.
"""

from dataclasses import asdict, dataclass, fields
from functools import cached_property

import numpy as np

from kreef.arrays import Array, Flags, Integers
from kreef.fisheries.hake import assumed, published
from kreef.population.age import AgeDynamics, weigh
from kreef.population.biology import length_at_age, logistic, mass_at_age
from kreef.population.recruitment import (
    BevertonHolt,
    ModifiedRicker,
    beverton_holt_equilibrium,
    modified_ricker_equilibrium,
)

AGES = np.arange(assumed.PLUS_GROUP + 1.0)
MALES = slice(0, None, 2)
FEMALES = slice(1, None, 2)
UNIT_HARVEST = np.ones((4, 1))


def for_each_sex(by_species: Array) -> Array:
    return by_species.repeat(2, axis=0)


def both_sexes(by_group: Array) -> Array:
    return by_group[MALES] + by_group[FEMALES]


def _size_ages(ages: Array) -> Array:
    """The age at which a female is as long as a fish of each of `ages`, as (group, age).

    The sexes grow alike until they mature. From then on a male takes longer to reach each length.
    """
    years_mature = np.maximum(ages - published.AGE_AT_MATURITY, 0)
    males = ages - (1 - assumed.MALE_GROWTH) * years_mature
    return np.array([males, ages, males, ages])


def _masses(ages: Array) -> Array:
    by_group = []
    for group, size_ages in enumerate(_size_ages(ages)):
        growth = published.GROWTH[group // 2]
        by_group.append(mass_at_age(size_ages, **asdict(growth)))
    return np.array(by_group)[..., None]


def _lengths(ages: Array) -> Array:
    by_group = []
    for group, size_ages in enumerate(_size_ages(ages)):
        growth = published.GROWTH[group // 2]
        by_group.append(length_at_age(size_ages, growth.linf, growth.kappa, growth.t0))
    return np.array(by_group)[..., None]


def _mortality() -> Array:
    """Linear between the published ages, and level beyond them."""
    by_species = []
    for by_age in published.MORTALITY:
        by_species.append(np.interp(AGES, list(by_age), list(by_age.values())))
    return for_each_sex(np.array(by_species))[..., None]


def _selectivity(paradoxus_delay: float) -> Array:
    by_fleet = np.array([assumed.SELECTION_AGE[fleet] for fleet in published.FLEETS])
    by_fleet[:, published.PARADOXUS] += paradoxus_delay
    half_selected = for_each_sex(by_fleet.T)[..., None]
    return logistic(_size_ages(AGES)[:, None], half_selected, half_selected + assumed.SELECTION_WIDTH)


# (group, age, 1)
MORTALITY = _mortality()
SPAWNING_MASS = np.where(AGES[:, None] >= published.AGE_AT_MATURITY, _masses(AGES), 0.0)
CATCH_MASS = _masses(AGES + 0.5)
CATCH_LENGTH = _lengths(AGES + 0.5)
# (group, fleet, age)
SELECTIVITY = _selectivity(0.0)
LATE_SELECTIVITY = _selectivity(assumed.SELECTION_DELAY)


def spawning_biomass(numbers: Array) -> Array:
    """Mature females (t) at the start of the year, as (species, draw)."""
    return weigh(SPAWNING_MASS[FEMALES], numbers[FEMALES])


def dynamics(rates: Array, mortality: Array = MORTALITY) -> AgeDynamics:
    """The year's dynamics, in which a harvest of one takes the share `rates` of each cohort at mid-year."""
    return AgeDynamics(mortality, SPAWNING_MASS, CATCH_MASS, rates)


def per_recruit(rates: Array) -> Array:
    """Equilibrium numbers from one recruit of each species a year, half of it female."""
    return 0.5 * dynamics(rates).per_recruit(UNIT_HARVEST)


UNFISHED_PER_RECRUIT = per_recruit(np.zeros_like(MORTALITY))
SPAWNING_PER_RECRUIT = spawning_biomass(UNFISHED_PER_RECRUIT)


@dataclass(frozen=True)
class StockRecruit:
    """Each species' recruits of age 0, from its female spawning biomass. Arrays are (species, draw)."""

    capacity: Array  # K: female spawning biomass before any fishing
    steepness: Array
    shape: Array  # of the modified Ricker curve; Beverton-Holt ignores it
    ricker: Flags  # (draw,)

    def select(self, draws: Integers) -> "StockRecruit":
        return StockRecruit(**{each.name: getattr(self, each.name).take(draws, -1) for each in fields(self)})

    @cached_property
    def unfished_recruits(self) -> Array:
        return self.capacity / SPAWNING_PER_RECRUIT

    def unfished_numbers(self) -> Array:
        return UNFISHED_PER_RECRUIT * for_each_sex(self.unfished_recruits)[:, None]

    @cached_property
    def _domed(self) -> ModifiedRicker:
        return ModifiedRicker(self.steepness, self.shape)

    @cached_property
    def _level(self) -> BevertonHolt:
        return BevertonHolt(self.capacity, self.steepness)

    def recruits(self, spawning: Array) -> Array:
        domed = self._domed.share(spawning / self.capacity)
        return self.unfished_recruits * np.where(self.ricker, domed, self._level.share(spawning))

    def recruits_by_sex(self, spawning: Array, strength: Array | float) -> Array:
        """`strength` times the curve's, half of them female, as (group, draw)."""
        return for_each_sex(0.5 * strength * self.recruits(spawning))

    def equilibrium_recruits(self, spawning_per_recruit: Array) -> Array:
        share = spawning_per_recruit / SPAWNING_PER_RECRUIT
        domed = modified_ricker_equilibrium(share, self.steepness, self.shape)
        return self.unfished_recruits * np.where(self.ricker, domed, beverton_holt_equilibrium(share, self.steepness))


def next_numbers(numbers: Array, year: AgeDynamics, curve: StockRecruit, strength: Array | float) -> Array:
    """N(a+1) = N(a) exp(-M) (1 - rate), and the recruits of those that are left."""
    numbers = year.survivors(numbers, UNIT_HARVEST)
    numbers[:, 0] = curve.recruits_by_sex(spawning_biomass(numbers), strength)
    return numbers
