"""A chart's layers as Plotly traces."""

import html
import math
import textwrap
from functools import lru_cache
from typing import Any

from kreef_app.display.figures.chart import Band, Bars, Box, Heat, Label, Layer, Line, Points, Values

SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x")
Json = dict[str, Any]


def _literal(line: str) -> str:
    """Plotly reads tags and entities, fills in %{...} and sets $...$ as TeX. It reads the entities last."""
    return html.escape(line, quote=False).replace("{", "&#123;").replace("$", "&#36;")


def escaped(text: str, width: int = 0) -> str:
    """Text that Plotly shows just as it is written. It is wrapped to `width` letters, if that is given."""
    lines = textwrap.wrap(text, width) if width else text.splitlines()
    return "<br>".join(_literal(line) for line in lines)


def _rgba(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"


@lru_cache(maxsize=1024)  # an edit leaves the paths of the other CMPs as they were
def _six_figures(values: tuple[float | None, ...]) -> list[float | None]:
    return [None if value is None or math.isnan(value) else float(f"{value:.6g}") for value in values]


def _short(values: Values) -> list[float | None]:
    """Six figures are plenty for a plot, and a third of the bytes."""
    return _six_figures(tuple(values)).copy()


def _line(line: Line) -> Json:
    return {
        "x": _short(line.x),
        "y": _short(line.y),
        "mode": "lines",
        "line": {"color": line.colour, "width": line.width, "dash": "dash" if line.dashed else "solid"},
        "opacity": line.opacity,
        "hoverinfo": "x+y+name" if line.name else "skip",
    }


def _band(band: Band) -> Json:
    """An outline that runs forward along the lower edge and back along the upper."""
    return {
        "x": [*band.x, *reversed(band.x)],
        "y": _short([*band.low, *reversed(band.high)]),
        "fill": "toself",
        "fillcolor": _rgba(band.colour, band.opacity),
        "mode": "lines",
        "line": {"width": 1 if band.edged else 0, "color": _rgba(band.colour, 0.6)},
        "opacity": 0 if band.hidden else 1,
        "hoverinfo": "skip",
    }


def _label(label: Label) -> Json:
    return {
        "x": _short(label.x),
        "y": _short(label.y),
        "mode": "lines+text",
        "text": ["", escaped(label.text)],
        "textposition": f"middle {label.side}",
        "line": {"color": label.colour, "width": 1},
        "hoverinfo": "skip",
    }


def _whisker(centre: Any, ends: tuple[float, float], colour: str) -> Json:
    low, high = ends
    return {
        "array": [high - centre],
        "arrayminus": [centre - low],
        "symmetric": False,
        "color": _rgba(colour, 0.55),
        "thickness": 2,
        "width": 5,
    }


def _hover_kind(points: Points) -> str:
    if points.hover:
        return "text"
    if points.name:
        return "x+y+name"
    return "skip"


def _points(points: Points) -> Json:
    marker = {
        "color": points.colour,
        "size": points.size,
        "symbol": SYMBOLS[points.marker],
        "opacity": points.opacity,
        "line": {"color": "white", "width": 1 if points.opacity == 1 else 0},
    }
    drawn: Json = {
        "x": _short(points.x),
        "y": _short(points.y),
        "mode": "markers",
        "marker": marker,
        "hoverinfo": _hover_kind(points),
        "hovertext": [escaped(text) for text in points.hover],
        "customdata": list(points.edits),
    }
    if points.x_range:
        drawn["error_x"] = _whisker(points.x[0], points.x_range, points.colour)
    if points.y_range:
        drawn["error_y"] = _whisker(points.y[0], points.y_range, points.colour)
    return drawn


def _box(box: Box) -> Json:
    low, lower_quartile, median, upper_quartile, high = box.figures
    return {
        "type": "box",
        "x": [box.place],
        "width": 0.6,
        "hoverinfo": "name",
        "lowerfence": [low],
        "q1": [lower_quartile],
        "median": [median],
        "q3": [upper_quartile],
        "upperfence": [high],
        "line": {"color": box.colour, "width": 2.5},
        "fillcolor": _rgba(box.colour, 0.3),
    }


def _bars(bars: Bars) -> Json:
    return {"type": "bar", "x": _short(bars.x), "y": _short(bars.y), "marker": {"color": bars.colour}}


def _heat(heat: Heat) -> Json:
    hover = []
    for row in heat.hover:
        hover.append([escaped(text) for text in row])
    return {
        "type": "heatmap",
        "x": heat.x,
        "y": heat.y,
        "z": heat.z,
        "customdata": heat.edits,
        "xgap": 2,
        "ygap": 2,
        "colorscale": "Viridis",
        "reversescale": heat.reverse,
        "colorbar": {"thickness": 16, "tickformat": "~%" if heat.percent else ""},
        "hoverinfo": "text",
        "hovertext": hover,
    }


def trace(layer: Layer) -> Json:
    """Any layer but a zone, which Plotly draws as a shape."""
    match layer:
        case Line():
            return _line(layer)
        case Band():
            return _band(layer)
        case Points():
            return _points(layer)
        case Label():
            return _label(layer)
        case Box():
            return _box(layer)
        case Bars():
            return _bars(layer)
        case Heat():
            return _heat(layer)
    raise TypeError(layer)
