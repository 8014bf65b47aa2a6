"""Quantities through time: the past once, in grey, then each CMP's future."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from kreef.engine.fishery import Figure, Quantity
from kreef.study.schema import Study
from kreef_app.display.figures.chart import Band, Bars, Chart, Layer, Line, Panel, Points, Values
from kreef_app.display.formatting import axis_unit
from kreef_app.display.palette import GHOST, PAST
from kreef_app.jobs.summaries import Summary

MOST_BANDS = 2  # more would merge into one grey


@dataclass(frozen=True)
class Style:
    level: float = 50.0  # the percentile that the line follows
    bands: tuple[int, ...] = (90,)  # central intervals, in percent
    worms: int = 0
    first_year: int = 0
    banded: str = ""  # the one CMP whose bands show until another is highlighted. Empty means all.
    is_live: bool = False  # on a page, where a CMP can be highlighted
    ghost: Summary | None = None  # one CMP's earlier result

    def caption(self) -> str:
        parts = ["Lines are medians" if self.level == 50 else "Lines are lower 5th percentiles"]
        shares = " and ".join(f"{band}%" for band in self.bands)
        if self.bands and self.banded and self.is_live:
            whose = f"the CMP that you point at or pick, or else of {self.banded}"
            parts.append(f"the band holds the central {shares} of the simulations of {whose}")
        elif self.bands and self.banded:
            parts.append(f"the band holds the central {shares} of the simulations of {self.banded}")
        elif self.bands:
            parts.append(f"bands hold the central {shares} of simulations")
        if self.worms:
            parts.append("thin lines are single simulations")
        if self.ghost:
            parts.append(f"the pale dashed line is {self.ghost.name} before the drag")
        return "; ".join(parts) + ". The past is grey."


def one_banded(summaries: Sequence[Summary], preferred: str) -> str:
    """For `Style.banded`: the preferred CMP if it is drawn, or else the first. Empty if all bands can show."""
    names = [summary.name for summary in summaries]
    if len(names) <= MOST_BANDS:
        return ""
    return preferred if preferred in names else names[0]


def bands(years: Sequence[int], low: Values, high: Values, colour: str, opacity: float) -> Iterator[Band]:
    """One band for each unbroken run of years."""
    for known, run in itertools.groupby(range(len(years)), lambda place: low[place] is not None):
        rows = [(years[place], low[place], high[place]) for place in run]
        x, lower, upper = zip(*rows, strict=True)
        if known and lower != upper:
            yield Band(x, lower, upper, colour, opacity=opacity, edged=opacity < 0.1)


def _lone_places(line: Values) -> list[int]:
    """The places of values with a gap on both sides, which a line would not show."""
    known = {place for place, value in enumerate(line) if value is not None}
    return [place for place in sorted(known) if place - 1 not in known and place + 1 not in known]


def _layers(study: Study, summary: Summary, name: str, style: Style, *, past: bool, opacity: float) -> list[Layer]:
    """One CMP's bands, single simulations and line for a quantity, in the past or in the future."""
    fishery = study.fishery
    if past:
        years = range(max(style.first_year, fishery.first_year), fishery.start_year)
        colour = PAST
        label = ""
    else:
        years = range(fishery.start_year - 1, study.settings.last_year + 1)
        colour = summary.colour
        label = summary.name

    def within(path: Values, span: range) -> Values:
        return path[span.start - fishery.first_year : span.stop - fishery.first_year]

    line = within(summary.path(name, style.level), years)
    own_values = line[:-1] if past else line  # the last past year is drawn with the future too
    if all(value is None for value in own_values):
        return []
    first_known = next(place for place, value in enumerate(line) if value is not None)
    years = years[first_known:]
    line = line[first_known:]

    layers: list[Layer] = []
    for band in style.bands:
        low = within(summary.path(name, 50 - band / 2), years)
        high = within(summary.path(name, 50 + band / 2), years)
        is_hidden = not past and style.banded not in ("", summary.name)
        layers += [replace(each, owner=label, hidden=is_hidden) for each in bands(years, low, high, colour, opacity)]
    worms = summary.data["quantities"][name].get("worms", [])
    for worm in worms[: style.worms]:
        layers.append(Line(years, within(worm, years), colour, width=1.2, opacity=0.75, owner=label))
    if lone := _lone_places(line):
        values = [line[place] for place in lone]
        layers.append(Points([years[place] for place in lone], values, colour, size=7, owner=label))
    layers.append(Line(years, line, colour, name=label))
    return layers


