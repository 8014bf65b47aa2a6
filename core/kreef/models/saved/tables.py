"""An operating model as `model.toml` and plain tables, for groups that run their own assessment.

A table has key columns (draw, area, age, index, year) and value columns. A value may stand in any table, and
a key that its table leaves out is one that the value does not vary by.
"""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from kreef import capacity
from kreef.arrays import Array, Integers
from kreef.errors import InputError, unknown, within
from kreef.models.saved.description import FORMAT, Description, ParameterEntry
from kreef.models.saved.fishery import SavedFishery
from kreef.models.saved.variables import VALUES, VARIABLES, arrays_of
from kreef.progress import Progress, followed, silent
from kreef.settings import check_format, validate
from kreef.tables.grid import Cell, Grid, looks_numeric, read_table
from kreef.tables.numbers import NumberReader, parse_unambiguous, parse_year
from kreef.tables.series import cell_at, simplify
from kreef.tables.text import code_page_warnings, parse_toml
from kreef.tables.writers import csv_text, toml_text

KEYS = ("draw", "area", "index", "year", "age")
_NAMES = {simplify(name): name for name in (*KEYS, *VARIABLES)}
Labels = Mapping[str, Sequence[Any]]  # the values of each key, in the order of its axis


@dataclass(frozen=True)
class _Table:
    columns: dict[str, list[Cell]]
    delimiter: str


def _labels(description: Description, ages: int, draws: Sequence[Any]) -> Labels:
    return {
        "draw": draws,
        "age": range(ages),
        "area": description.areas,
        "year": range(description.first_year, description.start_year),
        "index": [index.name for index in description.index],
    }


def export_tables(fishery: SavedFishery, progress: Progress = silent) -> dict[str, bytes]:
    """Files by name. Values that vary by the same keys share a table."""
    description = fishery.description
    draws = fishery.area_model.draws
    labels = _labels(description, draws.numbers.shape[1], range(1, draws.count + 1))
    groups: dict[tuple[str, ...], dict[str, list[float | None]]] = {}
    for name, values in arrays_of(fishery.area_model).items():
        axes = VARIABLES[name].axes
        keys = tuple(key for key in KEYS if key in axes and values.shape[axes.index(key)] > 1)
        flat = np.moveaxis(values, [axes.index(key) for key in keys], range(len(keys))).ravel()
        groups.setdefault(keys, {})[name] = [None if np.isnan(value) else value for value in flat.tolist()]
    keys_of_model = description.model_dump(exclude_none=True, exclude={"diagnostic"})  # tables may be edited
    files = {"model.toml": toml_text(keys_of_model).encode()}
    for keys, columns in followed(list(groups.items()), progress):
        places = itertools.product(*(labels[key] for key in keys))
        rows = ((*place, *values) for place, *values in zip(places, *columns.values(), strict=True))
        file_name = f"by_{'_'.join(keys)}.csv" if keys else "constants.csv"
        files[file_name] = csv_text([*keys, *columns], rows).encode()
    return files


def _distinct(cells: Sequence[Cell]) -> list[Cell]:
    """The first cell that holds each text."""
    return list({cell.text: cell for cell in reversed(cells)}.values())


def _header_row(grid: Grid) -> int:
    """The first row that has a known heading."""
    for number, row in enumerate(grid.rows):
        if any(simplify(cell.text) in _NAMES for cell in row):
            return number
    return 0


def _parse_table(grid: Grid) -> _Table:
    """A table's cells by heading. What holds no figure is passed over."""
    start = _header_row(grid)
    header = [cell for cell in grid.rows[start] if cell.text]
    rows = [row for row in grid.rows[start + 1 :] if any(looks_numeric(cell.text) for cell in reversed(row))]
    if not rows:
        raise InputError("has no figures. Fill it in, or remove it.")
    columns: dict[str, list[Cell]] = {}
    for heading in header:
        name = _NAMES.get(simplify(heading.text))
        cells = [cell_at(row, heading.column - 1) for row in rows]
        if name in columns:
            raise heading.error(f"'{heading.text}' is there twice.")
        if name:
            columns[name] = cells
        elif any(looks_numeric(cell.text) for cell in cells):
            raise heading.error(unknown("column", heading.text, _NAMES.values()).problem)
    for row in rows:
        if len(row) > header[-1].column:
            raise row[-1].error("this figure has no heading. Look for a comma inside a number.")
    for key in ("draw", "age"):
        for cell in _distinct(columns.get(key, [])):
            if not _label(key, cell.text).isdigit():
                raise cell.error(f"'{cell.text}' is not a whole number.", key)
    return _Table(columns, grid.delimiter)


@lru_cache(maxsize=4096)
def _label(key: str, text: str) -> str:
    """A key's value in one spelling, so that 1, 1.0 and the plus group 1+ are the same."""
    if key == "year":
        return str(parse_year(text) or text)
    if key in ("draw", "age"):
        number = parse_unambiguous(text.rstrip("+ "))
        if number and number.value.is_integer():
            return f"{number.value:.0f}"
        return f"?{text}"
    return " ".join(text.split()).casefold()  # as the spaces in a cell are read


def _range_words(labels: Sequence[Any]) -> str:
    if isinstance(labels[0], str):
        return f"which are: {', '.join(labels)}"
    return f"{labels[0]} to {labels[-1]}"


