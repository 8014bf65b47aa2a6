"""Results as an Excel workbook."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import IO, Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from kreef.progress import Progress
from kreef.statistics.resampling import FEWEST_SIMULATIONS
from kreef.study.files import portable
from kreef.study.results import (
    STATISTIC_COLUMNS,
    TRAJECTORY_COLUMNS,
    Outcome,
    for_each_cmp,
    statistic_rows,
    trajectory_rows,
)
from kreef.study.schema import Study
from kreef_app.display import tables
from kreef_app.display.formatting import scenario_label
from kreef_app.display.procedure_words import adoption_words, goal_words
from kreef_app.jobs.summaries import Summary, statistics_alone
from kreef_app.reports.record import provenance


@dataclass(frozen=True)
class _Column:
    """Of the trade-off sheet."""

    heading: str
    statistic: str
    level: float


def _text_cell(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"  # never a formula
    return cell


def _add_row(sheet: Any, row: Sequence[Any]) -> None:
    cells = []
    for value in row:
        if isinstance(value, str):
            cells.append(_text_cell(sheet, value))
        elif value is None or math.isnan(value):
            cells.append(None)
        else:
            cells.append(value)
    sheet.append(cells)


def _sheet(
    book: Workbook, title: str, header: Sequence[str], rows: Iterable[Sequence[Any]] = (), width: int = 18
) -> Any:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "B2"
    headings = [_text_cell(sheet, text) for text in header]
    for number, cell in enumerate(headings, 1):
        cell.font = Font(bold=True)
        cell.alignment = Alignment(wrap_text=True, vertical="top")
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.append(headings)
    for row in rows:
        _add_row(sheet, row)
    return sheet


def _trade_off_columns(study: Study) -> list[_Column]:
    columns = []
    for statistic in map(study.statistic, study.headline):
        if statistic.reduce:
            columns.append(_Column(statistic.title, statistic.id, 50.0))
        else:
            for words, level in (("median", 50.0), ("5th", 5.0), ("95th", 95.0)):
                columns.append(_Column(f"{statistic.title}, {words}", statistic.id, level))
    return columns


def _describing_sheets(book: Workbook, study: Study, results: Sequence[Summary]) -> None:
    procedures = []
    for pooled in results:
        each = pooled.procedure
        tuning = str(goal_words(study, each, pooled))
        procedures.append([each.name, each.sentence(), each.equation(), each.card.notes, tuning])
    _sheet(book, "CMPs", ["CMP", "In words", "Equation", "Notes", "Tuning"], procedures, width=60)

    scenarios = []
    for name in study.scenario_names:
        count = study.scenario_counts.get(name, study.simulations)
        scenarios.append([name, scenario_label(study, name), count])
    _sheet(book, "Scenarios", ["Scenario", "In words", "Simulations"], scenarios, width=60)

    definitions = [[each.id, each.title, each.definition] for each in study.statistics.values()]
    _sheet(book, "Definitions", ["Statistic", "Label", "Definition"], definitions, width=45)

    texts = []
    for row in tables.parameter_table(study).cells():
        texts.append([cell.text for cell in row])
    header, *parameters = texts
    _sheet(book, "Model", header, parameters, width=45)

    study_file = portable(study)["study.toml"].decode()
    decision = []
    if adoption := study.adoption:
        decision = [
            f"{adoption.procedure.name} was adopted on {adoption.date}.",
            adoption.reasons,
            adoption_words(study),
        ]
    lines = [
        *filter(None, decision),
        tables.standing(study.fishery),
        *tables.withheld_notes(study),
        *study.fishery.about,
        provenance(study),
        "",
        *study_file.split("\n"),
    ]
    _sheet(book, "About", [study.outline.name], [[line] for line in lines], width=140)


def _without_unsure_percentiles(study: Study, row: tuple) -> list[Any]:
    """A scenario with a handful of simulations has only its median."""
    record = dict(zip(STATISTIC_COLUMNS, row, strict=True))
    if study.scenario_counts.get(record["scenario"], study.simulations) < FEWEST_SIMULATIONS:
        record.update(p5=None, p95=None)
    return list(record.values())


def _result_sheets(book: Workbook, study: Study, progress: Progress) -> list[Summary]:
    """Each CMP's rows are written as soon as they are known. Gives the pooled results."""
    columns = _trade_off_columns(study)
    trade_off = _sheet(book, "Trade-off", ["CMP", *(column.heading for column in columns)])
    statistics = _sheet(book, "Statistics", STATISTIC_COLUMNS)
    trajectories = _sheet(book, "Trajectories", TRAJECTORY_COLUMNS)

    def write(outcome: Outcome) -> Summary:
        pooled = statistics_alone(outcome)
        _add_row(trade_off, [pooled.name, *(pooled.figure(column.statistic, column.level) for column in columns)])
        for row in statistic_rows(outcome, by_scenario=True):
            outcome.tell_progress()
            _add_row(statistics, _without_unsure_percentiles(study, row))
        for row in trajectory_rows(outcome, by_scenario=False):
            outcome.tell_progress()
            _add_row(trajectories, row)
        return pooled

    return for_each_cmp(study, write, progress)


def write_workbook(file: IO[bytes], study: Study, progress: Progress) -> None:
    book = Workbook(write_only=True)
    try:
        results = _result_sheets(book, study, progress)
        _describing_sheets(book, study, results)
    finally:
        book.save(file)  # even when stopped, since only this removes openpyxl's temporary files
