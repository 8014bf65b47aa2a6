"""The first half of the one reader of users' tables: any file to rows of cells that know their place."""

import csv
import datetime
import io
import itertools
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar

from kreef import capacity
from kreef.errors import InputError, within
from kreef.tables.archive import is_zip, unpack
from kreef.tables.text import check_size, code_page_warnings, decode

Parsed = TypeVar("Parsed")
START_ROWS = 60  # a sheet that may not be needed is read until it has shown this many rows,
START_CELLS = 5_000  # this many cells, and some figures
_FORMULA = re.compile(rb"[<:]f[\s>/]|<\0")  # its element in a sheet's XML; or UTF-16, which would hide one
_NUMERIC = re.compile(r"[-+−]?[\d.,][\d\s.,'’/]*([eE][-+]?\d+)?\+?")
_YEAR_THEN_MORE = re.compile(r"\d{4}\S* +\d")  # a cell cut at a decimal comma, in a table parted by spaces
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"))


class Cell(NamedTuple):
    text: str
    row: int
    column: int
    exact: bool = False  # a spreadsheet's own number, with no doubt about its decimal mark

    def error(self, problem: str, heading: str = "") -> InputError:
        place = f"row {self.row}, column {self.column}"
        if heading:
            place += f" ({heading})"
        return InputError(problem, place)


class _Content(NamedTuple):
    """A cell before it knows its place."""

    text: str
    exact: bool = False


@dataclass(frozen=True)
class Grid:
    rows: list[list[Cell]]  # none is empty
    delimiter: str = ""
    sheet: str = ""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Sheet:
    """A workbook's sheet, or a text file. Of a large sheet only the start is read, until `grid` is asked for."""

    start: Grid
    read_whole: Callable[[], Grid] | None = None  # None if the start is all of it

    @property
    def name(self) -> str:
        return self.start.sheet

    @cached_property
    def grid(self) -> Grid:
        return self.read_whole() if self.read_whole else self.start


def looks_numeric(text: str) -> bool:
    return bool(_NUMERIC.fullmatch(text)) and any(character.isdigit() for character in text)


def _clean(text: str) -> str:
    if not text.isascii():
        text = text.translate(_INVISIBLE)
    if text.startswith('="') and text.endswith('"'):  # how exports keep Excel from changing a value
        text = text[2:-1]
    return " ".join(text.split()).removeprefix("'")


def _placed(rows: Iterable[Iterable[_Content]], most: int) -> Iterator[list[Cell]]:
    """The rows that are not empty."""
    count = 0
    for number, row in enumerate(rows, 1):
        values = list(row)
        while values and not values[-1].text:
            values.pop()
        count += len(values)
        if number > capacity.TABLE_ROWS or len(values) > capacity.TABLE_COLUMNS or count > most:
            raise InputError(
                f"is too large. The most is {capacity.TABLE_ROWS:,} rows, {capacity.TABLE_COLUMNS} columns and "
                f"{most:,} cells."
            )
        if values:
            yield [Cell(text, number, column, exact) for column, (text, exact) in enumerate(values, 1)]


def _split(text: str, delimiter: str) -> Iterator[list[str]]:
    if delimiter.strip(" "):
        return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    return (re.split(f"{delimiter} *", line.strip().replace('"', "")) for line in io.StringIO(text))


def _rows_with_figures(text: str, delimiter: str) -> int:
    """How many of the first lines the delimiter splits into cells, some of them numbers."""
    count = 0
    for row in itertools.islice(_split(text[:100_000], delimiter), 200):
        cells = [_clean(cell) for cell in row]
        if len(cells) > 1 and not _YEAR_THEN_MORE.match(cells[0]) and any(map(looks_numeric, cells)):
            count += 1
    return count


def _delimiter(text: str) -> str:
    """The first of the usual delimiters that splits most lines into cells, some of them numbers."""
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    if declared:
        return declared[1]
    scores = {delimiter: _rows_with_figures(text, delimiter) for delimiter in ("\t", ";", "|", ",", "  ", " ")}
    for delimiter, score in scores.items():
        if score > 0.5 * max(scores.values()):
            return delimiter
    return ","


def _text_value(text: str) -> _Content:
    return _Content(_clean(text))


