"""The limits and timing that any rule can take."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from kreef import capacity
from kreef.arrays import Array, Deferred, Flags, or_else
from kreef.errors import InputError
from kreef.settings import PERCENT, Settings, Weight, setting

Tonnes = Annotated[float, Field(ge=0, le=capacity.TONNES)]
CHANGE = "TAC change limits"
FURTHER_CHANGE = "Dead band and limit in tonnes"
FIRST = "First years"
RANGE = "Lowest and highest TAC"
LOW = "When the index is low"
TIMING = "Timing"
SHARES = "Weights of the indices"
ROUNDING = 1e-12  # a relative change this small is not a limit binding


class Limits(Settings):
    """A limit that is left out does not apply."""

    max_increase: float | None = setting(
        None,
        label="Largest rise",
        help="From one TAC to the next. Empty means no limit.",
        unit=PERCENT,
        group=CHANGE,
        ge=0,
        le=3,
        span=(0.0, 0.3),
    )
    max_decrease: float | None = setting(
        None,
        label="Largest cut",
        help="From one TAC to the next. Empty means no limit.",
        unit=PERCENT,
        group=CHANGE,
        ge=0,
        le=1,
        span=(0.0, 0.3),
    )
    min_change: float | None = setting(
        None,
        label="Smallest change",
        help="A smaller change, up or down, is ignored.",
        unit=PERCENT,
        group=FURTHER_CHANGE,
        ge=0,
        le=1,
        span=(0.0, 0.1),
    )
    min_change_tonnes: Tonnes | None = setting(
        None, label="Smallest change in tonnes", help="With both, the wider holds.", unit="t", group=FURTHER_CHANGE
    )
    max_change_tonnes: Tonnes | None = setting(
        None, label="Largest change in tonnes", help="Up or down.", unit="t", group=FURTHER_CHANGE
    )
    floor_years: int = setting(
        0,
        label="Floor at the starting TAC",
        help="For this many years the TAC may rise, and fall back, but not below where it started.",
        unit="years",
        group=FIRST,
        ge=0,
        le=capacity.PROJECTION_YEARS,
        span=(0, 10),
    )
    agreed_tacs: dict[str, Tonnes] = setting(
        {},
        label="TACs already agreed",
        help="These replace the rule and every limit in their years.",
        unit="t",
        group=FIRST,
    )
    min_tac: Tonnes | None = setting(
        None, label="Minimum TAC", help="Wins over the change limits.", unit="t", group=RANGE
    )
    max_tac: Tonnes | None = setting(
        None, label="Maximum TAC", help="Wins over the change limits and the floor.", unit="t", group=RANGE
    )
    threshold: float | None = setting(
        None,
        label="Threshold",
        help="The recent {index} below which the next two settings act.",
        unit="{index unit}",
        group=LOW,
        gt=0,
        le=1e12,
    )
    threshold_decrease: float | None = setting(
        None,
        label="Largest cut below the threshold",
        help="Takes the place of the usual largest cut.",
        unit=PERCENT,
        group=LOW,
        ge=0,
        le=1,
        span=(0.0, 1.0),
    )
    closure: float | None = setting(
        None,
        label="Closure level",
        help="The TAC is scaled down in a straight line, from all of it at the threshold to none here. "
        "A rule that starts from the last TAC then starts from the scaled one, so the cuts add up.",
        unit="{index unit}",
        group=LOW,
        ge=0,
        le=1e12,
    )
    monitoring_catch: Tonnes | None = setting(
        None,
        label="Monitoring catch",
        help="Taken however low the TAC is, so that commercial CPUE goes on. Without it a closure stops CPUE.",
        unit="t",
        group=LOW,
    )
    reopen_below: Tonnes | None = setting(
        None,
        label="Almost closed below",
        help="From a TAC under this there is no largest rise, unless the rule starts from the last TAC. Empty means "
        "a tenth of the fishery's usual TAC, or of what the rule asks for if that is less.",
        unit="t",
        group=LOW,
    )
    index_weights: dict[str, Weight] = setting(
        {},
        label="Weight",
        help="Relative shares of {index}, on a common scale. Once one is given, those left empty have none.",
        group=SHARES,
    )
    data_lag: int | None = setting(
        None,
        label="Data lag",
        help="At 2, the TAC for 2014 uses data up to 2012. Empty means the fishery's usual lag.",
        unit="years",
        group=TIMING,
        ge=0,
        le=10,
        span=(1, 5),
    )
    window: int | None = setting(
        None,
        label="Averaging window",
        help="Years in the recent {index}. Empty means the fishery's usual window.",
        unit="years",
        group=TIMING,
        ge=1,
        le=30,
        span=(1, 8),
    )
    interval: int = setting(
        1,
        label="Years between TAC changes",
        help="The TAC is set in the first year, then at this interval.",
        unit="years",
        group=TIMING,
        ge=1,
        le=30,
        span=(1, 5),
    )
    first_change_year: int | None = setting(
        None,
        label="First year of the cycle",
        help="The TAC is held until then, and the interval counts from it. Empty means the first projected year.",
        group=TIMING,
        ge=1800,
        le=2300,
    )

    @property
    def has_dead_band(self) -> bool:
        return bool(self.min_change or self.min_change_tonnes)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.min_tac is not None and self.max_tac is not None and self.min_tac > self.max_tac:
            raise InputError(
                f"the minimum TAC ({self.min_tac:g} t) is above the maximum ({self.max_tac:g} t).", "min_tac"
            )
        for key in ("threshold_decrease", "closure"):
            if getattr(self, key) is not None and self.threshold is None:
                raise InputError("acts below a threshold. Set the threshold too.", key)
        if self.closure is not None and self.threshold is not None and self.closure >= self.threshold:
            raise InputError(f"the closure level must be below the threshold, {self.threshold:g}.", "closure")
        for largest in (self.max_increase, self.max_decrease):
            if largest and self.min_change and self.min_change > largest:
                problem = f"must not be above the largest rise or cut, {largest:.4g}, or no such change is ever made."
                raise InputError(problem, "min_change")
        if self.max_change_tonnes and (self.min_change_tonnes or 0) > self.max_change_tonnes:
            raise InputError(
                f"must not be above the largest change, {self.max_change_tonnes:g} t.", "min_change_tonnes"
            )
        if self.index_weights and not any(self.index_weights.values()):
            raise InputError("at least one index needs a weight above 0.", "index_weights")
        for year in self.agreed_tacs:
            if not (len(year) == 4 and year.isascii() and year.isdigit()):
                raise InputError(f"'{year}' is not a year. Write, say, {{ 2014 = 350 }}.", "agreed_tacs")
        return self


@dataclass
class Limited:
    """A TAC (t) on its way through the limits, with where each one changed it and its value after each."""

    tac: Array
    before: dict[str, Array] = field(default_factory=dict)
    after: dict[str, Array] = field(default_factory=dict)

    @property
    def bound(self) -> Mapping[str, Flags]:
        return Deferred(self.after, self._changed_by)

    def _changed_by(self, label: str) -> Flags:
        after = self.after[label]
        return ~(np.abs(after - self.before[label]) <= ROUNDING * np.abs(after))

    def apply(self, label: str, tac: Array) -> None:
        self.before[label] = self.tac
        self.after[label] = tac
        self.tac = tac


def limit_change(limited: Limited, limits: Limits, last: Array, index: Array | None, rises_from: Array) -> None:
    """The largest rise and cut. Neither applies after a closure: there is nothing to take a share of."""
    if limits.max_increase is not None:
        ceiling = rises_from * (1 + limits.max_increase)
        ceiling[rises_from <= 0] = np.inf
        limited.apply("Largest rise", np.minimum(limited.tac, ceiling))
    cut: Array | float | None = limits.max_decrease
    if limits.threshold_decrease is not None and limits.threshold is not None and index is not None:
        usual_cut = 1.0 if cut is None else cut
        cut = np.where(index < limits.threshold, limits.threshold_decrease, usual_cut)
    if cut is not None:
        limited.apply("Largest cut", np.maximum(limited.tac, last * (1 - cut)))


def low_index_share(limits: Limits, index: Array | None) -> Array | None:
    """The share of the TAC that a low index leaves, if the CMP has a closure level. It is 1 with no index."""
    if limits.closure is None or limits.threshold is None or index is None:
        return None
    share = (index - limits.closure) / (limits.threshold - limits.closure)
    return or_else(share.clip(0.0, 1.0), 1.0)


def limit_range(limited: Limited, limits: Limits, low_share: Array | None) -> None:
    """The minimum and maximum TAC, then the reduction below the threshold."""
    if limits.min_tac is not None:
        limited.apply("Minimum TAC", np.maximum(limited.tac, limits.min_tac))
    if limits.max_tac is not None:
        limited.apply("Maximum TAC", np.minimum(limited.tac, limits.max_tac))
    if low_share is not None:
        limited.apply("Low index", limited.tac * low_share)


def is_held(limits: Limits, year: int, start_year: int) -> bool:
    """Whether `year` falls between TAC changes."""
    if limits.first_change_year is None:
        return (year - start_year) % limits.interval != 0
    return year < limits.first_change_year or (year - limits.first_change_year) % limits.interval != 0


def is_settled(limits: Limits, year: int, start_year: int) -> bool:
    """Whether the TAC of `year` is held or agreed, and so rests on no data."""
    return is_held(limits, year, start_year) or str(year) in limits.agreed_tacs
