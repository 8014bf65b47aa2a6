"""Robustness scenarios, the weights of the pool, and each CMP by scenario."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from kreef.engine.model import REFERENCE
from kreef.study.schema import Robustness
from kreef_app.display import tables
from kreef_app.display.formatting import stress_text
from kreef_app.display.shading import SHADING_KEY
from kreef_app.display.tables import Table
from kreef_app.editing import view_keys
from kreef_app.editing.entry_actions import Add, Delete
from kreef_app.editing.field_actions import SetField
from kreef_app.editing.fields import scenario_fields, weight_fields
from kreef_app.jobs.requests import scenarios_job
from kreef_app.jobs.summaries import Summary
from kreef_app.pages.choices import (
    StatisticChoice,
)
from kreef_app.pages.context import Context
from kreef_app.pages.controls import (
    control,
    edit_button,
    fold,
    opener,
    setting_field,
)
from kreef_app.pages.displays import grid
from kreef_app.pages.forms import outline_field
from kreef_app.pages.view import Text
from kreef_app.pages.widgets import box, by_group, card, note
from kreef_app.store.document import find_entry, ids_of


class RobustnessView:
    def __init__(self, context: Context) -> None:
        self.open_scenario = Text(context.view, view_keys.open_entry("scenario"))
        self.statistics = [StatisticChoice(context, f"robustness.{place}", "Statistic", place) for place in (0, 1)]


def _editor(context: Context, key: str, scenario: Robustness) -> Any:
    groups = by_group(scenario_fields(context.study).values())
    fields = []
    for group in (groups.pop(""), *groups.values()):
        for setting in group:
            edit = SetField(kind="scenario", id=key, key=setting.key)
            fields.append(setting_field(context, setting, getattr(scenario, setting.key), edit))
    return box(*fields, kind="fields editor")


def _scenario(context: Context, view: RobustnessView, key: str, scenario: Robustness) -> Any:
    study = context.study
    subtitle = f"{stress_text(scenario.stress)}. Weight {scenario.weight:g}"
    delete = edit_button(context, "", Delete(kind="scenario", id=key), "icon icon-delete", f"Delete {scenario.name}")
    return box(
        box(opener(view.open_scenario, key, scenario.name, subtitle), delete, kind="cmp-head"),
        note(study.fishery.idle_spell(study.settings, scenario.stress), "caution"),
        _editor(context, key, scenario) if view.open_scenario.value == key else None,
        kind="cmp",
        id=f"scenario-{key}",
    )


def _weights(context: Context) -> list[Any]:
    study = context.study
    fields = [
        setting_field(context, setting, study.outline.weights.get(name), SetField(kind="weights", key=name))
        for name, setting in weight_fields(study).items()
    ]
    starved = [each.name for each in study.scenarios if each.weight and not study.scenario_counts[each.name]]
    warning = f"Too light to get a simulation: {', '.join(starved)}. Use more simulations."
    return [
        note("Weights are relative, and simulations are shared out in proportion. A scenario at 0 is switched off."),
        note(warning, "caution") if starved else None,
        box(*fields, kind="fields"),
    ]


def _controls(context: Context, view: RobustnessView) -> Any:
    study = context.study
    adders = []
    for name, stress in study.fishery.robustness_presets(study.settings).items():
        entry = {"name": name, **stress.model_dump(exclude_defaults=True)}
        adders.append(edit_button(context, name, Add(kind="scenario", entry=entry), "icon-add"))
    scenarios = zip(ids_of(context.document, "scenario"), study.robustness, strict=True)
    weights = None
    if len(study.scenarios) > 1:
        title = f"Weights of the {len(study.scenarios)} reference scenarios"
        weights = fold(context, "weights", title, lambda: _weights(context))
    return card(
        "Robustness scenarios",
        note("Each runs the same futures under a stress of an assumed size. Only weight puts it in the pooled result."),
        box(*adders, kind="controls"),
        *(_scenario(context, view, key, scenario) for key, scenario in scenarios),
        box(outline_field(context, "reference_weight"), kind="fields") if study.robustness else None,
        weights,
        kind="bounded",
    )


def _edited_first(context: Context, view: RobustnessView, table: Table) -> Table:
    """The row of the scenario that is being edited comes first, and then the reference that it departs from."""
    entry = find_entry(context.document, "scenario", view.open_scenario.value)
    if entry is None:
        return table
    places = {entry["name"]: 0, REFERENCE: 1}
    _, *rows = table.cells()
    return replace(table, rows=sorted(rows, key=lambda row: places.get(row[0].text, len(places))))


def _without_descriptions(table: Table) -> Table:
    """Each scenario keeps its name and its number of simulations."""
    _, *rows = table.cells()
    for row in rows:
        count, _, _ = row[0].detail.partition(". ")
        row[0] = replace(row[0], detail=count)
    return replace(table, rows=rows)


def _outside_the_pool(context: Context) -> str:
    names = [scenario.name for scenario in context.study.robustness if not scenario.weight]
    return f"“All, pooled” leaves out what has a weight of 0: {', '.join(names)}." if names else ""


def _by_scenario(context: Context, view: RobustnessView, statistic: StatisticChoice, summaries: list[Summary]) -> Any:
    is_overcaught = any(found["overcaught"] for summary in summaries for found in summary.data.values())
    table = _edited_first(context, view, tables.scenario_table(context.study, statistic.chosen, summaries))
    if statistic is not view.statistics[0]:
        table = _without_descriptions(table)
    return card(
        "",
        box(control(statistic), note(_outside_the_pool(context)), kind="controls inline"),
        grid(table),
        note(f"{statistic.chosen.definition} Shading compares the CMPs along each row. {SHADING_KEY}"),
        note(tables.OVERCATCH if statistic.chosen.id.startswith("catch") and is_overcaught else ""),
    )


def page(context: Context) -> Iterator[Any]:
    view = RobustnessView(context)
    yield _controls(context, view)
    summaries = context.summaries(scenarios_job)
    for statistic in view.statistics:
        yield _by_scenario(context, view, statistic, summaries)