def _text_grid(content: bytes, most: int) -> Grid:
    text = decode(content)
    if text.count("\n") > capacity.TABLE_ROWS:
        raise InputError(f"has more than {capacity.TABLE_ROWS:,} rows, the most that Kreef reads.")
    if max(map(len, text.split("\n"))) > capacity.LINE_LENGTH:
        raise InputError(f"is too large: it has a line of more than {capacity.LINE_LENGTH:,} characters.")
    try:
        delimiter = _delimiter(text)
        rows = (map(_text_value, row) for row in _split(text, delimiter))
        return Grid(list(_placed(rows, most)), delimiter, warnings=code_page_warnings(content))
    except csv.Error as error:
        raise InputError(f"cannot be split into cells ({error}). Look for a quote that is not closed.") from None


def _sheet_value(value: Any, formula: Any = None) -> _Content:
    if value is None:
        return _Content(formula if isinstance(formula, str) else "")  # a formula never calculated is not a blank
    if isinstance(value, datetime.date):  # Excel takes the season 2000/01 for January 2000
        return _Content(str(value.year))
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _Content(repr(value).removesuffix(".0"), exact=True)
    return _text_value(str(value))


@contextmanager
def _in_a_workbook() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its XML parser meets
        raise InputError(f"cannot be opened as a workbook ({error}). Save it again as .xlsx or .csv.") from None


def _sheet_rows(values: Any, formulas: Any, most: int) -> Iterator[list[Cell]]:
    """From two readings of one sheet: its calculated values, and its formulas if the workbook has any."""
    values.reset_dimensions()
    value_rows = values.iter_rows(values_only=True)
    if formulas is None:
        return _placed((map(_sheet_value, row) for row in value_rows), most)
    formulas.reset_dimensions()
    pairs = zip(value_rows, formulas.iter_rows(values_only=True), strict=True)
    return _placed((map(_sheet_value, value_row, formula_row) for value_row, formula_row in pairs), most)


def _whole_sheet(values: Any, formulas: Any, most: int) -> Grid:
    with _in_a_workbook():
        return Grid(list(_sheet_rows(values, formulas, most)), sheet=values.title)


def _is_of_a_table(row: list[Cell]) -> bool:
    return len(row) > 1 and any(looks_numeric(cell.text) for cell in row)


def _started_sheet(values: Any, formulas: Any, most: int) -> Sheet:
    rows = []
    cells = 0
    rows_of_a_table = 0
    for row in _sheet_rows(values, formulas, most):
        rows.append(row)
        cells += len(row)
        if _is_of_a_table(row):
            rows_of_a_table += 1
        if len(rows) >= START_ROWS and cells >= START_CELLS and rows_of_a_table > 1:
            return Sheet(Grid(rows, sheet=values.title), partial(_whole_sheet, values, formulas, most))
    return Sheet(Grid(rows, sheet=values.title))


def _workbook_sheets(content: bytes, most: int) -> list[Sheet]:
    import openpyxl  # slow to import

    parts = unpack(content)
    if "workbook.xml" not in parts:
        raise InputError("is not an Excel workbook. Save it as .xlsx or .csv.")
    sheets = []
    with _in_a_workbook():
        calculated = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        written = None
        if any(_FORMULA.search(part) for name, part in parts.items() if name.endswith(".xml")):
            written = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=False)
        for values in calculated.worksheets:
            if values.sheet_state == "visible":
                formulas = None if written is None else written[values.title]
                sheets.append(_started_sheet(values, formulas, most))
    return sheets


def _holds_a_table(sheet: Sheet) -> bool:
    """Whether more than one row has several cells, some of them numbers."""
    return sum(map(_is_of_a_table, sheet.start.rows)) > 1


def read_sheets(content: bytes, most_cells: int = capacity.TABLE_CELLS) -> list[Sheet]:
    """CSV, TSV or pasted text as one sheet, or each sheet of a workbook that holds figures."""
    check_size(len(content), capacity.UPLOAD_BYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or password-protected Excel file. Save it as .xlsx or .csv.")
    sheets = _workbook_sheets(content, most_cells) if is_zip(content) else [Sheet(_text_grid(content, most_cells))]
    sheets = [sheet for sheet in sheets if sheet.start.rows]
    if not sheets:
        raise InputError("is empty.")
    return list(filter(_holds_a_table, sheets)) or sheets[:1]


def read_table(content: bytes, parse: Callable[[Grid], Parsed], most_cells: int = capacity.TABLE_CELLS) -> Parsed:
    """Read one table with `parse`. Of a workbook, the first sheet with figures is read."""
    sheet, *others = read_sheets(content, most_cells)
    if not others:
        return parse(sheet.grid)
    passed_over = f"Only the first sheet with figures was read, not {', '.join(repr(each.name) for each in others)}."
    with within(f"sheet '{sheet.name}'"):
        return parse(replace(sheet.grid, warnings=(passed_over,)))
