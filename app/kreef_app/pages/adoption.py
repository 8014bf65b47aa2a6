"""The group's decision: adopting a CMP, and what was adopted."""

import time
from typing import Any

from kreef.settings import describe
from kreef.study.adoption import AdoptedTable, Adoption
from kreef_app.display.procedure_words import adoption_words
from kreef_app.editing.adoption_actions import Adopt, AmendAdoption, Withdraw
from kreef_app.pages import html
from kreef_app.pages.choices import ProcedureChoice
from kreef_app.pages.context import Context
from kreef_app.pages.controls import button, control, does, edit_button, fold, setting_field
from kreef_app.pages.view import Text
from kreef_app.pages.widgets import box, card, note


class AdoptionView:
    def __init__(self, context: Context) -> None:
        self.procedure = ProcedureChoice(context, "adopt.procedure", "CMP to adopt")
        self.date = Text(context.view, "adopt.date", "Date")
        self.reasons = Text(context.view, "adopt.reasons", "The group's reasons")


def today(context: Context) -> str:
    return f"{context.local_time(time.time()):%Y-%m-%d}"


def _form(context: Context) -> list[Any]:
    if not context.procedures:
        return [note("Add a CMP first.")]
    view = AdoptionView(context)
    chosen = view.procedure.chosen
    date = control(view.date)
    date.props["placeholder"] = today(context)
    reasons = control(view.reasons)
    reasons.props["kind"] = "area"
    edit = Adopt(id=view.procedure.value, today=today(context))
    adopt = does(edit=edit, typed={"date": view.date, "reasons": view.reasons})
    return [
        box(control(view.procedure), date, kind="controls"),
        note(chosen.sentence()),
        reasons,
        box(button(f"Adopt {chosen.name}", adopt, "primary"), kind="controls"),
    ]


def _amendment(context: Context, adoption: Adoption) -> list[Any]:
    settings = {setting.key: setting for setting in describe(AdoptedTable)}
    return [
        box(setting_field(context, settings["date"], adoption.date, AmendAdoption(key="date")), kind="controls"),
        setting_field(context, settings["reasons"], adoption.reasons, AmendAdoption(key="reasons"), kind="area"),
        box(edit_button(context, "Withdraw the adoption", Withdraw()), kind="controls"),
    ]


def adoption_card(context: Context) -> Any:
    adoption = context.study.adoption
    if adoption is None:
        words = "No CMP is adopted yet. Once one is, the report leads with it, and annual advice applies it."
        form = None
        if not context.link.read_only:
            form = fold(context, "adopt", "Adopt a CMP", lambda: _form(context), usually_open=True)
        return card("The decision", note(words), form)
    folds = None
    if not context.link.read_only:
        amend = fold(context, "adoption.amend", "Correct or withdraw", lambda: _amendment(context, adoption))
        another = fold(context, "adoption.another", "Adopt another", lambda: _form(context))
        folds = box(amend, another, kind="folds")
    return card(
        "The decision",
        html.P(f"{adoption.procedure.name} was adopted on {adoption.date}.", className="lead"),
        note(adoption.reasons, "reasons"),
        note(adoption.procedure.sentence()),
        note(adoption_words(context.study), "caution"),
        folds,
        kind="adopted",
    )


def adoption_line(context: Context) -> Any:
    """The decision in brief, for the page that applies it."""
    adoption = context.study.adoption
    if adoption is not None:
        words = f"Advice applies {adoption.procedure.name}, which was adopted on {adoption.date}."
        return card("", html.P(words), note(adoption_words(context.study), "caution"), kind="adopted")
    form = None if context.link.read_only else fold(context, "adopt.here", "Adopt a CMP", lambda: _form(context))
    return card("", note("No CMP is adopted yet, so any advice here is a trial."), form)
