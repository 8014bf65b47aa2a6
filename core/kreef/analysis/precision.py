"""How far a figure of a CMP can be trusted: its Monte Carlo error, and its value on a fresh seed."""

import math
from dataclasses import dataclass, replace

import numpy as np

from kreef import capacity
from kreef.analysis.measure import Measure
from kreef.numerals import spaced
from kreef.statistics.resampling import Design
from kreef.study.procedure import Procedure
from kreef.study.results import Outcome, design_of
from kreef.study.schema import Study

PROBABILITY_SHARE = 0.1  # an error is large above this share of a probability, or of its complement if that is less
OTHER_SHARE = 0.025  # or above this share of any other goal
FEWEST_IN_TAIL = 10  # simulations beyond a percentile or a risk; with fewer, the error itself is unsure


@dataclass(frozen=True)
class Precision:
    error: float  # the standard error of the figure on the study's seed
    fresh_seed: int
    fresh_achieved: float
    seeds_agree: bool  # within twice the standard error of their difference
    simulations_needed: int | None  # for an error that is small against the goal; None if no number would do
    warnings: list[str]


@dataclass(frozen=True)
class _Variance:
    """The two parts of a figure's Monte Carlo variance."""

    noise: float  # from the futures' random numbers, which another seed changes
    draws: float  # from the model's finite sample of parameter draws, which no seed changes


def _with_seed(study: Study, seed: int) -> Study:
    return replace(study, outline=study.outline.model_copy(update={"seed": seed}))


def _variance(resampled: np.ndarray, design: Design) -> _Variance:
    """From the figure as (resample, seed). The seeds share their parameter draws, so those cancel in the difference."""
    total = resampled.var(axis=0, ddof=1).mean()
    if not design.draws_used:
        return _Variance(noise=total, draws=0)
    difference = resampled[:, 0] - resampled[:, 1]
    noise = min(difference.var(ddof=1) / 2, total)
    return _Variance(noise=noise, draws=total - noise)


def _tolerable_error(study: Study, measure: Measure, goal: float) -> float:
    if study.statistic(measure.statistic).is_probability:
        return PROBABILITY_SHARE * min(goal, 1 - goal)
    return OTHER_SHARE * abs(goal)


def _fewest_simulations(study: Study, measure: Measure, goal: float) -> int:
    """Enough to put `FEWEST_IN_TAIL` of them beyond the percentile, or on the rarer side of the probability."""
    statistic = study.statistic(measure.statistic)
    share = 0.5
    if statistic.is_probability:
        share = goal
    elif not statistic.reduce:
        share = measure.percentile / 100
    tail = min(share, 1 - share)
    return round(FEWEST_IN_TAIL / tail) if tail > 0 else FEWEST_IN_TAIL


def _simulations_for(error: float, variance: _Variance, design: Design) -> float:
    """The number that gives this standard error, or infinity. The draws' part stops falling once all are in use."""
    count = len(design.unit)
    if error <= 0:  # a goal of zero has no size to set an error against
        return count
    with_fresh_draws = (variance.noise * count + variance.draws * design.draws_used) / error**2
    if not design.draws_used or with_fresh_draws <= design.draws_held:
        return with_fresh_draws
    left_for_noise = error**2 - variance.draws * design.draws_used / design.draws_held
    return variance.noise * count / left_for_noise if left_for_noise > 0 else math.inf


def _rounded_up(count: float) -> int:
    """To two significant figures."""
    step = 10 ** max(math.floor(math.log10(count)) - 1, 0)
    return math.ceil(count / step) * step


def _most_simulations(study: Study) -> int:
    years = study.settings.last_year - study.fishery.start_year + 1
    return min(capacity.SIMULATIONS, capacity.SIMULATED_YEARS // (years * (1 + len(study.robustness))))


def _more_draws(simulations: float, design: Design) -> str:
    return (
        f"About {_rounded_up(simulations)} simulations would do if each had a parameter draw of its own, but the "
        f"model has only {design.draws_held}. Leave a margin."
    )


def _more_simulations(needed: int, study: Study) -> str:
    if needed > _most_simulations(study):
        return f"It would take about {needed} simulations, which is more than this study can have. Leave a margin."
    return f"About {needed} simulations would do."


def precision(study: Study, procedure: Procedure, measure: Measure, goal: float, in_percent: bool = False) -> Precision:
    """Run a CMP on the study's seed and on the next, and resample the two runs together.

    With `in_percent`, the warnings write a probability as pages do. Otherwise it is a fraction, as in files.
    """
    statistic = study.statistic(measure.statistic)
    fresh_seed = (study.outline.seed + 1) % 2**53
    own = Outcome(study, procedure).pooled
    fresh = Outcome(_with_seed(study, fresh_seed), procedure).pooled
    by_seed = [statistic.values(own), statistic.values(fresh)]
    design = design_of(own)

    def figures(chosen: np.ndarray) -> list[float]:
        levels = [measure.percentile]
        return [float(statistic.summarise(values[chosen], levels, study.settings.smoothed)[0]) for values in by_seed]

    count = study.simulations
    achieved, fresh_achieved = figures(np.arange(count))
    resampled = np.array([figures(chosen) for chosen in design.resamples()])
    has_figure = ~np.isnan(resampled).any(axis=1)  # a resample may hold only futures that the statistic leaves out
    variance = _variance(resampled[has_figure], design)
    if statistic.is_probability and achieved in (0, 1):  # resampling cannot show what no future met
        variance = replace(variance, noise=max(variance.noise, 1 / count**2))
    error = math.sqrt(variance.noise + variance.draws)
    chance = 2 * math.sqrt(2 * variance.noise)
    seeds_agree = abs(fresh_achieved - achieved) <= chance + 1e-9 * abs(achieved)

    tolerable = _tolerable_error(study, measure, goal)
    enough = max(_simulations_for(tolerable, variance, design), _fewest_simulations(study, measure, goal))
    needed = _rounded_up(enough) if math.isfinite(enough) else None
    if needed is None:
        remedy = _more_draws(count * (error / tolerable) ** 2, design)
    else:
        remedy = _more_simulations(needed, study)

    def words(figure: float, digits: int) -> str:
        if in_percent and statistic.is_probability:
            return f"{spaced(100 * figure, digits)}%"
        return spaced(figure, digits)

    warnings = []
    if not seeds_agree:
        warnings.append(
            f"On a fresh seed the figure is {words(fresh_achieved, 4)}, not {words(achieved, 4)}. That is more than "
            "chance usually gives, so tune again with more simulations."
        )
    if 0 < tolerable < error:
        large = f"The Monte Carlo error, {words(error, 2)}, is large against the goal of {words(goal, 6)}."
        warnings.append(f"{large} {remedy}")
    elif enough > count:
        warnings.append(f"There are too few simulations to judge this figure. {remedy}")
    return Precision(error, fresh_seed, fresh_achieved, seeds_agree, needed, warnings)
