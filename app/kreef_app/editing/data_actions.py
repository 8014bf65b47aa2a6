"""Edits that bring data: the assessment's stock, and the observations behind annual advice."""

import copy
from typing import Any, Literal

from kreef import capacity
from kreef.assessment.data import ages_from
from kreef.assessment.presets import with_preset
from kreef.assessment.reference_set import members_of
from kreef.assessment.specification import FORMAT, MOST_VARIANTS
from kreef.assessment.stock import parse_specification, variant_names, variant_settings
from kreef.engine.model import REFERENCE
from kreef.errors import InputError
from kreef.settings import read_key, validate, write_key
from kreef.study.procedure import Card
from kreef.tables.text import code_page_warnings, parse_toml
from kreef_app.editing import view_keys
from kreef_app.editing.edit import Change, Edit
from kreef_app.editing.stock_form import change_field, stock_field
from kreef_app.editing.values import from_text
from kreef_app.store.document import free_name, stock_of
from kreef_app.store.readers import data_in_toml, year_table_in
from kreef_app.store.series_files import keep_file, take_columns_of_file

MOST_NOTES = 20  # of a reader's notes on one table


class SwitchStock(Change):
    """Start an empty stock, or go back to the example."""

    action: Literal["stock"] = "stock"
    own: bool

    def apply(self, edit: Edit) -> None:
        if self.own:
            edit.document["stock"] = blank_stock()
            edit.summary = "Started a new stock"
        else:
            edit.document["stock"] = None
            edit.summary = "Opened the example stock"
        edit.reply.view = {view_keys.STOCK_TAB: "data"}
        edit.offer_undo()


class SetStockTable(Change):
    """The series are kept as they came, and the ages in their clean form. No content removes the table."""

    action: Literal["stock table"] = "stock table"
    table: Literal["series", "ages"]
    content: bytes = b""
    add: bool = False  # a further file of series, beside those that are there

    def apply(self, edit: Edit) -> None:
        stock = own_stock(edit)
        stock[f"{self.table}_notes"] = []
        edit.subject = f"stock/{self.table}"
        edit.summary = f"Stock: new {self.table} table"
        if not self.content.strip():
            stock[self.table] = ""
            edit.summary = f"Stock: removed the {self.table} table"
        elif self.table == "series":
            keep_file(stock, self.file, self.content, self.add)
        else:
            ages = ages_from(year_table_in(self.content))
            stock["ages"] = ages.to_csv()
            stock["ages_notes"] = list(ages.notes[:MOST_NOTES])
        if self.table == "ages":
            _name_ages_file(stock)


class SetStockFile(Change):
    """Take a stock file's settings. Its tables are uploaded apart: the paths in it are never opened."""

    action: Literal["stock file"] = "stock file"
    content: bytes = b""

    def apply(self, edit: Edit) -> None:
        settings = parse_toml(self.content, data_in_toml)
        for variant in variant_names(parse_specification(settings).model_dump()):
            parse_specification(settings, variant)
        members_of(settings, REFERENCE)
        stock = edit.document.get("stock") or blank_stock()
        earlier_columns = stock["settings"].get("columns")
        stock["settings"] = settings | {"series": "series.csv"}
        _name_ages_file(stock)
        take_columns_of_file(stock, earlier_columns)
        edit.document["stock"] = stock
        edit.reply.notice = " ".join(code_page_warnings(self.content)) or None
        edit.subject = "stock/settings"
        edit.summary = "Stock: new settings from a file"


class SetStockField(Change):
    """The draft may be unfinished or wrong: the page says what is still needed, and fits only a valid one."""

    action: Literal["stock field"] = "stock field"
    variant: str
    key: str
    text: str = ""

    def apply(self, edit: Edit) -> None:
        stock = own_stock(edit)
        setting = stock_field(self.key)
        typed = from_text(setting, self.text[: capacity.NOTE_LENGTH]) if self.text.strip() else None
        path, value = change_field(variant_settings(stock["settings"], self.variant), self.key, typed)
        if self.variant == REFERENCE or self.key == "name":
            if self.key.endswith("#estimate") and _is_of_preset(stock["settings"], path, value):
                value = None  # fixing it again does not make it the user's own
            stock["settings"] = write_key(stock["settings"], path, value)
        else:
            _set_in_variant(stock["settings"], self.variant, path, value)
        edit.subject = f"stock/{self.variant}/{self.key}"
        edit.summary = f"Stock, {self.variant}: {setting.label} {self.text[:40] or 'cleared'}"


class AddVariant(Change):
    action: Literal["add variant"] = "add variant"
    name: str

    def apply(self, edit: Edit) -> None:
        settings = own_stock(edit)["settings"]
        wanted = validate(Card, {"name": self.name.strip() or "variant"}).name
        name = free_name(wanted, variant_names(settings))
        variants = settings.setdefault("variants", {})
        if len(variants) >= MOST_VARIANTS:
            raise InputError(f"A stock may have at most {MOST_VARIANTS} variants.")
        variants[name] = {}
        edit.summary = f"Stock: added the variant {name}"
        edit.reply.view = {view_keys.STOCK_VARIANT: name, view_keys.NEW_VARIANT: ""}


class DeleteVariant(Change):
    action: Literal["delete variant"] = "delete variant"
    name: str

    def apply(self, edit: Edit) -> None:
        variants = own_stock(edit)["settings"].get("variants", {})
        variants.pop(self.name, None)
        edit.summary = f"Stock: deleted the variant {self.name}"
        edit.offer_undo()


def own_stock(edit: Edit) -> dict[str, Any]:
    """The study's own stock. The first edit of the example makes a copy of it."""
    edit.document["stock"] = copy.deepcopy(stock_of(edit.document))
    return edit.document["stock"]


def blank_stock() -> dict[str, Any]:
    return {"settings": {"format": FORMAT, "series": "series.csv"}, "series": "", "ages": ""}


def _name_ages_file(stock: dict[str, Any]) -> None:
    """The settings name a file of ages only while the stock has that table."""
    file = "ages.csv" if stock["ages"] else None
    stock["settings"] = write_key(stock["settings"], "catch_at_age", file)


def _is_of_preset(settings: dict[str, Any], path: str, value: Any) -> bool:
    """Whether the stock's preset would give this value."""
    return value == read_key(with_preset(write_key(settings, path, None)), path)


def _set_in_variant(settings: dict[str, Any], variant: str, path: str, value: Any) -> None:
    """A variant holds only what differs from the reference."""
    in_reference = read_key(settings, path)
    if value is None and in_reference is not None:
        raise InputError("A variant cannot clear what the reference sets. Clear it there, and set it in the variants.")
    difference = None if value == in_reference else value
    variants = settings.setdefault("variants", {})
    variants[variant] = write_key(variants.get(variant, {}), path, difference)
