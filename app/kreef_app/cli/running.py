"""The command that runs a study."""

import math
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Annotated, Any

import typer

import kreef
from kreef.analysis.cautions import monitoring_cautions, procedure_cautions
from kreef.analysis.goals import twin_groups
from kreef.engine.model import POOLED
from kreef.errors import InputError, within
from kreef.statistics.resampling import FEWEST_SIMULATIONS
from kreef.study.results import (
    STATISTIC_COLUMNS,
    TRAJECTORY_COLUMNS,
    Outcome,
    for_each_cmp,
    statistic_rows,
    trajectory_rows,
)
from kreef.study.schema import Study
from kreef.tables.writers import csv_lines
from kreef_app.cli.output import Format, FormatOption, StudyArgument, emit, progress_bar, show, tell, writing
from kreef_app.display import tables
from kreef_app.display.formatting import listed, scenario_label
from kreef_app.display.procedure_words import adoption_words, goal_words
from kreef_app.display.tables import Cell, Table
from kreef_app.jobs import summaries
from kreef_app.jobs.summaries import Summary


@dataclass(frozen=True)
class _Result:
    """What is printed of one CMP."""

    pooled: Summary
    without_answer: float
    table_rows: list[list[Cell]]
    records: list[dict[str, Any]]


def _table_rows(outcome: Outcome, pooled: Summary, by_scenario: bool) -> list[list[Cell]]:
    """The headline statistics, in a row for each scenario."""
    study = outcome.study
    headline = [study.statistic(name) for name in study.headline]
    found = summaries.by_scenario(outcome) if by_scenario else {POOLED: pooled.data}
    rows = []
    for scenario, data in found.items():
        words = scenario if scenario == POOLED else scenario_label(study, scenario)
        label = Cell(outcome.procedure.name, detail=words if by_scenario else "")
        alone = [Summary(outcome.procedure, data)]
        rows.append([label, *(tables.statistic_cells(statistic, alone)[0] for statistic in headline)])
    return rows


def _records(outcome: Outcome, by_scenario: bool) -> list[dict[str, Any]]:
    records = []
    for row in statistic_rows(outcome, by_scenario):
        record = dict(zip(STATISTIC_COLUMNS, row, strict=True))
        if math.isnan(record["median"]):  # withheld, or left out in this scenario
            record.update(median=None, p5=None, p95=None)
        records.append(record)
    return records


def _simulate(study: Study, by_scenario: bool, form: Format, trajectories: IO[bytes] | None) -> list[_Result]:
    """Each CMP's yearly values are written as soon as they are known."""

    def keep(outcome: Outcome) -> _Result:
        if trajectories:
            trajectories.write(csv_lines(trajectory_rows(outcome, by_scenario)).encode())
        pooled = summaries.statistics_alone(outcome)
        without_answer = outcome.share_without_answer()
        if form == Format.table:
            return _Result(pooled, without_answer, _table_rows(outcome, pooled, by_scenario), records=[])
        return _Result(pooled, without_answer, table_rows=[], records=_records(outcome, by_scenario))

    if trajectories:
        trajectories.write(csv_lines([TRAJECTORY_COLUMNS]).encode())
    with progress_bar("Simulating") as progress:
        return for_each_cmp(study, keep, progress)


def _tell_standing(study: Study, results: Sequence[_Result]) -> None:
    """The decision, the goals that have gone stale, and the CMPs that are the same."""
    if study.adoption:
        tell(f"{study.adoption.procedure.name} was adopted on {study.adoption.date}. {adoption_words(study)}".strip())
    for result in results:
        words = goal_words(study, result.pooled.procedure, result.pooled)
        if words.stale:
            tell(f"{result.pooled.name}: {words}")
    for group in twin_groups(study.shown, among=study.shown):
        tell(f"{listed(group)} are the same CMP.")


def _tell_handfuls(study: Study, by_scenario: bool) -> None:
    counts = {POOLED: study.simulations}
    if by_scenario:
        counts |= study.scenario_counts
    if few := [f"{name} ({count})" for name, count in counts.items() if 0 < count < FEWEST_SIMULATIONS]:
        tell(f"Too few simulations for percentiles or probabilities to mean anything: {', '.join(few)}.")


def tell_model(study: Study) -> None:
    tell(tables.standing(study.fishery))
    for text in tables.withheld_notes(study):
        tell(text)


def _tell_cautions(study: Study) -> None:
    for caution in monitoring_cautions(study.fishery):
        tell(caution)
    for procedure in study.shown:
        for caution in procedure_cautions(procedure):
            tell(f"{procedure.name}: {caution}")


def _show_tables(study: Study, results: Sequence[_Result]) -> None:
    headings = [tables.statistic_heading(study, study.statistic(name)) for name in study.headline]
    show(Table(["CMP", *headings], [row for result in results for row in result.table_rows]))
    if study.objectives:
        show(tables.objectives_table(study, [result.pooled for result in results]))
    tell("Median (5th; 95th). --format csv gives every statistic.")


def run(
    path: StudyArgument,
    by_scenario: Annotated[bool, typer.Option("--by-scenario", help="Each scenario, after the pool.")] = False,
    trajectories: Annotated[Path | None, typer.Option(metavar="FILE", help="Write yearly values as CSV.")] = None,
    form: FormatOption = Format.table,
) -> None:
    """Simulate each CMP that is not hidden, and print its statistics."""
    study = kreef.load_study(path)
    if not study.shown:
        raise InputError("has no CMP to run. Add a [[procedure]], or remove shown = false.", str(path))
    with within(str(path)):
        tell_model(study)
    for scenario in study.robustness:
        if warning := study.fishery.idle_spell(study.settings, scenario.stress):
            tell(f"{scenario.name}: {warning}")
    if hidden := [procedure.name for procedure in study.procedures if not procedure.card.shown]:
        tell(f"Not run, since shown = false: {', '.join(hidden)}.")
    _tell_cautions(study)
    with writing(trajectories) if trajectories else nullcontext() as file, within(str(path)):
        results = _simulate(study, by_scenario, form, file)
    if warning := tables.no_data_warning({result.pooled.name: result.without_answer for result in results}):
        tell(warning)
    _tell_standing(study, results)
    _tell_handfuls(study, by_scenario)
    if form == Format.table:
        _show_tables(study, results)
    else:
        emit([record for result in results for record in result.records], form)
