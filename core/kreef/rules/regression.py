"""The trend of an index."""

import numpy as np

from kreef.arrays import Array, ratio


def log_slope(values: Array) -> tuple[Array, Array]:
    """Least-squares slope of ln(value) on year, and its squared standard error.

    `values` is (index, year, simulation). Missing and zero values are left out, and both results are NaN
    where fewer than three remain.
    """
    present = values > 0
    count = present.sum(1, keepdims=True).astype(float)
    years = np.arange(values.shape[1], dtype=float)[:, None] * present
    logs = np.log(np.where(present, values, 1.0))
    x = (years - ratio(years.sum(1, keepdims=True), count)) * present
    y = (logs - ratio(logs.sum(1, keepdims=True), count)) * present
    spread = np.where(count[:, 0] >= 3, (x * x).sum(1), np.nan)
    slope = (x * y).sum(1) / spread
    residual = y - slope[:, None] * x
    return slope, (residual * residual).sum(1) / (spread * (count[:, 0] - 2))


def pool_slopes(slopes: Array, variances: Array, least_variance: float) -> tuple[Array, Array]:
    """The inverse-variance mean of (index, simulation) slopes, NaN where there is none, and its weights."""
    precision = np.nan_to_num(1 / np.maximum(variances, least_variance))
    weights = ratio(precision, precision.sum(0), np.nan)
    return (weights * np.nan_to_num(slopes)).sum(0), weights
