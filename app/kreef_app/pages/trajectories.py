"""Any quantity through time."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from kreef.engine.fishery import Figure
from kreef.study.schema import Study
from kreef_app.display.figures.chart import Chart
from kreef_app.display.figures.trajectories import Style, overlaid, side_by_side
from kreef_app.display.tables import withheld_notes
from kreef_app.jobs.requests import summary_job
from kreef_app.pages.choices import (
    scenario_choice,
    scenario_control,
    too_few,
)
from kreef_app.pages.context import Context
from kreef_app.pages.controls import (
    control,
)
from kreef_app.pages.displays import plot
from kreef_app.pages.sliders import banded, ghost, on_steady_axes
from kreef_app.pages.view import Choice, Number, as_options
from kreef_app.pages.widgets import box, card, note

LINES = {
    "90": "Median, 90% band",
    "50 90": "Median, 50% and 90%",
    "50": "Median, 50% band",
    "80": "Median, 80% band",
    "95": "Median, 95% band",
    "median": "Medians only",
    "lower": "Lower 5th only",
}
LAYOUTS = {"overlay": "Overlay", "panels": "Side by side"}
WORMS = {"0": "None", "1": "1", "3": "3", "5": "5", "10": "10"}


def _figures(study: Study) -> dict[str, Figure]:
    """By title: the fishery's own figures, then one for each quantity."""
    figures = {figure.title: figure for figure in study.figures}
    for name in study.given(study.fishery.quantities):
        label = study.fishery.quantities[name].label
        figures.setdefault(label, Figure(label, (name,)))
    return figures


class TrajectoriesView:
    def __init__(self, context: Context) -> None:
        fishery = context.study.fishery
        names = {key: procedure.name for key, procedure in context.shown.items()}
        self.figure = Choice(context.view, "paths.figure", "Figure", as_options(_figures(context.study)))
        self.only = Choice(context.view, "paths.only", "CMPs", {"": "All shown"} | names)
        self.layout = Choice(context.view, "paths.layout", "Layout", LAYOUTS)
        self.lines = Choice(context.view, "paths.lines", "Show", LINES)
        self.worms = Choice(context.view, "paths.worms", "Single runs", WORMS)
        years_before = 10 if self.layout.value == "panels" else 45
        usual_year = max(fishery.first_year, fishery.start_year - years_before)
        self.first_year = Number(context.view, "paths.from", "From year", usual_year)
        self.scenario = scenario_choice(context)


def _controls(view: TrajectoriesView) -> Any:
    return box(
        control(view.figure),
        control(view.only),
        control(view.layout),
        control(view.lines),
        control(view.worms),
        control(view.first_year),
        scenario_control(view.scenario),
        kind="controls",
    )


def _charts(context: Context, view: TrajectoriesView, figure: Figure) -> list[Chart]:
    study = context.study
    job = partial(summary_job, scenario=view.scenario.value, quantities=figure.quantities)
    chosen = [context.shown[view.only.value]] if view.only.value else []
    summaries = context.summaries(job, chosen)
    percentile = 5.0 if view.lines.value == "lower" else 50.0
    bands = tuple(int(band) for band in view.lines.value.split() if band.isdigit())
    first_year = min(int(view.first_year.value or 0), study.fishery.start_year - 1)
    style = Style(percentile, bands, int(view.worms.value), first_year)
    style = replace(style, banded=banded(context, summaries), is_live=True, ghost=ghost(context, job, summaries))
    if view.layout.value == "panels":
        return side_by_side(study, summaries, figure, style)
    return [overlaid(study, summaries, figure, style)]


def page(context: Context) -> Iterator[Any]:
    view = TrajectoriesView(context)
    yield _controls(view)
    figure = _figures(context.study)[view.figure.value]
    yield note(too_few(context.study, view.scenario.value), "caution")
    for chart in _charts(context, view, figure):
        if len(chart.panels) <= chart.columns:  # one row has the page to itself
            chart = replace(chart, height=min(max(0.42 * context.width / context.font, 22), 34))
        yield card("", plot(context, on_steady_axes(context, chart)))
    if figure not in context.study.fishery.figures and figure in context.study.figures:  # it has lost a panel
        yield from (note(text, "caution") for text in withheld_notes(context.study))
