"""The series of an assessment's draft, kept as the files that were brought, so that their columns can be read anew.

A draft's `series` is a list of files, each a `name` and its `content` in base 64; or the text of one CSV file, as the
example and older drafts have it. `settings.columns` is the stock file's `[columns]`. `unconfirmed` holds the doubts
that were open when the user began to change the roles, and `columns_from_file` marks roles that a stock file gave.
"""

import base64
import json
import re
from dataclasses import replace
from functools import lru_cache
from pathlib import PureWindowsPath
from typing import Any

from kreef import capacity
from kreef.assessment.columns import ROLE_KEYS, Columns
from kreef.assessment.reading import Reading
from kreef.errors import InputError
from kreef.settings import validate, write_key
from kreef_app.store.readers import COLUMNS, COLUMNS_CHECK

Draft = dict[str, Any]
ONLY_FILE = "series.csv"


@lru_cache(maxsize=16)
def _decoded(text: str) -> bytes:
    return base64.b64decode(text)


def files_of(stock: Draft) -> dict[str, bytes]:
    series = stock["series"]
    if isinstance(series, str):
        return {ONLY_FILE: series.encode()} if series else {}
    return {file["name"]: _decoded(file["content"]) for file in series}


def columns_of(stock: Draft) -> Columns:
    return validate(Columns, stock["settings"].get("columns", {}))


def set_columns(stock: Draft, columns: Columns, unconfirmed: list[str] | None = None) -> None:
    stock["settings"] = write_key(stock["settings"], "columns", columns.to_data() or None)
    stock["unconfirmed"] = unconfirmed or []
    stock["columns_from_file"] = False


def without_roles(columns: Columns) -> Columns:
    """What is left when the roles are to be guessed again."""
    kept = {key: value for key, value in columns.to_data().items() if key not in (*ROLE_KEYS, "units")}
    return validate(Columns, kept)


@lru_cache(maxsize=32)
def _read(files: tuple[tuple[str, bytes], ...], columns: str, lenient: bool) -> Reading:
    return COLUMNS.read(dict(files), columns=json.loads(columns), lenient=lenient)


def reading_of(stock: Draft) -> Reading:
    """Of a table brought to a stock of format 1, what the command line only warns of must be confirmed."""
    columns = columns_of(stock)
    lenient = stock["settings"].get("format") == 1
    reading = _read(tuple(files_of(stock).items()), json.dumps(columns.to_data()), lenient)
    doubts = [*reading.doubts, *stock.get("unconfirmed", [])]
    if lenient and not columns.is_complete and not isinstance(stock["series"], str):
        doubts += reading.warnings
    return replace(reading, doubts=list(dict.fromkeys(doubts)))


def _column_names(stock: Draft) -> list[str] | None:
    """None if the tables cannot be read with the draft's `[columns]`."""
    try:
        return list(reading_of(stock).sources.columns)
    except InputError:
        return None


def set_files(stock: Draft, files: dict[str, bytes]) -> None:
    """The roles stay if a stock file gave them, or if the columns are the same as before."""
    before = _column_names(stock) if stock["series"] else None
    stock["series"] = [{"name": name, "content": base64.b64encode(each).decode()} for name, each in files.items()]
    stock["series_notes"] = []
    if stock.get("columns_from_file"):
        return
    if before is None or not files or _column_names(stock) != before:
        set_columns(stock, Columns())


def _safe_name(name: str) -> str:
    """A name that any system can unpack, and that no other of the stock's files has."""
    name = re.sub(r"[^\w .()+-]", "_", PureWindowsPath(name).name).strip(". ")[-80:]
    return f"series-{name}" if name.lower() in ("stock.toml", "ages.csv") else name


def keep_file(stock: Draft, name: str, content: bytes, add: bool) -> None:
    """Raises `InputError` unless the file holds a table by year. Its columns may still be in doubt."""
    if len(content) > capacity.STUDY_BYTES:
        raise InputError(
            f"is too large: a file of series may be at most {capacity.STUDY_BYTES / 1e6:g} MB. "
            "Keep only the sheets and rows of this stock."
        )
    alone = Columns(year=columns_of(stock).year) if stock.get("columns_from_file") else Columns()
    COLUMNS_CHECK.read({"": content}, columns=alone.to_data())
    files = files_of(stock) if add else {}
    files[_safe_name(name) or ONLY_FILE] = content
    set_files(stock, files)
    if not stock.get("columns_from_file"):
        reading_of(stock)


def take_columns_of_file(stock: Draft, earlier: dict[str, Any] | None) -> None:
    """After a stock file's settings have come in. If it has no `[columns]`, the `earlier` ones stay."""
    if stock["settings"].get("columns"):
        stock["unconfirmed"] = []
        stock["columns_from_file"] = True
    else:
        stock["settings"] = write_key(stock["settings"], "columns", earlier)


def settings_to_write(stock: Draft) -> dict[str, Any]:
    """The draft's settings as a stock file. Roles that await confirmation are left out, so it will ask too."""
    settings = dict(stock["settings"])
    names = list(files_of(stock)) or [ONLY_FILE]
    settings["series"] = names if len(names) > 1 else names[0]
    if stock.get("unconfirmed"):
        del settings["columns"]
    return settings
