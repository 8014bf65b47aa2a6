"""Every simulation's results as CSV, in FLR's long form."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any

from kreef.arrays import Array
from kreef.engine.model import POOLED
from kreef.engine.projection import Projection
from kreef.errors import InputError
from kreef.progress import Progress
from kreef.study.results import Outcome, for_each_cmp
from kreef.study.schema import Study
from kreef.tables.writers import csv_lines

FLR_COLUMNS = ("om", "statistic", "name", "desc", "year", "iter", "data", "type", "run", "mp")
FLR_QUANTITIES = ("tac", "catch", "bsp")
FLR_ROWS = 2_000_000


@dataclass(frozen=True)
class _Series:
    """A statistic, or a quantity in one year, with a value for each simulation."""

    id: str
    title: str
    definition: str
    year: int
    values: Array


def _series(study: Study, pooled: Projection) -> Iterator[_Series]:
    report_year = study.settings.period(study.fishery.start_year).report
    for statistic in map(study.statistic, study.given(study.statistics)):
        yield _Series(statistic.id, statistic.title, statistic.definition, report_year, statistic.values(pooled))
    for name in study.given(FLR_QUANTITIES):
        quantity = study.fishery.quantities[name]
        title = f"{quantity.label} ({quantity.unit})"
        for year in pooled.futures.years:
            yield _Series(name, title, definition=title, year=year, values=pooled.at(name, year))


def _rows(outcome: Outcome, series: _Series, scenarios: list[str]) -> Iterator[tuple[Any, ...]]:
    """In the order of `FLR_COLUMNS`."""
    fishery = outcome.study.fishery
    labels = (f"{fishery.title} ({fishery.standing})", series.id, series.title, series.definition, series.year)
    simulations = zip(series.values.tolist(), scenarios, strict=True)
    for number, (value, scenario) in enumerate(simulations, 1):
        yield *labels, number, value, outcome.procedure.rule, scenario, outcome.procedure.name


def write_long_csv(file: IO[bytes], study: Study, progress: Progress) -> None:
    """`om` is the fishery and its standing, `type` the rule, `run` the simulation's scenario and `mp` the CMP."""
    years = study.settings.last_year - study.fishery.start_year + 1
    rows = len(study.shown) * study.simulations * (len(study.statistics) + len(FLR_QUANTITIES) * years)
    if rows > FLR_ROWS:
        raise InputError(f"The file would have {rows:,} rows, and the most is {FLR_ROWS:,}. Hide some CMPs.")

    def write(outcome: Outcome) -> None:
        scenarios = outcome.origins(POOLED)
        for series in _series(study, outcome.pooled):
            outcome.tell_progress()
            file.write(csv_lines(_rows(outcome, series, scenarios)).encode())

    file.write(csv_lines([FLR_COLUMNS]).encode())
    for_each_cmp(study, write, progress)
