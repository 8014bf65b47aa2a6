"""The user's choices for one stock, with every default filled in, and the pairs that its curves are fitted to."""

from dataclasses import dataclass

import numpy as np

from kreef.arrays import Array
from kreef.errors import InputError, within
from kreef.importers.flr.recruitment import KINDS, fit_kind
from kreef.importers.flr.stock import Stock, span
from kreef.importers.options import StockChoices
from kreef.numerals import numeral

USUAL_YEARS = 10
FEWEST_PAIRS = 8
BLIM_DIGITS = 4  # of an assumed one, which heads every risk
LATE_SPAWNING = 0.5  # of the year


@dataclass(frozen=True)
class Pairs:
    """Each year's recruits and the SSB that gave them, as (pair, iteration)."""

    years: range  # of the recruits
    spawning: Array
    recruits: Array


@dataclass(frozen=True)
class Plan:
    biology_years: range
    selectivity_years: range
    lag: int
    pairs: Pairs
    blim: float


def _years(first: int | None, last: int | None, known: range, usual: int) -> range:
    last = known[-1] if last is None else last
    first = max(last - usual + 1, known[0]) if first is None else first
    if not known[0] <= first <= last <= known[-1]:
        raise InputError(f"must be in order and within {span(known)}, not {first}–{last}.")
    return range(first, last + 1)


def _usual_lag(stock: Stock) -> int:
    """The age of the recruits. Those of age 0 that are there before a late spawning come from the one before."""
    spawns_late = stock.at_age.m_before_spawning[:, -1, -1].mean() > LATE_SPAWNING
    return max(stock.ages[0], 1) if spawns_late else stock.ages[0]


def _pairs(stock: Stock, lag: int, choices: StockChoices) -> Pairs:
    possible = stock.years[lag:]
    if len(possible) >= FEWEST_PAIRS:
        with within("the years of recruitment"):
            possible = _years(choices.recruitment_from, choices.recruitment_to, possible, len(possible))
    if len(possible) < FEWEST_PAIRS:
        raise InputError(f"has {len(possible)} years of recruits with their SSB, and a curve needs {FEWEST_PAIRS}.")
    spawned = range(possible.start - lag, possible.stop - lag)
    spawning = stock.spawning[stock.places(spawned)]
    recruits = stock.recruits[stock.places(possible)]
    spawning, recruits = np.broadcast_arrays(spawning, recruits)
    for year, lowest in zip(possible, np.minimum(spawning, recruits).min(1), strict=True):
        if lowest < 1e-9:
            raise InputError(f"has no recruits in {year}, or no SSB to give them. Choose other years of recruitment.")
    return Pairs(possible, spawning, recruits)


def _segmented_break(pairs: Pairs) -> float:
    spawning = np.median(pairs.spawning, axis=1)
    recruits = np.median(pairs.recruits, axis=1)
    bend = fit_kind(KINDS["segmented"], spawning, recruits, np.ones((1, len(spawning)))).bend.item()
    return float(numeral(bend, BLIM_DIGITS))


def plan_for(stock: Stock, choices: StockChoices) -> Plan:
    with within("the years of biology"):
        biology_years = _years(choices.biology_from, choices.biology_to, stock.years, USUAL_YEARS)
    with within("the years of selectivity"):
        selectivity_years = _years(choices.selectivity_from, choices.selectivity_to, stock.years, USUAL_YEARS)
    lag = _usual_lag(stock) if choices.lag is None else choices.lag
    if lag == 0 and (stock.at_age.maturity * stock.at_age.weight)[:, 0, stock.places(biology_years)].any():
        raise InputError("has recruits that spawn in the year that gives them, which is not supported. Set a lag of 1.")
    pairs = _pairs(stock, lag, choices)
    return Plan(biology_years, selectivity_years, lag, pairs, choices.blim or _segmented_break(pairs))
