"""Percentiles over the simulation axis."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from kreef.arrays import Array, Integers, has_nan

REPORTED = (50.0, 5.0, 95.0)  # the order of the median, p5 and p95 columns


def percentiles(values: Array, levels: Sequence[float], smoothed: bool = False) -> Array:
    """Percentiles of the last axis, which become the last axis, by linear interpolation. NaN is left out.

    Smoothing replaces each but the median by the mid-point of a line through the five nearest ordered
    values, which is their mean: the 8th to 12th of 200 for the 5th (Johnston and Butterworth 2011).
    """
    ordered = np.sort(values, axis=-1)
    fractions = np.asarray(levels) / 100
    count: Any = ordered.shape[-1]
    if has_nan(ordered[..., -1]):
        count = np.maximum(count - np.isnan(ordered).sum(-1, keepdims=True), 1)

    def at(places: Integers) -> Array:
        """Rows that are all whole share their places."""
        return ordered[..., places] if places.ndim == 1 else np.take_along_axis(ordered, places, -1)

    position = fractions * (count - 1)
    below = position.astype(np.intp)
    low = at(below)
    high = at(np.minimum(below + 1, count - 1))
    plain = low + (high - low) * (position - below)
    if not smoothed:
        return plain
    centre = np.rint(fractions * count).astype(np.intp) - 1
    near = [at(np.clip(centre + step, 0, count - 1)) for step in range(-2, 3)]
    inside = (centre >= 2) & (centre + 2 < count) & (fractions != 0.5)
    return np.where(inside, np.mean(near, axis=0), plain)
