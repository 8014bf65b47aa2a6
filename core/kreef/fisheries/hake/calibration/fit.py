"""Conditioning one model on catch, CPUE and the published reference points, by penalised least squares."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares

from kreef.arrays import Array
from kreef.errors import InputError
from kreef.fisheries.hake import assumed, published
from kreef.fisheries.hake.biology import StockRecruit
from kreef.fisheries.hake.calibration.history import History, replay
from kreef.fisheries.hake.calibration.series import Series, shifted
from kreef.fisheries.hake.fishing import NO_FISH, cohort_rates
from kreef.fisheries.hake.proportions import PROPORTIONS
from kreef.fisheries.hake.published import Hypothesis
from kreef.fisheries.hake.reference_points import as_published, at_msy

# A parameter vector is ln K, ln steepness and ln shape, each by species, and then the recruitment residuals.
CURVE = 6
SIZE = CURVE + 2 * len(assumed.RESIDUAL_YEARS)
LOWER = np.r_[np.log([2e4, 2e4, 0.25, 0.25, 0.1, 0.1]), np.full(SIZE - CURVE, -3.0)]
UPPER = np.r_[np.log([2e7, 2e7, 3.0, 3.0, 3.0, 3.0]), np.full(SIZE - CURVE, 3.0)]
START = np.r_[np.log([1.5e6, 1e6]), np.zeros(SIZE - 2)]  # large enough to have supplied every catch
STEP = 1e-4  # of the finite differences: well above the precision of the search for MSY
HIGH_RATE, HIGH_RATE_SIGMA = 0.8, 0.02  # a penalty above this keeps the past clear of the cap on a cohort's loss
REWEIGHTINGS = 3


@dataclass(frozen=True)
class Objective:
    hypothesis: Hypothesis
    series: Series
    sigma: Array  # of each CPUE series

    @cached_property
    def catch(self) -> Array:
        return shifted(self.series.catch, self.hypothesis.central_year)

    def run(self, trials: Array) -> tuple[StockRecruit, History]:
        """`trials` is (parameter, trial)."""
        capacity, steepness, shape = np.exp(trials[:CURVE]).reshape(3, 2, -1)
        if (fixed := self.hypothesis.steepness) is not None:
            steepness, shape = np.full_like(steepness, fixed), np.ones_like(shape)
        curve = StockRecruit(capacity, steepness, shape, np.full(trials.shape[1], fixed is None))
        return curve, replay(curve, trials[CURVE:].reshape(2, -1, trials.shape[1]), self.catch)

    def cpue_errors(self, history: History) -> tuple[Array, Array]:
        """ln(CPUE / (q B)) as (year, series, trial), and the ln q that makes each series' mean zero."""
        biomass = np.concatenate([history.exploitable, history.exploitable.sum(1, keepdims=True)], axis=1)
        biomass = biomass.reshape(*self.series.cpue.shape, -1)
        logs = np.log(self.series.cpue[..., None] / np.maximum(biomass, NO_FISH))
        log_q = np.nanmean(logs, axis=0)
        return logs - log_q, log_q

    def reference_errors(self, curve: StockRecruit, history: History) -> list[Array]:
        msy = at_msy(curve, history.fishing[-published.RECENT_YEARS :].mean(0))
        ours = as_published(curve, msy, history.spawning.swapaxes(0, 1))
        return [
            np.log(np.maximum(ours[name], NO_FISH) / np.array(values)[:, None]) / assumed.TOLERANCE[name]
            for name, values in published.REFERENCE_POINTS.items()
        ]

    def errors(self, trials: Array) -> Array:
        """Every term of the sum of squares, in standard deviations, as (term, trial)."""
        curve, history = self.run(trials)
        cpue = self.cpue_errors(history)[0] / self.sigma[:, None]
        hardest = np.minimum(cohort_rates(history.fishing).max((1, 2)), 10)
        return np.concatenate(
            [
                cpue[np.isfinite(self.series.cpue)],
                *self.reference_errors(curve, history),
                trials[2:CURVE] / assumed.RICKER_PRIOR_SIGMA,
                trials[CURVE:] / assumed.SIGMA_R,
                np.maximum(hardest - HIGH_RATE, 0) / HIGH_RATE_SIGMA,
            ]
        )

    def jacobian(self, point: Array) -> Array:
        errors = self.errors(point[:, None] + STEP * np.hstack([np.eye(SIZE), -np.eye(SIZE)]))
        return (errors[:, :SIZE] - errors[:, SIZE:]) / (2 * STEP)

    def minimum(self, start: Array) -> Array:
        found = least_squares(
            lambda point: self.errors(point[:, None])[:, 0], start, self.jacobian, (LOWER, UPPER), ftol=1e-7
        )
        if not found.success:
            raise InputError(f"the fit did not converge ({found.message}). Check the series.", self.hypothesis.name)
        return found.x


def condition(hypothesis: Hypothesis, series: Series) -> dict[str, Array]:
    """The fields of `ReferenceSet` for one model. Each CPUE series is weighted by its own spread about the fit."""
    objective, point = Objective(hypothesis, series, np.full(series.cpue.shape[1], 0.2)), START
    for _ in range(REWEIGHTINGS):
        point = objective.minimum(point)
        curve, history = objective.run(point[:, None])
        errors, log_q = (values[..., 0] for values in objective.cpue_errors(history))
        spread = np.sqrt(np.nanmean(errors**2, axis=0))
        objective = replace(objective, sigma=np.maximum(spread, assumed.MIN_CPUE_SIGMA))
    if history.uncaught.any():
        raise InputError("the fitted stock cannot supply the past catches. Check their unit.", hypothesis.name)
    fishing, indices = history.fishing[..., 0], slice(len(published.MONITORING.indices))
    correlation = np.nansum(errors[1:] * errors[:-1], axis=0) / np.nansum(errors**2, axis=0)
    return {
        "capacity": curve.capacity[:, 0],
        "steepness": curve.steepness[:, 0],
        "shape": curve.shape[:, 0],
        "numbers": history.numbers[..., 0],
        "recent_fishing": fishing[-published.RECENT_YEARS :].mean(0),
        "mean_proportions": np.array([proportion.mean(fishing) for proportion in PROPORTIONS]),
        "catchability": np.exp(log_q[indices]),
        "cpue_sigma": objective.sigma[indices],
        "cpue_correlation": correlation[indices],
        "spawning": history.spawning[..., 0].T,
        "exploitable": np.moveaxis(history.exploitable[..., 0], 0, -1),
        "proportions": np.array([proportion.of(fishing) for proportion in PROPORTIONS]),
        "assumed_catch": np.moveaxis(objective.catch[-len(assumed.TAC_CAUGHT) :], 0, -1),
    }
