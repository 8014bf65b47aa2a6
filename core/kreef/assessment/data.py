"""The data of an assessment, from users' tables."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from kreef import capacity
from kreef.arrays import Array
from kreef.assessment import figures
from kreef.assessment.columns import Columns, Use, quoted
from kreef.assessment.reading import Reading, read_columns
from kreef.errors import InputError
from kreef.tables.series import Column, YearTable, read_year_table
from kreef.tables.units import tonnes_in
from kreef.tables.writers import csv_text

INDICES = 20
_AGE = re.compile(r"(?:ages?|a|x)?[\s_.]*(?:[<>]=?|[≤≥])?\s*(\d{1,3})(?:[.,]0+)?\s*(?:[-+.]|plus)?", re.IGNORECASE)


@dataclass(frozen=True)
class Series:
    years: range
    catch: Array  # (year,)
    catch_unit: str
    names: tuple[str, ...]
    units: tuple[str, ...]
    indices: Array  # (index, year), NaN where missing
    cvs: Array  # (index, year): the CV given with each value, NaN where there is none
    tacs: Array  # (year,), in the catch's unit, NaN where not given
    notes: tuple[str, ...] = ()
    # Real data for years after the last catch. No fit uses them: they serve advice and the first TAC.
    later_indices: dict[str, dict[int, float]] = field(default_factory=dict)  # by index name, then year
    later_tacs: dict[int, float] = field(default_factory=dict)  # by year, in the catch's unit
    uses: tuple[Use, ...] = ()  # what each column of the tables was used as
    warnings: tuple[str, ...] = ()  # guesses that the user should check

    def until(self, year: int) -> "Series":
        count = year - self.years[0] + 1
        return replace(
            self,
            years=self.years[:count],
            catch=self.catch[:count],
            indices=self.indices[:, :count],
            cvs=self.cvs[:, :count],
            tacs=self.tacs[:count],
            later_indices={},
            later_tacs={},
        )

    @property
    def tonnes(self) -> float:
        return tonnes_in(self.catch_unit) or 1.0

    @property
    def last_index_row(self) -> int:
        """The place in `years` of the last year in which any index was observed."""
        observed = (self.indices > 0).any(0)
        return int(np.flatnonzero(observed)[-1])

    def table(self) -> tuple[list[str], list[list[float | None]]]:
        """The figures as they are fitted."""

        def heading(name: str, unit: str) -> str:
            return f"{name} ({unit})" if unit else name

        columns = [(heading("catch", self.catch_unit), self.catch)]
        for name, unit, values, cvs in zip(self.names, self.units, self.indices, self.cvs, strict=True):
            columns.append((heading(name, unit), values))
            if np.isfinite(cvs).any():
                columns.append((f"{name} CV", cvs))
        if np.isfinite(self.tacs).any():
            columns.append((heading("TAC", self.catch_unit), self.tacs))
        by_year = np.vstack([values for _, values in columns]).T.tolist()
        rows = []
        for year, figures_of_year in zip(self.years, by_year, strict=True):
            cells = [None if np.isnan(value) else value for value in figures_of_year]
            rows.append([year, *cells])
        return ["year", *(title for title, _ in columns)], rows

    def to_csv(self) -> str:
        return csv_text(*self.table())


@dataclass(frozen=True)
class AgeData:
    years: tuple[int, ...]
    ages: range
    amounts: Array  # (year, age): proportions or numbers
    plus_group: bool  # whether the table marks its oldest age as one
    notes: tuple[str, ...] = ()

    def until(self, year: int) -> "AgeData":
        count = sum(each <= year for each in self.years)
        return replace(self, years=self.years[:count], amounts=self.amounts[:count])

    def table(self) -> tuple[list[str], list[list[float | None]]]:
        header = ["year", *map(str, self.ages)]
        if self.plus_group:
            header[-1] += "+"
        rows = [[year, *amounts] for year, amounts in zip(self.years, self.amounts.tolist(), strict=True)]
        return header, rows

    def to_csv(self) -> str:
        return csv_text(*self.table())


def _name_of(reading: Reading, index: str) -> str:
    """An index's name leaves out that of its file, unless another index would then have the same."""
    titles = [reading.sources.columns[name].title for name in reading.having("index")]
    title = reading.sources.columns[index].title
    name = title if titles.count(title) == 1 else index
    if len(name) > capacity.NAME_LENGTH or not name.isprintable():
        raise InputError(f"name the index in at most {capacity.NAME_LENGTH} ordinary characters.", name[:80])
    return name


