"""The trend of an index."""

import numpy as np

from kreef.arrays import Array, Flags, anywhere, or_else, ratio

FEWEST_VALUES = 3


def _centred(series: Array, present: Flags, count: Array) -> Array:
    """Less its mean over the years that are present, and 0 in the others, where `series` must be 0."""
    mean = ratio(series.sum(1), count)
    return np.where(present, series - mean[:, None], 0.0)


def log_slope(values: Array) -> tuple[Array, Array]:
    """Least-squares slope of ln(value) on year, and its squared standard error.

    `values` is (index, year, simulation). Missing and zero values are left out, and both results are NaN
    where fewer than three remain.
    """
    present = values > 0
    years = np.arange(values.shape[1], dtype=float)[:, None]
    count: Array | int
    if len(years) >= FEWEST_VALUES and not anywhere(~present):
        count = len(years)
        logs = np.log(values)
        x = years - years.mean()
        y = logs - logs.sum(1, keepdims=True) / count
        spread = (x * x).sum()
    else:
        count = present.sum(1).astype(float)
        x = _centred(np.where(present, years, 0.0), present, count)
        y = _centred(np.log(np.where(present, values, 1.0)), present, count)
        spread = np.where(count >= FEWEST_VALUES, (x * x).sum(1), np.nan)
    slope = (x * y).sum(1) / spread
    residual = y - slope[:, None] * x
    variance = (residual * residual).sum(1) / (spread * (count - 2))
    return slope, variance


def pool_slopes(slopes: Array, variances: Array, least_variance: float) -> tuple[Array, Array]:
    """The inverse-variance mean of (index, simulation) slopes, NaN where there is none, and its weights."""
    precision = or_else(1 / np.maximum(variances, least_variance), 0.0)
    weights = ratio(precision, precision.sum(0), np.nan)
    return (weights * or_else(slopes, 0.0)).sum(0), weights
