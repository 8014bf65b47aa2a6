"""Edits to the observations behind annual advice."""

import math
from typing import Any, Literal

from kreef.analysis.advice import index_columns, index_series
from kreef.analysis.columns import further_columns, study_columns
from kreef.analysis.real_data import Series, from_stored, given_series, to_stored
from kreef.analysis.scale import Choice
from kreef.engine.fishery import Fishery
from kreef.errors import InputError
from kreef_app.editing.data_actions import MOST_NOTES
from kreef_app.editing.edit import Change, Edit
from kreef_app.store.document import Document
from kreef_app.store.readers import year_table_in

SHOWN_TO = 1e-4  # a value that is pasted back from the page has been rounded this much


def advice_series(document: Document, fishery: Fishery) -> dict[str, dict[int, float]]:
    """The observations that were given for advice, or else those that came with the model."""
    kept = document.get("advice")
    return from_stored(kept["series"]) if kept else given_series(fishery)


def advice_scale(document: Document) -> Choice:
    kept = document.get("advice") or {}
    return kept.get("scale", "check")


def _extended(series: Series, new: Series) -> Series:
    """Old values must stand: a table that revises them may be on another scale, and must be checked whole."""
    for name, values in new.items():
        for year, value in values.items():
            old = series.get(name, {}).get(year, value)
            if not math.isclose(value, old, rel_tol=SHOWN_TO):
                raise InputError(
                    f"{name} in {year} is {value:g} here, and was {old:g}. To revise a series, replace the data whole."
                )
    return {name: {**new.get(name, {}), **series.get(name, {})} for name in {**series, **new}}


class SetObservations(Change):
    """Replace the observations, or add years to them. A new table's scale must be judged afresh."""

    action: Literal["observations"] = "observations"
    content: bytes = b""
    add: bool = False

    def apply(self, edit: Edit) -> None:
        fishery = edit.study.fishery
        table = year_table_in(self.content)
        further = study_columns(edit.study)
        series: Series = index_series(fishery, table, further)
        columns = index_columns(fishery, table) | further_columns(table, further)
        used = {column.name for column in columns.values()}
        notes = list(table.notes)
        for name in table.names:
            if name not in used:
                notes.append(f"'{name}' is not an index of this fishery, and was passed over. No formula reads it yet.")
        kept: dict[str, Any] = {}
        if self.add:
            kept = edit.document.get("advice") or {}
            series = _extended(advice_series(edit.document, fishery), series)
        edit.document["advice"] = kept | {"series": to_stored(series), "notes": notes[:MOST_NOTES]}
        edit.subject = "advice/data"
        edit.summary = "Advice: new observations"


class SetScale(Change):
    """The choice changes the quota, so it belongs to the study and not to one browser."""

    action: Literal["observations scale"] = "observations scale"
    choice: Choice

    def apply(self, edit: Edit) -> None:
        if not edit.document.get("advice"):
            raise InputError("There are no observations to rescale. Add them first.")
        edit.document["advice"]["scale"] = self.choice
        words = {"check": "scale to be chosen", "rescale": "rescaled to the model's", "as given": "used as given"}
        edit.subject = "advice/data"
        edit.summary = f"Advice: observations {words[self.choice]}"
