"""The sardine's own statistics."""

import numpy as np
from numpy.typing import ArrayLike

from kreef.fisheries.sardine.published import COASTS, START_YEAR
from kreef.fisheries.sardine.scenarios import SINGLE_NAME
from kreef.fisheries.sardine.settings import SardineSettings
from kreef.numerals import spaced
from kreef.statistics.reporting import Period
from kreef.statistics.standard import catch_rate, catch_statistics, standard_statistics
from kreef.statistics.statistic import Run, Statistic, part_suffixes


def _risk(period: Period, level: float, coast: str, once: bool, no_catch: bool) -> Statistic:
    key, _ = part_suffixes(coast)
    name = coast or "total"
    place = f"on the {coast} coast" if coast else "of both coasts"
    if once:
        stem = "risk_once"
        label = f"Risk at least once, {name}"
        when = f"at least once in {period}"
    else:
        stem = "risk"
        label = f"Risk, {name}"
        when = f"averaged over the years of {period}"
    if no_catch:
        stem += "_no_catch"
        label += ", no catch"
        when += ", in the same futures with no catch or bycatch"
    definition = f"The probability that the November biomass {place} is below {spaced(round(level))} t, {when}."
    tonnes = spaced(round(level))
    left_out: tuple[str, ...] = ()
    if coast:
        left_out = (SINGLE_NAME,)
        definition += f" It leaves out the single-stock scenario, which has no {coast} sub-stock."

    def compute(run: Run) -> ArrayLike:
        futures = run.unfished if no_catch else run
        below = futures.over(f"biomass{key}", period.first, period.last) < level
        return below.any(0) if once else below.mean(0)

    return Statistic(
        f"{stem}{key}",
        label,
        definition,
        compute,
        "neither" if no_catch else "lower",
        decimals=3,
        reduce=np.mean,
        left_out=left_out,
        plain=f"that the stock {place} is below {tonnes} t, {when}",
    )


def _closures(period: Period, coast: str) -> Statistic:
    key, name = part_suffixes(coast)
    return Statistic(
        f"p_closed{key}",
        f"Share of years closed{name}",
        f"The probability that the {coast or 'whole'} TAC is zero, averaged over the years of {period}.",
        lambda run: (run.over(f"tac{key}", period.first, period.last) == 0).mean(0),
        "lower",
        decimals=3,
        reduce=np.mean,
    )


def _bycatch(period: Period) -> Statistic:
    return Statistic(
        "bycatch_mean",
        f"Mean bycatch {period}",
        f"The average yearly bycatch of young sardine over {period}, in the directed and the other fisheries.",
        lambda run: run.over("bycatch", period.first, period.last).mean(0),
        "neither",
        "t",
        0,
    )


def _biomass(period: Period, coast: str) -> Statistic:
    return Statistic(
        f"biomass_mean:{coast}",
        f"Mean biomass {period}, {coast}",
        f"The average November biomass on the {coast} coast over {period}.",
        lambda run: run.over(f"biomass:{coast}", period.first, period.last).mean(0),
        "higher",
        "t",
        0,
    )


def sardine_statistics(settings: SardineSettings) -> list[Statistic]:
    period = settings.period(START_YEAR)
    levels = {**settings.coast_risk_biomass, "": settings.risk_biomass}
    listed = []
    for once in (False, True):
        for coast, level in levels.items():
            listed.append(_risk(period, level, coast, once, no_catch=False))
            listed.append(_risk(period, level, coast, once, no_catch=True))
    listed += [_biomass(period, coast) for coast in COASTS]
    for coast in COASTS:
        listed += [each for each in catch_statistics(period, coast) if each.id == f"catch_mean:{coast}"]
    listed.append(_bycatch(period))
    listed += [_closures(period, coast) for coast in ("", *COASTS)]
    followed = "the November biomass, which is assumed: a fleet that fishes shoals would see a smaller change"
    listed.append(catch_rate(period, "biomass", followed, START_YEAR - 1))
    return listed + standard_statistics(settings, START_YEAR)
