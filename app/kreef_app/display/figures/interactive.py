"""A chart as a Plotly figure. Plain dicts, because Plotly's own classes are slow to build."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from kreef_app.display.figures.chart import Band, Box, Chart, Heat, Panel, Zone, legend_name, owner_of
from kreef_app.display.figures.labels import with_labels
from kreef_app.display.figures.traces import Json, escaped, trace
from kreef_app.display.formatting import brief
from kreef_app.display.palette import GRID, INK, PAST

CONFIG = {"displayModeBar": False, "showSendToCloud": False, "displaylogo": False, "showTips": False}
MOST_TICKS_UP = 10
NAMES = 0.87  # the size of the names beside points, against that of other text
_DOTTED = {"type": "line", "line": {"color": PAST, "width": 1.5, "dash": "dot"}, "layer": "below"}


@dataclass(frozen=True)
class _Spacing:
    """Where a chart's parts go. Heights are in pixels. Panels and gaps are shares of the plot's width or height."""

    font: float
    letters: int  # that fit across a panel
    legend_height: float
    top: float
    plot_height: float
    below: float
    panel_width: float
    panel_height: float
    gap_across: float
    gap_down: float


def _panel_title(panel: Panel, letters: int) -> str:
    return escaped(panel.title, max(letters - 6, 12))


def _title_lines(chart: Chart, letters: int) -> int:
    """The lines that the longest of the panels' titles takes."""
    titles = [_panel_title(panel, letters) for panel in chart.panels]
    return max((title.count("<br>") + 1 for title in titles if title), default=0)


def _legend_height(chart: Chart, font: float, width: float) -> float:
    names: set[str] = set()
    for panel in chart.panels:
        names.update(legend_name(layer) for layer in panel.layers)
    names.discard("")
    if not names:
        return 0
    longest = max(len(name) for name in names)
    entry_width = font * (0.56 * longest + 3.4)
    entries_a_line = max(int((width - 2 * font) / entry_width), 1)
    lines = math.ceil(len(names) / entries_a_line)
    return 1.55 * font * lines + 8


def _spacing(chart: Chart, font: float, width: float) -> _Spacing:
    rows, columns = chart.grid
    letters = int(width / columns / (0.6 * font))
    title_height = 1.4 * font * _title_lines(chart, letters)
    legend_height = _legend_height(chart, font, width) if chart.legend else 0
    has_x_titles = any(panel.x_label not in ("", "Year") for panel in chart.panels)
    below = font * (4.2 if has_x_titles else 2.4)
    row_height = chart.height * font
    plot_height = rows * row_height - below - title_height
    plot_width = max(width - 6 * font, 1)
    gap_across = (2.2 if chart.shared else 6.2) * font / plot_width
    gap_down = (below + title_height + 10) / plot_height
    return _Spacing(
        font=font,
        letters=letters,
        legend_height=legend_height,
        top=legend_height + title_height + 10,
        plot_height=plot_height,
        below=below,
        panel_width=(1 - gap_across * (columns - 1)) / columns,
        panel_height=(1 - gap_down * (rows - 1)) / rows,
        gap_across=gap_across,
        gap_down=gap_down,
    )


def _layout(chart: Chart, spacing: _Spacing, footnote: str) -> Json:
    """The layout before any panel is added."""
    font = spacing.font
    small_letters = max(int(1.45 * (spacing.letters * chart.grid.columns - 9)), 20)  # that fit across the figure
    return {
        "font": {"size": font, "color": INK, "family": "'Kreef Roboto', system-ui, sans-serif"},
        "height": round(spacing.top + spacing.plot_height + spacing.below),
        "margin": {"l": 4 * font, "r": 1.4 * font, "t": spacing.top, "b": spacing.below},
        "legend": {
            "orientation": "h",
            "x": 0,
            "xref": "container",
            "y": 1,
            "yref": "container",
            "yanchor": "top",
            "itemclick": False,
            "itemdoubleclick": False,
            "itemsizing": "constant",
            "traceorder": "normal",
        },
        "showlegend": spacing.legend_height > 0,
        "separators": ".\u202f",
        "hovermode": "closest",
        "bargap": 0.05,
        "hoverlabel": {"font": {"size": font}, "namelength": -1},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "annotations": [],
        "shapes": [],
        "meta": {"title": escaped(chart.title), "footnote": escaped(footnote, small_letters)},
    }


def _axis(limits: Sequence[float] | None, percent: bool) -> Json:
    axis: Json = {
        "gridcolor": GRID,
        "linecolor": PAST,
        "showline": True,
        "zeroline": False,
        "automargin": True,
        "ticks": "outside",
        "tickcolor": PAST,
        "hoverformat": ",.4~r",
    }
    if percent:
        axis["tickformat"] = "~%"
    if limits:
        axis["range"] = list(limits)
    return axis


