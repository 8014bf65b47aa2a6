"""The pieces that show results: tables and figures."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from kreef_app.display import tables
from kreef_app.display.figures import interactive
from kreef_app.display.figures.chart import Chart
from kreef_app.display.tables import Cell, Table
from kreef_app.editing.message import Message
from kreef_app.pages import html
from kreef_app.pages.context import Context
from kreef_app.pages.controls import button, does
from kreef_app.pages.view import Text
from kreef_app.pages.widgets import Data, Native, box, slug

NARROWEST_PANEL = 12  # rem. On a phone, a chart's panels stand one above the other.
RowButton = tuple[str, Data]


def row_button(label: str, edit: Message) -> RowButton:
    return label, does(edit=edit)


def _cell_data(cell: Cell) -> Data:
    return {name: value for name, value in vars(cell).items() if value and name != "value"}


def grid(table: Table, order: Text | None = None, buttons: Sequence[RowButton | None] = ()) -> Native:
    """A table, whose rows may each end in a button.

    With `order`, its headings sort it. That holds + for rising or - for falling, and then a heading.
    """
    header, *rows = table.cells()
    if order and order.value:
        headings = [cell.text for cell in header]
        heading = order.value[1:]
        if heading in headings:
            column = headings.index(heading)
            rows.sort(key=lambda row: (row[column].value or 0, row[column].text), reverse=order.value.startswith("-"))
    return Native(
        "Grid",
        cells=[list(map(_cell_data, row)) for row in (header, *rows)],
        numeric=table.numeric(),
        sort=order.key if order else None,
        order=order.value if order else None,
        extras=list(buttons) or None,
    )


def plot(context: Context, chart: Chart, share: float = 1.0, footnote: str = "", tool: Any = None) -> html.Figure:
    """`share` is how much of the page's width it has. A download states the model's standing, or `footnote`.

    `tool` stands beside its title.
    """
    width = share * context.width - 2.5 * context.font
    chart = replace(chart, columns=min(chart.columns, max(int(width / (NARROWEST_PANEL * context.font)), 1)))
    name = slug(chart.title)
    figure = interactive.figure(chart, 0.95 * context.font, width, footnote or tables.standing(context.study.fishery))
    saves = [
        button(kind.upper(), does(image=kind), "small", title=f"Download {chart.title} as {kind.upper()}")
        for kind in ("png", "svg")
    ]
    parts: list[Any] = [
        box(html.H2(chart.title), tool, *saves, kind="figure-head"),
        Native("Plot", figure=figure, config=interactive.CONFIG),
        html.Figcaption(chart.caption),
    ]
    return html.Figure(parts, id=f"figure-{name}")
