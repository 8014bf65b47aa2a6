"""The Data tab's card of columns: each with a small plot, its role and its unit, to confirm or change."""

import json
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import quote

from kreef.assessment.reading import ASK, MASSES, Reading
from kreef.assessment.sources import Sources
from kreef_app.display.formatting import brief
from kreef_app.editing.column_actions import ConfirmColumns, GuessColumns, PickRows, SetColumn, role_key, role_options
from kreef_app.editing.fields import field
from kreef_app.pages import html
from kreef_app.pages.context import Context
from kreef_app.pages.controls import control, edit_button, setting_field
from kreef_app.pages.view import Choice
from kreef_app.pages.widgets import Native, box, card

WIDTH = 240  # of a small plot, in its own units
HEIGHT = 44
MARGIN = 3
AT_A_TIME = 40  # columns that are shown


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _small_plot(name: str, values: Mapping[int, float], years: range) -> html.Img:
    """Every plot spans the same years, and includes 0. A line joins years that follow each other."""
    low = min([0.0, *values.values()])
    spread = max([0.0, *values.values()]) - low or 1.0

    def height(value: float) -> float:
        return HEIGHT - MARGIN - (HEIGHT - 2 * MARGIN) * (value - low) / spread

    line = ""
    dots = ""
    for year, value in values.items():
        across = MARGIN + (WIDTH - 2 * MARGIN) * (year - years[0]) / max(len(years) - 1, 1)
        point = f"{across:.1f} {height(value):.1f}"
        line += f"L{point}" if year - 1 in values else f"M{point}"
        if year - 1 not in values and year + 1 not in values:
            dots += f"M{point}h0"
    picture = (
        f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {WIDTH} {HEIGHT}' fill='none' stroke='#0b5c8a'>"
        f"<path d='M0 {height(0):.1f}H{WIDTH}' stroke='#b5c0c9'/><path d='{line}' stroke-width='1.6'/>"
        f"<path d='{dots}' stroke-width='4' stroke-linecap='round'/></svg>"
    )
    return html.Img(src="data:image/svg+xml," + quote(picture, safe="/:=' "), alt=f"{name} by year")


def _range_words(values: Mapping[int, float]) -> str:
    if not values:
        return "No figures"
    return f"{min(values)}–{max(values)}: {brief(min(values.values()))} to {brief(max(values.values()))}"


def _unit_field(context: Context, reading: Reading, name: str) -> Any:
    kind = reading.roles[name].kind
    unit = reading.units.get(name, "")
    edit = SetColumn(part="unit", name=name)
    if kind == "cv":
        setting = field("unit", f"Unit of {name}", "choice", choices={"fraction": "Fraction", "%": "Percent"})
        return setting_field(context, setting, "%" if unit == "%" else "fraction", edit)
    if kind not in MASSES:
        return None
    setting = field("unit", f"Unit of {name}", "text", help="Unit" if unit else "Unit, assumed")
    if unit == ASK:
        return setting_field(context, setting, "", edit, "Give the unit: t, kg, lb, 2.5 kg…")
    return setting_field(context, setting, unit or "t", edit)


def _column(context: Context, reading: Reading, name: str, years: range) -> html.Div:
    column = reading.sources.columns[name].column
    role = reading.roles[name]
    choices = {key: _capital(option.words) for key, option in role_options(reading, name).items()}
    reason = f"{_capital(role.reason)}." if role.reason else ""
    setting = field("role", f"Role of {name}", "choice", choices=choices, help=reason)
    return box(
        html.H3([name, html.Small(f" ({column.unit})") if column.unit else None]),
        _small_plot(name, column.readable, years),
        html.Small(_range_words(column.readable)),
        box(
            setting_field(context, setting, role_key(role), SetColumn(part="role", name=name)),
            _unit_field(context, reading, name),
            kind="column-fields",
        ),
        kind=f"column role-{role.kind}",
    )


def _rows_field(context: Context, sources: Sources, heading: str) -> Native:
    offered = sources.labels[heading]
    chosen = sources.chosen_rows.get(heading, offered)
    choices = {json.dumps(chosen): ", ".join(chosen)}
    choices |= {json.dumps([label]): label for label in offered}
    if len(offered) > 1:
        choices[json.dumps(offered)] = "All, as separate series"
    setting = field("rows", f"Rows by {heading}", "choice", choices=choices)
    return setting_field(context, setting, json.dumps(chosen), PickRows(part="rows", name=heading))


def _table_fields(context: Context, reading: Reading) -> list[Any]:
    """What holds for all the columns: the sheets, the rows, the years and the codes for no value."""
    sources = reading.sources
    sheets = []
    for sheet in sources.sheets:
        setting = field("sheet", f"Read the sheet {sheet}", "flag")
        sheets.append(
            setting_field(context, setting, sheet in sources.chosen_sheets, PickRows(part="sheet", name=sheet))
        )
    fields = [_rows_field(context, sources, heading) for heading in sources.labels]
    if len(sources.years) > 1:
        setting = field("year", "Column of years", "choice", choices={name: name for name in sources.years})
        fields.append(setting_field(context, setting, sources.years[0], PickRows(part="year")))
    codes = " ".join(code if isinstance(code, str) else f"{code:.12g}" for code in reading.proposal.missing)
    setting = field("missing", "Codes for no value", "text", help="Such as -999, parted by spaces.")
    fields.append(setting_field(context, setting, codes, SetColumn(part="missing")))
    return [box(*sheets, kind="checks") if sheets else None, box(*fields, kind="fields")]


def _questions(doubts: Sequence[str]) -> html.Div:
    return box(
        html.Strong("Nothing is fitted until you check Kreef's guesses below, and confirm them."),
        html.Ul([html.Li(doubt) for doubt in doubts]),
        kind="caution questions",
    )


def _shown_columns(context: Context, names: Sequence[str]) -> Choice:
    """Its value is the place of the first that is shown."""
    options = {}
    for start in range(0, len(names), AT_A_TIME):
        options[str(start)] = f"{start + 1} to {min(start + AT_A_TIME, len(names))} of {len(names)}"
    return Choice(context.view, "stock.columns", "Columns shown", options)


def columns_card(context: Context, reading: Reading, outcome: Sequence[Any]) -> Any:
    """`outcome` says what was read, or what is wrong with it."""
    columns = reading.sources.columns
    listed = [year for found in columns.values() for year in found.column.cells]
    years = range(min(listed), max(listed) + 1)
    shown = _shown_columns(context, list(columns))
    first = int(shown.value)
    names = list(columns)[first : first + AT_A_TIME]
    confirm = edit_button(context, "Confirm the columns", ConfirmColumns(), "primary")
    again = edit_button(context, "Guess the columns again", GuessColumns())
    return card(
        "Columns",
        box(_questions(reading.doubts) if reading.doubts else None, *outcome, kind="outcome"),
        *_table_fields(context, reading),
        box(control(shown), kind="controls") if len(shown.options) > 1 else None,
        box(*(_column(context, reading, name, years) for name in names), kind="columns"),
        box(confirm if reading.doubts else None, again, kind="controls"),
    )
