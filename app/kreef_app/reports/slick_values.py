"""The numbers of a Slick file: which scenarios and indicators it holds, and their values by CMP."""

import math
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from tempfile import TemporaryFile

import numpy as np

from kreef.arrays import Array, ratio
from kreef.engine.model import POOLED, REFERENCE
from kreef.engine.projection import Projection
from kreef.errors import InputError
from kreef.numerals import spaced
from kreef.progress import Progress
from kreef.statistics.statistic import Statistic
from kreef.study.results import Outcome, for_each_cmp
from kreef.study.schema import Study
from kreef_app.display.shading import shown_level
from kreef_app.jobs.summaries import KOBE_AXES, has_kobe_plot
from kreef_app.reports.rds import DiskArray

MOST_VALUES = 40_000_000  # 320 MB in a temporary file, and in R's memory
PAST_YEARS = 30


@dataclass(frozen=True)
class Series:
    """A yearly indicator. `over` gives it from a first to a last year, as (year, simulation)."""

    id: str
    title: str
    definition: str
    over: Callable[[Projection, int, int], Array]


def operating_models(study: Study) -> list[str]:
    """The study's scenarios, after the pool and the reference set where these mix several."""
    own = [name for name, count in study.scenario_counts.items() if count]
    names = []
    if any(scenario.weight for scenario in study.robustness):
        names.append(POOLED)
    if len(own) > 1:
        names.append(REFERENCE)
    return list(dict.fromkeys([*names, *own, *(scenario.name for scenario in study.robustness)]))


def _quantity(study: Study, name: str) -> Series:
    quantity = study.fishery.quantities[name]
    title = f"{quantity.label} ({quantity.unit})" if quantity.unit else quantity.label
    return Series(name, title, title, lambda run, first, last: run.over(name, first, last))


def _kobe_axes(study: Study) -> list[Series]:
    """B/Bmsy and F/Fmsy; where either is withheld, biomass and exploitation against the last past year."""
    if has_kobe_plot(study):
        return [_quantity(study, name) for name in KOBE_AXES]
    year = study.fishery.start_year - 1
    tac = study.fishery.usual_tac

    def biomass(run: Projection, first: int, last: int) -> Array:
        return ratio(run.over("bsp", first, last), run.at("bsp", year))

    def exploitation(run: Projection, first: int, last: int) -> Array:
        return ratio(run.over("catch", first, last) / tac, biomass(run, first, last))

    across = f"Bsp / Bsp {year} (not Bmsy)"
    upward = f"Exploitation / {year} (not Fmsy)"
    upward_definition = (
        f"Catch over spawning biomass, relative to {spaced(round(tac))} t over the spawning biomass of {year}."
    )
    return [
        Series(across, across, f"Spawning biomass over that of {year}, in the same simulation.", biomass),
        Series(upward, upward, upward_definition, exploitation),
    ]


class Values:
    """Arrays in Slick's order of axes. A scenario with fewer simulations than the study is filled up with NaN."""

    def __init__(self, study: Study, closing: ExitStack) -> None:
        """The arrays that hold every simulation lie in temporary files, which `closing` removes."""
        fishery = study.fishery
        self.study = study
        self.models = operating_models(study)
        names = dict.fromkeys([*study.headline, *study.given(study.statistics)])
        self.statistics = [study.statistic(name) for name in names]
        self.spread = [statistic for statistic in self.statistics if not statistic.reduce]
        quantities = dict.fromkeys([fishery.main_biomass[0], "bsp_depletion", "catch", "tac"])
        self.series = [_quantity(study, name) for name in study.given(quantities)]
        self.kobe_axes = _kobe_axes(study)
        self.projected = range(fishery.start_year, study.settings.last_year + 1)
        self.years = range(max(fishery.first_year, fishery.start_year - PAST_YEARS), self.projected.stop)

        runs = (study.simulations, len(self.models), len(study.shown))
        each_run = len(self.spread) + len(self.kobe_axes) * len(self.projected) + len(self.series) * len(self.years)
        _check_size(study, math.prod(runs) * each_run)
        self.figures = np.full((len(self.models), len(study.shown), len(self.statistics)), np.nan)

        def on_disk(*further_axes: int) -> DiskArray:
            return DiskArray((*runs, *further_axes), closing.enter_context(TemporaryFile()))

        self.boxes = on_disk(len(self.spread))
        self.kobe = on_disk(len(self.kobe_axes), len(self.projected))
        self.paths = on_disk(len(self.series), len(self.years))

    def simulate(self, progress: Progress) -> None:
        names = [procedure.name for procedure in self.study.shown]

        def fill(outcome: Outcome) -> None:
            cmp = names.index(outcome.procedure.name)
            for model, name in enumerate(self.models):
                self._fill(model, cmp, outcome.scenario(name))

        for_each_cmp(self.study, fill, progress)

    def _fill(self, model: int, cmp: int, run: Projection) -> None:
        smoothed = self.study.settings.smoothed
        for place, statistic in enumerate(self.statistics):
            values = statistic.values(run)
            [self.figures[model, cmp, place]] = statistic.summarise(values, [shown_level(statistic)], smoothed)
            if not statistic.reduce:
                self.boxes.set_column((model, cmp, self.spread.index(statistic)), values)
        for place, axis in enumerate(self.kobe_axes):
            for year, values in enumerate(axis.over(run, self.projected[0], self.projected[-1])):
                self.kobe.set_column((model, cmp, place, year), values)
        for place, series in enumerate(self.series):
            for year, values in enumerate(series.over(run, self.years[0], self.years[-1])):
                self.paths.set_column((model, cmp, place, year), values)


def _check_size(study: Study, size: int) -> None:
    if size > MOST_VALUES:
        simulations = study.simulations * MOST_VALUES // size
        raise InputError(
            f"The Slick file would hold {size:,} values, and the most is {MOST_VALUES:,}. "
            f"Hide some CMPs, or use at most {simulations:,} simulations."
        )


def scores(statistic: Statistic, figures: Array) -> Array:
    """Figures by (model, CMP) on a scale from 0 to 1, on which more is better."""
    if statistic.is_probability:
        return 1 - figures if statistic.better == "lower" else figures
    figures = np.maximum(figures, 0)
    if statistic.better == "lower":
        best = figures.min(axis=1, keepdims=True)
        shares = ratio(best, figures)
    else:
        best = figures.max(axis=1, keepdims=True)
        shares = ratio(figures, best)
    shares = np.where(figures == best, 1.0, shares)
    return np.where(np.isnan(figures), np.nan, shares)
