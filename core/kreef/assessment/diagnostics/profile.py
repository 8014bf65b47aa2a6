"""The profile over K: how much worse do the data fit a smaller or a larger stock?"""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import logsumexp

from kreef.arrays import Array
from kreef.assessment.diagnostics.curves import curve
from kreef.assessment.fit import Fit
from kreef.assessment.mode import CHI_SQUARED_95, best_at_k
from kreef.engine.checks import Check, Plot, Verdict
from kreef.numerals import spaced
from kreef.progress import Progress, part_of

STEPS = (0.7, 1.4, 2.1, 3.0, 4.5)  # from the mode, in standard errors of ln K
FURTHER_STEPS = 4  # each twice as far, while the profile has not risen
WIDEST_ERROR = 0.5
SMOOTHING = 0.2  # of the standard deviation of ln K
HIGHEST_SHOWN = 12
BETTER_FIT = 0.1  # a fall in -lnL below the mode's that is no rounding


@dataclass(frozen=True)
class Profile:
    ln_k: Array  # rising
    misfit: Array  # -lnL, above that of the best fit
    parts: dict[str, Array] = field(default_factory=dict)  # each source's -lnL, above its own least


def profile_of_draws(ln_k: Array, prior_misfit: Array) -> Profile:
    """The likelihood with all else integrated out: the draws' smoothed density, with the prior divided out.

    It ends where only five draws in a thousand lie beyond, since the density is not known further out.
    """
    width = max(SMOOTHING * ln_k.std(), 1e-9)
    grid = np.linspace(ln_k.min() - width, np.percentile(ln_k, 99.5), 60)
    misfit = -logsumexp(prior_misfit - 0.5 * ((grid[:, None] - ln_k) / width) ** 2, axis=1)
    return Profile(grid, misfit - misfit.min())


def _one_side(result: Fit, sign: int, progress: Progress) -> list[Array]:
    """The best vectors at K ever further from the mode, each search starting from the last."""
    assert result.covariance is not None
    likelihood = result.likelihood
    layout = likelihood.layout
    mode = result.vectors[:, 0]
    error = min(np.sqrt(result.covariance[0, 0]), WIDEST_ERROR)
    steps = [*STEPS, *(STEPS[-1] * 2**doubling for doubling in range(1, FURTHER_STEPS + 1))]
    vectors: list[Array] = []
    vector = mode
    for done, step in enumerate(steps):
        ln_k = np.clip(mode[0] + sign * step * error, layout.low[0], layout.high[0])
        rise = likelihood(vector[:, None]).item() - result.evaluation.total.item()
        if ln_k == vector[0] or rise > 2 * CHI_SQUARED_95:
            break
        vector = best_at_k(likelihood, vector, ln_k, part_of(progress, done, len(steps)))
        vectors.append(vector)
    return vectors


def _profile_of_mode(result: Fit, progress: Progress) -> Profile:
    below = _one_side(result, -1, part_of(progress, 0, 2))
    above = _one_side(result, 1, part_of(progress, 1, 2))
    vectors = np.column_stack([*reversed(below), result.vectors[:, 0], *above])
    evaluation = result.likelihood.evaluate(vectors)
    sources = dict(zip(result.stock.series.names, evaluation.index_fit.misfit, strict=True))
    if result.stock.ages:
        sources["Catch at age"] = evaluation.terms["ages"]
    rest = evaluation.total - sum(sources.values())
    if np.ptp(rest) > BETTER_FIT:
        sources["Priors and penalties"] = rest
    parts = {name: values - values.min() for name, values in sources.items()}
    return Profile(vectors[0], evaluation.total - result.evaluation.total, parts if len(parts) > 1 else {})


def _crossing(ln_k: Array, misfit: Array) -> float | None:
    """The K at which a profile, given outwards from its best, leaves the 95% range for good. None if it ends inside.

    The root of a profile is nearly straight, so that is what is interpolated.
    """
    last_inside = np.flatnonzero(misfit < CHI_SQUARED_95)[-1]
    if last_inside == len(misfit) - 1:
        return None
    pair = slice(last_inside, last_inside + 2)
    return float(np.exp(np.interp(np.sqrt(CHI_SQUARED_95), np.sqrt(np.maximum(misfit[pair], 0)), ln_k[pair])))


def verdict_on(profile: Profile, k_determined: bool, unit: str) -> Check:
    """K is bounded if -lnL rises by 1.92, the 95% point of the likelihood-ratio test, on both sides."""
    best = int(profile.misfit.argmin())
    low = _crossing(profile.ln_k[best::-1], profile.misfit[best::-1])
    high = _crossing(profile.ln_k[best:], profile.misfit[best:])
    verdict: Verdict = "failed"
    if profile.misfit[best] < -BETTER_FIT:
        words = (
            f"A K of {spaced(np.exp(profile.ln_k[best]), 3)} {unit} fits better than the estimate. Try other starts."
        )
    elif high is None:
        largest = spaced(np.exp(profile.ln_k[-1]), 3)
        words = f"The data set no upper limit on K: {largest} {unit} fits within {CHI_SQUARED_95} of the best −lnL."
    elif low is None:
        words = f"The data set no lower limit on K: the smallest tried fits within {CHI_SQUARED_95} of the best −lnL."
    else:
        words = f"−lnL is within {CHI_SQUARED_95} of its best for K from {spaced(low, 3)} to {spaced(high, 3)} {unit}."
        if k_determined:
            verdict = "passed"
            words = f"The data bound K: {words}"
        else:
            words = f"The data bound K too loosely for it to be determined: {words}"
    rise = float(min(profile.misfit[0], profile.misfit[-1]))
    return Check(test="profile", verdict=verdict, value=rise, words=words)


def profile_check(result: Fit, progress: Progress) -> Check:
    unit = result.stock.series.catch_unit or "t"
    if result.stock.specification.is_sampled:
        ln_k = result.likelihood.layout.value(result.vectors, "ln_k")
        profile = profile_of_draws(ln_k, result.likelihood.k_prior(ln_k))
    else:
        profile = _profile_of_mode(result, progress)
    shown = profile.misfit < HIGHEST_SHOWN
    capacity = np.exp(profile.ln_k[shown])
    curves = [curve("All data", capacity, profile.misfit[shown])]
    for name, values in profile.parts.items():
        curves.append(curve(name, capacity, values[shown], role="other"))
    plot = Plot(x_label=f"K ({unit})", y_label="−lnL above its least", curves=curves, level=CHI_SQUARED_95)
    return verdict_on(profile, result.k_determined, unit).model_copy(update={"plots": [plot]})
