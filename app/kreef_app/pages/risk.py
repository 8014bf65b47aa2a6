"""The group's objectives, the risk statistics, box plots and the Kobe plot."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from kreef.engine.fishery import StockRisk
from kreef.statistics.reporting import RISK
from kreef.study.objective import Objective
from kreef_app.display import tables
from kreef_app.display.figures import performance
from kreef_app.display.formatting import scenario_label
from kreef_app.display.objectives import close_calls
from kreef_app.display.risk_tables import (
    MOST_IN_FULL,
    kobe_plots,
    kobe_quantities,
    parts_of,
    pooling_caution,
    risk_tables,
    stock_table,
)
from kreef_app.display.tables import Table
from kreef_app.editing.entry_actions import Delete
from kreef_app.editing.field_actions import SetField
from kreef_app.editing.fields import objective_fields, settings_fields
from kreef_app.editing.objective_actions import AddObjective
from kreef_app.jobs.requests import summary_job
from kreef_app.jobs.summaries import Summary
from kreef_app.pages.choices import (
    scenario_choice,
    scenario_control,
)
from kreef_app.pages.context import Context
from kreef_app.pages.controls import (
    control,
    edit_button,
    fold,
    setting_field,
)
from kreef_app.pages.displays import grid, plot
from kreef_app.pages.forms import settings_form
from kreef_app.pages.view import Choice, Text
from kreef_app.pages.widgets import box, card, note
from kreef_app.store.document import ids_of

FISHERY = ("tac_next", "catch_short", "catch_long", "catch_rate")
CUTS = ("p_early_cut", "largest_cut", "tac_min", "p_shortfall", "bsp_no_fishing")
TIES = ("scenario", "period_from", "period_to")


class RiskView:
    def __init__(self, context: Context) -> None:
        study = context.study
        statistics = [study.statistic(name) for name in study.given(study.statistics)]
        spread = {each.id: each.title for each in statistics if not each.reduce and not each.never}
        of_stock = "bsp_depletion"
        if study.risks != study.stocks[-1:]:  # the parts have risks of their own, which a pooled figure would hide
            of_stock = next(name for name in study.risks[0].statistics if name in spread)
        self.scenario = scenario_choice(context)
        self.left_box = Choice(context.view, "box.0", "Left", spread, of_stock)
        self.right_box = Choice(context.view, "box.1", "Right", spread, "catch_mean")


def _objective(context: Context, key: str, objective: Objective) -> Any:
    study = context.study
    side = "at_most" if objective.at_least is None else "at_least"
    values = objective.model_dump() | {"side": side, "level": objective.level}
    settings = objective_fields(study, objective)
    if study.statistic(objective.statistic).reduce:  # a single figure has no percentiles
        del settings["percentile"]
    if len(study.scenario_names) <= 2 and not objective.scenario:  # the pool is its one scenario
        del settings["scenario"]
    else:
        labels = {name: scenario_label(study, name) for name in settings["scenario"].choices}
        settings["scenario"] = replace(settings["scenario"], choices={"": "Whichever is shown", **labels})
    fields = {
        name: setting_field(context, setting, values[name], SetField(kind="objective", id=key, key=name))
        for name, setting in settings.items()
    }
    ties = box(*(fields.pop(name) for name in TIES if name in fields), kind="controls")
    title = "Scenario and period" if "scenario" in settings else "Period"
    delete = edit_button(context, "", Delete(kind="objective", id=key), "icon icon-delete", "Delete this objective")
    return box(
        box(*fields.values(), delete, kind="controls"),
        fold(context, f"objective.{key}", title, lambda: [ties], usually_open=bool(objective.tie)),
        kind="objective",
        id=f"objective-{key}",
    )


def _limit_form(context: Context) -> list[Any]:
    settings = settings_fields(context.study).values()
    return [settings_form(context, [setting for setting in settings if setting.group == RISK])]


def _controls(context: Context, view: RiskView) -> Any:
    objectives = zip(ids_of(context.document, "objective"), context.study.objectives, strict=True)
    rows = [_objective(context, key, objective) for key, objective in objectives]
    add = edit_button(context, "Add an objective", AddObjective(), "primary")
    hint = None if rows else note("State what a CMP must achieve. The tables then show which ones pass.")
    limit = fold(context, "limit", "The limit on biomass", lambda: _limit_form(context))
    last_line = box(add, scenario_control(view.scenario), kind="controls inline apart")
    return card("Objectives", hint, *rows, last_line, limit)


def _sortable(context: Context, title: str, table: Table) -> Any:
    return grid(table, Text(context.view, f"sort.{title}"))


def _part_folds(context: Context, summaries: list[Summary]) -> Any:
    """Where the parts share one table, each one's own."""
    parts = [stock for stock in parts_of(context.study) if len(stock.statistics) > 1]
    if len(parts) <= MOST_IN_FULL:
        return None

    def own_table(stock: StockRisk) -> list[Any]:
        return [grid(stock_table(context.study, summaries, stock))]

    folds = [fold(context, f"stock.{each.name}", each.name, partial(own_table, each)) for each in parts]
    return box(*folds, kind="folds")


def _stocks(context: Context, summaries: list[Summary]) -> Iterator[Any]:
    study = context.study
    *parts, (whole_title, whole) = risk_tables(study, summaries).items()
    for title, table in parts:
        yield card(title, _sortable(context, title, table), _part_folds(context, summaries))
    yield card(
        whole_title,
        note(pooling_caution(study)),
        _sortable(context, whole_title, whole),
        note(tables.table_key(summaries[0])),
        *(note(text, "caution") for text in tables.withheld_notes(study)),
    )


def _results(context: Context, view: RiskView, summaries: list[Summary]) -> Iterator[Any]:
    study = context.study
    if study.objectives:
        cautions = [note(text, "caution") for text in close_calls(study, summaries)]
        yield card("Who passes", grid(tables.objectives_table(study, summaries)), *cautions)
    yield from _stocks(context, summaries)
    for title, names in {"Catch, soon and later": FISHERY, "Risk to the fishery": CUTS}.items():
        known = [name for name in names if name in study.statistics]  # an imported model has no catch rate
        yield card(title, _sortable(context, title, tables.trade_off_table(study, summaries, known, in_full=False)))
    if summaries[0].is_handful:
        return
    boxes = performance.boxes(summaries, [study.statistic(view.left_box.value), study.statistic(view.right_box.value)])
    yield card("", plot(context, boxes), box(control(view.left_box), control(view.right_box), kind="controls"))
    job = partial(summary_job, scenario=view.scenario.value, quantities=kobe_quantities(study))
    for chart in kobe_plots(study, context.summaries(job)):
        yield card("", plot(context, chart))


def page(context: Context) -> Iterator[Any]:
    view = RiskView(context)
    yield _controls(context, view)
    summaries = context.summaries(partial(summary_job, scenario=view.scenario.value))
    yield from _results(context, view, summaries)
