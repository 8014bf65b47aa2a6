"""Annual advice: the code that was simulated, run on one "simulation" of real data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kreef import capacity
from kreef.analysis.columns import formula_notes, further_columns, further_values, supplement_of
from kreef.analysis.last_parts import check_tonnes, parts_of_last_tac
from kreef.analysis.real_data import Series, as_array, is_due, past_series, spans, with_earlier_years, years_of
from kreef.analysis.scale import Choice, ScaleMoved, on_model_scale, unit_notes
from kreef.arrays import Array
from kreef.engine.fishery import Fishery
from kreef.engine.management import Ruling, set_tac
from kreef.engine.projection import ASKED
from kreef.errors import InputError
from kreef.numerals import spaced
from kreef.rules.evidence import Evidence
from kreef.rules.formula.evaluation import CALENDAR
from kreef.rules.limits import is_held, is_settled
from kreef.rules.sequence import GUARDS
from kreef.study.procedure import Procedure
from kreef.tables.series import Column, YearTable


@dataclass(frozen=True)
class Step:
    label: str
    value: float | None
    bound: bool = False


@dataclass(frozen=True)
class Advice:
    tac: float
    steps: list[Step]
    parts: dict[str, float]
    used: dict[str, dict[int, float]]  # the observations that were read, by index and year
    notes: list[str]
    series: Series  # all the observations, on the scale on which they were used


def index_columns(fishery: Fishery, table: YearTable) -> dict[str, Column]:
    """The table's column for each of the fishery's indices that it has, by the name of the index."""
    columns = {}
    for index in fishery.monitoring.indices:
        column = table.find(index.name, index.quantity, index.label)
        if column is not None:
            columns[index.name] = column
    return columns


def index_series(fishery: Fishery, table: YearTable, further: Sequence[str] = ()) -> dict[str, dict[int, float]]:
    """The checked values of `index_columns` and of the `further` columns, by name and year. Masses are in tonnes."""
    indices = {index.name: index for index in fishery.monitoring.indices}
    columns = index_columns(fishery, table)
    series = {name: further_values(name, column) for name, column in further_columns(table, further).items()}
    if not columns and not series:
        wanted = ", ".join([*indices, *further])
        raise InputError(f"has none of the columns {wanted}. It has: {', '.join(table.names)}.")
    for name, column in columns.items():
        index = indices[name]
        if index.commercial:
            column.require_positive()
        elif not index.additive:  # a survey can find nothing
            column.require_not_negative()
        series[name] = column.in_unit(index.unit)
    return series


def _steps(ruling: Ruling, settled: bool) -> list[Step]:
    def step(label: str, values: Array, bound: bool = False) -> Step:
        value = float(np.ravel(values)[0])
        return Step(label, None if np.isnan(value) else value, bound)

    limited = ruling.limited
    allocation = ruling.allocation
    steps = [step("Last TAC (t)", ruling.evidence.last_tac)]
    if settled:  # the last limit replaced all before it
        steps.append(step(f"After: {list(limited.after)[-1]} (t)", limited.tac, bound=True))
    else:
        steps += [step(label, values) for label, values in ruling.decision.steps.items()]
        steps.append(step(ASKED, ruling.decision.tac))
        if ruling.position.low_index is not None:
            steps.append(step("Index against the threshold", ruling.position.low_index))
        for label, tac in limited.after.items():
            bound = bool(limited.bound[label][0])
            if bound or label not in GUARDS:  # a guard is worth showing only when it acts
                steps.append(step(f"After: {label} (t)", tac, bound))
    steps += [step(label, values) for label, values in allocation.steps.items()]
    steps += [Step(label, None, True) for label, flags in allocation.bound.items() if flags[0]]
    return [*steps, step(f"TAC for {ruling.evidence.year} (t)", allocation.tac)]


def _years_needed(evidence: Evidence) -> dict[str, list[int]]:
    """The years that the CMP read of each index, in order."""
    needed: dict[str, set[int]] = {}
    for names, first, last in evidence.asked:
        years = range(first, min(last, evidence.last_data_year) + 1)
        for name in names:
            needed.setdefault(name, set()).update(years)
    return {name: sorted(years) for name, years in needed.items()}


def _gaps(fishery: Fishery, series: Series, needed: Mapping[str, list[int]], evidence: Evidence) -> str:
    """The values that were read, should exist by their index's schedule, and are not there."""
    past = past_series(fishery)
    gaps = []
    for name in dict.fromkeys([*past, *needed]):
        absent = [year for year in needed.get(name, []) if year not in series.get(name, {})]
        lacking = [year for year in absent if is_due(evidence.schedule_of(name), year, past.get(name, ()))]
        if lacking:
            gaps.append(f"{name} in {spans(lacking)}")
    return "; ".join(gaps)


