"""What the header's menus offer: New or Open, Share and Help. `menus.js` draws them."""

from functools import cache

from kreef.fisheries import study_examples
from kreef.study.files import example_study
from kreef_app.editing.creation import OpenExample, StartOwnStock, UploadStudy
from kreef_app.editing.import_actions import StartImport
from kreef_app.editing.message import Message
from kreef_app.pages.controls import does
from kreef_app.pages.diagnostics import badge
from kreef_app.pages.widgets import Data, Native
from kreef_app.store.studies import Link

STUDY_FILES = ".toml,.zip,.kreef"


def _start(title: str, detail: str, edit: Message) -> Data:
    return {"title": title, "detail": detail, "does": does(edit=edit)}


@cache
def _starts() -> Data:
    examples = []
    for name in study_examples():
        study = example_study(name)
        words, _ = badge(study.fishery)
        detail = f"{words}, {len(study.procedures)} CMPs"
        examples.append(_start(study.outline.name, detail, OpenExample(name=name)))
    own = [
        _start("Fit my own data", "From a spreadsheet of catches and indices.", StartOwnStock()),
        _start("Import my assessment", "From the files of an assessment that is already fitted.", StartImport()),
    ]
    upload = {"label": "Open a study or a saved model", "edit": UploadStudy().to_data(), "accept": STUDY_FILES}
    return {"examples": examples, "own": own, "upload": upload}


def links_to(link: Link) -> list[Data]:
    """The read-only link comes first. A reader is never given the other."""
    about = "For the room. It shows each change as it is made, and cannot change the study."
    links = [{"label": "Read-only link", "token": link.view_token, "about": about}]
    if not link.read_only:
        about = "Anyone who has it can change the study. It is the only key, so keep it."
        links.append({"label": "Link to edit", "token": link.token, "about": about})
    return links


def open_menu(token: str) -> Native:
    return Native("OpenMenu", current=token, **_starts())


def menus(link: Link) -> list[Native]:
    return [
        open_menu(link.token),
        Native("ShareMenu", links=links_to(link), mayChair=not link.read_only),
        Native("HelpMenu"),
    ]
