"""The side panel: a card for each CMP, and the editor of the one that is open."""

from typing import Any

from kreef.analysis.cautions import procedure_cautions
from kreef.analysis.response import Response, response
from kreef.rules.formula.rule import SIMULATED
from kreef.rules.limits import CHANGE, FIRST, FURTHER_CHANGE, LOW, RANGE, SHARES, TIMING
from kreef.settings import Setting
from kreef.study.procedure import Procedure
from kreef_app.display.procedure_words import adoption_words, differences, goal_words
from kreef_app.editing import view_keys
from kreef_app.editing.entry_actions import Delete, Duplicate
from kreef_app.editing.field_actions import SetField
from kreef_app.editing.fields import procedure_fields
from kreef_app.editing.tuning_actions import ForgetGoal
from kreef_app.jobs.requests import summary_job
from kreef_app.jobs.summaries import Summary
from kreef_app.pages import html
from kreef_app.pages.context import Context
from kreef_app.pages.controls import (
    button,
    does,
    edit_button,
    fold,
    opener,
    setting_field,
)
from kreef_app.pages.curves import curve_figure
from kreef_app.pages.formula_editor import formula_parts, formula_status
from kreef_app.pages.hiding import tick
from kreef_app.pages.library import library
from kreef_app.pages.sliders import with_slider
from kreef_app.pages.view import Flag, Text
from kreef_app.pages.widgets import Native, box, by_group, note
from kreef_app.store.colours import COLOURS


class PanelView:
    def __init__(self, context: Context) -> None:
        self.open_procedure = Text(context.view, view_keys.open_entry("procedure"))
        self.library = Flag(context.view, view_keys.LIBRARY)


def _response(context: Context, procedure: Procedure) -> Response | None:
    try:
        return response(context.study, procedure)
    except Exception:  # an installed rule may fail; its job reports why, and the editor must stay usable
        return None


def _curve(procedure: Procedure, curve: Response | None) -> Any:
    if curve is None:
        return note("The rule's curve cannot be drawn.")
    return curve_figure(procedure, curve, procedure.card.colour)


def _cautions(procedure: Procedure, curve: Response | None) -> Any:
    try:
        cautions = procedure_cautions(procedure, curve)
    except Exception:  # as for the curve
        return None
    return box(*(note(text, "caution") for text in cautions), kind="stack") if cautions else None


def _value(procedure: Procedure, key: str) -> Any:
    if key == "rule":
        return procedure.rule
    if key in ("name", "notes"):
        return getattr(procedure.card, key)
    return procedure.value(key)


def _swatches(context: Context, key: str, procedure: Procedure) -> html.Div:
    swatches = []
    for number, colour in enumerate(COLOURS, 1):
        edit = SetField(kind="procedure", id=key, key="colour", text=colour)
        swatch = edit_button(context, "", edit, "swatch", f"Colour {number}", pressed=colour == procedure.card.colour)
        swatches.append(html.Span(swatch, style={"color": colour}))
    return box(*swatches, kind="swatches")


def _editor(context: Context, key: str, procedure: Procedure) -> html.Div:
    fields = procedure_fields(procedure)

    def field(setting: Setting, kind: str = "") -> Native:
        edit = SetField(kind="procedure", id=key, key=setting.key)
        drawn = setting_field(context, setting, _value(procedure, setting.key), edit, kind=kind)
        return with_slider(drawn, context.study, procedure, setting)

    def section(title: str, settings: list[Setting]) -> html.Div:
        in_use = any(procedure.value(setting.key) != setting.default for setting in settings)
        usual = title in (CHANGE, FIRST, SIMULATED) or in_use
        return fold(context, f"editor.{title}", title, lambda: map(field, settings), usual)

    def labels() -> list[Any]:
        return [field(fields["name"]), _swatches(context, key, procedure), field(fields["notes"], "area")]

    groups = by_group(procedure.settings.values())
    main = [fields["rule"], *groups.pop("", [])]
    formula = None
    if procedure.formula:
        main = [fields["rule"]]
        formula = box(*formula_parts(context, key, procedure), kind="formula-parts")
    curve = _response(context, procedure)
    order = sorted(
        groups, key=lambda title: title in (FURTHER_CHANGE, RANGE, LOW, TIMING, SHARES)
    )  # the fishery's own come before these
    return box(
        box(*map(field, main), kind="fields"),
        formula,
        box(html.P(procedure.sentence(), className="sentence"), _curve(procedure, curve), kind="said"),
        _cautions(procedure, curve),
        *(section(title, groups[title]) for title in order),
        fold(context, "editor.card", "Name, colour and notes", labels, usually_open=True),
        kind="editor",
    )


def _standing(context: Context, key: str, procedure: Procedure, pooled: Summary | None) -> Any:
    """Whether it is the adopted CMP, and the goal that it was tuned to."""
    study = context.study
    lines: list[Any] = []
    if study.adoption and study.adoption.procedure.name == procedure.name:
        lines.append(note(f"Adopted on {study.adoption.date}", "adopted-mark"))
        lines.append(note("Changed since it was adopted." if adoption_words(study) else "", "caution"))
    if procedure.card.tuned:
        words = goal_words(study, procedure, pooled)
        lines.append(note(words.goal))
        if words.stale:
            forget = edit_button(context, "Forget", ForgetGoal(id=key), "small", f"Forget the goal of {procedure.name}")
            lines.append(box(note(words.stale, "caution"), forget, kind="stale-goal"))
    return box(*lines, kind="cmp-goal") if lines else None


def _tuned_result(context: Context, key: str, procedure: Procedure) -> Summary | None:
    """What a tuned CMP gives now, if that is known. It is not waited for."""
    if not procedure.card.tuned:
        return None
    result = context.peek(context.once(f"job {key}", lambda: summary_job(context.study, procedure)))
    return Summary(procedure, result) if result else None


def _head(context: Context, view: PanelView, key: str, procedure: Procedure, apart: list[str]) -> html.Div:
    name = procedure.name
    subtitle = formula_status(context, key, procedure) or "\n".join(apart)
    return box(
        tick(context, key, procedure),
        opener(view.open_procedure, key, name, subtitle),
        edit_button(context, "", Duplicate(kind="procedure", id=key), "icon icon-copy", f"Duplicate {name}"),
        edit_button(context, "", Delete(kind="procedure", id=key), "icon icon-delete", f"Delete {name}"),
        kind="cmp-head",
        **{"data-cmp": name},
    )


def _card(context: Context, view: PanelView, key: str, procedure: Procedure, apart: list[str]) -> html.Div:
    head = context.once(f"head {key}", lambda: _head(context, view, key, procedure, apart))
    pooled = _tuned_result(context, key, procedure)
    standing = context.once(f"standing {key} {bool(pooled)}", lambda: _standing(context, key, procedure, pooled))
    editor = None
    if view.open_procedure.value == key:
        editor = context.once("editor", lambda: _editor(context, key, procedure))
    style = {"--colour": procedure.card.colour}
    return box(
        head,
        standing,
        editor,
        kind="cmp" if procedure.card.shown else "cmp hidden",
        id=f"cmp-{key}",
        style=style,
    )


def panel(context: Context) -> list[Any]:
    view = PanelView(context)
    add = button("Add a CMP", does(view=view.library.toggle()), "primary", disabled=context.link.read_only)
    offered = library(context, view.library) if view.library.value else None
    apart = context.once("differences", lambda: differences(context.study.procedures, among=context.study.shown))
    cards = [_card(context, view, key, each, apart[each.name]) for key, each in context.procedures.items()]
    return [box(html.H2("Candidate procedures"), add, kind="panel-head"), offered, *cards]
