"""The posterior mode, and what to distrust about it."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from kreef.arrays import Array, Flags
from kreef.assessment.cautions import K_UNKNOWN
from kreef.assessment.history import MIN_WIDTH
from kreef.assessment.likelihood import Likelihood
from kreef.assessment.parameters import Layout
from kreef.numerals import spaced
from kreef.progress import Progress

STEP = 1e-4  # of a parameter's scale, for gradients
CURVATURE_STEP = 0.02
TOLERANCE = 0.01  # the most that -lnL may still have to fall in a fit that has converged
CHI_SQUARED_95 = 1.92
VAGUE_K = 0.7  # a standard error of ln K above this leaves K unknown within a factor of four


@dataclass(frozen=True)
class Mode:
    vector: Array
    covariance: Array  # from the curvature, no wider than the bounds allow
    converged: bool
    k_determined: bool
    warnings: list[str]


def _gradient(likelihood: Likelihood, vector: Array) -> tuple[float, Array]:
    """The value and its central differences per unit of scale, in one array call."""
    steps = np.diag(STEP * likelihood.layout.scale)
    values = likelihood(vector[:, None] + np.hstack([np.zeros((len(vector), 1)), steps, -steps]))
    above, below = np.split(values[1:], 2)
    return values[0], (above - below) / (2 * STEP)


def _curvature(likelihood: Likelihood, vector: Array) -> Array:
    """The Hessian per unit of scale, by central differences in one array call."""
    size = len(vector)
    steps = np.diag(CURVATURE_STEP * likelihood.layout.scale)
    rows, columns = np.triu_indices(size, 1)
    offsets = np.hstack([np.zeros((size, 1)), steps, steps[:, rows] + steps[:, columns]])
    values = likelihood(vector[:, None] + offsets) + likelihood(vector[:, None] - offsets)
    along = values[1:] - values[0]
    hessian = np.diag(along[:size])
    mixed = (along[size:] - along[rows] - along[columns]) / 2
    hessian[rows, columns] = mixed
    hessian[columns, rows] = mixed
    return hessian / CURVATURE_STEP**2


def _scan_k(likelihood: Likelihood, vector: Array) -> tuple[Array, Array]:
    """The objective across the whole range of K, with the rest held."""
    vectors = np.repeat(vector[:, None], 240, axis=1)
    vectors[0] = np.linspace(likelihood.layout.low[0], likelihood.layout.high[0], vectors.shape[1])
    return vectors, likelihood(vectors)


def _descend(likelihood: Likelihood, start: Array, progress: Progress, hold_k: bool = False) -> Array:
    layout = likelihood.layout
    calls = 0

    def objective(scaled: Array) -> tuple[float, Array]:
        nonlocal calls
        calls += 1
        progress(calls / (calls + 100))
        return _gradient(likelihood, scaled * layout.scale)

    bounds = list(zip(layout.low / layout.scale, layout.high / layout.scale, strict=True))
    options = {"maxcor": 60, "maxiter": 1500, "ftol": 1e-12, "gtol": 1e-4}
    if hold_k:
        held = start[0] / layout.scale[0]
        bounds[0] = (held, held)
        options["gtol"] = 1e-2  # a profile needs -lnL to two decimals, and not the place of its least
    found = minimize(objective, start / layout.scale, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return np.clip(found.x * layout.scale, layout.low, layout.high)


def best_at_k(likelihood: Likelihood, start: Array, ln_k: float, progress: Progress) -> Array:
    """The vector that fits best with K held."""
    return _descend(likelihood, np.append(ln_k, start[1:]), progress, hold_k=True)


def _on_bounds(layout: Layout, vector: Array) -> Flags:
    near = 1e-3 * layout.scale
    return (vector <= layout.low + near) | (vector >= layout.high - near)


def _positive_hessian(likelihood: Likelihood, vector: Array) -> Array:
    """The curvature plus the precision of a uniform between the bounds, made positive definite."""
    layout = likelihood.layout
    widths = (layout.high - layout.low) / layout.scale
    roots, axes = np.linalg.eigh(_curvature(likelihood, vector) + np.diag(12 / widths**2))
    return (axes * np.maximum(np.abs(roots), 1e-9)) @ axes.T


def _remaining_fall(gradient: Array, hessian: Array, bounded: Flags) -> float:
    """How far a Newton step in the parameters that are off their bounds would lower -lnL."""
    free = np.flatnonzero(~bounded)
    return float(0.5 * gradient[free] @ np.linalg.solve(hessian[np.ix_(free, free)], gradient[free]))


def find_mode(likelihood: Likelihood, progress: Progress) -> Mode:
    """Start from the file's values, no residuals and the best K on a grid. Restart if a better K turns up."""
    layout = likelihood.layout
    vectors, values = _scan_k(likelihood, layout.start)
    vector = vectors[:, values.argmin()]
    for _ in range(4):
        vector = _descend(likelihood, vector, progress)
        value, gradient = _gradient(likelihood, vector)
        vectors, values = _scan_k(likelihood, vector)
        bounded = _on_bounds(layout, vector)
        hessian = _positive_hessian(likelihood, vector)
        remaining = _remaining_fall(gradient, hessian, bounded)
        converged = bool(remaining < TOLERANCE and values.min() > value - TOLERANCE)
        if converged:
            break
        if values.min() < value:
            vector = vectors[:, values.argmin()]
    covariance = np.linalg.inv(hessian) * np.outer(layout.scale, layout.scale)
    largest_k_fits_worse = values[-1] > value + CHI_SQUARED_95
    k_is_precise = covariance[0, 0] < VAGUE_K**2  # ln K is the first parameter
    k_determined = bool(largest_k_fits_worse and k_is_precise and not bounded[0])

    warnings = []
    if not converged:
        warnings.append("The fit did not converge. Try other starting values, or fix a parameter.")
    if not k_determined:
        warnings.append(K_UNKNOWN)
    warnings += _bound_warnings(layout, vector)
    return Mode(vector, covariance, converged, k_determined, warnings)


def _bound_warnings(layout: Layout, vector: Array) -> list[str]:
    warnings = []
    for free, value, bounded in zip(layout.free, vector, _on_bounds(layout, vector), strict=True):
        if bounded:
            shown = np.exp(value) if free.group == "ln_k" else value
            warnings.append(f"The estimate of {free.label} is on its bound, {spaced(shown, 4)}.")
    a50 = layout.value(vector[:, None], "a50").item()
    a95 = layout.value(vector[:, None], "a95").item()
    estimated = any(free.group in ("a50", "a95") for free in layout.free)
    if estimated and a95 - a50 < 1.1 * MIN_WIDTH:
        warnings.append("The estimate of a95 is on its bound, a50: selectivity is a knife edge. Fix the two ages.")
    return warnings
