"""Tidy tables of published series, as the builders of the papers' models read them: one row a record."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kreef.arrays import Array
from kreef.errors import InputError, within
from kreef.tables.grid import read_sheets
from kreef.tables.labels import grouped
from kreef.tables.layout import Layout, find_layout, simplify
from kreef.tables.series import Column, figure_columns
from kreef.tables.text import log_warnings, read_bytes


@dataclass(frozen=True)
class Records:
    """The columns of a file, by the text of their rows' labels."""

    path: Path
    columns: dict[tuple[str, ...], list[Column]]

    def years(self, *labels: str) -> list[int]:
        """The years that have a row with these labels, in order."""
        return list(self.columns[labels][0].cells) if labels in self.columns else []

    def series(self, column: str, years: Sequence[int], *labels: str, allow_zero: bool = False) -> Array:
        """A column's number in each of `years`, from the rows with these labels. Each must be there, and above 0."""
        by_year: dict[int, float] = {}
        for each in self.columns.get(labels, []):
            if simplify(column) in (simplify(each.name), simplify(each.name + each.unit)):
                with within(str(self.path)):
                    by_year = each.values
        values = []
        for year in years:
            value = by_year.get(year)
            if value is None or value < 0 or (value == 0 and not allow_zero):
                size = "of 0 or more" if allow_zero else "above 0"
                place = ", ".join([*labels, str(year)])
                raise InputError(f"needs a {column} {size} for {place}.", str(self.path))
            values.append(value)
        return np.array(values)


def _label_positions(layout: Layout, labels: Sequence[str]) -> list[int]:
    headings = [simplify(cell.text) for cell in layout.header]
    for label in labels:
        if simplify(label) not in headings:
            raise InputError(f"must be a table with a column named {label}.")
    positions = [headings.index(simplify(label)) for label in labels]
    for label, position in zip(labels, positions, strict=True):
        if not any(cell.text for cell in layout.cells(position)):
            raise layout.header[position].error(f"the column {label} is empty. Give each row its {label}.")
    return positions


def read_records(path: Path, labels: Sequence[str] = ()) -> Records:
    """A table with a `year` column. `labels` name the columns that tell apart the rows of one year."""
    with within(str(path)):
        grid = read_sheets(read_bytes(path))[0].grid
        log_warnings(grid.warnings)
        layout = find_layout(grid)
        positions = _label_positions(layout, labels)
        groups = grouped(layout.rows, positions)
        columns = figure_columns(layout, list(groups.values()), positions)
    return Records(path, dict(zip(groups, columns, strict=True)))
