"""Mohn's rho: would earlier fits have put spawning biomass where this one does?"""

from collections.abc import Sequence

import numpy as np
from scipy.stats import iqr

from kreef.arrays import Array
from kreef.assessment.diagnostics.curves import curve
from kreef.assessment.diagnostics.peels import PEELS, Peel
from kreef.assessment.fit import Fit
from kreef.assessment.likelihood import TINY
from kreef.assessment.tempering import CHAINS
from kreef.engine.checks import Check, Plot, Verdict

LONG_LIVED = (-0.15, 0.20)  # Hurtado-Ferro et al. (2015)
SHORT_LIVED = (-0.22, 0.30)
SHORT_LIVED_M = 0.4  # from this M on, a stock counts as short-lived
LEAST_PEELS = 3
MEDIAN_ERROR = 0.929  # the standard error of a normal sample's median, in interquartile ranges over root n


def _spawning(result: Fit) -> Array:
    """At the start of each catch year, as (year, draw)."""
    return np.maximum(result.evaluation.history.spawning[:-1], TINY)


def _error_of_median(draws: Array) -> float:
    """On the log scale, counting each chain as one draw. It is 0 for a mode."""
    return float(MEDIAN_ERROR * iqr(np.log(draws)) / np.sqrt(CHAINS))


def mohn_check(errors: Sequence[float], noise: float, mortality: float) -> Check:
    """`errors` are the trusted peels' relative errors, and `noise` the Monte Carlo standard error of their mean."""
    if len(errors) < LEAST_PEELS:
        words = (
            f"Mohn's ρ needs {LEAST_PEELS} trusted peels, and has {len(errors)}. The others lack the data, "
            "did not converge or leave K open."
        )
        return Check(test="retrospective", verdict="not judged", words=words)
    rho = float(np.mean(errors))
    low, high = SHORT_LIVED if mortality >= SHORT_LIVED_M else LONG_LIVED
    shown = f"{rho:z.2f} ± {2 * noise:.2f}" if noise else f"{rho:z.3f}"
    found = f"Mohn's ρ for Bsp is {shown} from {len(errors)} trusted peels of {PEELS}"
    limits = f"{low:.2f} to {high:.2f}"
    verdict: Verdict
    if min(abs(rho - low), abs(rho - high)) < 2 * noise:
        verdict = "not judged"
        words = f"{found}: within Monte Carlo error of an end of {limits}."
    elif low <= rho <= high:
        verdict = "passed"
        words = f"{found}, within {limits}."
    else:
        verdict = "failed"
        words = f"Earlier fits put the stock too {'high' if rho > 0 else 'low'}: {found}, outside {limits}."
    return Check(test="retrospective", verdict=verdict, value=rho, words=words.replace("-0", "−0"))


def _plot(result: Fit, peels: Sequence[Peel]) -> Plot:
    series = result.stock.series
    curves = [curve("All data", series.years, np.median(_spawning(result), -1))]
    for peel in peels:
        name = f"To {peel.year}" if peel.trusted else f"To {peel.year} (not trusted)"
        role = "other" if peel.trusted else "doubtful"
        curves.append(curve(name, peel.fit.stock.series.years, np.median(_spawning(peel.fit), -1), role=role))
    return Plot(x_label="Year", y_label=f"Spawning biomass ({series.catch_unit or 't'})", curves=curves)


def retrospective_check(result: Fit, peels: Sequence[Peel]) -> Check:
    full = _spawning(result)
    errors = []
    own_noises = []  # of each peel's median
    shared_noises = []  # of the full fit's, which every peel is divided by
    for peel in peels:
        if peel.trusted:
            own = _spawning(peel.fit)
            same_year = full[len(own) - 1]
            errors.append(float(np.median(own[-1]) / np.median(same_year) - 1))
            own_noises.append(_error_of_median(own[-1]))
            shared_noises.append(_error_of_median(same_year))
    noise = 0.0
    if errors:
        noise = float(np.hypot(np.mean(shared_noises), np.mean(own_noises) / np.sqrt(len(errors))))
    mortality = float(np.median(result.likelihood.layout.value(result.vectors, "M")))
    plots = [_plot(result, peels)] if peels else []
    return mohn_check(errors, noise, mortality).model_copy(update={"plots": plots})
