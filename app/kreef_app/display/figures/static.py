"""A chart as a PNG, for reports. Matplotlib needs no browser on the server."""

import io
import textwrap
import warnings
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from kreef_app.display.figures.chart import Band, Bars, Box, Chart, Label, Layer, Line, Panel, Points, Zone, legend_name
from kreef_app.display.figures.labels import with_labels
from kreef_app.display.formatting import brief
from kreef_app.display.palette import GRID, PAST

SYMBOLS = "osD^vPX"
ALIGNMENTS = {"left": "right", "center": "center", "right": "left"}  # of a name, by its side
STYLE: Any = {"font.size": 9, "text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False}
WIDTH = 9.5  # inches
LINES = 6  # of text in an inch of the figure, allowing for its margins


def _line(axes: Axes, line: Line) -> Any:
    x = np.array(line.x, float)
    y = np.array(line.y, float)
    style = "--" if line.dashed else "-"
    [drawn] = axes.plot(x, y, style, color=line.colour, linewidth=0.6 * line.width, alpha=line.opacity)
    return drawn


def _band(axes: Axes, band: Band) -> None:
    fill = (band.colour, band.opacity)
    edge = (band.colour, 0.6 if band.edged else 0.0)
    axes.fill_between(band.x, band.low, band.high, facecolor=fill, edgecolor=edge, linewidth=0.5)


def _points(axes: Axes, points: Points) -> Any:
    x = np.array(points.x, float)
    y = np.array(points.y, float)
    if points.x_range:
        axes.hlines(y, *points.x_range, colors=points.colour, alpha=0.55, linewidth=1)
    if points.y_range:
        axes.vlines(x, *points.y_range, colors=points.colour, alpha=0.55, linewidth=1)
    area = 0.35 * np.square(points.size)
    marker = SYMBOLS[points.marker]
    return axes.scatter(x, y, area, color=points.colour, marker=marker, alpha=points.opacity, linewidths=0, zorder=3)


def _label(axes: Axes, label: Label) -> None:
    x = np.array(label.x, float)
    y = np.array(label.y, float)
    axes.plot(x, y, color=label.colour, linewidth=0.6)
    axes.text(x[-1], y[-1], label.text, ha=ALIGNMENTS[label.side], va="center")


def _box(axes: Axes, box: Box) -> Any:
    figures = dict(zip(("whislo", "q1", "med", "q3", "whishi"), box.figures, strict=True))
    pen = {"color": box.colour, "linewidth": 1.5}
    axes.set_xticks([])
    drawn = axes.bxp(
        [figures],
        [box.place],
        widths=0.6,
        boxprops={"facecolor": f"{box.colour}4d", "edgecolor": box.colour},
        whiskerprops=pen,
        capprops=pen,
        medianprops=pen,
        patch_artist=True,
        showfliers=False,
        manage_ticks=False,
    )
    return drawn["boxes"][0]


def _draw(axes: Axes, layer: Layer) -> Any:
    """Draw a layer, and give what stands for it in the legend."""
    match layer:
        case Line():
            return _line(axes, layer)
        case Band(hidden=False):
            _band(axes, layer)
        case Points():
            return _points(axes, layer)
        case Label():
            _label(axes, layer)
        case Box():
            return _box(axes, layer)
        case Bars():
            step = layer.x[1] - layer.x[0]
            return axes.bar(layer.x, layer.y, width=0.95 * step, color=layer.colour)
        case Zone():
            axes.fill_between(layer.x, *layer.y, color=layer.colour, linewidth=0, zorder=0)
    return None


def _frame(axes: Axes, panel: Panel, letters: int) -> None:
    axes.set_title(textwrap.fill(panel.title, letters), loc="left", fontsize=10, fontweight="bold")
    axes.set(xlabel=panel.x_label, ylabel=textwrap.fill(panel.y_label, 40), axisbelow=True)
    axes.grid(axis="y", color=GRID)
    axes.yaxis.set_major_formatter(lambda value, _: brief(value))
    if panel.x_label == "Year":
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    for at in panel.x_marks:
        axes.axvline(at, color=PAST, linestyle=":", linewidth=1)
    for at in panel.y_marks:
        axes.axhline(at, color=PAST, linestyle=":", linewidth=1)
    if panel.x_percent:
        axes.xaxis.set_major_formatter(PercentFormatter(xmax=1))
    if panel.y_percent:
        axes.yaxis.set_major_formatter(PercentFormatter(xmax=1))
    if panel.x_limits:
        axes.set_xlim(panel.x_limits)
    if panel.y_limits:
        axes.set_ylim(panel.y_limits)
    elif panel.from_zero and axes.dataLim.y0 >= 0:
        axes.set_ylim(bottom=0)


def _add_legend(figure: Figure, handles: dict[str, Any]) -> None:
    longest = max(len(name) for name in handles)
    fit_across = max(120 // (longest + 8), 1)
    columns = min(len(handles), fit_across)
    figure.legend(list(handles.values()), list(handles), loc="outside upper left", ncols=columns, frameon=False)


def png(chart: Chart) -> bytes:
    rows, columns = chart.grid
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        height = min(0.17 * chart.height * rows + 0.4, 5.4)
        figure = Figure((WIDTH, height), layout="constrained")
        grid = figure.subplots(rows, columns, squeeze=False, sharex=chart.shared, sharey=chart.shared).ravel()
        legend: dict[str, Any] = {}
        for axes, panel in zip(grid, chart.panels, strict=False):
            for layer in with_labels(panel, LINES * WIDTH / columns, LINES * height / rows).layers:
                handle = _draw(axes, layer)
                if name := legend_name(layer):
                    legend.setdefault(name, handle)
            _frame(axes, panel, 105 // columns)
        for axes in grid[len(chart.panels) :]:
            axes.remove()
        if legend and chart.legend:
            _add_legend(figure, legend)
        buffer = io.BytesIO()
        figure.savefig(buffer, format="png", dpi=170)
    return buffer.getvalue()
