"""Whether real indices are still on the scale on which a CMP was tested."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from kreef.analysis.real_data import Series, past_series, spans
from kreef.arrays import Array
from kreef.engine.fishery import Fishery
from kreef.engine.supplement import typical_further
from kreef.errors import InputError
from kreef.numerals import numeral, spaced
from kreef.rules.supplement import BIOMASS, CATCH, LENGTH

Choice = Literal["check", "rescale", "as given"]
REVISION = 1.075  # a factor within this, either way, is an ordinary revision
WORTH_A_NOTE = 1.02
ANOTHER_UNIT = 200  # no real change in a stock is taken to be this large, either way
CONFIDENCE = 0.99
ROBUST_FROM = 5  # years of overlap, from which one odd year is not allowed to hide a common factor
MAD_TO_SD = 1.4826
FURTHER_UNIT = {CATCH: ANOTHER_UNIT, BIOMASS: ANOTHER_UNIT, LENGTH: 2}  # the same for a formula's further series
LATEST = 5  # values, whose median is the size of such a series


class ScaleMoved(InputError):
    """The user must choose between rescaling the data and using them as given."""


@dataclass(frozen=True)
class Shift:
    """How an index in the data stands to the model's."""

    factor: float  # data over model
    words: str
    systematic: bool  # one factor explains the difference

    def beyond(self, factor: float) -> bool:
        return abs(math.log(self.factor)) > math.log(factor)

    @property
    def moved(self) -> bool:
        return self.systematic and self.beyond(REVISION)


@dataclass(frozen=True)
class Scaled:
    series: Series
    notes: list[str]
    unsettled: dict[str, str]  # the indices whose scale has moved and awaits a choice, each with the finding
    differing: list[str]  # the findings on every index that differs by more than a revision, moved or not


def _is_systematic(logs: Array) -> bool:
    """Whether the years' log ratios differ from 0 by more than their scatter explains (a t test)."""
    from scipy.special import stdtrit  # slow to import

    count = len(logs)
    if count < 2:
        return False
    centre = np.median(logs)
    scatter = MAD_TO_SD * np.median(np.abs(logs - centre)) if count >= ROBUST_FROM else logs.std(ddof=1)
    return bool(abs(centre) > stdtrit(count - 1, (1 + CONFIDENCE) / 2) * scatter / math.sqrt(count) + 1e-9)


def _shift(name: str, given: Mapping[int, float], past: Mapping[int, float], observed: bool) -> Shift | None:
    """Against observed values of the same years, any common factor shows. Otherwise only another unit does."""
    given = {year: value for year, value in given.items() if value > 0}
    past = {year: value for year, value in past.items() if value > 0}
    if not given or not past:
        return None
    shared = sorted(given.keys() & past.keys())
    if shared:
        logs = np.log([given[year] for year in shared]) - np.log([past[year] for year in shared])
    else:
        logs = np.log([given[min(given)]]) - np.log([past[max(past)]])
    centre = float(np.clip(np.median(logs), -200, 200))
    another_unit = abs(centre) > math.log(ANOTHER_UNIT)
    if shared and observed:
        factor = math.exp(centre)
        words = f"{name} is {numeral(factor, 4)} times the values that the model holds for {spans(shared)}"
        return Shift(factor, words, another_unit or _is_systematic(logs))
    if not another_unit:
        return None
    factor = 10.0 ** round(centre / math.log(10))
    against = "last observed value" if observed else "own past, which is not observed data"
    words = f"{name} is roughly {numeral(factor, 6)} times the model's {against}, so it seems to be in another unit"
    return Shift(factor, words, systematic=True)


def _shifts(fishery: Fishery, series: Series) -> dict[str, Shift]:
    if fishery.monitoring.relative or not series:  # each is divided by its own reference mean, so its scale is free
        return {}
    past = past_series(fishery)
    shifts = {}
    for name in fishery.monitoring.abundance:
        shift = _shift(name, series.get(name, {}), past[name], fishery.past_is_observed)
        if shift is not None and shift.beyond(1 + 1e-9):
            shifts[name] = shift
    return shifts


def _unchecked(fishery: Fishery, series: Series) -> list[str]:
    if fishery.monitoring.relative or not fishery.past_is_observed:
        return []
    past = past_series(fishery)
    apart = [name for name in past if series.get(name) and not series[name].keys() & past[name].keys()]
    if not apart:
        return []
    return [
        f"The scale of {', '.join(apart)} could not be checked: no year overlaps the model's. Give the whole series."
    ]


def on_model_scale(fishery: Fishery, series: Series, choice: Choice) -> Scaled:
    """The series as the user chose to have them, with what was found.

    Rescaling divides each index that shows a common factor by it or, if none does, each that differs at all.
    """
    shifts = _shifts(fishery, series)
    any_systematic = any(shift.systematic for shift in shifts.values())
    scaled = dict(series)
    notes = _unchecked(fishery, series)
    unsettled = {}
    for name, shift in shifts.items():
        if choice == "rescale" and (shift.systematic or not any_systematic):
            scaled[name] = {year: value / shift.factor for year, value in series[name].items()}
            notes.append(f"{shift.words}. It was rescaled: divided by {numeral(shift.factor, 4)}.")
        elif shift.moved and choice == "check":
            unsettled[name] = shift.words
        elif shift.beyond(REVISION) and not shift.systematic:
            notes.append(
                f"{shift.words}. Those years are too few or too uneven to tell a new scale from a revision, so it was "
                "used as given. Check it."
            )
        elif shift.beyond(WORTH_A_NOTE):
            notes.append(f"{shift.words}. It was used as given.")
    differing = [shift.words for shift in shifts.values() if shift.beyond(REVISION)]
    return Scaled(scaled, notes, unsettled, differing)


def unit_notes(fishery: Fishery, series: Series, further: Sequence[str]) -> list[str]:
    """Of a formula's `further` series, those that are too far from the model's to be in its unit."""
    notes = []
    for name in further:
        if name not in FURTHER_UNIT or name not in fishery.further_series:
            continue
        given = [value for _, value in sorted(series.get(name, {}).items()) if value > 0]
        past = [value for value in typical_further(fishery)[name][:, 0].tolist() if value > 0]
        if not given or not past:
            continue
        size = np.median(given[-LATEST:])
        usual = np.median(past[-LATEST:])
        if max(size / usual, usual / size) > FURTHER_UNIT[name]:
            notes.append(
                f"{name} is about {spaced(size, 6)} in the data and {spaced(usual, 6)} in the model, "
                "so it may be in another unit. "
                "It was used as given. Check it: the CMP was tested in the model's unit."
            )
    return notes
