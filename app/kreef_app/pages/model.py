"""The operating model: its standing, its assumptions, and the published values beside ours."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from kreef.engine.fishery import Comparison, Fishery
from kreef.models.area.fishery import AreaFishery
from kreef.models.saved.described import DescribedFishery
from kreef_app.display import self_checks, tables
from kreef_app.display.formatting import brief, fixed, significant
from kreef_app.display.tables import Cell, Table
from kreef_app.editing.fields import settings_fields
from kreef_app.jobs.job import Job
from kreef_app.pages import html
from kreef_app.pages.context import Context
from kreef_app.pages.controls import (
    fold,
    link_button,
)
from kreef_app.pages.diagnostics import stored_diagnostics
from kreef_app.pages.displays import grid
from kreef_app.pages.forms import GENERAL, settings_form
from kreef_app.pages.import_flstock import recruitment_card
from kreef_app.pages.monitoring import monitoring_card
from kreef_app.pages.report import ExportView, deliver, export_button
from kreef_app.pages.widgets import box, by_group, card, note


def _difference(row: Comparison) -> Cell:
    if isinstance(row.published, str) or isinstance(row.ours, str) or not row.published:
        return Cell("")
    gap = 100 * (row.ours / row.published - 1)
    sign = "+" if gap >= 0.05 else ""
    return Cell(f"{sign}{fixed(gap, 1)}%", value=gap)


def _published_and_ours(row: Comparison) -> list[Cell]:
    if isinstance(row.published, str) or isinstance(row.ours, str):
        return [Cell(each if isinstance(each, str) else significant(each)) for each in (row.published, row.ours)]
    return [Cell(brief(row.published, 4), value=0), tables.number(row.ours)]


def comparison_table(comparisons: Sequence[Comparison]) -> Table:
    has_differences = any(_difference(each).text for each in comparisons)
    header = ["", "Published", "Ours"]
    if has_differences:
        header.append("Difference")
    rows = []
    for each in comparisons:
        row = [Cell(each.label), *_published_and_ours(each)]
        if has_differences:
            row.append(_difference(each))
        row.append(Cell("yes" if each.calibrated else "no"))
        rows.append(row)
    return Table([*header, "Calibrated on"], rows)


def _settings(context: Context) -> Iterator[Any]:
    settings = settings_fields(context.study).values()
    groups = by_group(setting for setting in settings if setting.group not in GENERAL)

    def section(title: str) -> Any:
        return fold(context, f"model.{title}", title or "General", lambda: [settings_form(context, groups[title])])

    if groups:
        yield card("Settings of the model", note("A change applies to every CMP of this study."), *map(section, groups))


def _ask_comparisons(context: Context) -> list[Comparison] | None:
    """None until they are computed."""
    fishery = context.study.fishery
    if type(fishery).comparisons is Fishery.comparisons:  # it rests on no paper, so there is nothing to wait for
        return []
    found = context.result("the comparison", Job("comparisons", {"fishery": context.study.outline.fishery}, "long"))
    if found is None:
        return None
    return [Comparison(**data) for data in found]


def _grouped(rows: Iterable[Comparison]) -> dict[str, list[Comparison]]:
    groups: dict[str, list[Comparison]] = {}
    for row in rows:
        groups.setdefault(row.group, []).append(row)
    return groups


def _findings(context: Context, comparisons: list[Comparison] | None) -> Any:
    title = "The paper's findings beside ours"
    if comparisons is None:
        words = "Computing…" if context.work.having("pending") else "There is no result. See below."
        return card(title, note(words, "empty"), kind="findings awaited")
    parts = []
    for group, rows in _grouped(row for row in comparisons if row.finding).items():
        parts += [note(group, "finding"), grid(comparison_table(rows))]
    if not parts:
        return None
    words = (
        "Ours is the model as shipped, whatever this study's settings. Agreement with a finding that the model was "
        "calibrated on is no test of it."
    )
    return card(title, *parts, note(words), kind="findings")


def _comparisons(comparisons: list[Comparison]) -> Iterator[Any]:
    groups = _grouped(row for row in comparisons if not row.finding)
    if groups:
        words = "Published values beside ours. Ours is the model as shipped, whatever this study's settings."
        yield note(words, "lead")
    cards = []
    for title, rows in groups.items():
        is_wordy = any(len(str(row.published)) > 20 for row in rows)
        cards.append(card(title, grid(comparison_table(rows)), kind="wide" if is_wordy else ""))
    yield box(*cards, kind="halves roomy")


def _self_checks(fishery: Fishery) -> Any:
    if not fishery.self_checks:
        return None
    table = grid(self_checks.self_check_table(fishery.self_checks))
    return card(self_checks.TITLE, table, note(self_checks.HOW))


def _take_away(context: Context) -> Any:
    fishery = context.study.fishery
    view = ExportView(context)
    controls: list[Any] = []
    if isinstance(fishery, AreaFishery):
        controls.append(export_button(view, "This model as tables", "zip"))
    if isinstance(fishery, AreaFishery | DescribedFishery):
        controls.append(link_button("This model as one file", context.url("model")))
    words = "To bring in your group's own assessment, go to Import. To fit a model here, go to Assessment."
    return card(
        "Take it away, or bring your own",
        note(words),
        box(*controls, kind="controls") if controls else None,
        deliver(view),
    )


def page(context: Context) -> Iterator[Any]:
    fishery = context.study.fishery
    about = [html.P(text, className="caution" if text.startswith("Warning") else "prose") for text in fishery.about]
    comparisons = _ask_comparisons(context)
    yield _findings(context, comparisons)
    yield card("", html.P(tables.standing(fishery), className="lead"), *about)
    yield stored_diagnostics(context, fishery.checks)
    yield _self_checks(fishery)
    yield recruitment_card(context, fishery)
    yield from _settings(context)
    yield monitoring_card(context)
    withheld = [note(text, "caution") for text in tables.withheld_notes(context.study)]
    yield card("Assumptions and their sources", *withheld, grid(tables.parameter_table(context.study)))
    yield from _comparisons(comparisons or [])
    yield _take_away(context)
