"""Between a setting's value and the text in its field."""

import re
from typing import Any

from kreef import capacity
from kreef.errors import InputError, unknown
from kreef.settings import PERCENT, Setting, shown_value, stored_value
from kreef.tables.numbers import parse_unambiguous, parse_year
from kreef_app.store.readers import year_table_in

IN_PERCENT = "percent"  # the unit of a value that is kept in percent, where `PERCENT` is kept as a fraction
CHANCE = "chance"  # the unit of a probability, which is shown as 5% and may be typed as that or as 0.05
_BOUNDS = {
    "ge": ("at least", lambda value, bound: value >= bound),
    "gt": ("above", lambda value, bound: value > bound),
    "le": ("at most", lambda value, bound: value <= bound),
    "lt": ("below", lambda value, bound: value < bound),
}


def parse_number(text: str, unit: str = "") -> float:
    """A typed number, with a decimal point or comma. It may end in % only if that is its unit."""
    text = " ".join(text.split())
    if unit == CHANCE:
        return _chance(text)
    if text.endswith("%"):
        if unit not in (PERCENT, IN_PERCENT):
            raise InputError("This is not in percent. Write 0.05 for 5%.")
        text = text[:-1].strip()
    if found := parse_unambiguous(text):
        return found[0]
    if re.fullmatch(r"[-+]?\d{1,3}\.\d{3}", text):
        return float(text)
    if re.fullmatch(r"[-+]?\d{1,3},\d{3}", text):
        raise InputError(f"Write {text.replace(',', '.')} or {text.replace(',', '')}: the comma could mean either.")
    raise InputError("Enter a number.")


def _chance(text: str) -> float:
    number = parse_number(text, PERCENT)
    share = float(f"{number / 100:.14g}") if text.endswith("%") else number
    if not 0 <= share <= 1:
        raise InputError("A probability is from 0 to 1, or from 0% to 100%. Write 5% or 0.05.")
    return share


def _numeric(setting: Setting, text: str) -> float:
    shown = parse_number(text, setting.unit)
    if setting.kind == "integer" and shown % 1:
        raise InputError("Enter a whole number.")
    value = int(shown) if setting.kind == "integer" else stored_value(setting, shown)
    for name, bound in setting.bounds.items():
        words, holds = _BOUNDS[name]
        if not holds(value, bound):
            sign = "%" if setting.unit == PERCENT else ""
            raise InputError(f"Must be {words} {shown_value(setting, bound):.10g}{sign}.")
    return value


def by_year_from_file(setting: Setting, content: bytes) -> dict[str, float]:
    table = year_table_in(content)
    if len(table.columns) != 1:
        raise InputError(f"needs one column beside the years. It has: {', '.join(table.names)}.")
    values = table.columns[0].in_unit(setting.unit)
    return {str(year): stored_value(setting, value) for year, value in values.items()}


def _by_year(setting: Setting, text: str) -> dict[str, float]:
    """A line for each year, as "2014: 350"; or a pasted table with headings."""
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    if not lines[0][0].isdigit() and len(lines) > 1:
        return by_year_from_file(setting, text.encode())
    values = {}
    for number, line in enumerate(lines, 1):
        found = re.fullmatch(r"([\d/]+)\s*[:=;,\s]\s*(\S.*)", line)
        year = parse_year(found[1]) if found else None
        if not found or year is None or str(year) in values:
            raise InputError(f"Line {number}: write a new year and then its value, as in 2014: 350.")
        values[str(year)] = stored_value(setting, parse_number(found[2], setting.unit))
    return values


def from_text(setting: Setting, text: str) -> Any:
    """The value that a field's text stands for. None means that it is left at its default."""
    if not text.strip():
        if not setting.optional:
            raise InputError("This is needed.")
        return None
    if len(text) > capacity.LINE_LENGTH:
        raise InputError(f"This is too long for a field: it has {len(text):,} characters.")
    match setting.kind:
        case "number" | "integer":
            return _numeric(setting, text)
        case "flag":
            return text == "true"
        case "choice" if text not in setting.choices:
            raise unknown("choice", text, setting.choices)
        case "by_year":
            return _by_year(setting, text)
        case "numbers":
            return [parse_number(each) for each in re.split(r"[;\s]+|,\s", text.strip()) if each]
    return text


def to_text(setting: Setting, value: Any) -> str:
    if value is None:
        return ""
    match setting.kind:
        case "number" if setting.unit == CHANCE:
            return f"{100 * value:.12g}%"
        case "number":
            return f"{shown_value(setting, value):.14g}"
        case "integer":
            return str(round(value))
        case "flag":
            return "true" if value else "false"
        case "by_year":
            return "\n".join(f"{year}: {shown_value(setting, each):.12g}" for year, each in sorted(value.items()))
        case "numbers":
            return " ".join(f"{each:.12g}" for each in value)
    return str(value)
