"""A CMP's results, cut down to the plain values that pages and reports show."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from kreef.arrays import Array, Flags, Integers, has_nan
from kreef.engine.model import POOLED, REFERENCE
from kreef.engine.projection import Projection
from kreef.statistics.resampling import FEWEST_SIMULATIONS, Design
from kreef.statistics.summary import REPORTED, percentiles
from kreef.study.objective import Objective
from kreef.study.procedure import Procedure
from kreef.study.results import Outcome, batch_figures, figures_of, statistic_values
from kreef.study.schema import Study

LEVELS = (2.5, 5.0, 10.0, 25.0, 50.0, 75.0, 90.0, 95.0, 97.5)
WORMS = 10
KOBE_AXES = ("b_bmsy", "f_fmsy")
KOBE_POINTS = 150
BINS = 20
OVERCAUGHT = 1.005  # total catch over total TAC, above which catches are not ranked
_GOLDEN = 0.618033988749895  # its multiples spread evenly between 0 and 1, however few


@dataclass(frozen=True)
class Summary:
    """One CMP and what `summary` gave for it."""

    procedure: Procedure
    data: dict[str, Any]

    @property
    def name(self) -> str:
        return self.procedure.name

    @property
    def colour(self) -> str:
        return self.procedure.card.colour or "#000000"

    def figure(self, statistic: str, level: float = 50.0) -> float:
        place = self.data["levels"].index(level)
        return self.data["statistics"][statistic][place]

    @property
    def is_handful(self) -> bool:
        """Whether it has too few simulations for percentiles. All but the median are then missing."""
        return self.data["simulations"] < FEWEST_SIMULATIONS

    def batches(self, statistic: str) -> list[float]:
        """The figure that tables show, in each batch of the futures. Empty where its error is not known."""
        return self.data["batches"].get(statistic, [])

    def tied_to(self, objective: Objective) -> "Summary | None":
        """The statistics in an objective's own scenario and period, or None if that scenario is not simulated."""
        if not objective.tie:
            return self
        data = self.data.get("tied", {}).get(objective.tie)
        return None if data is None else Summary(self.procedure, data)

    def path(self, quantity: str, level: float = 50.0) -> list[float | None]:
        """A percentile in each year from the fishery's first."""
        return self.data["quantities"][quantity]["percentiles"][LEVELS.index(level)]


def opening(study: Study) -> list[str]:
    """The quantities of the pages that need no others."""
    return study.given(["tac", study.fishery.main_biomass[0], *KOBE_AXES])


def has_kobe_plot(study: Study) -> bool:
    return not any(name in study.withheld for name in KOBE_AXES)


def kobe_axes(part: str) -> list[str]:
    """Those of a species or sub-stock."""
    return [f"{name}:{part}" for name in KOBE_AXES]


def levels_of(study: Study) -> list[float]:
    goals = [procedure.card.tuned for procedure in study.procedures if procedure.card.tuned]
    own = [float(aim.percentile) for aim in study.objectives] + [float(aim.percentile) for aim in goals]
    return sorted({*LEVELS, *own})


def plain(values: Array) -> Any:
    """Nested lists, with None for NaN."""
    if not has_nan(values):
        return values.tolist()
    return np.where(np.isnan(values), None, values).tolist()  # type: ignore[call-overload]


def histogram(values: Array, bins: int) -> list[list[float]]:
    """The bins' centres, and the percentage of the values in each."""
    counts, edges = np.histogram(values, bins)
    centres = (edges[1:] + edges[:-1]) / 2
    percentages = 100 * counts / counts.sum()
    return [centres.tolist(), percentages.tolist()]


def _is_overcaught(projection: Projection) -> bool:
    values = projection.record.values
    return bool(values["catch"].sum() > OVERCAUGHT * values["tac"].sum())


def _medians_alone(figures: Array, levels: Sequence[float]) -> Array:
    """`levels` are those of the last axis."""
    return np.where(np.array(levels) == 50, figures, np.nan)


@lru_cache(maxsize=8)
def _batches(draw: bytes, scenario_draws: tuple[range, ...]) -> Integers | None:
    """No CMP changes how the futures are dealt."""
    return Design.of(np.frombuffer(draw, np.intp), scenario_draws).batches()


def _statistics(study: Study, projection: Projection, levels: Sequence[float]) -> dict[str, Any]:
    values = statistic_values(study, projection)
    figures = figures_of(study, values, levels)
    scenario_draws = tuple(scenario.draws for scenario in projection.futures.scenarios)
    dealt = _batches(projection.draw.astype(np.intp).tobytes(), scenario_draws)
    batches = {} if dealt is None else batch_figures(study, values, dealt)
    ranges = {}
    if len(projection.draw) < FEWEST_SIMULATIONS:
        figures = {name: _medians_alone(row, levels) for name, row in figures.items()}
        ranges = {name: percentiles(row, (0, 100)).tolist() for name, row in values.items()}
    return {
        "simulations": len(projection.draw),
        "levels": list(levels),
        "overcaught": _is_overcaught(projection),
        "statistics": {name: row.tolist() for name, row in figures.items()},
        "batches": dict(zip(batches, np.round(list(batches.values()), 5).tolist(), strict=True)),
        "ranges": ranges,
    }