def _data_notes(ruling: Ruling, missing: str) -> list[str]:
    """What the gaps in the data did to a TAC that rests on data."""
    notes = [f"Missing, and left out: {missing}."] if missing else []
    stood_in = sorted(ruling.evidence.stood_in)
    if stood_in:
        notes.append(
            f"{', '.join(stood_in)} had no value in years that were averaged, so the indices that are present stand "
            "in, on a common scale."
        )
    if ruling.decision.watched is not None and np.isnan(ruling.decision.tac[0]):
        failed = [name for name, values in ruling.decision.steps.items() if np.isnan(values[0])]
        notes.append(
            f"The formula gives no TAC, so the last one is kept. Missing or not finite: {', '.join([*failed, 'tac'])}."
        )
    elif ruling.position.cannot_rise[0]:
        if ruling.evidence.last_tac[0]:
            notes.append("The CMP lacks the index values that it reads, so the TAC cannot rise.")
        else:
            notes.append("There is no new index value, so the fishery cannot reopen.")
    return notes


def _catch_notes(procedure: Procedure, tac: float) -> list[str]:
    least = procedure.limits.monitoring_catch or 0
    if tac < least:
        return [f"The CMP keeps a monitoring catch, so {spaced(least)} t is still taken in all."]
    if tac == 0 and any(index.commercial and index.weight for index in procedure.monitoring.indices):
        return ["A closed fishery with no monitoring catch yields no commercial CPUE for later advice."]
    return []


def _check_year(procedure: Procedure, year: int) -> None:
    """A formula may read data that have nothing to do with the model's years."""
    fishery = procedure.fishery
    allowed = range(fishery.first_year + 1, fishery.start_year + capacity.PROJECTION_YEARS)
    if procedure.formula:
        allowed = CALENDAR[1:]
    if year not in allowed:
        raise InputError(f"must be from {allowed[0]} to {allowed[-1]}, not {year}.", "year")


def _settled_note(procedure: Procedure, year: int) -> str:
    limits = procedure.limits
    start_year = procedure.fishery.start_year
    note = f"The TAC for {year} is held or agreed, so it needs no data."
    if is_held(limits, year, start_year):
        first = limits.first_change_year or start_year
        note += f" The CMP's cycle of changes counts from {first}: set first_change_year for another."
    return note


def advise(
    procedure: Procedure,
    series: Series,
    year: int,
    last_tac: float,
    last_parts: Mapping[str, float] | None = None,
    allow_missing: bool = False,
    scale: Choice = "check",
) -> Advice:
    """The TAC for `year`.

    A value that the CMP needs, that is due and that `series` lacks is an error, unless allowed. An index whose scale
    has moved raises `ScaleMoved`, unless `scale` says what to do. A held or agreed TAC needs no data.
    """
    fishery = procedure.fishery
    check_tonnes(last_tac, "last TAC")
    _check_year(procedure, year)
    parts = parts_of_last_tac(fishery, last_tac, last_parts or {})
    scaled = on_model_scale(fishery, series, scale)
    series = scaled.series
    first_year = fishery.first_year
    if procedure.formula:
        first_year = min(first_year, year - 1, *years_of(series))
    supplement = supplement_of(procedure, series, range(first_year, year + 1), year - procedure.data_lag)

    def rule_on(data: Series) -> Ruling:
        observations = as_array(fishery, data, year, since=first_year)
        last = np.array([float(last_tac)])
        return set_tac(procedure, year, observations, first_year, last, parts, replace(supplement, combined={}))

    ruling = rule_on(series)
    needed = _years_needed(ruling.evidence)
    if ruling.evidence.stood_in:
        ruling = rule_on(with_earlier_years(fishery, series, but=needed))

    settled = is_settled(procedure.limits, year, fishery.start_year)
    notes = [*formula_notes(procedure, supplement, year), *scaled.notes]
    missing = _gaps(fishery, series, needed, ruling.evidence)
    if settled:
        notes.append(_settled_note(procedure, year))
        if ruling.allocation.parts and missing:
            notes.append("Some values are missing. The steps show whether that changed how the TAC is shared out.")
    else:
        moved = [words for name, words in scaled.unsettled.items() if name in needed]
        if moved:
            raise ScaleMoved(f"the scale has moved: {'; '.join(moved)}. The CMP was tested on the model's scale.")
        if missing and not allow_missing:
            raise InputError(
                f"the TAC for {year} needs values that are missing: {missing}. Add them, or allow missing values "
                "to use the years that there are."
            )
        notes += _data_notes(ruling, missing)
        notes += unit_notes(fishery, series, procedure.further_series)
    notes += [f"{words}. This TAC does not rest on it." for words in scaled.unsettled.values()]
    tac = float(ruling.allocation.tac[0])
    notes += _catch_notes(procedure, tac)
    if not last_parts and ruling.allocation.parts.keys() & set(fishery.carried_parts):
        notes.append(
            "Last season's allocation was not given, so it is assumed to have had the model's starting shares."
        )
    used = {}
    for name, years in needed.items():
        used[name] = {each: value for each, value in series.get(name, {}).items() if each in years}
    allocated = {name: float(part[0]) for name, part in ruling.allocation.parts.items()}
    return Advice(tac=tac, steps=_steps(ruling, settled), parts=allocated, used=used, notes=notes, series=series)