def _ghost_lines(study: Study, summaries: Sequence[Summary], name: str, style: Style) -> list[Layer]:
    if style.ghost is None or style.ghost.name not in [summary.name for summary in summaries]:
        return []
    layers = _layers(study, style.ghost, name, Style(style.level, bands=()), past=False, opacity=0)
    lines = [layer for layer in layers if isinstance(layer, Line)]
    return [replace(line, name=f"{line.name} before", owner=line.name, dashed=True, opacity=GHOST) for line in lines]


def _is_monitored(study: Study, name: str) -> bool:
    """Whether a quantity is the index that CMPs have targets for."""
    return name.removesuffix("_mean") == study.fishery.monitoring.quantity


def _y_label(quantity: Quantity) -> str:
    if not quantity.unit and "/" in quantity.label:
        return "ratio"
    return axis_unit(quantity.unit)


def _panel(study: Study, summaries: Sequence[Summary], quantity: Quantity, style: Style) -> Panel:
    fishery = study.fishery
    opacity = 0.24 if style.banded else 0.24 / len(summaries)
    layers = _layers(study, summaries[0], quantity.id, style, past=True, opacity=0.2)
    layers += _ghost_lines(study, summaries, quantity.id, style)
    for summary in summaries:
        layers += _layers(study, summary, quantity.id, style, past=False, opacity=opacity)
        target = summary.procedure.behaviour().get("target")
        if target and _is_monitored(study, quantity.id):
            span = [fishery.start_year - 1, study.settings.last_year]
            layers.append(Line(span, [target, target], summary.colour, width=2, dashed=True, owner=summary.name))
    layers.sort(key=lambda layer: not isinstance(layer, Band))  # bands lie under the lines
    return Panel(
        title=quantity.label,
        x_label="Year",
        y_label=_y_label(quantity),
        layers=layers,
        x_marks=[fishery.start_year - 1],
        y_marks=[] if quantity.reference is None else [quantity.reference],
        from_zero=quantity.reference != 0,
    )


def _histogram(summary: Summary, quantity: Quantity) -> Panel:
    middles, shares = summary.data["quantities"][quantity.id]["histogram"]
    bars = Bars(middles, shares, summary.colour)
    return Panel(f"Its projected values, {summary.name}", x_label="", y_label="% of values", layers=[bars])


def _caption(study: Study, figure: Figure, style: Style) -> str:
    caption = style.caption()
    if any(_is_monitored(study, name) for name in figure.quantities):
        caption += " Dashed lines are the CMPs' targets."
    return caption


def overlaid(study: Study, summaries: Sequence[Summary], figure: Figure, style: Style) -> Chart:
    """A panel for each quantity, with every CMP on it."""
    panels = []
    for name in figure.quantities:
        quantity = study.fishery.quantities[name]
        panels.append(_panel(study, summaries, quantity, style))
        if figure.histograms:
            panels.append(_histogram(summaries[0], quantity))
    height = 22 if len(panels) <= 2 else 16
    return Chart(figure.title, panels, columns=2, height=height, caption=_caption(study, figure, style))


def side_by_side(study: Study, summaries: Sequence[Summary], figure: Figure, style: Style) -> list[Chart]:
    """A chart for each quantity, with a panel for each CMP on shared axes."""
    style = replace(style, banded="")
    charts = []
    for name in figure.quantities:
        quantity = study.fishery.quantities[name]
        panels = [replace(_panel(study, [summary], quantity, style), title=summary.name) for summary in summaries]
        caption = _caption(study, Figure("", (quantity.id,)), style)
        columns = 4 if len(panels) > 6 else 3
        chart = Chart(quantity.label, panels, columns=columns, shared=True, height=14, caption=caption, legend=False)
        charts.append(chart)
    return charts