def _path(study: Study, projection: Projection, name: str, with_worms: bool) -> dict[str, Any]:
    """One quantity through the years."""
    fishery = study.fishery
    last_year = study.settings.last_year
    by_year = projection.percentiles_by_year(name, LEVELS)
    if len(projection.draw) < FEWEST_SIMULATIONS:
        by_year = _medians_alone(by_year, LEVELS)
    path = {"percentiles": plain(by_year.T)}
    if with_worms:
        values = projection.over(name, fishery.first_year, last_year)
        columns = sample_columns(values.shape[1], WORMS, study)
        path["worms"] = plain(values[:, columns].T)
    if any(figure.histograms and name in figure.quantities for figure in fishery.figures):
        projected = projection.over(name, fishery.start_year, last_year)
        path["histogram"] = histogram(projected, BINS)
    return path


def summary(outcome: Outcome, scenario: str, levels: Sequence[float], quantities: Sequence[str]) -> dict[str, Any]:
    study = outcome.study
    projection = outcome.scenario(scenario)
    with_worms = list(quantities) != opening(study)
    report_year = study.settings.period(study.fishery.start_year).report
    columns = sample_columns(len(projection.draw), KOBE_POINTS, study)
    found = _statistics(study, projection, levels)
    found["without_answer"] = outcome.share_without_answer(scenario)
    found["quantities"] = {name: _path(study, projection, name, with_worms) for name in quantities}
    if has_kobe_plot(study):
        found["kobe"] = [projection.at(name, report_year)[columns].tolist() for name in KOBE_AXES]
    for stock in study.fishery.sub_stocks:
        axes = kobe_axes(stock.name)
        if set(axes) <= set(quantities):
            found[f"kobe:{stock.name}"] = [projection.at(name, report_year)[columns].tolist() for name in axes]
    found["tied"] = tied_statistics(outcome, scenario, levels)
    return found


def tied_statistics(outcome: Outcome, shown: str, levels: Sequence[float]) -> dict[str, Any]:
    """The statistics in each scenario and period to which an objective is tied."""
    study = outcome.study
    found = {}
    for objective in study.objectives:
        scenario = objective.scenario or shown
        if objective.tie and objective.tie not in found and scenario in (REFERENCE, *outcome.names):
            found[objective.tie] = _statistics(study.framed_for(objective), outcome.scenario(scenario), levels)
    return found


def statistics_alone(outcome: Outcome) -> Summary:
    """The pooled result, without what only figures need."""
    levels = levels_of(outcome.study)
    found = _statistics(outcome.study, outcome.pooled, levels)
    return Summary(outcome.procedure, found | {"tied": tied_statistics(outcome, POOLED, levels)})


def by_scenario(outcome: Outcome) -> dict[str, Any]:
    """For each scenario, a summary that holds the statistics alone."""
    return {name: _statistics(outcome.study, outcome.scenario(name), REPORTED) for name in outcome.names}


def sample_columns(count: int, wanted: int, study: Study) -> np.ndarray:
    """The first few simulations; or, since they lie in scenario order, a few spread over several scenarios."""
    weighted = [scenario for scenario in study.scenarios if scenario.weight > 0]
    if count <= wanted or len(weighted) == 1:
        return np.arange(min(count, wanted))
    shares = (np.arange(wanted) * _GOLDEN) % 1
    return (shares * count).astype(int)


def _how_often(bound: Flags) -> dict[str, Any]:
    """The shares in which a limit binds, from flags by (year, simulation)."""
    return {"years": bound.mean(), "simulations": bound.any(axis=0).mean(), "by_year": bound.mean(axis=1).tolist()}


def one_future(outcome: Outcome, scenario: str, simulation: int) -> dict[str, Any]:
    """One simulation's every quantity and decision, and how often each limit binds in all of them."""
    study = outcome.study
    projection = outcome.scenario(scenario)
    simulation = (simulation - 1) % len(projection.draw) + 1  # a scenario may have only a few
    fishery = study.fishery
    one = projection.select(slice(simulation - 1, simulation))
    span = (fishery.first_year, study.settings.last_year)
    return {
        "simulation": simulation,
        "simulations": len(projection.draw),
        "scenario": outcome.origins(scenario)[simulation - 1],
        "quantities": {name: plain(one.over(name, *span)[:, 0]) for name in study.given(fishery.quantities)},
        "steps": {label: plain(values[:, 0]) for label, values in one.record.steps.items()},
        "bound": {label: flags[:, 0].tolist() for label, flags in one.record.bound.items()},
        "binding": {label: _how_often(flags) for label, flags in projection.record.bound.items()},
    }
