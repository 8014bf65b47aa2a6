"""The words and the parameter table of the model page."""

from collections.abc import Iterable

import numpy as np

from kreef.arrays import Array
from kreef.engine.fishery import Parameter
from kreef.fisheries.south_coast_lobster import published
from kreef.fisheries.south_coast_lobster.assumed import RECENT, SHARE_PERIODS, SPREAD
from kreef.fisheries.south_coast_lobster.calibrated import COHORTS, Calibrated, Sample
from kreef.models.area.model import noisy_shares
from kreef.numerals import spaced
from kreef.population.age import MAX_HARVEST
from kreef.statistics.summary import REPORTED, percentiles

ABOUT = (
    "The operating model of Johnston and Butterworth (2014), RC1, is not public. This is a reconstruction: it gives "
    "nearly the same results for the same CMPs, but it is not an assessment and has seen no data after 2012. Use it "
    "to compare CMPs, not to judge the stock today.",
    "It has three age-structured areas, A1E, A1W and A2+3, with the biology and catches of the 2007 assessment. One "
    "Beverton-Holt curve on total spawning biomass gives the recruits, which are shared between the areas with yearly "
    "noise. The catch is split in proportion to each area's harvest pattern times its biomass. Selectivity is domed: "
    "many old lobsters spawn but are seldom caught.",
    "It was calibrated to the published stock status and to the results of all seven CMPs, with penalties that keep it "
    "near the 2007 assessment. Nothing was left out, so its agreement with the paper is no test of it. Its 1,000 "
    "parameter draws stand in for the original's posterior: their spread is calibrated or assumed, not estimated.",
    "The area caps bind because A1W and A1E get runs of strong year classes, in 1997–2000 and 2001–2003, and because "
    "A1E is fished hardest and has the most variable recruitment. These were calibrated to the paper's results, not "
    "observed. They take A1W's Bexp to twice its unfished level round 2015, and both areas higher than the paper's "
    "plots suggest. Trust an area's 5th percentile in 2025 more than its path.",
    "Past CPUE is model output, because the real series by area is not public. Up to 2011 it is the same in every "
    "simulation, as data would be. From 2012 each simulation has its own. Past catches by area are model output too; "
    "only their total is real.",
    "B/Bmsy and F/Fmsy rest on assumptions that the 2014 paper does not test. MSY is the highest steady catch with no "
    "recruitment noise, no area caps, and the areas' harvest rates in their 2007–2011 proportions. B is spawning "
    "biomass and F is catch over exploitable biomass. Steepness and the dome set both yardsticks, and the dome "
    "shelters old lobsters, so Fmsy is high. Read them as a rough guide.",
    "Every cohort from 2004 on, born or not, comes from one distribution round the curve. It was calibrated to results "
    "for 2025, and nothing published tests a longer horizon.",
)

PAPER = "Johnston and Butterworth (2014)"
ASSESSMENT = "Johnston and Butterworth (2007)"
BY_AREA = ", ".join(published.AREAS)


def _spread(values: Array, form: str) -> str:
    median, low, high = percentiles(values, REPORTED)
    return f"{median:{form}} ({low:{form}}; {high:{form}})"


def _each(values: Iterable[float], form: str) -> str:
    return ", ".join(f"{value:{form}}" for value in values)


def _published() -> list[Parameter]:
    growth = "L∞ {linf} mm, κ {kappa}, t0 {t0:g}; mass {a} L^{b} g".format(**published.GROWTH)
    ages = f"mature from {published.AGE_AT_MATURITY}, plus group at {published.MAX_AGE}"
    rows = [
        ("Growth", growth, f"{ASSESSMENT}, Table 3"),
        ("Ages", ages, f"{ASSESSMENT}, appendix"),
        ("Catches, 1973–2006", "by year", f"{ASSESSMENT}, Table 1"),
        ("Catches, 2007–2012", "by year", "RAM Legacy Stock Assessment Database (Ricard et al. 2012)"),
        (f"Catchability q ({BY_AREA})", _each(published.CATCHABILITY, "g"), f"{PAPER}; each draw's varies round it"),
        (f"CPUE weights ({BY_AREA})", _each(published.MONITORING.weights.values(), "g"), f"{PAPER}, appendix"),
    ]
    return [Parameter(name, value, "published", source) for name, value, source in rows]


