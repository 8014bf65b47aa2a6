"""The assessment's Data tab: the tables that were brought, and their figures as read."""

from collections.abc import Iterator, Sequence
from typing import Any

from kreef.assessment.data import AgeData, Series, series_from
from kreef.errors import InputError
from kreef_app.display.formatting import brief
from kreef_app.display.tables import Cell, Table
from kreef_app.editing.column_actions import GuessColumns, RemoveSeriesFile
from kreef_app.editing.data_actions import MOST_NOTES, SetStockTable
from kreef_app.pages import html
from kreef_app.pages.context import Context
from kreef_app.pages.controls import TABLE_FILES, edit_button, link_button, table_input, upload
from kreef_app.pages.displays import grid
from kreef_app.pages.stock_columns import columns_card
from kreef_app.pages.widgets import box, card, note
from kreef_app.store.document import ages_of, stock_of
from kreef_app.store.series_files import Draft, files_of, reading_of

MOST_CELLS = 10_000  # of a table that is shown as read


def _as_read(data: Series | AgeData, notes: Sequence[str]) -> list[Any]:
    header, rows = data.table()
    notes = list(notes[:MOST_NOTES])
    most_rows = MOST_CELLS // len(header)
    if len(rows) > most_rows:
        notes.append(f"All {len(rows)} years were read. Only the last {most_rows} are shown here.")
    cells = []
    for year, *values in rows[-most_rows:]:
        texts = ["–" if value is None else brief(value) for value in values]
        cells.append([Cell(str(year)), *(Cell(text, value=0) for text in texts)])
    return [*(note(text, "caution") for text in notes), box(grid(Table(header, cells)), kind="tall")]


def _series_words(series: Series) -> str:
    counts = []
    for name, values in zip(series.names, series.indices, strict=True):
        counts.append(f"{name} ({int((values > 0).sum())} values)")
    unit = series.catch_unit or "no stated unit, taken as tonnes"
    return f"Read: catches for {series.years[0]}–{series.years[-1]} in {unit}; {', '.join(counts) or 'no index'}."


def _file_list(context: Context, stock: Draft) -> Any:
    files = []
    for name in files_of(stock):
        remove = edit_button(context, "", RemoveSeriesFile(name=name), "icon icon-delete", title=f"Remove {name}")
        files.append(html.Span([name, remove], className="file"))
    return box(*files, kind="controls") if files else None


def _series_card(context: Context, stock: Draft) -> Any:
    add = upload("Add another file", SetStockTable(table="series", add=True), TABLE_FILES, context.link.read_only)
    return card(
        "Catch and index series",
        note("Catches and indices by year, and any CVs and TACs, in one file or several. CSV, Excel or pasted cells."),
        table_input(context, "series", SetStockTable(table="series")),
        box(add if stock["series"] else None, link_button("Template", context.url("series")), kind="controls"),
        _file_list(context, stock),
    )


def _ages_card(context: Context, ages: AgeData | None) -> Any:
    remove = edit_button(context, "Remove the ages", SetStockTable(table="ages", content=b""))
    return card(
        "Catch at age (optional)",
        note("Numbers or proportions, with the ages across or down. The oldest is a plus group."),
        table_input(context, "ages", SetStockTable(table="ages")),
        box(link_button("Template", context.url("ages")), remove if ages else None, kind="controls"),
        note(f"Read: ages {ages.ages[0]} to {ages.ages[-1]}+ in {len(ages.years)} years.", "lead") if ages else None,
    )


def _series_cards(context: Context, stock: Draft) -> Iterator[Any]:
    try:
        reading = reading_of(stock)
    except InputError as error:
        again = edit_button(context, "Guess the columns again", GuessColumns())
        advice = note("The stock file's [columns] do not fit these tables. Add any file that is lacking.")
        yield card("Columns", note(str(error), "problem"), advice, box(again, kind="controls"))
        return
    if reading.doubts:
        unasked = [note(text, "caution") for text in reading.warnings if text not in reading.doubts]
        yield columns_card(context, reading, unasked)
        return
    try:
        series = series_from(reading)
    except InputError as error:
        yield columns_card(context, reading, [note(str(error), "problem")])
        return
    warnings = [note(text, "caution") for text in series.warnings]
    yield columns_card(context, reading, [note(_series_words(series), "lead"), *warnings])
    yield card("The series, as read", *_as_read(series, [*series.notes, *stock.get("series_notes", [])]))


def data_tab(context: Context) -> Iterator[Any]:
    stock = stock_of(context.document)
    ages = ages_of(stock)
    yield box(
        _series_card(context, stock), _ages_card(context, ages), kind="halves filled" if stock["series"] else "halves"
    )
    if stock["series"]:
        yield from _series_cards(context, stock)
    if ages:
        yield card("Catch at age, as read", *_as_read(ages, stock.get("ages_notes", [])))
