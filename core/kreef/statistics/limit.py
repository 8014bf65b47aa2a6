"""The level of biomass that the stock should not fall below, and the statistics that count against it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from kreef.arrays import Array, Flags
from kreef.numerals import spaced
from kreef.statistics.reporting import Period, Reporting
from kreef.statistics.statistic import Run, Statistic, part_suffixes


@dataclass(frozen=True)
class Limit:
    quantity: str  # the id of what is held against it
    name: str  # that quantity in words
    level: float
    unit: str = ""
    base_year: int | None = None  # if given, `level` is a share of that year's value in the same simulation

    @property
    def level_words(self) -> str:
        if self.base_year:
            return f"its {self.base_year} level"
        return f"{spaced(self.level)} {self.unit}".strip()

    @property
    def plain(self) -> str:
        """Being below it, for those who are not scientists."""
        if self.name == "Bsp/K":
            return f"the breeding stock is below {100 * self.level:g}% of its unfished size"
        if self.name == "B/Bmsy":
            return f"the breeding stock is below {100 * self.level:g}% of its most productive size"
        subject = "the breeding stock" if self.name == "Bsp" else f"the stock ({self.name})"
        return f"{subject} is below {self.level_words}"

    def is_below(self, run: Run, first: int, last: int) -> Flags:
        """As (year, simulation)."""
        values = run.over(self.quantity, first, last)
        if self.base_year:
            return values < self.level * run.at(self.quantity, self.base_year)
        return values < self.level


def limit_of(settings: Reporting, part: str = "", tonnes: float | None = None) -> Limit:
    """The study's limit on spawning biomass. A limit in tonnes is the whole stock's, so a part needs its own."""
    key, _ = part_suffixes(part)
    if not part:
        tonnes = settings.limit_tonnes
    if tonnes is not None:
        return Limit(f"bsp{key}", "Bsp", tonnes, unit=settings.spawning_unit)
    if settings.limit_bmsy is not None:
        return Limit(f"b_bmsy{key}", "B/Bmsy", settings.limit_bmsy)
    return Limit(f"bsp_depletion{key}", "Bsp/K", settings.biomass_limit)


def risk_statistics(period: Period, limit: Limit, part: str = "") -> list[Statistic]:
    """The probability of being below the limit, in the three forms that ICES uses."""
    key, name = part_suffixes(part)

    def below(run: Run) -> Flags:
        return limit.is_below(run, period.first, period.last)

    def in_worst_year(run: Run) -> Flags:
        flags = below(run)
        return flags[flags.sum(1).argmax()]

    def risk(number: int, form: str, short: str, words: str, compute: Callable[[Run], ArrayLike]) -> Statistic:
        return Statistic(
            id=f"p_below_{form}{key}",
            label=f"P({limit.name} < {limit.level_words}), {short}{name}",
            definition=f"The probability that {limit.name} is below {limit.level_words}, {words} {period} "
            f"(ICES risk {number}).",
            compute=compute,
            better="lower",
            decimals=3,
            reduce=np.mean,
            plain=f"that {limit.plain}, {words} {period}",
        )

    return [
        risk(1, "mean", short="mean", words="averaged over the years of", compute=lambda run: below(run).mean(0)),
        risk(2, "once", short="at least once", words="at least once in", compute=lambda run: below(run).any(0)),
        risk(3, "worst", short="worst year", words="in the worst single year of", compute=in_worst_year),
    ]


def rebuilding_statistics(period: Period, start_year: int, limit: Limit, part: str = "") -> list[Statistic]:
    """A stock is rebuilt only if it stays above the limit, so one that starts above it and then falls is not."""
    key, name = part_suffixes(part)
    year = period.report
    never = year - start_year + 1

    def years(run: Run) -> Array:
        below = limit.is_below(run, start_year, year)
        counted = np.arange(1, never + 1)[:, None]
        return np.where(below, counted, 0).max(0)

    return [
        Statistic(
            id=f"rebuild_years{key}",
            label=f"Years to rebuild{name}",
            definition=f"The years from {start_year} until {limit.name} is at or above {limit.level_words}, and "
            f"stays there to {year}. It is 0 in a future that is never below. A future that is below in {year} has "
            f"not rebuilt: tables say so, and files give it {never}, which is only a lower bound.",
            compute=years,
            better="lower",
            unit="years",
            decimals=0,
            never=never,
        ),
        Statistic(
            id=f"p_not_rebuilt{key}",
            label=f"P({limit.name} < {limit.level_words}) in {year}{name}",
            definition=f"The probability that {limit.name} is below {limit.level_words} in {year}: the share of "
            "futures that have not rebuilt.",
            compute=lambda run: limit.is_below(run, year, year)[0],
            better="lower",
            decimals=3,
            reduce=np.mean,
            plain=f"that {limit.plain} in {year}",
        ),
    ]