def _uses(reading: Reading) -> tuple[Use, ...]:
    uses = []
    for name, role in reading.roles.items():
        unit = reading.units.get(name, reading.sources.columns[name].column.unit)
        uses.append(Use(name, role, unit))
    return tuple(uses)


def _over(years: range, values: Mapping[int, float]) -> Array:
    return np.array([values.get(year, np.nan) for year in years])


def _after(years: range, values: Mapping[int, float]) -> dict[int, float]:
    return {year: value for year, value in values.items() if year > years[-1]}


def series_from(reading: Reading) -> Series:
    """Raises `InputError` while the reading is in doubt, and for a faulty cell in a column that is used."""
    reading.require_settled()
    warnings = list(reading.warnings)
    notes = list(reading.sources.notes)
    unit = figures.catch_unit(reading)
    catch = figures.total_catch(reading, unit, warnings)
    years = range(min(catch), max(catch) + 1)
    columns = reading.having("index")
    if len(columns) > INDICES:
        raise InputError(f"has {len(columns)} indices, and the most is {INDICES}. Name fewer under [columns].")
    indices = {_name_of(reading, column): figures.index_values(reading, column, years, warnings) for column in columns}
    cvs = [_over(years, figures.cvs_of(reading, column)) for column in columns]
    tacs = figures.tacs_in(reading, unit, catch, warnings)
    later = {name: _after(years, values) for name, values in indices.items() if _after(years, values)}
    if later:
        notes.append(
            f"The catches end in {years[-1]}, so the fit ends there, without later values of {quoted(list(later))}."
        )
    shape = (len(columns), len(years))
    return Series(
        years=years,
        catch=_over(years, catch),
        catch_unit=unit,
        names=tuple(indices),
        units=tuple(reading.sources.columns[column].column.unit for column in columns),
        indices=np.array([_over(years, values) for values in indices.values()]).reshape(shape),
        cvs=np.array(cvs).reshape(shape),
        tacs=_over(years, tacs),
        notes=tuple(notes),
        later_indices=later,
        later_tacs=_after(years, tacs),
        uses=_uses(reading),
        warnings=tuple(warnings),
    )


def read_series(content: bytes, columns: Columns | None = None) -> Series:
    """One table of catches and indices, read as for a stock file of format 2."""
    return series_from(read_columns({"": content}, columns or Columns()))


def read_ages(content: bytes) -> AgeData:
    return ages_from(read_year_table(content))


def ages_from(table: YearTable) -> AgeData:
    """Catch at age, as numbers or proportions, with ages across or down. A blank in a sampled year is 0."""
    by_age: dict[int, Column] = {}
    for column in table.columns:
        found = _AGE.fullmatch(column.name)
        if not found:
            raise column.heading.error(f"'{column.heading.text}' is not an age. Write it as 8, or 20+ for the oldest.")
        if int(found[1]) in by_age:
            raise column.heading.error(f"age {found[1]} is there twice. Give each age once.")
        column.require_not_negative()
        by_age[int(found[1])] = column
    ages = range(min(by_age), max(by_age) + 1)
    missing = set(ages) - by_age.keys()
    if missing:
        age = min(missing)
        after = by_age[min(each for each in by_age if each > age)]
        raise after.heading.error(f"age {age} is missing. Add it, with 0 where none were caught.")
    years = [year for year in table.columns[0].cells if any(column.values.get(year) for column in table.columns)]
    if len(ages) < 2 or not years:
        raise InputError("needs catches for at least two ages.")
    amounts = np.array([[by_age[age].values.get(year, 0.0) for age in ages] for year in years])
    marked = bool(re.search(r"[+>≥]|plus|\.$", by_age[ages[-1]].name, re.IGNORECASE))
    return AgeData(years=tuple(years), ages=ages, amounts=amounts, plus_group=marked, notes=tuple(table.notes))
