"""Running a study, and its results as tables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from kreef.arrays import Array, Integers, mean_of_present, or_else
from kreef.engine.futures import Futures, cached_futures, interleave
from kreef.engine.loop import project
from kreef.engine.model import POOLED, REFERENCE
from kreef.engine.projection import ASKED, Projection, Record
from kreef.engine.stress import NO_STRESS
from kreef.errors import InputError, unknown, within
from kreef.progress import Progress, part_of, silent
from kreef.rules.limits import is_settled
from kreef.statistics.resampling import Design
from kreef.statistics.summary import REPORTED, percentiles
from kreef.study.procedure import Procedure
from kreef.study.schema import Study

if TYPE_CHECKING:
    import pandas as pd

Kept = TypeVar("Kept")
STATISTIC_COLUMNS = ("procedure", "scenario", "statistic", "median", "p5", "p95")
TRAJECTORY_COLUMNS = ("procedure", "scenario", "quantity", "year", "median", "p5", "p95")


def futures_of(study: Study) -> Futures:
    return cached_futures(study.fishery, study.settings, study.scenarios, study.outline.seed, study.simulations)


def design_of(projection: Projection) -> Design:
    return Design.of(projection.draw, [scenario.draws for scenario in projection.futures.scenarios])


@dataclass(frozen=True)
class _Mixture:
    names: list[str]  # the runs that have weight
    weights: list[float]
    simulations: int

    @cached_property
    def source(self) -> Integers:
        """Which of the runs each pooled simulation is taken from."""
        return interleave(self.simulations, self.weights)


class Outcome:
    """One CMP in each of a study's scenarios. Each is simulated when first asked for."""

    def __init__(self, study: Study, procedure: Procedure, progress: Progress = silent) -> None:
        self.study = study
        self.procedure = procedure
        self._progress = progress
        self.futures = futures_of(study)
        self._stresses = {REFERENCE: NO_STRESS} | {each.name: each.stress for each in study.robustness}
        self._runs: dict[str, Projection] = {}

    def tell_progress(self) -> None:
        """For long work on the simulations, so that it too can be stopped."""
        self._progress(len(self._runs) / len(self._stresses))

    def _run(self, name: str) -> Projection:
        if name not in self._runs:
            done = len(self._runs)

            def progress(share: float) -> None:
                self._progress((done + share) / len(self._stresses))

            self._runs[name] = project(self.futures, self.procedure, self._stresses[name], progress)
        return self._runs[name]

    @cached_property
    def _mixture(self) -> _Mixture:
        weights = {REFERENCE: self.study.outline.reference_weight}
        for scenario in self.study.robustness:
            weights[scenario.name] = scenario.weight
        names = [name for name, weight in weights.items() if weight]
        return _Mixture(names, [weights[name] for name in names], self.study.simulations)

    @cached_property
    def pooled(self) -> Projection:
        """Each future once, under the reference set or a robustness scenario in proportion to the weights."""
        runs = [self._run(name) for name in self._mixture.names]
        if len(runs) == 1:
            return runs[0]
        source = self._mixture.source

        def pool(records: list[Record]) -> Record:
            return Record.merged(records, lambda arrays: np.choose(source, arrays))

        def unfished() -> Record:
            return pool([run.unfished.record for run in runs])

        record = pool([run.record for run in runs])
        draws = np.choose(source, [run.draw for run in runs])
        return Projection(self.futures, record, draws, unfished, self.procedure.monitoring)

    def scenario(self, name: str) -> Projection:
        self.tell_progress()
        if name == POOLED:
            return self.pooled
        if self.study.scenario_counts.get(name):
            return self._run(REFERENCE).in_scenario(name)
        if name not in self._stresses:
            raise unknown("scenario", name, self.names)
        return self._run(name)

    def share_without_answer(self, name: str = POOLED) -> float:
        """Of a scenario's decisions, the share in which the rule gave no number, so that the last TAC was kept."""
        years = self.futures.years
        deciding = [not is_settled(self.procedure.limits, year, years[0]) for year in years]
        asked = self.scenario(name).record.steps[ASKED][deciding]
        return float(np.isnan(asked).mean()) if asked.size else 0.0

    def origins(self, name: str) -> list[str]:
        """The scenario that each simulation of `scenario(name)` stands in."""
        own = [self.futures.scenarios[number].name for number in self.futures.scenario.tolist()]
        if name in own:
            return [name] * own.count(name)
        if name == POOLED:
            stresses = [self._mixture.names[number] for number in self._mixture.source]
        else:
            stresses = [name] * len(own)
        return [_origin(scenario, stress) for scenario, stress in zip(own, stresses, strict=True)]

    @property
    def names(self) -> list[str]:
        return self.study.scenario_names


def _origin(scenario: str, stress: str) -> str:
    if stress == REFERENCE:
        return scenario
    if scenario == REFERENCE:
        return stress
    return f"{scenario} + {stress}"


def statistic_values(study: Study, projection: Projection) -> dict[str, Array]:
    """Every statistic of the study that is not withheld, with a value for each simulation."""
    return {name: study.statistic(name).values(projection) for name in study.given(study.statistics)}


def figures_of(study: Study, values: Mapping[str, Array], levels: Sequence[float]) -> dict[str, Array]:
    """Each statistic at the given percentiles."""
    spread = {name: row for name, row in values.items() if not study.statistic(name).reduce}
    figures = {}
    if spread:
        rows = percentiles(np.array(list(spread.values())), levels, study.settings.smoothed)
        figures = dict(zip(spread, rows, strict=True))
    for name, row in values.items():
        if name not in spread:
            figures[name] = study.statistic(name).summarise(row, levels)
    return {name: figures[name] for name in values}


