"""Calibrate the operating model to published biomass and replacement yields.

    python -m kreef.fisheries.west_coast_lobster.calibration SERIES.csv [--output FILE]

SERIES has the columns super_area, year, catch_t and total_biomass_t, from the RAM Legacy database. It needs
1910 and 1975-2004 for A1+2, A3+4, A5+6, A7 and A8+. The areas share no parameter, and are fitted in turn.
"""

import argparse
import csv
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

from kreef.arrays import Array
from kreef.errors import InputError
from kreef.fisheries.west_coast_lobster import biology, published, recent
from kreef.fisheries.west_coast_lobster.biology import B75, B75_MALE, BSP, Run
from kreef.fisheries.west_coast_lobster.reconstruction import BRANCH_YEAR, PAST_KNOTS, SHIPPED, Reconstruction
from kreef.fisheries.west_coast_lobster.reference_set import KNOT_SPACING, SETS, Hypotheses, between_knots
from kreef.fisheries.west_coast_lobster.replacement import replacement_yields
from kreef.population.age import MAX_HARVEST

SERIES_AREAS = ("A1+2", "A3+4", "A5+6", "A7", "A8+")
YEARS = range(1975, BRANCH_YEAR)
UNFISHED_YEAR, SLOWDOWN_YEAR = 1910, 1989
SLOW_YEARS = BRANCH_YEAR - SLOWDOWN_YEAR
FAST_SHARE = 1 - SLOW_YEARS / (BRANCH_YEAR - 1968)  # of the years 1968-2004
REFERENCE_DEPLETION = 0.4  # of male B75 a recruit, at the stand-in for Fmsy
KNOTS = len(PAST_KNOTS) + 1  # the first is 1970

# The misfit that counts as one unit. Biomass and priors are on the log scale.
SERIES_SIGMA, PAST_SIGMA, RECENT_SIGMA = 0.3, 0.07, 0.04
CENTRAL_YIELD_SIGMA, YIELD_SIGMA, YIELD_FLOOR = 0.06, 0.2, 30.0  # shares of (the yield + the floor in t)
ORDER_MARGIN, ORDER_SIGMA = 0.015, 0.008  # on the same scale
BIOMASS_TOLERANCE, YIELD_TOLERANCE, TOLERANCE_SIGMA = 0.085, 0.135, 0.0005  # for the recent and central figures
RECRUITMENT_SIGMA, SHORTFALL_SIGMA = 0.4, 0.01
PRIORS = np.log([0.2, biology.LOW_GROWTH, 1.0, 1.0])  # of the last four parameters
PRIOR_SIGMAS = np.array([1.0, 0.05, 1.0, 0.3])


@dataclass(frozen=True)
class Series:
    catch: Array  # (area, year, 1) over YEARS, taken to include poaching
    biomass: Array  # (area, year)
    unfished: Array  # (area, 1)


def read_series(path: Path) -> Series:
    with path.open(newline="", encoding="utf-8-sig") as file:
        rows = {(row.get("super_area"), row.get("year")): row for row in csv.DictReader(file)}

    def value(name: str, area: str, year: int) -> float:
        try:
            number = float(rows[area, str(year)][name])
        except (KeyError, TypeError, ValueError):
            number = np.nan
        if not 0 < number < np.inf:
            raise InputError(f"needs a {name} above 0 for super_area {area} in year {year}.", str(path))
        return number

    def table(name: str, years: range) -> Array:
        return np.array([[value(name, area, year) for year in years] for area in SERIES_AREAS])

    unfished = table("total_biomass_t", range(UNFISHED_YEAR, UNFISHED_YEAR + 1))
    return Series(table("catch_t", YEARS)[..., None], table("total_biomass_t", YEARS), unfished)


def reference_rate(growth: Array) -> Array:
    """Removals over B75 where male B75 a recruit is `REFERENCE_DEPLETION` of unfished, as (area, 1)."""
    ones = np.ones((len(published.AREAS), 1))

    def settle(rate: Array) -> Array:
        return biology.equilibrium(ones, rate, growth)

    goal = REFERENCE_DEPLETION * biology.measure(settle(0 * ones))[B75_MALE]
    rate = least_squares(lambda x: (biology.measure(settle(x[:, None]))[B75_MALE] / goal - 1)[:, 0], 0.1 * ones[:, 0])
    numbers, rates = settle(rate.x[:, None]), biology.by_gear(rate.x[:, None], published.column(published.TRAP_SHARE))
    return (rates * biology.DYNAMICS.available(numbers)).sum(1) / biology.measure(numbers)[B75]


