"""Showing and hiding CMPs. An editor does it for everyone, and a reader for this browser alone."""

from typing import Any

from kreef.study.procedure import Procedure
from kreef_app.editing.field_actions import SetField
from kreef_app.editing.message import ViewChange
from kreef_app.pages import html
from kreef_app.pages.context import Context
from kreef_app.pages.controls import button, does, edit_button
from kreef_app.pages.widgets import box


def tick(context: Context, key: str, procedure: Procedure) -> html.Button:
    shown = procedure.card.shown
    title = f"Show {procedure.name}"
    if context.link.read_only and (shown or key in context.hidden_here):
        return button("", does(view=context.hiding(key).toggle()), "tick", title=title, pressed=shown)
    toggle = SetField(kind="procedure", id=key, key="shown", text="false" if shown else "true")
    return edit_button(context, "", toggle, "tick", title, pressed=shown)


def reminder(context: Context) -> Any:
    """So that a reader never takes a part of the study for the whole."""
    if not context.hidden_here:
        return None
    names = ", ".join(context.procedures[key].name for key in context.hidden_here)
    show_all: ViewChange = {}
    for key in context.hidden_here:
        show_all |= context.hiding(key).toggle()
    words = html.P(f"Hidden for you alone: {names}.", className="note")
    return box(words, button("Show all", does(view=show_all), "small"), kind="foot reminder")
