"""The opening page: the trade-off table and plot, and the main trajectories."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import urlencode

from kreef.study.schema import Study
from kreef_app.display import tables
from kreef_app.display.figures import performance, trajectories
from kreef_app.display.figures.trajectories import Style
from kreef_app.display.risk_tables import parts_of, pooling_caution
from kreef_app.display.tables import Table
from kreef_app.editing.fields import statistic_choices
from kreef_app.jobs.requests import summary_job
from kreef_app.jobs.summaries import Summary
from kreef_app.pages import html
from kreef_app.pages.choices import (
    StatisticChoice,
    scenario_choice,
    scenario_control,
)
from kreef_app.pages.context import Context
from kreef_app.pages.controls import (
    button,
    control,
    does,
    fold,
    link_button,
    tick_boxes,
)
from kreef_app.pages.displays import grid, plot
from kreef_app.pages.forms import reporting_form
from kreef_app.pages.sliders import banded, ghost, on_steady_axes
from kreef_app.pages.view import Flag, Text, Ticks
from kreef_app.pages.widgets import box, card, note

YEARS_BEFORE = 15
THOUSANDS = re.compile(r"(?<=\d) (?=\d{3}\b)")  # no line may break in 140 000
ONE_ROW = 54  # rem of width from which the two figures share a row
HEIGHT = 18  # of a figure, in lines of text
SMALL_HEIGHT = 11  # of a row of small multiples


class CompareView:
    def __init__(self, context: Context) -> None:
        study = context.study
        self.scenario = scenario_choice(context)
        self.columns = Ticks(context.view, "column", statistic_choices(study), study.headline)
        self.order = Text(context.view, "sort.compare")
        self.x = StatisticChoice(context, "compare.x", "Across", place=0)
        self.y = StatisticChoice(context, "compare.y", "Up", place=1)
        self.whiskers = Flag(context.view, "compare.whiskers", "Whiskers")
        self.apart = Flag(context.view, "compare.apart", "Side by side")


def _definitions(context: Context, view: CompareView) -> html.Dl:
    parts: list[Any] = []
    for name in view.columns.value:
        statistic = context.study.statistic(name)
        parts += [html.Dt(statistic.title), html.Dd(statistic.definition)]
    return html.Dl(parts)


def _warnings(context: Context, summaries: list[Summary]) -> list[str]:
    refusals = {procedure.name: procedure.why_not_simulated() for procedure in context.study.shown}
    left_out = [f"{name} is left out: {refusal}" for name, refusal in refusals.items() if refusal]
    return [*left_out, *filter(None, tables.run_warnings(summaries))]


def _with_ghost(study: Study, table: Table, columns: list[str], before: Summary) -> Table:
    """The dragged CMP's row also has each figure as it was."""
    _, earlier = tables.trade_off_table(study, [before], columns).cells()
    _, *rows = table.cells()
    for row in rows:
        if row[0].text == before.name:
            for place, old in enumerate(earlier):
                if old.text != row[place].text:
                    row[place] = replace(row[place], before=old.text)
    return replace(table, rows=rows)


def _table(context: Context, view: CompareView, summaries: list[Summary], before: Summary | None) -> Any:
    table = tables.trade_off_table(context.study, summaries, view.columns.value)
    if before:
        table = _with_ghost(context.study, table, view.columns.value, before)
    name, *headings = table.cells()[0]
    key = "" if summaries[0].is_handful else "Median (5th; 95th). Blue is better, orange is worse."
    if _warnings(context, summaries):
        key += " ⚠\u00a0See the caution below."
    return card("", grid(replace(table, header=[replace(name, detail=key), *headings]), view.order))


def _notes(context: Context, view: CompareView, summaries: list[Summary]) -> Any:
    query = urlencode({"scenario": view.scenario.value})
    return card(
        "About the table",
        box(note(tables.table_key(summaries[0])), link_button("CSV", context.url(f"table?{query}")), kind="foot"),
        box(
            fold(context, "definitions", "Definitions", lambda: [_definitions(context, view)]),
            fold(context, "columns", "Choose statistics", lambda: [tick_boxes(view.columns)]),
            fold(context, "years", "Years and simulations", lambda: reporting_form(context)),
            kind="folds",
        ),
        kind="about-table",
    )


def _switch(flag: Flag) -> Any:
    return button(flag.label, does(view=flag.toggle()), "small switch", pressed=flag.value)


def _trade_off(context: Context, view: CompareView, summaries: list[Summary], style: Style, share: float) -> Any:
    axes = box(control(view.x), control(view.y), kind="controls")
    for statistic in (view.x.chosen, view.y.chosen):
        if view.scenario.value in statistic.left_out:
            words = f"“{statistic.label}” does not apply in this scenario. Choose another statistic."
            return card("", note(words, "empty"), axes)
    chart = performance.trade_off(summaries, view.x.chosen, view.y.chosen, view.whiskers.value, style.ghost)
    chart = on_steady_axes(context, replace(chart, height=HEIGHT))
    return card("", plot(context, chart, share, tool=_switch(view.whiskers)), axes)


def _side_by_side(context: Context, view: CompareView, summaries: list[Summary], style: Style) -> Any:
    study = context.study
    first, *rest = trajectories.side_by_side(study, summaries, study.figures[0], style)
    plots = [plot(context, on_steady_axes(context, replace(first, height=SMALL_HEIGHT)), tool=_switch(view.apart))]
    plots += [plot(context, on_steady_axes(context, replace(chart, height=SMALL_HEIGHT))) for chart in rest]
    return box(card("", *plots), _trade_off(context, view, summaries, style, share=1.0), kind="stack")


def _figures(context: Context, view: CompareView, summaries: list[Summary], before: Summary | None) -> Any:
    study = context.study
    first_year = round(study.fishery.start_year - YEARS_BEFORE, -1)  # so that a narrow panel has a second tick
    style = Style(first_year=first_year, banded=banded(context, summaries), is_live=True, ghost=before)
    if view.apart.value:
        return _side_by_side(context, view, summaries, style)
    paths = on_steady_axes(context, trajectories.overlaid(study, summaries, study.figures[0], style))
    if any(part.risk for part in parts_of(study)):
        paths = replace(paths, caption=f"{paths.caption} {pooling_caution(study)}")
    paths = replace(paths, height=min(paths.height, HEIGHT + 2), legend=False)
    is_wide = context.width > ONE_ROW * context.font
    return box(
        _trade_off(context, view, summaries, style, share=0.41 if is_wide else 1.0),
        card("", plot(context, paths, share=0.575 if is_wide else 1.0, tool=_switch(view.apart))),
        kind="pair" if is_wide else "stack",
    )


def page(context: Context) -> Iterator[Any]:
    view = context.once("compare", lambda: CompareView(context))
    scenario = scenario_control(view.scenario)
    question = note(THOUSANDS.sub("\u00a0", context.study.outline.question), "question")
    yield box(question, box(scenario, kind="controls inline") if scenario else None, kind="opening")
    job = partial(summary_job, scenario=view.scenario.value)
    summaries = context.summaries(job)
    before = ghost(context, job, summaries)
    yield _table(context, view, summaries, before)
    yield box(*(note(text, "caution") for text in _warnings(context, summaries)), kind="warnings")
    yield _figures(context, view, summaries, before)
    yield _notes(context, view, summaries)
