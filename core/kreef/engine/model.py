"""What the yearly loop needs of an operating model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from kreef.arrays import Array, Flags, Integers
from kreef.engine.streams import Streams
from kreef.engine.stress import Stress

POOLED = "all"  # names the weighted pool of every scenario
REFERENCE = "reference"  # names the reference set as a whole, or its only scenario
KEPT_OPENINGS = 4  # the blocks for which a model keeps what no CMP changes: the starting numbers and the noise


@dataclass(frozen=True)
class Scenario:
    """One hypothesis of the reference set. Its simulations take the model's `draws` in turn."""

    name: str
    weight: float  # relative; at zero it is not run
    draws: range  # columns of the model's parameter and history arrays
    description: str = ""


@dataclass(frozen=True)
class Alternative:
    """Another version of the whole reference set, with its own past, for a robustness scenario to run on."""

    label: str
    offset: int  # from each of a scenario's draws to the draw that stands in for it


@dataclass(frozen=True, eq=False)
class Batch:
    """A block of simulations, which may mix scenarios."""

    years: range
    scenario: Integers  # each simulation's place in `Fishery.scenarios`
    draw: Integers  # each simulation's parameter draw
    streams: Streams


@dataclass(slots=True)  # made every year, where `frozen` would cost as much as the arithmetic
class Allocation:
    """A year's TAC (t) and its parts, by simulation. A part's key is its quantity id, as in `tac:west`."""

    tac: Array
    parts: dict[str, Array] = field(default_factory=dict)
    steps: dict[str, Array] = field(default_factory=dict)  # the working, by readable label
    bound: dict[str, Flags] = field(default_factory=dict)  # where each limit changed something

    def topped_up(self, least: float, shares: Mapping[str, float]) -> "Allocation":
        """At least that much (t) in all. What is added goes to the parts by `shares`."""
        added = np.maximum(least - self.tac, 0)
        parts = {name: part + shares.get(name, 0) * added for name, part in self.parts.items()}
        return Allocation(self.tac + added, parts)

    def scaled(self, factor: Array | float) -> "Allocation":
        return Allocation(self.tac * factor, {name: part * factor for name, part in self.parts.items()})


@dataclass(slots=True)
class Harvest:
    """What was caught (t) against an allocation, and what the stock could not supply, by simulation."""

    catch: Array
    shortfall: Array
    bound: dict[str, Flags] = field(default_factory=dict)


@dataclass(slots=True)
class Measurement:
    """A year's indices as (index, simulation): without error, and the error (on the log scale)."""

    expected: Array
    error: Array
    factor: Array | None = None  # exp(error), from a model that keeps it


@dataclass(frozen=True)
class Spawning:
    """A year's true `bsp` and the K that `bsp_depletion` divides it by, in t, by simulation."""

    biomass: Array
    unfished: Array | float


class Stock(Protocol):
    """The true state of a batch. Each year the loop calls `take`, `advance` and `measure`, in that order.

    The loop keeps the year's allocation and flags for the trace, so a stock must not write in them later.
    """

    def take(self, year: int, allocation: Allocation, sharing: Any) -> Harvest: ...

    def advance(self, year: int) -> None: ...

    def measure(self, year: int) -> Measurement: ...

    def spawning(self, year: int) -> Spawning:
        """After `advance`. It is asked for only where a formula reads an estimate."""
        ...

    def mean_length(self) -> Array:
        """Of the fish that the gear would take now, by simulation. It is asked for before `take`, if at all."""
        ...

    def quantities(self, recorded: Mapping[str, Array]) -> dict[str, Array]:
        """After the last year: its quantities as (year, simulation).

        `recorded` has the loop's own: `tac` and its parts, `catch`, `shortfall` and each index, as it
        would be observed if it were yearly and the fishery open.
        """
        ...


class OperatingModel(Protocol):
    @property
    def history(self) -> Mapping[str, Array]:
        """Quantities from the fishery's first year to the year before its start year, as (year, draw).

        The draw axis may have length one, and NaN means not known. It holds each index as observed, `catch`
        and whatever the statistics read. Other quantities may be left out.
        """
        ...

    def start(self, batch: Batch, stress: Stress) -> Stock:
        """The stock at the start of the projection. It applies the stress's recruitment and mortality."""
        ...
