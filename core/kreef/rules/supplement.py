"""The series that a formula may read beside the fishery's indices."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from kreef.arrays import Array
from kreef.rules.schedule import Schedule

COMBINED = "index"
CATCH = "catch"
LENGTH = "mean_length"
BIOMASS = "biomass"
DEPLETION = "depletion"
ESTIMATES = (BIOMASS, DEPLETION)
FURTHER = {
    CATCH: "The catch that was really taken, in t.",
    LENGTH: "The mean length in the catch.",
    BIOMASS: "An estimate of spawning biomass, in {unit}.",
    DEPLETION: "An estimate of spawning biomass over K.",
}


@dataclass(frozen=True)
class Supplement:
    """Series by name, as (year, simulation) from the same first year as the indices.

    In advice they are any columns of the data, and one named `index` takes the place of the combined index.
    """

    values: Mapping[str, Array] = field(default_factory=dict)
    schedules: Mapping[str, Schedule] = field(default_factory=dict)  # of those that are not yearly
    combined: dict[int, Array] = field(default_factory=dict)  # the combined index by year, kept once worked out
    references: dict[tuple[str, ...], Array] = field(default_factory=dict)  # and indices' reference means