def _x_axis(panel: Panel, spacing: _Spacing, column: int) -> Json:
    axis = _axis(panel.x_limits, panel.x_percent)
    left = column * (spacing.panel_width + spacing.gap_across)
    axis["domain"] = [left, min(left + spacing.panel_width, 1)]
    axis["title"] = {"text": escaped(panel.x_label, spacing.letters), "standoff": 6, "font": {"size": spacing.font}}
    axis["exponentformat"] = "none"
    axis["tickangle"] = 0
    has_short_ticks = panel.x_limits is not None and max(map(abs, panel.x_limits)) < 100
    letters_a_tick = 7 if has_short_ticks else 9
    axis["nticks"] = max(spacing.letters // letters_a_tick, 2) + 1
    if panel.x_label == "Year":
        axis.update(title=None, tickformat="d", hoverformat="d", showgrid=False)
    if any(isinstance(layer, Box) for layer in panel.layers):
        axis.update(showticklabels=False, ticks="", showgrid=False)
    return axis


def _y_axis(panel: Panel, spacing: _Spacing, row: int) -> Json:
    axis = _axis(panel.y_limits, panel.y_percent)
    upper = 1 - row * (spacing.panel_height + spacing.gap_down)
    axis["domain"] = [max(upper - spacing.panel_height, 0), upper]
    axis["title"] = {"text": escaped(panel.y_label, 30), "standoff": 8, "font": {"size": spacing.font}}
    axis["exponentformat"] = "SI"  # 150k, where 150 000 would run into the next panel
    if panel.from_zero:
        axis["rangemode"] = "tozero"
    return axis


def _cell_ticks(values: Sequence[float], most: int) -> Json:
    """A heat map's ticks stand at values that were tried. Round ones would name others, even impossible ones."""
    shown = values[:: math.ceil(len(values) / most)]
    return {"tickvals": shown, "ticktext": [brief(value, 4) for value in shown], "showgrid": False}


def _axes(chart: Chart, number: int, spacing: _Spacing) -> tuple[Json, Json]:
    """The x and y axes of the panel of this number, from 0."""
    panel = chart.panels[number]
    row, column = divmod(number, chart.grid.columns)
    x_axis = _x_axis(panel, spacing, column)
    y_axis = _y_axis(panel, spacing, row)
    for layer in panel.layers:
        if isinstance(layer, Heat):
            x_axis.update(_cell_ticks(layer.x, most=x_axis["nticks"] + 1))
            y_axis.update(_cell_ticks(layer.y, most=MOST_TICKS_UP))
    if chart.shared and number > 0:
        x_axis["matches"] = "x"
        y_axis["matches"] = "y"
        if column > 0:
            y_axis.update(showticklabels=False, title=None)
    return x_axis, y_axis


def _heading(title: str, x: str, y: str) -> Json:
    return {
        "text": f"<b>{title}</b>",
        "showarrow": False,
        "align": "left",
        "xref": f"{x} domain",
        "yref": f"{y} domain",
        "x": 0,
        "y": 1,
        "yanchor": "bottom",
    }


def _rectangle(zone: Zone, x: str, y: str) -> Json:
    left, right = zone.x
    bottom, top = zone.y
    return {
        "type": "rect",
        "xref": x,
        "yref": y,
        "x0": left,
        "x1": right,
        "y0": bottom,
        "y1": top,
        "fillcolor": zone.colour,
        "line": {"width": 0},
        "layer": "below",
    }


def _shapes(panel: Panel, x: str, y: str) -> list[Json]:
    shapes = [_rectangle(layer, x, y) for layer in panel.layers if isinstance(layer, Zone)]
    for at in panel.x_marks:
        shapes.append(dict(_DOTTED, xref=x, yref=f"{y} domain", x0=at, x1=at, y0=0, y1=1))
    for at in panel.y_marks:
        shapes.append(dict(_DOTTED, xref=f"{x} domain", yref=y, x0=0, x1=1, y0=at, y1=at))
    return shapes


def _traces(panel: Panel, x: str, y: str) -> list[Json]:
    traces = []
    for layer in panel.layers:
        if not isinstance(layer, Zone):
            meta = {"cmp": owner_of(layer), "band": isinstance(layer, Band)}  # for `highlight.js`
            traces.append(dict(trace(layer), name=escaped(legend_name(layer)), meta=meta, xaxis=x, yaxis=y))
    return traces


def _list_each_name_once(traces: Sequence[Json]) -> None:
    listed = set()
    for each in traces:
        name = each["name"]
        each["showlegend"] = name != "" and name not in listed
        listed.add(name)


def figure(chart: Chart, font: float, width: float, footnote: str = "") -> Json:
    """`font` and `width` are in pixels. The footnote shows in downloaded images only."""
    spacing = _spacing(chart, font, width)
    layout = _layout(chart, spacing, footnote)
    if not chart.legend and not chart.shared:  # the page names the CMPs beside it, but a download stands alone
        layout["meta"]["legendHeight"] = _legend_height(chart, font, width)
    traces = []
    for number, panel in enumerate(chart.panels):
        suffix = "" if number == 0 else str(number + 1)  # Plotly names its axes x, x2, x3 and so on
        x = f"x{suffix}"
        y = f"y{suffix}"
        x_axis, y_axis = _axes(chart, number, spacing)
        layout[f"xaxis{suffix}"] = dict(x_axis, anchor=y)
        layout[f"yaxis{suffix}"] = dict(y_axis, anchor=x)
        if panel.title:
            layout["annotations"].append(_heading(_panel_title(panel, spacing.letters), x, y))
        layout["shapes"] += _shapes(panel, x, y)
        lines_across = spacing.panel_width * max(width / font - 6.5, 1)
        lines_up = spacing.panel_height * spacing.plot_height / font
        traces += _traces(with_labels(panel, lines_across / NAMES, lines_up / NAMES), x, y)
    for each in traces:
        if "textposition" in each:
            each["textfont"] = {"size": NAMES * font}
    _list_each_name_once(traces)
    return {"data": traces, "layout": layout}
