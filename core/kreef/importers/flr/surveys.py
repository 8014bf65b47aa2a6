"""Each FLIndex as one yearly series, with its catchability and error fitted to the stock's numbers.

An index of one age stays in numbers. One of several ages becomes their sum, each times a fixed weight.
"""

from dataclasses import dataclass

import numpy as np

from kreef.arrays import Array, mean_of_present, ratio
from kreef.errors import InputError
from kreef.importers.flr.quants import Quant, read_quant
from kreef.importers.flr.r_files import Value
from kreef.importers.flr.stock import Stock, span
from kreef.importers.indices import FoundIndex, errors_of, is_named_cpue

FEWEST_YEARS = 3
STATED_SIGMA = 0.3  # no short series is taken to be more precise


class Unusable(InputError):
    """An index that is left out, with the reason."""


@dataclass(frozen=True)
class _Reading:
    """An index as one series, and what it sees of each age."""

    series: Array  # in the index's own years
    selectivity: Array  # (sex, age, iteration)
    words: str


def _timing(limits: dict[str, float]) -> float | None:
    timing = (limits.get("startf", np.nan) + limits.get("endf", np.nan)) / 2
    return timing if 0 <= timing <= 1 else None


def _present(stock: Stock, timing: float | None) -> Array:
    """The numbers at that time of year, or their yearly mean, as (sex, age, year, iteration)."""
    at_age = stock.at_age
    if timing is None:
        return at_age.numbers * ratio(-np.expm1(-at_age.total), at_age.total, 1.0)
    return at_age.numbers * np.exp(-timing * at_age.total)


def _in_years(values: Array, own: range, wanted: range) -> Array:
    """Along the last axis, with NaN in the years that it lacks."""
    found = np.full((*values.shape[:-1], len(wanted)), np.nan)
    for place, year in enumerate(own):
        if year in wanted:
            found[..., wanted.index(year)] = values[..., place]
    return found


def _observed(quant: Quant) -> Array:
    """As (age, year), over all units. A negative value is FLR's other way of leaving one out."""
    values = np.median(quant.values, axis=-1)
    return np.where(values >= 0, values, np.nan).sum(0)


def _of_biomass(quant: Quant, limits: dict[str, float], stock: Stock, weight: Array) -> _Reading:
    first = np.nan_to_num(limits.get("min", np.nan), nan=stock.ages[0])
    last = np.nan_to_num(limits.get("max", np.nan), nan=stock.ages[-1])
    seen = [age for age in stock.ages if first <= age <= last]
    if not seen:
        raise Unusable("its range has none of the stock's ages")
    selectivity = weight * np.isin(stock.ages, seen)[:, None]
    words = f"Taken as the biomass of ages {span(range(seen[0], seen[-1] + 1))}, equally selected"
    [series] = _observed(quant)
    return _Reading(series, selectivity, words)


def _by_age(quant: Quant, limits: dict[str, float], stock: Stock, weight: Array, present: Array) -> _Reading:
    """`weight` is what one of each age adds to the series, as (age,)."""
    own_ages = quant.ages or range(0)
    observed = _observed(quant)
    groups: dict[int, Array] = {}  # by the stock's age, so that older fish fall into its plus group
    for age, values in zip(own_ages, observed, strict=True):
        if age >= stock.ages[0] and (values > 0).any():
            group = min(age, stock.ages[-1])
            groups[group] = groups.get(group, 0) + values
    if not groups:
        raise Unusable("it has no value at any of the stock's ages")

    series = np.zeros(len(quant.years))
    selectivity = np.zeros((len(stock.ages), present.shape[-1]))
    factors = []
    for age, values in groups.items():
        place = stock.ages.index(age)
        seen = slice(place, None if limits.get("plusgroup") == age == own_ages[-1] else place + 1)
        found = ratio(_in_years(values, quant.years, stock.years)[:, None], present[:, seen].sum((0, 1)))
        catchability = np.exp(mean_of_present(np.log(np.where(found > 0, found, np.nan))))
        if np.isnan(catchability).any():
            raise Unusable(f"age {age} has no value in the stock's years")
        factor = float(f"{weight[place]:.3g}") if len(groups) > 1 else 1.0
        selectivity[seen] = factor * catchability
        series += factor * values
        factors.append(f"{factor:g} × age {age}")
    words = f"The sum of {', '.join(factors)}" if len(groups) > 1 else f"The index of age {min(groups)}"
    return _Reading(series, np.broadcast_to(selectivity, (len(present), *selectivity.shape)), words)


def read_survey(name: str, value: Value, stock: Stock, weight: Array, fecundity: Array) -> FoundIndex:
    """`weight` and `fecundity` are those of the projections, as (sex, age, iteration)."""
    quant = read_quant(value, "index")
    limits = value.slot("range").named_numbers
    kind = value.slot("type").text.lower()
    if kind and not kind.startswith(("number", "biomass")):
        raise Unusable(f"its type, '{kind}', is not supported")
    timing = _timing(limits)
    present = _present(stock, timing)
    is_biomass = kind.startswith("biomass") or value.class_name == "FLIndexBiomass"
    if quant.ages is None or (is_biomass and len(quant.ages) == 1):
        reading = _of_biomass(quant, limits, stock, weight)
    elif is_biomass:
        raise Unusable("biomass by age is not supported")
    else:
        reading = _by_age(quant, limits, stock, weight.mean((0, 2)), present)

    series = np.where(reading.series > 0, reading.series, np.nan)
    past = _in_years(series, quant.years, stock.years)[:, None]
    seen = (reading.selectivity[:, :, None] * present).sum((0, 1))
    found = ratio(past, seen)
    gaps = np.log(np.where(found > 0, found, np.nan))
    if (~np.isnan(gaps)).sum(0).min() < FEWEST_YEARS:
        raise Unusable(f"it has fewer than {FEWEST_YEARS} complete years among the stock's")
    log_catchability = mean_of_present(gaps)
    residuals = gaps - log_catchability
    when = "as a mean over the year, since it gives no time" if timing is None else f"at {timing:.2f} of the year"
    source = f"{reading.words}, {when}. Fitted to the stock's numbers"
    zeros = [str(quant.years[place]) for place in np.flatnonzero(reading.series == 0)]
    if zeros:
        source += f". Its 0 in {', '.join(zeros)} is taken as missing"
    later = zip(quant.years, series.tolist(), strict=True)
    return FoundIndex(
        name=name,
        past=past,
        catchability=np.exp(log_catchability),
        errors=errors_of(np.median(residuals, axis=-1), STATED_SIGMA),
        source=source,
        basis="fitted",
        selectivity=reading.selectivity[None],
        timing=timing,
        residual=np.nan_to_num(residuals[-1]),
        commercial=is_named_cpue(name),
        counts=bool((reading.selectivity * fecundity).any()),
        later={year: level for year, level in later if year > stock.years[-1] and level > 0},
    )
