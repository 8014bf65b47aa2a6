"""The library that "Add a CMP" opens: a card for each rule, with its curve on this study's model."""

from typing import Any

from kreef.analysis.library import FILLED, Offer, offers
from kreef_app.display.formatting import first_tac_words
from kreef_app.editing.formula_actions import AddFromLibrary
from kreef_app.pages import html
from kreef_app.pages.context import Context
from kreef_app.pages.controls import button, does, edit_button
from kreef_app.pages.curves import curve_figure
from kreef_app.pages.view import Flag
from kreef_app.pages.widgets import box, note
from kreef_app.store.colours import COLOURS


def _card(context: Context, name: str, offer: Offer) -> html.Div:
    add = None
    timing = f"{offer.timing[0].upper()}{offer.timing[1:]}." if offer.timing else ""
    parts: list[Any] = [note(offer.problem, "caution")]
    if offer.procedure and offer.curve:
        add = edit_button(context, "Add", AddFromLibrary(name=name), "primary", f"Add {offer.title}")
        first = note(first_tac_words(offer), "caution" if offer.is_far else "first")
        parts = [curve_figure(offer.procedure, offer.curve, COLOURS[0]), first]
    head = box(html.H4(offer.title), add, kind="offer-head")
    words = html.P(f"{offer.sentence} {timing}")
    return box(head, *parts, words, note(offer.source, "source"), kind="offer", id=f"offer-{name}")


def library(context: Context, is_open: Flag) -> html.Div:
    groups: dict[str, list[html.Div]] = {}
    for name, offer in offers(context.study).items():
        groups.setdefault(offer.group, []).append(_card(context, name, offer))
    sections = [box(html.H3(title), box(*cards, kind="offers"), kind="stack") for title, cards in groups.items()]
    close = button("Close", does(view=is_open.toggle()), "closes")
    head = box(html.H2("Add a CMP"), close, kind="library-head")
    sheet = box(head, note(f"{FILLED} A CMP can be changed freely once it is added."), *sections, kind="sheet")
    return box(sheet, kind="library", role="dialog", **{"aria-label": "Add a CMP"})