def reconstruct(parameters: Array, series: Series) -> tuple[Reconstruction, Run]:
    """Run from an equilibrium in 1975. `parameters` is (area, parameter), on the log scale.

    They are the year classes of 1970, 1975, ... 2000, the harvest rate before 1975, the 1989-2004 mean of
    growth, the mm by which the 1968-2004 mean exceeds that, and the growth of 2004 as a share of it.
    """
    knots, rate, low, gain, last = np.split(np.exp(parameters), KNOTS + np.arange(4), axis=1)
    fast = low + gain / FAST_SHARE
    slow = low * (SLOW_YEARS - last) / (SLOW_YEARS - 1)  # so that the mean, with 2004, is `low`
    growth = np.hstack([np.where(np.array(YEARS[:-1]) < SLOWDOWN_YEAR, fast, slow), low * last])[..., None]
    numbers = biology.equilibrium(knots[:, :1], rate, fast) - biology.entering(knots[:, :1])
    recruits = between_knots(knots[..., None], PAST_KNOTS[0] - KNOT_SPACING, YEARS)
    run = biology.project(numbers, recruits, growth, series.catch)
    unfished = biology.measure(biology.equilibrium(knots[:, :1], 0 * rate, fast))
    capacity = series.unfished * unfished[BSP] / unfished[B75]
    measures = run.measures[:, :, published.FIRST_YEAR - YEARS[0] :]
    return Reconstruction(knots[:, 1:], low + gain, low, low * last, run.numbers, measures, capacity, 0 * rate), run


def beyond(errors: Array, tolerance: float) -> Array:
    return np.maximum(np.abs(errors) - tolerance, 0) / TOLERANCE_SIGMA


def biomass_misfit(fit: Reconstruction, past: Run, series: Series, strictness: float) -> list[Array]:
    """Against the series, and against the published years in the central scenario of both reference sets."""
    biomass = past.measures[B75, ..., 0]
    misfit = [np.log(biomass / series.biomass) / SERIES_SIGMA, (1 - past.supplied[..., 0]) / SHORTFALL_SIGMA]
    years = np.array(list(published.BIOMASS))
    lately = years >= BRANCH_YEAR
    for reference in SETS.values():
        run = recent.run_recent(fit, reference, Hypotheses.of(fit, reference, [published.CENTRAL]))
        ours = np.hstack([biomass, run.measures[B75, ..., 0]])[:, years - YEARS[0]]
        errors = ours / np.array(list(published.BIOMASS.values())).T - 1
        misfit.append(errors / np.where(lately, RECENT_SIGMA, PAST_SIGMA))
        misfit.append(strictness * beyond(errors[:, lately], BIOMASS_TOLERANCE))
    return misfit


def yield_misfit(fit: Reconstruction, strictness: float) -> list[Array]:
    """Against each published replacement yield, and against the order of every pair that differs."""
    names = list(published.REPLACEMENT_YIELD)
    theirs = np.array(list(published.REPLACEMENT_YIELD.values()), dtype=float).T
    ours = replacement_yields(fit, names)
    ours = np.where(theirs > 0, ours, np.maximum(ours, 0))
    size, central = theirs + YIELD_FLOOR, np.array(names) == published.CENTRAL
    lead = (ours[:, :, None] - ours[:, None]) / size[:, None]
    disorder = np.maximum(ORDER_MARGIN - lead, 0) * (theirs[:, :, None] > theirs[:, None])
    return [
        (ours - theirs) / (size * np.where(central, CENTRAL_YIELD_SIGMA, YIELD_SIGMA)),
        strictness * beyond(ours[:, central] / theirs[:, central] - 1, YIELD_TOLERANCE),
        strictness * disorder.reshape(len(ours), -1) / ORDER_SIGMA,
    ]


def misfit(parameters: Array, series: Series, strictness: float) -> Array:
    """Every residual, as (area, residual). `strictness` weighs a tolerance or an order that is broken."""
    fit, past = reconstruct(parameters, series)
    knots, others = np.split(parameters, [KNOTS], axis=1)
    priors = [(knots - knots.mean(1, keepdims=True)) / RECRUITMENT_SIGMA, (others - PRIORS) / PRIOR_SIGMAS]
    return np.hstack([*biomass_misfit(fit, past, series, strictness), *yield_misfit(fit, strictness), *priors])


def calibrate(
    series: Series, stages: Sequence[float] = (0.0, 0.05, 0.25, 1.0), evaluations: int = 40
) -> Reconstruction:
    """Least squares, stricter by stages: at full strictness from the start it stops in a poor local minimum."""
    recruits = np.log(series.catch.mean(1) / 80)  # about 80 g of catch a recruit: a stock that can supply it
    best = np.hstack([np.tile(recruits, KNOTS), np.tile(PRIORS, (len(recruits), 1))])
    bounds = (-np.inf, np.where(np.arange(best.shape[1]) == KNOTS, np.log(MAX_HARVEST), np.inf))

    def area_misfit(own: Array, area: int, strictness: float) -> Array:
        parameters = best.copy()
        parameters[area] = own
        return misfit(parameters, series, strictness)[area]

    for area, strictness in product(range(len(best)), stages):
        options = {"bounds": bounds, "ftol": 1e-4, "max_nfev": evaluations, "args": (area, strictness)}
        best[area] = least_squares(area_misfit, best[area], **options).x
    fit, _ = reconstruct(best, series)
    return replace(fit, reference_rate=reference_rate(fit.low_growth))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("series", type=Path)
    parser.add_argument("--output", type=Path, default=SHIPPED)
    arguments = parser.parse_args()
    try:
        calibrate(read_series(arguments.series)).write(arguments.output)
    except (InputError, OSError, UnicodeError) as error:
        parser.error(str(error))
    print(f"Wrote {arguments.output}")


if __name__ == "__main__":
    main()
