"""Writing CSV and TOML, so that users' text stays as it was typed, and stays text in a spreadsheet."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import tomli_w

from kreef.tables.text import NO_BREAK_SPACE

# With every control character and line separator. Python's own writer quotes only the line end that it writes.
_NEEDS_QUOTES = re.compile(r'[,"\x00-\x1f\x7f-\x9f\u2028\u2029]')


@lru_cache(maxsize=256)  # a long table repeats its labels in every row
def _text_cell(text: str) -> str:
    if text.lstrip().startswith(("=", "+", "-", "@")):  # a spreadsheet would run it as a formula
        text = f"'{text}"
    if _NEEDS_QUOTES.search(text):
        return '"' + text.replace('"', '""') + '"'
    return text


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return _text_cell(value)
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    return str(value)


def csv_lines(rows: Iterable[Sequence[Any]]) -> str:
    """Numbers are written in full. None and NaN are blanks."""
    return "".join(",".join(map(_cell, row)) + "\n" for row in rows)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    return csv_lines([header]) + csv_lines(rows)


def toml_text(data: Mapping[str, Any], multiline: bool = False) -> str:
    """A no-break space is written as its escape, which no reader takes for a space."""
    text = tomli_w.dumps(data)
    if multiline and "\\r\\n" not in text:  # a string of several lines cannot keep these
        text = tomli_w.dumps(data, multiline_strings=True)
    return text.replace(NO_BREAK_SPACE, "\\u00a0")
