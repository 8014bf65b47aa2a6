"""A figure, apart from how it is drawn. All text is plain text. None in a series is a gap."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

Values = Sequence[float | None]
MARKERS = 7  # shapes that both renderers have


@dataclass(frozen=True)
class Line:
    x: Values
    y: Values
    colour: str
    name: str = ""  # a named layer enters the legend, once
    width: float = 3
    dashed: bool = False
    opacity: float = 1
    owner: str = ""  # the CMP with which the page highlights it, where that is not its name


@dataclass(frozen=True)
class Band:
    x: Sequence[float]
    low: Sequence[float]
    high: Sequence[float]
    colour: str
    opacity: float = 0.15
    edged: bool = False  # where many overlap, their edges tell them apart
    owner: str = ""
    hidden: bool = False  # until its owner is highlighted


@dataclass(frozen=True)
class Points:
    x: Values
    y: Values
    colour: str
    name: str = ""
    marker: int = 0
    size: float | Sequence[float] = 14
    opacity: float = 1
    x_range: tuple[float, float] | None = None  # whiskers, for a single point
    y_range: tuple[float, float] | None = None
    hover: Sequence[str] = ()
    edits: Sequence[dict[str, Any]] = ()  # what a click on each point does
    owner: str = ""
    labelled: bool = False  # whether a single point has its name beside it


Side = Literal["left", "center", "right"]


@dataclass(frozen=True)
class Label:
    """Text at the end of a line that leads from a point."""

    x: Values
    y: Values
    text: str
    side: Side  # of the line's end
    colour: str
    owner: str


@dataclass(frozen=True)
class Box:
    place: int
    figures: Sequence[float]  # lower whisker, lower quartile, median, upper quartile, upper whisker
    colour: str
    name: str


@dataclass(frozen=True)
class Bars:
    x: Sequence[float]
    y: Sequence[float]
    colour: str
    name: str = ""


@dataclass(frozen=True)
class Heat:
    """Drawn on the page only."""

    x: Sequence[float]
    y: Sequence[float]
    z: Sequence[Sequence[float]]  # (y, x)
    reverse: bool = False
    hover: Sequence[Sequence[str]] = ()
    edits: Sequence[Sequence[dict[str, Any]]] = ()
    percent: bool = False  # whether it holds probabilities


@dataclass(frozen=True)
class Zone:
    x: tuple[float, float]
    y: tuple[float, float]
    colour: str


Layer = Line | Band | Points | Label | Box | Bars | Heat | Zone


def legend_name(layer: Layer) -> str:
    if isinstance(layer, Points) and layer.labelled:
        return ""
    return getattr(layer, "name", "")


def owner_of(layer: Layer) -> str:
    return getattr(layer, "owner", "") or getattr(layer, "name", "")


@dataclass(frozen=True)
class Panel:
    title: str
    x_label: str
    y_label: str
    layers: Sequence[Layer]
    x_marks: Sequence[float] = ()  # dotted lines
    y_marks: Sequence[float] = ()
    from_zero: bool = False
    x_limits: tuple[float, float] | None = None
    y_limits: tuple[float, float] | None = None
    x_percent: bool = False  # whether the axis holds probabilities
    y_percent: bool = False


class Grid(NamedTuple):
    rows: int
    columns: int


@dataclass(frozen=True)
class Chart:
    title: str
    panels: Sequence[Panel] = field(default_factory=list)
    columns: int = 1
    shared: bool = False  # whether the panels share their axes
    height: float = 20  # of a row of panels, in lines of text
    caption: str = ""
    legend: bool = True

    @property
    def grid(self) -> Grid:
        columns = max(min(self.columns, len(self.panels)), 1)
        rows = max(math.ceil(len(self.panels) / columns), 1)
        return Grid(rows, columns)
