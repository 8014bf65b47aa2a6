"""The lobster and its gears. The assessment's own curves are not published, so every curve here is assumed.

Numbers are in millions and weights in grams, so that biomass is in tonnes. Males come first on the sex axis.
"""

from dataclasses import dataclass

import numpy as np

from kreef.arrays import Array, ratio
from kreef.fisheries.west_coast_lobster import assumed, published
from kreef.population.biology import logistic
from kreef.population.size import SizeDynamics, weigh

WIDTH = 5.0
LENGTHS = np.arange(40, 180, WIDTH) + WIDTH / 2  # carapace length in mm, at the middle of each class
LEGAL_SIZE = 75
MATURE_SIZE = 60


def _selected(curve: assumed.Selection) -> Array:
    return logistic(LENGTHS, curve.at_50, curve.at_95)


# Each is (sex, size), or broadcasts to it.
_MALE = np.array([[True], [False]])
_LEGAL = LENGTHS > LEGAL_SIZE
_MATURE = LENGTHS > MATURE_SIZE
_WEIGHT = np.tile(assumed.WEIGHT_FACTOR * LENGTHS**3, (2, 1))
_CAUGHT = np.where(_MALE, 1.0, assumed.FEMALE_SELECTIVITY)
_KEPT = np.where(_LEGAL, _CAUGHT, 0.0)
_TRAP = _KEPT * _selected(assumed.TRAP)
_HOOP = _KEPT * _selected(assumed.HOOP) * _selected(assumed.HOOP_DECLINE)
_RECRUIT_SIZES = np.exp(-0.5 * ((LENGTHS - assumed.RECRUIT_LENGTH) / assumed.RECRUIT_SPREAD) ** 2)
_ENTRY = np.where(_LEGAL, 0.0, _RECRUIT_SIZES)
_RECRUIT_CLASSES = int((~_LEGAL).sum())  # the smallest, which alone take recruits
_ENTERING = np.tile(_ENTRY / (2 * _ENTRY.sum()), (2, 1))[..., None]

_SURVIVAL = np.array([published.MALE_SURVIVAL, published.FEMALE_SURVIVAL])
DYNAMICS = SizeDynamics(WIDTH, _SURVIVAL, _WEIGHT, np.array([_TRAP, _HOOP]))

_MEASURES = {
    "b75": np.where(_LEGAL, _WEIGHT, 0.0),
    "b75_male": np.where(_LEGAL & _MALE, _WEIGHT, 0.0),
    "bsp": np.where(_MATURE & ~_MALE, _WEIGHT, 0.0),
    "trap": _WEIGHT * _TRAP,  # equation 5
    "hoop": _WEIGHT * _HOOP,  # equation 7
    "fims": _CAUGHT * _selected(assumed.FIMS),  # equation 9, in numbers
}
MEASURES = tuple(_MEASURES)
B75 = MEASURES.index("b75")
B75_MALE = MEASURES.index("b75_male")
BSP = MEASURES.index("bsp")
_MEASURE_WEIGHTS = np.array(list(_MEASURES.values()))


def measure(numbers: Array) -> Array:
    """Each of `MEASURES`, as (measure, area, simulation)."""
    return weigh(_MEASURE_WEIGHTS, numbers).swapaxes(0, 1)


def mean_length(numbers: Array) -> Array:
    """The mean carapace length (mm) of the lobsters that traps would keep, over all areas, by simulation."""
    lengths, count = weigh(np.array([_TRAP * LENGTHS, _TRAP]), numbers).sum(0)
    return ratio(lengths, count, np.nan)


def entering(recruits: Array) -> Array:
    """Recruits, as (area, simulation), spread over the sizes below the legal one. Half are male."""
    return recruits[:, None, None] * _ENTERING


def enter(numbers: Array, recruits: Array) -> None:
    """Add `entering(recruits)` to `numbers`, in place."""
    small = numbers[:, :, :_RECRUIT_CLASSES]
    small += recruits[:, None, None] * _ENTERING[:, :_RECRUIT_CLASSES]


def increments(growth: Array) -> Array:
    """The mean yearly growth in mm of each class, from that of a 70 mm male as (area, simulation).

    It is `growth + GROWTH_SLOPE (70 - length)` for a male. A female has `FEMALE_GROWTH x growth` in its place.
    """
    at_70 = growth[:, None, None] * np.array([1.0, assumed.FEMALE_GROWTH])[:, None, None]
    return np.maximum(at_70 + assumed.GROWTH_SLOPE * (70 - LENGTHS[:, None]), 0)


def by_gear(removals: Array, trap_share: Array) -> Array:
    """An amount as (area, simulation), split into (area, gear, simulation)."""
    return np.array([removals * trap_share, removals * (1 - trap_share)]).swapaxes(0, 1)


def equilibrium(recruits: Array, rate: Array, growth: Array) -> Array:
    """Numbers, recruits included, at a constant harvest rate on fully selected lobsters. Each input is (area, 1)."""
    rates = by_gear(rate, published.column(published.TRAP_SHARE))[..., 0]
    return DYNAMICS.equilibrium(entering(recruits), rates, increments(growth))


@dataclass(frozen=True)
class Run:
    measures: Array  # at the start of each year: (measure, area, year, simulation)
    supplied: Array  # the share of the removals that the stock had: (area, year, simulation)
    numbers: Array  # after the last year, before the next recruits


def project(numbers: Array, recruits: Array, growth: Array, removals: Array) -> Run:
    """Run through known removals (t) at the published trap shares. The series are (area, year, simulation)."""
    trap_share = published.column(published.TRAP_SHARE)
    measures = []
    supplied = []
    for step in range(removals.shape[1]):
        numbers = numbers + entering(recruits[:, step])
        measures.append(measure(numbers))
        numbers, share = DYNAMICS.fish(numbers, by_gear(removals[:, step], trap_share))
        numbers = DYNAMICS.advance(numbers, increments(growth[:, step]))
        supplied.append(share)
    return Run(np.stack(measures, axis=2), np.stack(supplied, axis=1), numbers)
