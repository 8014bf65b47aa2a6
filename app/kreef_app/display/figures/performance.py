"""Figures of statistics: trade-offs, box plots and the Kobe plot."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from kreef.statistics.statistic import Statistic
from kreef.study.schema import Study
from kreef_app.display.figures.chart import MARKERS, Box, Chart, Layer, Line, Panel, Points, Zone
from kreef_app.display.figures.limits import Limits, round_limits
from kreef_app.display.formatting import axis_unit, figure
from kreef_app.display.palette import GHOST
from kreef_app.display.shading import LEAST_PROBABILITY
from kreef_app.jobs.summaries import Summary

KOBE = {"green": "#d5ecdc", "yellow": "#fbf3cf", "orange": "#fce3c8", "red": "#f6d3d0"}
LEAST_OF_SPREAD = 0.15  # the least share of a CMP's 90% range that an axis spans
BOX_LEVELS = (5.0, 25.0, 50.0, 75.0, 95.0)


def _marker(study: Study, summary: Summary) -> int:
    names = [procedure.name for procedure in study.procedures]
    return names.index(summary.name) % MARKERS if summary.name in names else 0


def _whiskers(summary: Summary, statistic: Statistic) -> tuple[float, float] | None:
    if statistic.reduce or summary.is_handful:
        return None
    return summary.figure(statistic.id, 5.0), summary.figure(statistic.id, 95.0)


def _limits_if_alike(summaries: Sequence[Summary], statistic: Statistic) -> tuple[float, float] | None:
    """For probabilities that differ too little to matter, as after tuning, an axis from zero shows them alike."""
    values = [summary.figure(statistic.id) for summary in summaries]
    if not statistic.is_probability or not 0 < np.ptp(values) < LEAST_PROBABILITY:
        return None
    _, top = round_limits([0, 1.5 * max(values), 2 * LEAST_PROBABILITY], margin=0)
    top = min(top, 1.05)
    return -0.04 * top, top  # a point at zero is drawn whole


def _limits(summaries: Sequence[Summary], statistic: Statistic, whiskers: bool) -> Limits:
    """Without whiskers they fit the medians, but never so closely that a trifling difference fills the axis."""
    medians = [summary.figure(statistic.id) for summary in summaries]
    ranges = [ends for summary in summaries if (ends := _whiskers(summary, statistic))]
    if whiskers and ranges:
        return round_limits([*medians, *chain.from_iterable(ranges)], margin=0.02)
    spread = max((high - low for low, high in ranges), default=0)
    least_span = max(LEAST_OF_SPREAD * spread, 4 * 10**-statistic.decimals)
    return _limits_if_alike(summaries, statistic) or round_limits(medians, margin=0.1, least_span=least_span)


def named_point(summary: Summary, x: float, y: float, hover: str) -> Points:
    return Points([x], [y], summary.colour, name=summary.name, hover=[hover], labelled=True)


def _before(ghost: Summary, summaries: Sequence[Summary], x: Statistic, y: Statistic) -> list[Layer]:
    """A pale point where a CMP was, and a line to where it is."""
    path = [ghost, *(summary for summary in summaries if summary.name == ghost.name)]
    across = [summary.figure(x.id) for summary in path]
    up = [summary.figure(y.id) for summary in path]
    name = f"{ghost.name} before"
    return [
        Line(across, up, ghost.colour, width=2, dashed=True, opacity=GHOST, owner=ghost.name),
        Points(across[:1], up[:1], ghost.colour, name, opacity=GHOST, owner=ghost.name, labelled=True),
    ]


def trade_off(
    summaries: Sequence[Summary], x: Statistic, y: Statistic, whiskers: bool = False, ghost: Summary | None = None
) -> Chart:
    """`ghost` is one CMP's earlier result."""
    layers = _before(ghost, summaries, x, y) if ghost else []
    for summary in summaries:
        x_median = summary.figure(x.id)
        y_median = summary.figure(y.id)
        hover = f"{summary.name}\n{x.title}: {figure(x, x_median)}\n{y.title}: {figure(y, y_median)}"
        point = named_point(summary, x_median, y_median, hover)
        if whiskers:
            point = replace(point, x_range=_whiskers(summary, x), y_range=_whiskers(summary, y))
        layers.append(point)
    caption = "Points are medians; where they coincide, one rings another."
    if whiskers:
        caption += " Whiskers run from the 5th to the 95th percentile."
    drawn = [*summaries, ghost] if ghost else summaries
    panel = Panel(
        title="",
        x_label=x.title,
        y_label=y.title,
        layers=layers,
        x_limits=_limits(drawn, x, whiskers),
        y_limits=_limits(drawn, y, whiskers),
        x_percent=x.is_probability,
        y_percent=y.is_probability,
    )
    return Chart("Trade-off", [panel], height=22, caption=caption)


