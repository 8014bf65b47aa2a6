"""An imported model's indices: their errors, their weights, and the one that is assumed where there is none."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from kreef.arrays import Array, any_present, ratio
from kreef.importers.options import Options
from kreef.models import assumed_index
from kreef.models.saved.description import COMBINED_INDEX, ParameterEntry
from kreef.rules.schedule import read_schedule
from kreef.rules.weights import FULL_SERIES, default_shares

RECENT = 3  # values, whose mean is an index's level
FEWEST_PAIRS = 8  # of residuals in neighbouring years, to judge their correlation
HIGHEST_RHO = 0.9
LOWEST_SIGMA = 0.05


@dataclass(frozen=True)
class Errors:
    """Of an index, on the log scale."""

    sigma: float
    rho: float = 0.0


def errors_of(residuals: Array, stated: float = 0.0) -> Errors:
    """From yearly residuals, NaN where there is none. A short series is no more precise than its `stated` error."""
    present = residuals[~np.isnan(residuals)]
    sigma = max(float(np.sqrt(np.mean(present**2))), LOWEST_SIGMA)
    if len(present) < FULL_SERIES:
        sigma = max(sigma, stated)
    products = residuals[1:] * residuals[:-1]
    products = products[~np.isnan(products)]
    if len(products) < FEWEST_PAIRS:
        return Errors(sigma)
    return Errors(sigma, rho=float(np.clip(products.mean() / sigma**2, 0, HIGHEST_RHO)))


def is_named_cpue(name: str) -> bool:
    return "cpue" in name.lower() or "lpue" in name.lower()


@dataclass(frozen=True)
class FoundIndex:
    name: str
    past: Array  # (year, draw) as observed, and NaN where it was not
    catchability: Array  # (draw,)
    errors: Errors
    source: str  # for the model page
    basis: Literal["imported", "fitted", "assumed"] = "imported"
    selectivity: Array | None = None  # (season, morph, age, draw). With none, it follows spawning biomass.
    area: str | None = None
    timing: float | None = None
    power: float = 1.0
    residual: Array = field(default_factory=lambda: np.zeros(1))  # its log error in the last past year, by draw
    commercial: bool = False
    counts: bool = True  # whether it may have weight in the combined index
    later: Mapping[int, float] = field(default_factory=dict)  # real values from the start year on

    @property
    def level(self) -> float:
        present = self.past[any_present(self.past, axis=-1)]
        return float(np.median(present[-RECENT:].mean(0)))

    def row(self) -> ParameterEntry:
        value = f"log SD {self.errors.sigma:.2f}, autocorrelation {self.errors.rho:.2f}"
        return ParameterEntry(name=f"Error of {self.name}", value=value, basis=self.basis, source=self.source)


def assumed_survey(spawning: Array, options: Options) -> tuple[FoundIndex, str]:
    """A survey of spawning biomass with a simulated recent past, and the warning that goes with it."""
    sigma = 0 if options.deterministic else assumed_index.SIGMA
    past, catchability = assumed_index.simulate_past(spawning, sigma, np.random.default_rng(1))
    source = "The files hold no index that a rule could follow"
    index = FoundIndex(assumed_index.NAME, past, catchability, Errors(assumed_index.SIGMA), source, "assumed")
    warning = (
        f"Warning: {source[0].lower()}{source[1:]}, so a yearly survey of spawning biomass is assumed, with a log SD "
        f"of {assumed_index.SIGMA:g}. Its past is simulated. A CMP that is tested on it needs a real index as good."
    )
    return index, warning


def _stacked(pieces: Sequence[Array]) -> Array:
    return np.array(np.broadcast_arrays(*pieces))


def index_arrays(indices: Sequence[FoundIndex], arrays: Mapping[str, Array], options: Options) -> dict[str, Array]:
    blind = np.zeros((*arrays["mortality"].shape[:-1], 1))
    found = {
        "index_selectivity": _stacked([blind if each.selectivity is None else each.selectivity for each in indices]),
        "catchability": _stacked([index.catchability for index in indices]),
        "index_power": np.array([[index.power] for index in indices]),
        "index_sigma": np.array([[index.errors.sigma] for index in indices]),
        "index_rho": np.array([[index.errors.rho] for index in indices]),
        "index_residual": _stacked([index.residual for index in indices]),
        "past_index": _stacked([index.past for index in indices]),
    }
    if options.deterministic:
        found["index_sigma"][:] = 0
        found["index_residual"][:] = 0
    return found


def _by_area(indices: Sequence[FoundIndex], shares: Array, area_shares: Mapping[str, float]) -> Array:
    """Each area counts by its share of the stock, so that a small area with a precise index cannot hide a decline.

    An index of the whole stock keeps its share, and those of areas divide the rest.
    """
    areas = [index.area or "" for index in indices]
    is_local = np.array([area in area_shares for area in areas])
    in_area = np.array([shares[[other == area for other in areas]].sum() for area in areas])
    weighted = ratio(shares, in_area) * np.array([area_shares.get(area, 0.0) for area in areas])
    if not weighted.any():
        return shares
    return np.where(is_local, shares[is_local].sum() * weighted / weighted.sum(), shares)


def index_keys(
    indices: Sequence[FoundIndex], first_year: int, start_year: int, area_shares: Mapping[str, float]
) -> dict[str, Any]:
    """The description's keys. One index keeps its own scale, and several combine to about 1 in their last years."""
    years = np.arange(first_year, start_year)
    observed = np.array([any_present(index.past, axis=-1) for index in indices])
    counts = np.array([index.counts for index in indices])
    last_year = int(years[observed[counts].any(0)].max())
    schedules = [read_schedule(years[seen].tolist(), max(last_year, start_year - 2)) for seen in observed]
    running = counts & np.array([not schedule.ended for schedule in schedules])
    if not running.any():
        running = counts & observed[:, last_year - first_year]
    shares = default_shares(observed.sum(1), np.array([index.errors.sigma for index in indices]), running)
    shares = _by_area(indices, shares, area_shares)
    entries = []
    for index, schedule, share in zip(indices, schedules, shares.tolist(), strict=True):
        entry = {
            "name": index.name,
            "area": index.area,
            "follows": "spawning" if index.selectivity is None else "selected",
            "timing": index.timing,
            "weight": share / index.level if len(indices) > 1 else 1.0,
            "commercial": index.commercial,
            "later": {str(year): value for year, value in index.later.items()},
            "every": schedule.every,
            "year": schedule.year,
            "ended": schedule.ended,
        }
        entries.append(entry)
    is_real = all(index.basis != "assumed" for index in indices)
    return {
        "index": entries,
        "index_label": indices[0].name if len(indices) == 1 else COMBINED_INDEX,
        "reference_years": [max(last_year - RECENT + 1, first_year), last_year],
        "past_indices": "observed" if is_real else "modelled",
    }