def summarise(study: Study, projection: Projection, levels: Sequence[float]) -> dict[str, Array]:
    return figures_of(study, statistic_values(study, projection), levels)


def batch_figures(study: Study, values: Mapping[str, Array], batches: Integers) -> dict[str, Array]:
    """The figure that tables show, in each of `Design.batches`: of percentiles and probabilities alone."""
    is_empty = batches < 0
    figures: dict[str, Array] = {}

    def dealt(names: list[str]) -> Array:
        """As (statistic, batch, place)."""
        rows = np.array([values[name] for name in names]).take(batches, axis=1)
        rows[:, is_empty] = np.nan
        return rows

    if means := [name for name in values if study.statistic(name).reduce is np.mean]:
        figures.update(zip(means, or_else(mean_of_present(dealt(means), axis=-1), 0.0), strict=True))
    if spread := [name for name in values if not study.statistic(name).reduce]:
        medians, tails = np.moveaxis(percentiles(dealt(spread), (50, 5)), -1, 0)
        for name, median, tail in zip(spread, medians, tails, strict=True):
            figures[name] = tail if study.statistic(name).lower_tail else median
    return {name: figures[name] for name in values if name in figures}


def for_each_cmp(study: Study, keep: Callable[[Outcome], Kept], progress: Progress = silent) -> list[Kept]:
    """What `keep` takes from each CMP that is not hidden. One CMP's simulations are let go before the next are made."""
    for procedure in study.shown:
        if refusal := procedure.why_not_simulated():
            problem = f"{refusal.problem} To leave it out of runs, hide it: in a study file, add shown = false."
            raise InputError(problem, f"procedure '{procedure.name}'", "formula")
    kept = []
    for done, procedure in enumerate(study.shown):
        with within(f"procedure '{procedure.name}'"):
            kept.append(keep(Outcome(study, procedure, part_of(progress, done, len(study.shown)))))
    return kept


def statistic_rows(outcome: Outcome, by_scenario: bool) -> list[tuple]:
    """In the order of `STATISTIC_COLUMNS`."""
    unknown_figures = np.full(len(REPORTED), np.nan)
    rows = []
    for scenario in outcome.names if by_scenario else [POOLED]:
        found = summarise(outcome.study, outcome.scenario(scenario), REPORTED)
        for name in outcome.study.statistics:
            figures = found.get(name, unknown_figures)
            rows.append((outcome.procedure.name, scenario, name, *figures.tolist()))
    return rows


def trajectory_rows(outcome: Outcome, by_scenario: bool) -> list[tuple]:
    """In the order of `TRAJECTORY_COLUMNS`."""
    study = outcome.study
    first = study.fishery.first_year
    rows = []
    for scenario in outcome.names if by_scenario else [POOLED]:
        projection = outcome.scenario(scenario)
        for name in study.given(study.fishery.quantities):
            figures = percentiles(projection.over(name, first, study.settings.last_year), REPORTED)
            for year, (median, p5, p95) in enumerate(figures.tolist(), first):
                if not np.isnan(median):
                    rows.append((outcome.procedure.name, scenario, name, year, median, p5, p95))
    return rows


class Results:
    """The results of `run`.

    The pooled statistics are kept. Of several CMPs, any other table simulates each again, on the same futures, so
    that memory does not grow with their number.
    """

    def __init__(self, study: Study) -> None:
        self._study = study
        self._lone_outcome: Outcome | None = None
        self._pooled_statistics = for_each_cmp(study, self._first_look)

    def _first_look(self, outcome: Outcome) -> list[tuple]:
        if len(self._study.shown) == 1:
            self._lone_outcome = outcome
        return statistic_rows(outcome, by_scenario=False)

    def _of_each(self, rows_of: Callable[[Outcome, bool], list[tuple]], by_scenario: bool) -> list[list[tuple]]:
        if self._lone_outcome:
            return [rows_of(self._lone_outcome, by_scenario)]
        return for_each_cmp(self._study, lambda outcome: rows_of(outcome, by_scenario))

    def statistics(self, *, by_scenario: bool = False) -> "pd.DataFrame":
        """Columns: procedure, scenario, statistic, median, p5, p95. A probability fills all three figures.

        A statistic that the model withholds, or that does not apply in a scenario, has NaN in them.
        """
        if by_scenario:
            return _frame(self._of_each(statistic_rows, by_scenario), STATISTIC_COLUMNS)
        return _frame(self._pooled_statistics, STATISTIC_COLUMNS)

    def trajectories(self, *, by_scenario: bool = False) -> "pd.DataFrame":
        """Columns: procedure, scenario, quantity, year, median, p5, p95. A year with no value has no row."""
        return _frame(self._of_each(trajectory_rows, by_scenario), TRAJECTORY_COLUMNS)


def _frame(rows_by_cmp: Sequence[list[tuple]], columns: Sequence[str]) -> "pd.DataFrame":
    import pandas as pd  # slow to import, and the dashboard's workers never need it

    rows = list(chain.from_iterable(rows_by_cmp))
    if not rows:
        return pd.DataFrame(rows, columns=list(columns))
    table = {}  # pandas takes typed columns in less time than rows
    for name, cells in zip(columns, zip(*rows, strict=True), strict=True):
        table[name] = np.array(cells, object if isinstance(cells[0], str) else None)
    return pd.DataFrame(table, copy=False)


def run(study: Study) -> Results:
    """Simulate each CMP of the study that is not hidden."""
    return Results(study)