def _places(key: str, cells: Sequence[Cell], labels: Sequence[Any]) -> Integers:
    """Where each cell of a key column lies on that key's axis."""
    by_label = {_label(key, str(label)): place for place, label in enumerate(labels)}
    by_text = {}
    for cell in _distinct(cells):
        label = _label(key, cell.text)
        if label not in by_label:
            raise cell.error(f"'{cell.text}' is not one of the model's, {_range_words(labels)}.", key)
        by_text[cell.text] = by_label[label]
    return np.array([by_text[cell.text] for cell in cells], np.intp)


def _read_variable(
    name: str, cells: Sequence[Cell], reader: NumberReader, places: Mapping[str, Integers], labels: Labels
) -> Array:
    """A value column as an array, with length one on each axis that its table has no key for."""
    variable = VARIABLES[name]
    extra = [key for key in places if key not in variable.axes]
    if extra:
        raise InputError(f"cannot vary by {' or '.join(extra)}. Move it to another table.", name)
    shape = [len(labels[axis]) if axis in places else 1 for axis in variable.axes]
    if np.prod(shape) > VALUES:
        raise InputError(f"would have more than {VALUES:,} values. Use fewer draws.", name)

    shared = np.zeros(len(cells), np.intp)
    flat = np.ravel_multi_index([places.get(axis, shared) for axis in variable.axes], shape)
    _, first_rows = np.unique(flat, return_index=True)
    repeats = np.setdiff1d(np.arange(len(cells)), first_rows)
    if len(repeats):
        keys = " and ".join(places) or "value"
        raise cells[repeats[0]].error(f"an earlier row has the same {keys}. Keep one.", name)

    values = np.array(reader.column(cells, name), float)
    outside = (values < variable.low) | (values > variable.high)
    if outside.any():
        row = int(outside.argmax())
        raise cells[row].error(f"must be from {variable.low:g} to {variable.high:g}, not {values[row]:g}.", name)

    array = np.full(shape, np.nan)
    array.flat[flat] = values
    if not name.startswith("past_") and np.isnan(array).any():
        first_gap = zip(variable.axes, np.argwhere(np.isnan(array))[0], strict=True)
        where = ", ".join(f"{axis} {labels[axis][place]}" for axis, place in first_gap if axis in places)
        raise InputError(f"has no value for {where or 'its row'}. Add it.", name)
    return array


def _read_values(table: _Table, labels: Labels) -> dict[str, Array]:
    places = {key: _places(key, table.columns[key], labels[key]) for key in KEYS if key in table.columns}
    variables = {name: cells for name, cells in table.columns.items() if name in VARIABLES}
    reader = NumberReader(itertools.chain(*variables.values()), table.delimiter)
    return {name: _read_variable(name, cells, reader, places, labels) for name, cells in variables.items()}


def _labels_in(description: Description, tables: Sequence[_Table]) -> Labels:
    """The table of numbers at age sets the ages, and the order of the draws that it has."""
    with_numbers = [table for table in tables if "numbers" in table.columns and "age" in table.columns]
    if not with_numbers:
        raise InputError("no table has the columns 'age' and 'numbers'. Add the numbers at age.")
    home = with_numbers[0]
    ages = {_label("age", cell.text) for cell in home.columns["age"]}
    draws = []
    for table in (home, *tables):
        draws += [_label("draw", cell.text) for cell in table.columns.get("draw", [])]
    return _labels(description, len(ages), list(dict.fromkeys(draws)) or ["1"])


def _fill_defaults(description: Description, arrays: dict[str, Array]) -> list[ParameterEntry]:
    """Add to `arrays` what the tables may leave out, and give the model page's rows for what is assumed."""
    assumed = []
    for name, variable in VARIABLES.items():
        if name in arrays or variable.default is None or variable.extra:
            continue
        arrays[name] = np.full([1] * len(variable.axes), variable.default)
        has_no_effect = "area" in variable.axes and len(description.areas) == 1
        if not name.startswith("past_") and not has_no_effect:
            value = f"{variable.default:g}"
            assumed.append(ParameterEntry(name=name, value=value, basis="assumed", source="Not in the imported tables"))
    return assumed


def import_tables(files: Mapping[str, bytes]) -> SavedFishery:
    """Build a model from `model.toml` and every .csv, .tsv or .xlsx beside it."""
    if "model.toml" not in files:
        raise InputError("has no model.toml. Export a built-in model to see what is needed.")
    with within("model.toml"):
        data = parse_toml(files["model.toml"])
        check_format(data, FORMAT)
        description = validate(Description, data)
    tables = {}
    for name in sorted(files):
        if name.lower().endswith((".csv", ".tsv", ".xlsx")):
            with within(name):
                tables[name] = read_table(files[name], _parse_table, capacity.MODEL_TABLE_CELLS)
    labels = _labels_in(description, list(tables.values()))
    arrays: dict[str, Array] = {}
    for name, table in tables.items():
        with within(name):
            for variable, values in _read_values(table, labels).items():
                if variable in arrays:
                    raise InputError("is in another table too. Give it once.", variable)
                arrays[variable] = values
    parameters = list(description.parameter)
    if not parameters:
        imported = ParameterEntry(
            name="The model's values", value="its tables", basis="imported", source=description.name
        )
        parameters.append(imported)
    parameters += _fill_defaults(description, arrays)
    about = list(description.about)
    for name in ("model.toml", *tables):
        about += [f"Warning ({name}): {warning}" for warning in code_page_warnings(files[name])]
    return SavedFishery(description.model_copy(update={"parameter": parameters, "about": about}), arrays)
