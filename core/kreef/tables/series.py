"""The second half of the one reader: the columns of a table by year."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import PlainSerializer, PlainValidator

from kreef.errors import InputError
from kreef.tables.grid import Cell, Grid, read_table
from kreef.tables.layout import SUMMARY_ROWS, Layout, Row, cell_at, find_layout, simplify
from kreef.tables.numbers import NumberReader, is_missing
from kreef.tables.units import BRACKETS, is_bare_thousands, stated_unit, tonnes_in

__all__ = ["Column", "YearTable", "cell_at", "figure_columns", "read_year_table", "simplify"]
UNIT_HEADINGS = ("unit", "units")
FOLLOWERS = ("cv", "se", "sd", "logse", "n", "lower", "upper")
Fault = Annotated[  # an error that can be written as JSON with its table, and read back
    InputError, PlainValidator(lambda words: InputError(*words)), PlainSerializer(lambda error: list(error.args))
]


@dataclass(frozen=True)
class Column:
    heading: Cell
    name: str  # the heading without its unit
    unit: str
    readable: dict[int, float]  # by year, without the cells that are missing or faulty
    cells: dict[int, Cell]  # for every year of the table
    fault: Fault | None = None  # the first cell that is not a number

    @property
    def values(self) -> dict[int, float]:
        """By year, without the missing ones. A faulty cell is refused here, so only in a column that is used."""
        if self.fault:
            raise self.fault
        return self.readable

    @property
    def mass_unit(self) -> str:
        """The unit, were this column a mass. Empty if none is stated."""
        heading = self.heading.text
        return stated_unit(heading if BRACKETS.search(heading) else f"{heading} ({self.unit})")

    def in_unit(self, unit: str) -> dict[int, float]:
        """The values, converted from the heading's unit where tonnes are wanted."""
        scale = self._tonnes() if unit == "t" else 1.0
        return {year: scale * value for year, value in self.values.items()}

    def _tonnes(self) -> float:
        if is_bare_thousands(self.mass_unit):
            return 1000.0
        tonnes = tonnes_in(self.mass_unit)
        if tonnes is None and self.unit and self.mass_unit:
            raise self.heading.error(f"'{self.unit}' is not a mass that Kreef knows. Give it in t, kg, kt or lb.")
        return tonnes or 1.0

    def error(self, year: int, problem: str) -> InputError:
        return self.cells[year].error(problem, f"{self.name}, {year}")

    def require_positive(self) -> None:
        for year, value in self.values.items():
            if value <= 0:
                raise self.error(year, f"an index must be above 0, not {value:g}. If it is missing, leave it blank.")

    def require_not_negative(self) -> None:
        for year, value in self.values.items():
            if value < 0:
                raise self.error(year, f"must not be negative, and is {value:g}. If it is missing, leave it blank.")


def _letters(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())


@dataclass(frozen=True)
class YearTable:
    columns: list[Column]
    notes: list[str]  # what was passed over

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def find(self, *names: str) -> Column | None:
        """The column with one of these names, alone or beside a word such as CPUE."""
        wanted = {_letters(name) for name in names}
        for name in list(wanted):
            for word in ("cpue", "index", "area"):
                wanted.update((word + name, name + word))
        for column in self.columns:
            if _letters(column.name) in wanted or _letters(column.heading.text) in wanted:
                return column
        alike = [column for column in self.columns if simplify(column.name) in wanted]
        if len(alike) > 1:
            headings = " or ".join(f"'{column.heading.text}'" for column in alike)
            raise InputError(f"'{names[0]}' could be {headings}. Give that name to one of them alone.")
        bare = {simplify(name) for name in names}
        return next((column for column in self.columns if _letters(column.heading.text) in bare), None)


def _by_year(rows: Sequence[Row], key: int) -> dict[int, list[Cell]]:
    by_year: dict[int, list[Cell]] = {}
    for year, cells in rows:
        if year in by_year:
            cell = cell_at(cells, key)
            first = cell_at(by_year[year], key)
            place = f"row {first.row}" if first.row != cell.row else f"column {first.column}"
            raise cell.error(f"{year} is repeated: it is in {place} too. Give each year once, for one stock.")
        by_year[year] = cells
    return dict(sorted(by_year.items()))


def holds_figures(cells: Sequence[Cell]) -> bool:
    return any(re.match(r"[^\w\s]?\d|[-−]\.\d", cell.text) for cell in cells)