def boxes(summaries: Sequence[Summary], statistics: Sequence[Statistic]) -> Chart:
    panels = []
    for statistic in statistics:
        layers = []
        for place, summary in enumerate(summaries):
            figures = [summary.figure(statistic.id, level) for level in BOX_LEVELS]
            layers.append(Box(place, figures, summary.colour, summary.name))
        panels.append(Panel(statistic.label, x_label="", y_label=axis_unit(statistic.unit), layers=layers))
    caption = "Boxes hold the middle half of the simulations; whiskers run from the 5th to the 95th percentile."
    height = 22 if len(panels) <= 2 else 14
    return Chart("Box plots", panels, columns=2, height=height, caption=caption)


def _kobe_limit(ratios: Sequence[Sequence[float]]) -> float:
    """The end of an axis that holds nearly all of every CMP's simulations."""
    return max(1.1 * float(np.percentile(ratios, 97)), 2.0)


def _kobe_zones(right: float, top: float) -> list[Layer]:
    return [
        Zone(x=(1, right), y=(0, 1), colour=KOBE["green"]),
        Zone(x=(0, 1), y=(0, 1), colour=KOBE["yellow"]),
        Zone(x=(1, right), y=(1, top), colour=KOBE["orange"]),
        Zone(x=(0, 1), y=(1, top), colour=KOBE["red"]),
    ]


def kobe(study: Study, summaries: Sequence[Summary]) -> Chart:
    fishery = study.fishery
    year = study.settings.period(fishery.start_year).report
    cut = slice(fishery.start_year - fishery.first_year, year - fishery.first_year + 1)
    clouds = [summary.data["kobe"] for summary in summaries]
    right = _kobe_limit([biomass for biomass, _ in clouds])
    top = _kobe_limit([fishing for _, fishing in clouds])
    layers = _kobe_zones(right, top)
    for summary in summaries:
        biomass, fishing = summary.data["kobe"]
        layers.append(Points(biomass, fishing, summary.colour, size=5, opacity=0.35, owner=summary.name))
    for summary in summaries:
        biomass = summary.path("b_bmsy")[cut]
        fishing = summary.path("f_fmsy")[cut]
        marker = _marker(study, summary)
        layers.append(Line(biomass, fishing, summary.colour, width=2, owner=summary.name))
        layers.append(Points(biomass[-1:], fishing[-1:], summary.colour, name=summary.name, marker=marker, size=18))
    panel = Panel(
        title="",
        x_label="B/Bmsy",
        y_label="F/Fmsy",
        layers=layers,
        x_marks=[1],
        y_marks=[1],
        x_limits=(0, right),
        y_limits=(0, top),
    )
    caption = (
        f"Lines follow the medians from {fishery.start_year} to the large points in {year}. Dots are a sample of "
        f"simulations in {year}; a few may lie beyond the axes. In the green quadrant, biomass is above Bmsy and "
        "fishing is below Fmsy."
    )
    return Chart("Kobe plot", [panel], height=24, caption=caption)