def _calibrated(sample: Sample, estimates: dict[str, float]) -> list[Parameter]:
    def near(key: str) -> str:
        return f"With a penalty round {spaced(published.ASSESSMENT[key])}, from {ASSESSMENT}"

    def residual(first: int, last: int) -> str:
        cohorts = slice(COHORTS.index(first), COHORTS.index(last) + 1)
        return _spread(sample.residuals[cohorts].mean(0), ".2f")

    def shares_in(period: range) -> tuple[str, str, str]:
        noise = sample.share_noise[COHORTS.index(period.start)]
        medians = np.median(noisy_shares(sample.recruit_share, noise), axis=-1)
        return f"Recruit shares in {period.start}–{period[-1]} ({BY_AREA})", _each(medians, ".2f"), both

    results = f"To the seven CMPs in {PAPER}"
    both = f"To the stock status and the seven CMPs in {PAPER}"
    a50 = [estimates["a50"] * np.exp(estimates.get(f"a50:{area}", 0)) for area in published.AREAS]
    ages = f"{_each(a50, '.1f')} years; a95 is {estimates['a95_less_a50']:.1f} later"
    shares = np.median(sample.recruit_share, axis=-1)
    rows = [
        ("K, median (5th; 95th)", _spread(sample.capacity, ",.0f") + " t", "Solved in each draw for Bsp/K in 2006"),
        ("Natural mortality M", _spread(sample.mortality, ".3f"), near("M")),
        ("Steepness h", _spread(sample.steepness, ".2f"), near("h")),
        (f"Selectivity: a50 of the rising part ({BY_AREA})", ages, f"{both}, and the catch at age in {ASSESSMENT}"),
        (f"Selectivity of the plus group ({BY_AREA})", _each(sample.selectivity[:, -1, 0], ".2f"), both),
        (f"Usual recruit shares ({BY_AREA})", _each(shares, ".2f"), both),
        *(shares_in(period) for period in SHARE_PERIODS),
        (f"Relative harvest rates from 2007 ({BY_AREA})", _each(sample.harvest_pattern[:, 0], ".2f"), results),
        (f"Relative harvest rates before 2007 ({BY_AREA})", _each(sample.early_pattern[:, 0], ".2f"), both),
        ("Mean recruitment residual, 1974–1996", residual(1974, RECENT[0] - 1), f"To the CPUE trend in {ASSESSMENT}"),
        ("Mean recruitment residual, 1997–2003", residual(RECENT[0], RECENT[-1]), both),
        ("Mean recruitment residual from 2004", f"{sample.residual_mean.item():.2f}", results),
        ("Recruitment σR from 2004", _spread(sample.sigma_r, ".2f"), results),
        ("Serial correlation of recruitment from 2004", f"{estimates['rho']:.2f}", results),
        (f"Yearly noise on recruit shares from 2004, σ ({BY_AREA})", _each(sample.share_sigma[:, 0], ".2f"), results),
        ("CPUE σ from 2012", f"{estimates['cpue_sigma']:.2f}", results),
        ("Pairing of the draws' random numbers", "the best of 800 tried", results),
        ("CPUE up to 2011", "model output", "q times the median Bexp; the level of 2010–2011 is calibrated"),
    ]
    return [Parameter(name, value, "calibrated", source) for name, value, source in rows]


def _assumed() -> list[Parameter]:
    spreads = (
        "ln M {mortality}, logit h {steepness}, ln recruit share {share}, residuals before 1997 {early_residual}"
    ).format(**SPREAD)
    rows = [
        (
            "TAC and catch in 2013",
            f"{published.START_TAC:g} t",
            f"Not printed; the highest catch in {PAPER} implies it",
        ),
        ("Standard deviations between draws", spreads, "No posterior is published"),
        ("Largest share of an age caught in a year", f"{MAX_HARVEST:.0%}", "Any more is recorded as a shortfall"),
    ]
    return [Parameter(name, value, "assumed", source) for name, value, source in rows]


def parameters(calibrated: Calibrated) -> list[Parameter]:
    return [*_published(), *_calibrated(calibrated.sample, calibrated.estimates), *_assumed()]