def _figure_positions(layout: Layout, labels: Collection[int]) -> list[int]:
    positions = []
    for position, heading in enumerate(layout.header):
        if position == layout.key or position in labels or not heading.text:
            continue
        if simplify(heading.text) in UNIT_HEADINGS:
            continue
        cells = layout.cells(position)
        if holds_figures(cells):
            positions.append(position)
        else:
            kind = "no values" if all(map(is_missing, cells)) else "text, not figures"
            layout.notes.append(f"'{heading.text[:40]}' holds {kind}, and was passed over.")
    if not positions:
        raise InputError("has years but no figures beside them.")
    return positions


def _without_unit(heading: str) -> str:
    return BRACKETS.sub("", heading).strip() or heading


def _name_and_unit(heading: str, has_namesake: bool) -> tuple[str, str]:
    """Brackets hold the unit, unless they are all that tells a heading from another: `CPUE (trawl)`."""
    brackets = list(BRACKETS.finditer(heading))
    if not brackets:
        return heading, ""
    last = brackets[-1]
    if not has_namesake:
        return _without_unit(heading), " ".join(found[1].strip() for found in brackets)
    if len(brackets) == 1:
        return heading, ""
    return heading[: last.start()] + heading[last.end() :], last[1].strip()


def _headings(layout: Layout, positions: Sequence[int]) -> dict[int, Cell]:
    """By position. Where a heading such as `CV` follows each of several columns, it takes on that column's name."""
    counts = Counter(layout.header[position].text.casefold() for position in positions)
    headings = {}
    owner = ""
    for position in positions:
        heading = layout.header[position]
        if simplify(heading.text) not in FOLLOWERS:
            owner = _without_unit(heading.text)
        elif owner and counts[heading.text.casefold()] > 1:
            heading = heading._replace(text=f"{owner} {heading.text}")
        headings[position] = heading
    return headings


def _with_unit_column(column: Column, cells: Sequence[Cell]) -> Column:
    """A column whose unit is written row by row, in a column of its own."""
    given = [cell for cell in cells if cell.text]
    for cell in given:
        if cell.text.casefold() != given[0].text.casefold():
            problem = f"the unit changes from '{given[0].text}' to '{cell.text}'. Give the whole series in one."
            return replace(column, fault=cell.error(problem, column.name))
    if column.unit or not given:
        return column
    return replace(column, unit=given[0].text.replace("_", " "))


def figure_columns(
    layout: Layout, groups: Sequence[Sequence[Row]], labels: Collection[int] = (), missing: Collection[str] = ()
) -> list[list[Column]]:
    """For each group of rows, the columns that hold figures.

    `labels` are the positions of the columns that tell the groups apart. `missing` are further texts for no value.
    """
    positions = _figure_positions(layout, labels)
    numbers = NumberReader((cell for position in positions for cell in layout.cells(position)), layout.delimiter)
    headings = _headings(layout, positions)
    namesakes = Counter(_without_unit(heading.text).casefold() for heading in headings.values())
    unit_positions = {}
    for position, heading in enumerate(layout.header):
        if simplify(heading.text) in UNIT_HEADINGS:
            before = [each for each in positions if each < position]
            unit_positions[before[-1] if before else positions[0]] = position
    found = []
    for rows in groups:
        by_year = _by_year(rows, layout.key)
        columns: dict[str, Column] = {}
        for position, heading in headings.items():
            name, unit = _name_and_unit(heading.text, namesakes[_without_unit(heading.text).casefold()] > 1)
            if name.casefold() in columns:
                name = heading.text
            if name.casefold() in columns:
                raise heading.error(f"'{heading.text}' is there twice. Give each its own name.")
            cells = {year: cell_at(row, position) for year, row in by_year.items()}
            given = {year: cell for year, cell in cells.items() if cell.text.casefold() not in missing}
            readable, fault = numbers.by_key(given, heading.text)
            column = Column(heading, name, unit, readable, cells, fault)
            if position in unit_positions:
                column = _with_unit_column(column, [cell_at(row, unit_positions[position]) for row in by_year.values()])
            columns[name.casefold()] = column
        found.append(list(columns.values()))
    return found


def _parse(grid: Grid) -> YearTable:
    layout = find_layout(grid)
    (columns,) = figure_columns(layout, [layout.rows])
    kept = [column for column in columns if not SUMMARY_ROWS.fullmatch(column.heading.text.lower())]
    return YearTable(kept or columns, layout.notes)


def read_year_table(content: bytes) -> YearTable:
    return read_table(content, _parse)
