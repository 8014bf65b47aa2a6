"""The statistics of every fishery. Those that take a `part` also serve one area, species or sector."""

import numpy as np

from kreef.arrays import Array, ratio
from kreef.statistics.limit import limit_of, rebuilding_statistics, risk_statistics
from kreef.statistics.reporting import Period, Reporting
from kreef.statistics.statistic import Run, Statistic, part_suffixes

CUT = 1e-9  # a relative fall smaller than this is rounding
LONG_TERM_YEARS = 5


def yearly_changes(series: Array) -> Array:
    """|C[y] - C[y-1]| / C[y-1], down the year axis.

    A reopening has no earlier catch to divide by, and counts as 1, as the closure did.
    """
    earlier = series[:-1]
    change = np.abs(series[1:] - earlier)
    if (earlier > 0).all():
        return change / earlier
    return ratio(change, np.where(earlier > 0, earlier, change))


def average_variation(series: Array) -> Array:
    """The mean of the yearly changes, in percent."""
    return 100 * yearly_changes(series).mean(0)


def median_year(series: Array) -> Array:
    """The median down the year axis, and NaN where a year is. For so few values, a sort is quicker than NumPy's."""
    ordered = np.sort(series, axis=0)
    middle = (ordered[(len(series) - 1) // 2] + ordered[len(series) // 2]) / 2
    return np.where(np.isnan(ordered[-1]), np.nan, middle)


def median_change(period: Period) -> Statistic:
    def compute(run: Run) -> Array:
        catch = run.over("catch", period.first - 1, period.last)
        return 100 * median_year(yearly_changes(catch))

    return Statistic(
        id="median_change",
        label=f"Median yearly change {period}",
        definition=f"The median of |C(y) − C(y−1)| / C(y−1) for the catches of {period}, the step from "
        f"{period.first - 1} included. Unlike AAV, it is not swayed by a few huge rises from a catch near zero.",
        compute=compute,
        better="lower",
        unit="%",
        decimals=1,
    )


def catch_statistics(period: Period, part: str = "") -> list[Statistic]:
    key, name = part_suffixes(part)
    return [
        Statistic(
            id=f"catch_mean{key}",
            label=f"Mean catch {period}{name}",
            definition=f"The average yearly catch over {period}.",
            compute=lambda run: run.over(f"catch{key}", period.first, period.last).mean(0),
            better="higher",
            unit="t",
            decimals=0,
        ),
        Statistic(
            id=f"aav{key}",
            label=f"AAV {period}{name}",
            definition=f"Average annual variation: the mean of |C(y) − C(y−1)| / C(y−1) for the catches of "
            f"{period}, the step from {period.first - 1} included. A closure and a reopening each count as 100%.",
            compute=lambda run: average_variation(run.over(f"catch{key}", period.first - 1, period.last)),
            better="lower",
            unit="%",
        ),
    ]


def outlook_statistics(period: Period, start_year: int, early_years: int) -> list[Statistic]:
    """The first TAC, and the catch soon and in the end."""

    def mean_catch(term: str, first: int, last: int) -> Statistic:
        years = f"{first}–{last}" if last > first else str(first)
        return Statistic(
            id=f"catch_{term}",
            label=f"{term.capitalize()}-term catch {years}",
            definition=f"The average yearly catch over {years}.",
            compute=lambda run: run.over("catch", first, last).mean(0),
            better="higher",
            unit="t",
            decimals=0,
        )

    return [
        Statistic(
            id="tac_next",
            label=f"Next TAC, {start_year}",
            definition=f"The TAC for {start_year}, the first that the CMP sets.",
            compute=lambda run: run.at("tac", start_year),
            better="higher",
            unit="t",
            decimals=0,
        ),
        mean_catch("short", start_year, min(start_year + early_years - 1, period.last)),
        mean_catch("long", max(period.last - LONG_TERM_YEARS + 1, period.first), period.last),
    ]


def catch_rate(period: Period, quantity: str, words: str, base_year: int) -> Statistic:
    """The catch rate without the error of its observation. `quantity` is the biomass that it follows, in `words`."""
    year = period.report
    return Statistic(
        id="catch_rate",
        label=f"Catch rate {year} / {base_year}",
        definition=f"The catch rate to expect in {year}, over that in {base_year}. It is taken to follow {words}.",
        compute=lambda run: ratio(run.at(quantity, year), run.at(quantity, base_year)),
        better="higher",
        plain=f"{base_year} to {year}",
    )


def tac_statistics(period: Period, start_year: int, early_years: int) -> list[Statistic]:
    early = min(start_year + early_years - 1, period.last)

    def cuts(run: Run, first: int, last: int) -> Array:
        tac = run.over("tac", first - 1, last)
        return ratio(tac[:-1] - tac[1:], tac[:-1]).max(0, initial=0)

    return [
        Statistic(
            id="p_early_cut",
            label=f"Chance of a cut by {early}",
            definition=f"The share of simulations in which the TAC falls at least once in {start_year}–{early}.",
            compute=lambda run: cuts(run, start_year, early) > CUT,
            better="lower",
            reduce=np.mean,
            plain=f"that the TAC falls at least once by {early}",
        ),
        Statistic(
            id="largest_cut",
            label="Largest TAC cut",
            definition=f"The largest fall in the TAC from one year to the next in {period}.",
            compute=lambda run: 100 * cuts(run, period.first, period.last),
            better="lower",
            unit="%",
            decimals=1,
        ),
        Statistic(
            id="tac_mean",
            label=f"Mean TAC {period}",
            definition=f"The average yearly TAC over {period}, whether or not it is caught.",
            compute=lambda run: run.over("tac", period.first, period.last).mean(0),
            better="higher",
            unit="t",
            decimals=0,
        ),
        Statistic(
            id="tac_min",
            label="Lowest TAC",
            definition=f"The lowest TAC in {period}.",
            compute=lambda run: run.over("tac", period.first, period.last).min(0),
            better="higher",
            unit="t",
            decimals=0,
        ),
        Statistic(
            id="p_shortfall",
            label="Chance of a shortfall",
            definition=f"The share of simulations in which the stock cannot supply the TAC at least once in {period}.",
            compute=lambda run: (run.over("shortfall", period.first, period.last) > 0).any(0),
            better="lower",
            decimals=3,
            reduce=np.mean,
        ),
    ]


def biomass_statistics(period: Period, part: str = "") -> list[Statistic]:
    key, name = part_suffixes(part)
    year = period.report
    bsp = f"bsp{key}"
    return [
        Statistic(
            id=f"bsp_ratio{key}",
            label=f"Bsp {year} / {period.base}{name}",
            definition=f"Spawning biomass in {year} over that in {period.base}, in the same simulation.",
            compute=lambda run: ratio(run.at(bsp, year), run.at(bsp, period.base)),
            better="higher",
        ),
        Statistic(
            id=f"bsp_depletion{key}",
            label=f"Bsp {year} / K{name}",
            definition=f"Spawning biomass in {year} over K, its level before any fishing.",
            compute=lambda run: run.at(f"bsp_depletion{key}", year),
            better="higher",
        ),
        Statistic(
            id=f"bsp_no_fishing{key}",
            label=f"Bsp {year} / no fishing{name}",
            definition=f"Spawning biomass in {year} over that of the same future with a TAC of zero from the start.",
            compute=lambda run: ratio(run.at(bsp, year), run.unfished.at(bsp, year)),
            better="higher",
        ),
    ]


def msy_statistics(period: Period, part: str = "") -> list[Statistic]:
    key, name = part_suffixes(part)
    year = period.report
    biomass = f"b_bmsy{key}"
    fishing = f"f_fmsy{key}"

    def share_of_green_years(run: Run) -> Array:
        enough_biomass = run.over(biomass, period.first, period.last) >= 1
        light_fishing = run.over(fishing, period.first, period.last) <= 1
        return (enough_biomass & light_fishing).mean(0)

    return [
        Statistic(
            id=biomass,
            label=f"B/Bmsy {year}{name}",
            definition=f"Spawning biomass in {year} over its equilibrium level at the maximum sustainable yield (MSY).",
            compute=lambda run: run.at(biomass, year),
            better="higher",
        ),
        Statistic(
            id=fishing,
            label=f"F/Fmsy {year}{name}",
            definition=f"The harvest rate in {year} over the rate that gives MSY.",
            compute=lambda run: run.at(fishing, year),
            better="lower",
        ),
        Statistic(
            id=f"p_green{key}",
            label=f"P(green Kobe){name}",
            definition=f"The probability that B is at least Bmsy and F at most Fmsy, averaged over the years "
            f"of {period}.",
            compute=share_of_green_years,
            better="higher",
            reduce=np.mean,
        ),
    ]


def standard_statistics(settings: Reporting, start_year: int) -> list[Statistic]:
    period = settings.period(start_year)
    return [
        *biomass_statistics(period),
        *catch_statistics(period),
        median_change(period),
        *risk_statistics(period, limit_of(settings)),
        *msy_statistics(period),
        *tac_statistics(period, start_year, settings.early_years),
        *outlook_statistics(period, start_year, settings.early_years),
        *rebuilding_statistics(period, start_year, limit_of(settings)),
    ]
