"""The screen of a link that opens nothing. It says why."""

import datetime

from kreef_app.editing.creation import OpenExample
from kreef_app.editing.owner_actions import BringBack
from kreef_app.pages import html
from kreef_app.pages.browser import BrowserState, Facts
from kreef_app.pages.controls import button, does
from kreef_app.pages.drawings import Drawing, Region
from kreef_app.pages.menus import open_menu
from kreef_app.pages.widgets import box, card, note
from kreef_app.store.ownership import UNDO_DAYS, Fate, fate_of
from kreef_app.store.studies import StudyStore


def _advice(fate: Fate, zone: int) -> str:
    if fate.kind == "unknown":
        return "Check that the whole link was copied."
    if fate.kind == "replaced":
        return "The study's owner has made a new link, and this one no longer opens it. Ask them for the new one."
    if fate.kind == "erased":
        return f"That was more than {UNDO_DAYS} days ago. Only a backup of the server may still hold it."
    until = datetime.datetime.fromtimestamp(fate.until + 60 * zone, datetime.UTC)
    who = "You" if fate.can_undo else "Whoever has the link to edit"
    return f"{who} can bring it back until {until.day} {until:%B %Y, %H:%M}. After that it is erased."


def no_study(store: StudyStore, state: BrowserState) -> Drawing:
    fate = fate_of(store, state.token)
    buttons = [button("Open the example", does(edit=OpenExample()), "" if fate.can_undo else "primary")]
    if fate.can_undo:
        buttons.insert(0, button("Bring it back", does(edit=BringBack()), "primary"))
    words = card(fate.words, note(_advice(fate, state.zone), "prose"), box(*buttons, kind="controls"))
    identity = box(html.Span("Kreef", className="brand"), html.H1("No study is open"), kind="identity")
    regions = {
        "header": Region([box(identity, box(open_menu(state.token), kind="menus"), kind="top no-study")]),
        "panel": Region(None),
        "page": Region(box(words, kind="page", id="page-no-study")),
        "status": Region([]),
    }
    return Drawing(regions, Facts(page=state.page, pending=False, gone=fate.kind))
