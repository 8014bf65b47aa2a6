"""A data file for advice: the fishery's indices, and the further columns that formulas read."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from kreef.analysis.real_data import Series
from kreef.engine.fishery import Fishery
from kreef.errors import InputError, unknown
from kreef.rules.formula.reading import true_name
from kreef.rules.formula.tree import FormulaError
from kreef.rules.schedule import Schedule
from kreef.rules.supplement import BIOMASS, CATCH, COMBINED, DEPLETION, FURTHER, LENGTH, Supplement
from kreef.study.procedure import Procedure
from kreef.study.schema import Study
from kreef.tables.layout import simplify
from kreef.tables.series import Column, YearTable

IN_TONNES = (CATCH, BIOMASS)
MOST_DEPLETION = 5  # above this it is surely in percent
EVEN_GAPS = 3  # equal gaps in a row, from which a column is taken not to be yearly


def column_names(procedure: Procedure) -> list[str]:
    """What its formula may read from a column that is none of the fishery's indices."""
    indices = {name.casefold() for name in procedure.fishery.monitoring.rows}
    return [name for name in procedure.series if name.casefold() not in indices]


def study_columns(study: Study) -> list[str]:
    """Those of every CMP, and of the adopted rule, which may outlive its CMP."""
    procedures = list(study.procedures)
    if study.adoption:
        procedures.append(study.adoption.procedure)
    return list(dict.fromkeys(name for procedure in procedures for name in column_names(procedure)))


def _named(table: YearTable, name: str) -> Column | None:
    """The column of that very name. Only case, punctuation and a unit in brackets may differ."""
    exact = [each for each in table.columns if name.casefold() in (each.name.casefold(), each.heading.text.casefold())]
    alike = exact or [each for each in table.columns if simplify(each.name) == simplify(name)]
    if len(alike) > 1:
        headings = " or ".join(f"'{column.heading.text}'" for column in alike)
        raise InputError(f"'{name}' could be {headings}. Give that name to one of them alone.")
    return alike[0] if alike else None


def further_columns(table: YearTable, names: Iterable[str]) -> dict[str, Column]:
    columns = {name: _named(table, name) for name in names}
    return {name: column for name, column in columns.items() if column is not None}


def further_values(name: str, column: Column) -> dict[int, float]:
    """Checked, and in tonnes for a catch or a biomass."""
    column.require_not_negative()
    for year, value in column.values.items():
        if name == DEPLETION and (value > MOST_DEPLETION or "%" in column.heading.text):
            raise column.error(year, f"must be a fraction of K, such as 0.35 for 35%, and is {value:g}.")
        if name == LENGTH and value == 0:
            raise column.error(year, "a mean length must be above 0. If it is missing, leave it blank.")
    return column.in_unit("t" if name in IN_TONNES else "")


def require_columns(procedure: Procedure, table: YearTable, found: Sequence[str]) -> None:
    """Refuse a table that lacks a series of the formula altogether, at the word that names it."""
    monitoring = procedure.fishery.monitoring
    written = procedure.formula.series if procedure.formula else {}
    for spelling, word in written.items():
        name = true_name(spelling, monitoring)
        can_combine = name == COMBINED and any(each in monitoring.rows for each in found)
        if name not in found and name not in monitoring.rows and not can_combine:
            problem = unknown("column", name, table.names).problem.replace("unknown column", "the data have no column")
            raise InputError(FormulaError(problem, word).problem, "formula")


def _schedule(years: Sequence[int]) -> Schedule | None:
    gaps = [later - earlier for earlier, later in pairwise(years)][-EVEN_GAPS:]
    is_even = len(gaps) == EVEN_GAPS and len(set(gaps)) == 1
    return Schedule(every=gaps[0], year=years[-1]) if is_even and gaps[0] > 1 else None


def supplement_of(procedure: Procedure, series: Series, years: range, last_data_year: int) -> Supplement:
    """The formula's further series over these years. One that the model simulates is yearly, as it is there."""
    values = {}
    schedules = {}
    for name in column_names(procedure):
        if name == COMBINED and name not in series:
            continue
        given = series.get(name, {})
        values[name] = np.array([[given.get(year, np.nan)] for year in years]).reshape(-1, 1)
        schedule = _schedule(sorted(year for year in given if year <= last_data_year))
        if schedule and name not in FURTHER:
            schedules[name] = schedule
    return Supplement(values, schedules)


def why_no_verdict(procedure: Procedure, series: Series) -> str:
    """Why the data cannot be set against the CMP's simulations, or nothing if they can."""
    if procedure.why_not_simulated():
        return "No verdict on exceptional circumstances: the CMP has not been simulated."
    if procedure.formula and series and series.keys().isdisjoint(procedure.fishery.monitoring.rows):
        return "No verdict on exceptional circumstances: the data hold none of the model's indices."
    return ""


def _index_column_note(fishery: Fishery) -> str:
    return (
        f"The column '{COMBINED}' was used as it stands, in place of the index that {fishery.title} makes from "
        f"{', '.join(fishery.monitoring.weights)}. The CMP has not been simulated on that column, and its scale was "
        "not checked."
    )


def formula_notes(procedure: Procedure, supplement: Supplement, year: int) -> list[str]:
    """What a reader must know of advice that rests on further columns."""
    notes = []
    if procedure.why_not_simulated():
        reason = "a model cannot have a data lag of 0"
        if procedure.lacking:
            reason = f"the model has no series {' or '.join(map(repr, procedure.lacking))}"
        notes.append(
            f"This CMP has not been simulated: {reason}. "
            "The advice is the formula's arithmetic on the data, and says nothing of its risk."
        )
    if COMBINED in supplement.values:
        notes.append(_index_column_note(procedure.fishery))
    for name, schedule in supplement.schedules.items():
        notes.append(f"From its last values, {name} is taken to come {schedule.words(year)}.")
    return notes
