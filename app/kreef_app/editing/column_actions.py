"""Edits of what each column of a stock's series is."""

import json
import re
from typing import Any, Literal

from kreef.assessment.columns import Columns, Role, with_roles
from kreef.assessment.data import INDICES
from kreef.assessment.reading import UNITS, Reading
from kreef.errors import InputError
from kreef.settings import validate
from kreef.tables.numbers import parse_unambiguous
from kreef.tables.units import tonnes_in
from kreef_app.editing.data_actions import own_stock
from kreef_app.editing.edit import Change, Edit
from kreef_app.store.series_files import columns_of, files_of, reading_of, set_columns, set_files, without_roles


def role_key(role: Role) -> str:
    """A role as the value of a menu."""
    return f"{role.kind} {role.index}".strip()


def role_options(reading: Reading, name: str) -> dict[str, Role]:
    """A CV or SE is offered for no more indices than can be fitted."""
    roles = [Role("unused"), Role("catch"), Role("index"), Role("tac")]
    for index in reading.having("index")[: INDICES + 1]:
        if index != name:
            roles += [Role("cv", index), Role("se", index), Role("log_se", index)]
    if held := reading.roles.get(name):
        roles.append(Role(held.kind, held.index))
    return {role_key(role): role for role in roles}


def _changed(columns: Columns, **changes: Any) -> Columns:
    return validate(Columns, columns.to_data() | changes)


def _with_role(reading: Reading, name: str, key: str) -> Columns:
    """There is one TAC, and one CV or SE for an index, so a column that had the role loses it."""
    options = role_options(reading, name)
    if name not in reading.roles or key not in options:
        raise InputError("The columns have changed meanwhile. Choose again.")
    role = options[key]
    roles = dict(reading.roles)
    for other, held in reading.roles.items():
        if (role.kind == held.kind == "tac") or (role.index and role.index == held.index):
            roles[other] = Role("unused")
    roles[name] = role
    units = {column: unit for column, unit in reading.proposal.units.items() if column != name}
    return _changed(with_roles(reading.proposal, roles), units=units)


def _with_unit(reading: Reading, name: str, unit: str) -> Columns:
    """No unit gives a mass back to its heading, and makes a CV a fraction."""
    units = dict(reading.proposal.units)
    units.pop(name, None)
    if name in reading.having("cv"):
        units[name] = unit
    elif unit and tonnes_in(unit) is None:
        raise InputError(f"Give a mass, {UNITS}.")
    elif unit:
        units[name] = unit
    return _changed(reading.proposal, units=units)


def _with_codes(reading: Reading, text: str) -> Columns:
    """A code that is taken off the list is a real figure."""
    codes: list[float | str] = []
    for word in re.split(r"[,;]?\s+|;|,(?=-)", text):
        number = parse_unambiguous(word)
        if word:
            codes.append(number.value if number else word)
    known = [*reading.proposal.missing, *reading.proposal.real]
    real = [code for code in known if isinstance(code, float) and code not in codes]
    return _changed(reading.proposal, missing=codes, real=real)


class SetColumn(Change):
    """Change one thing about the reading. Doubts that were open stay open until the whole is confirmed."""

    action: Literal["column"] = "column"
    part: Literal["role", "unit", "missing"]
    name: str = ""
    text: str = ""

    def apply(self, edit: Edit) -> None:
        stock = own_stock(edit)
        reading = reading_of(stock)
        text = self.text.strip()
        if self.part == "role":
            columns = _with_role(reading, self.name, text)
        elif self.part == "unit":
            columns = _with_unit(reading, self.name, text)
        else:
            columns = _with_codes(reading, text)
        set_columns(stock, columns, reading.doubts)
        reading_of(stock)
        edit.subject = f"stock/columns/{self.name}"
        edit.summary = f"Stock, {self.name[:60] or 'series'}: {self.part} {text[:60] or 'cleared'}"


class PickRows(Change):
    """Choose the sheets, the column of years, or the rows of a long table. The roles are then guessed again."""

    action: Literal["pick rows"] = "pick rows"
    part: Literal["sheet", "year", "rows"]
    name: str = ""  # the sheet, or the heading over the labels
    text: str = ""  # whether the sheet is read; the heading of the years; or the labels, as a JSON list

    def apply(self, edit: Edit) -> None:
        stock = own_stock(edit)
        columns = without_roles(columns_of(stock))
        if self.part == "year":
            columns = _changed(columns, year=self.text)
        elif self.part == "rows":
            columns = _changed(columns, rows=columns.rows | {self.name: json.loads(self.text)})
        else:
            sheets = [sheet for sheet in reading_of(stock).sources.chosen_sheets if sheet != self.name]
            if self.text == "true":
                sheets.append(self.name)
            if not sheets:
                raise InputError("Tick another sheet first.")
            columns = _changed(columns, sheet=sheets, rows={}, year="")
        set_columns(stock, columns)
        reading_of(stock)
        edit.subject = "stock/columns"
        edit.summary = f"Stock: chose the {self.part} to read"


class ConfirmColumns(Change):
    action: Literal["confirm columns"] = "confirm columns"

    def apply(self, edit: Edit) -> None:
        stock = own_stock(edit)
        proposal = reading_of(stock).proposal
        seen = edit.seen_document.get("stock")
        if seen and seen["series"] != stock["series"]:
            raise InputError("Someone has brought another table meanwhile. Look at its columns first.")
        set_columns(stock, proposal)
        doubts = reading_of(stock).doubts
        if doubts:
            raise InputError(doubts[0])
        edit.subject = "stock/columns"
        edit.summary = "Stock: confirmed the columns"


class GuessColumns(Change):
    """Forget all that was said of the columns."""

    action: Literal["guess columns"] = "guess columns"

    def apply(self, edit: Edit) -> None:
        set_columns(own_stock(edit), Columns())
        edit.summary = "Stock: guessed the columns again"
        edit.offer_undo()


class RemoveSeriesFile(Change):
    action: Literal["remove series file"] = "remove series file"
    name: str

    def apply(self, edit: Edit) -> None:
        stock = own_stock(edit)
        files = files_of(stock)
        files.pop(self.name, None)
        set_files(stock, files)
        edit.summary = f"Stock: removed {self.name[:80]}"
        edit.offer_undo()
