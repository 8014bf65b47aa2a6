"""Which parameters are estimated, with their bounds, and how a vector of them becomes named arrays."""

from dataclasses import dataclass

import numpy as np

from kreef.arrays import Array
from kreef.assessment.data import AgeData, Series
from kreef.assessment.specification import Estimated, Prior, Specification, start_of
from kreef.errors import InputError

RESIDUAL_BOUND = 6.0  # standard deviations


@dataclass(frozen=True)
class Free:
    """An estimated parameter. The prior is flat between its bounds, on ln K for K, unless `prior` is given."""

    group: str
    label: str
    start: float
    low: float
    high: float
    scale: float  # about its standard error, so that the optimiser takes like steps in each
    prior: Prior | None = None


class Layout:
    def __init__(self, specification: Specification, series: Series, ages: AgeData | None) -> None:
        self.free: list[Free] = []
        self._fixed: dict[str, float] = {}
        biology, total = specification.biology, series.catch.sum()
        low, high = np.log(0.05 * series.catch.max()), np.log(200 * total)
        self.free.append(Free("ln_k", "K", np.log(total), low, high, 0.05))
        mortality, oldest = biology.natural_mortality, biology.max_age
        self._add("M", "biology.natural_mortality", mortality, (0.005, 3.0), 0.1 * start_of(mortality))
        self._add("h", "biology.steepness", biology.steepness, (0.21, 1.0), 0.15)
        self._add("a50", "biology.selectivity.a50", biology.selectivity.a50, (0.0, oldest), 0.2)
        self._add("a95", "biology.selectivity.a95", biology.selectivity.a95, (0.05, 2.0 * oldest), 0.3)
        if saturation := specification.effort_saturation:
            half, threshold = saturation.half_effort, saturation.threshold
            bounds = (1.01 * threshold + 1e-9, 50 * max(start_of(half), threshold))
            self._add("half_effort", "effort_saturation.half_effort", half, bounds, 0.1 * start_of(half))
        if ages:
            _check_ages(specification, series, ages)
        self.residual_years = _residual_years(specification, series)
        bound = RESIDUAL_BOUND
        self.free += [Free("residuals", f"the residual of {y}", 0, -bound, bound, 0.8) for y in self.residual_years]
        self.varying_years: list[int] = []
        if varying := specification.varying_selectivity:
            if varying.last_age > oldest:
                raise InputError(f"must be at most max_age, {oldest}.", "varying_selectivity.last_age")
            if varying.method == "maram":
                if not ages:
                    raise InputError("the MARAM form needs catch at age. Add it.", "varying_selectivity.method")
                self.varying_years, shape = list(ages.years), (0.0, -oldest / 2, oldest / 2, 0.2)
            else:
                last = np.flatnonzero((series.indices > 0).any(0))[-1]
                self.varying_years, shape = list(series.years[: last + 1]), (1.0, 0.0, 50.0, 0.3)
            self.free += [Free("varying", f"the selectivity of {year}", *shape) for year in self.varying_years]
        self.start, self.low, self.high, self.scale = (
            np.array([getattr(free, name) for free in self.free], float) for name in ("start", "low", "high", "scale")
        )
        groups = np.array([free.group for free in self.free])
        self._rows = {group: np.flatnonzero(groups == group) for group in {*groups.tolist(), "residuals", "varying"}}

    def _add(self, name: str, key: str, value: float | Estimated, bounds: tuple[float, float], scale: float) -> None:
        low, high = bounds
        if isinstance(value, Estimated):
            low, high = max(low, value.min or low), min(high, high if value.max is None else value.max)
            if low >= high:
                raise InputError(f"min must be below max, within {bounds[0]:g} to {bounds[1]:g}.", key)
            self.free.append(Free(name, name.replace("_", " "), value.start, low, high, scale, value.prior))
        else:
            self._fixed[name] = value
        if not low <= start_of(value) <= high:
            raise InputError(f"must be from {low:g} to {high:g}, not {start_of(value):g}.", key)

    def value(self, vectors: Array, name: str) -> Array:
        """One parameter of (parameter, vector), as (vector,), or (1,) where it is fixed."""
        return np.array([self._fixed[name]], float) if name in self._fixed else vectors[self._rows[name][0]]

    def yearly(self, vectors: Array, name: str) -> Array:
        """A group of yearly parameters, as (year, vector)."""
        return vectors[self._rows[name]]


def _check_ages(specification: Specification, series: Series, ages: AgeData) -> None:
    for year in ages.years:
        if year not in series.years:
            span = f"{series.years[0]}–{series.years[-1]}"
            raise InputError(
                f"has ages for {year}, outside the catches' years, {span}. Remove that year.", "catch_at_age"
            )
    oldest = min(ages.ages[-1], specification.biology.max_age)
    if max(specification.ages.minus_group or 0, ages.ages[0]) >= oldest:
        raise InputError(f"the youngest age group must be below the oldest, {oldest}.", "ages.minus_group")


def _residual_years(specification: Specification, series: Series) -> range:
    """With serial correlation the first year anchors the series and is not estimated (equation 20)."""
    recruitment = specification.recruitment
    first, last = recruitment.first_year, recruitment.last_year
    if first is None and last is None:
        return range(0)
    if first is None or last is None:
        raise InputError("give both first_year and last_year to estimate residuals, or neither.", "recruitment")
    if not series.years[0] < first <= last <= series.years[-1]:
        span = f"{series.years[0] + 1}–{series.years[-1]}"
        raise InputError(f"first_year and last_year must be in order, within {span}.", "recruitment")
    if not recruitment.sigma:
        raise InputError("must be above 0 to estimate residuals.", "recruitment.sigma")
    return range(first + (recruitment.rho > 0), last + 1)
