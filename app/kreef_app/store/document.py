"""What one revision of a shared study holds.

`study` is the study file's data, with an `id` on each CMP, scenario and objective so that edits find them
whatever they are called. A CMP's `earlier` keeps its settings under rules that it had before, and its
`draft` a formula that is still being typed.
`stock` is the assessment's draft, and `advice` the table of real observations.
"""

import json
import secrets
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any, Literal

from kreef.assessment.data import AgeData, Series, ages_from, series_from
from kreef.assessment.stock import Stock, build_stock, read_stock_file
from kreef.errors import InputError
from kreef.fisheries import example_folder
from kreef.study.schema import Study, parse_study
from kreef_app.store.colours import next_colour, with_colours
from kreef_app.store.models import ModelStore
from kreef_app.store.readers import year_table_in
from kreef_app.store.series_files import reading_of

Document = dict[str, Any]
ListName = Literal["procedure", "scenario", "objective"]
LISTS = {"procedure": "CMP", "scenario": "scenario", "objective": "objective"}  # and what one entry is called
FIRST_EXAMPLE = "south-coast-lobster-2014"
STOCK_EXAMPLE = "south-coast-lobster-2007"


def new_id() -> str:
    return secrets.token_hex(4)


def new_document(study: Study, **rest: Any) -> Document:
    data = with_colours(study).to_data()
    for key in LISTS:
        data[key] = [entry | {"id": new_id()} for entry in data.get(key, [])]
    if study.outline.advice:  # the next year's data carry on from the last that were kept
        last = max(study.outline.advice, key=lambda kept: kept.year)
        notes = [f"These are the data of the advice for {last.year}."]
        rest = {"advice": {"series": last.data, "scale": last.scale, "notes": notes}, **rest}
    return {"study": data, **rest}


def _as_in_file(entry: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in entry.items() if name not in ("id", "earlier", "draft")}


def study_of(document: Document, models: ModelStore) -> Study:
    data = dict(document["study"])
    for key in LISTS:
        data[key] = [_as_in_file(entry) for entry in data[key]]
    return _parsed(json.dumps(data), models)


@lru_cache(maxsize=128)
def _parsed(text: str, models: ModelStore) -> Study:
    """An edit, its redraw and every reader's all read the same revision."""
    return parse_study(json.loads(text), models.find)


def ids_of(document: Document, key: str) -> list[str]:
    return [entry["id"] for entry in document["study"][key]]


def find_entry(document: Document, key: str, entry_id: str) -> dict[str, Any] | None:
    for entry in document["study"][key]:
        if entry["id"] == entry_id:
            return entry
    return None


def entry_name(key: str, entry: dict[str, Any]) -> str:
    return entry.get("name") or f"an {LISTS[key]}"


def free_name(wanted: str, taken: Iterable[str]) -> str:
    """`wanted`, or it with the first number that makes it new."""
    names = set(taken)
    stem = wanted[:55].strip()
    name = stem
    number = 1
    while name in names:
        number += 1
        name = f"{stem} {number}"
    return name


def keep_name_free(document: Document, key: str, entry: dict[str, Any]) -> None:
    """Rename an entry that has come back to find its name taken."""
    others = [other.get("name") for other in document["study"][key] if other is not entry]
    if "name" in entry and entry["name"] in others:
        entry["name"] = free_name(entry["name"], others)


def fresh_entry(document: Document, key: str, entry: dict[str, Any]) -> dict[str, Any]:
    """An entry made fit to join a list: its own id, name and colour."""
    others = document["study"][key]
    entry = entry | {"id": new_id()}
    if "name" in entry:
        entry["name"] = free_name(entry["name"], (other["name"] for other in others))
    if key == "procedure":
        entry["colour"] = next_colour([other.get("colour") for other in others])
    return entry


@cache
def example_stock() -> dict[str, Any]:
    settings, series, ages = read_stock_file(example_folder(STOCK_EXAMPLE) / "stock.toml")
    return {"settings": settings, "series": series.to_csv(), "ages": ages.to_csv() if ages else ""}


def stock_of(document: Document) -> dict[str, Any]:
    """The study's own stock, or else the 2007 example. `settings` is a stock file's data, perhaps unfinished."""
    return document.get("stock") or example_stock()


@lru_cache(maxsize=32)
def _ages_in(text: str) -> AgeData:
    return ages_from(year_table_in(text.encode()))


def ages_of(stock: dict[str, Any]) -> AgeData | None:
    return _ages_in(stock["ages"]) if stock["ages"] else None


def read_data(stock: dict[str, Any]) -> tuple[Series | None, AgeData | None]:
    """Raises `InputError` while the columns are in doubt."""
    series = None
    if stock["series"]:
        reading = reading_of(stock)
        if reading.doubts:
            raise InputError("The series can be read in more than one way. Confirm the columns under Data.")
        series = series_from(reading)
    return series, ages_of(stock)


def stock_from(stock: dict[str, Any], variant: str) -> Stock:
    series, ages = read_data(stock)
    if series is None:
        raise InputError("There are no catch and index series yet. Add them under Data.")
    return build_stock(stock["settings"], series, ages, variant)
