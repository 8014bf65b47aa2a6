"""The study itself: its links, its file, its history and its deletion."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from kreef_app.display.tables import Table
from kreef_app.editing.creation import CopyStudy, UploadStudy
from kreef_app.editing.edit import Restore
from kreef_app.editing.owner_actions import DeleteStudy, OwnerAction, ReplaceEditLink, ReplaceReadOnlyLink
from kreef_app.pages.context import Context
from kreef_app.pages.controls import (
    button,
    does,
    link_button,
    upload,
)
from kreef_app.pages.displays import RowButton, grid, row_button
from kreef_app.pages.forms import outline_field, reporting_form
from kreef_app.pages.menus import STUDY_FILES, links_to
from kreef_app.pages.view import Number, Text
from kreef_app.pages.widgets import Native, box, card, note
from kreef_app.store.ownership import UNDO_DAYS

HISTORY_ROWS = 25


@dataclass(frozen=True)
class Step:
    """Something that shuts others out, so it is asked about first."""

    label: str
    consequence: str
    confirmation: str
    action: OwnerAction


STEPS = {
    "read-only": Step(
        "Replace the read-only link",
        "The old read-only link and its QR code stop working at once, for everyone who has them open too. "
        "This cannot be undone.",
        "Replace it",
        ReplaceReadOnlyLink(),
    ),
    "edit": Step(
        "Replace the link to edit",
        "The old link to edit stops working at once, and only this tab gets the new one. This cannot be undone. "
        "Whoever had it has also seen the read-only link, so you may want to replace that next.",
        "Replace it",
        ReplaceEditLink(),
    ),
    "delete": Step(
        "Delete the study",
        f"Both links stop working at once. For {UNDO_DAYS} days the link to edit can bring the study back. After that "
        "it is erased, with its history and any model that no other study uses. Copies of it stay.",
        "Delete it",
        DeleteStudy(),
    ),
}


class StudyView:
    def __init__(self, context: Context) -> None:
        self.history_rows = Number(context.view, "history", default=HISTORY_ROWS)
        self.asking = Text(context.view, "study.asking")  # a key of STEPS


def _question(view: StudyView) -> Any:
    step = STEPS.get(view.asking.value)
    if step is None:
        return None
    answered = view.asking.set("")
    yes = button(step.confirmation, does(view=answered, edit=step.action), "danger")
    no = button("Keep it", does(view=answered))
    return box(note(step.consequence, "caution"), box(yes, no, kind="controls"), kind="stack")


def _owners_card(view: StudyView) -> Any:
    buttons = [
        button(step.label, does(view=view.asking.set(key)), expanded=view.asking.value == key)
        for key, step in STEPS.items()
    ]
    return card("Replace a leaked link, or delete", box(*buttons, kind="controls"), _question(view))


def _history(context: Context, view: StudyView) -> Any:
    revisions = context.services.studies.history(context.link)
    count = int(view.history_rows.value or 1)
    shown = revisions[: max(count, 1)]
    rows = [[str(each.number), f"{context.local_time(each.time):%d %b %H:%M}", each.summary] for each in shown]
    restores: list[RowButton | None] = []
    if not context.link.read_only:
        restores.append(None)  # the latest is in use
        restores += [row_button("Restore", Restore(revision=each.number)) for each in shown[1:]]
    table = grid(Table(["Version", "When", "Change"], rows), buttons=restores)
    older = None
    if len(revisions) > len(shown):
        older = button("Show older", does(view=view.history_rows.set(count + 100)))
    return card("History", note("Every edit is saved. Restoring adds a new version, so nothing is lost."), table, older)


def page(context: Context) -> Iterator[Any]:
    view = StudyView(context)
    files = [
        button("Make a copy", does(edit=CopyStudy())),
        link_button("Download the study", context.url("study")),
        upload("Upload a study", UploadStudy(), STUDY_FILES),
    ]
    this = card(
        "This study",
        outline_field(context, "name"),
        outline_field(context, "question", "area"),
        box(*files, kind="controls"),
    )
    links = [Native("Link", label=each["label"], token=each["token"]) for each in links_to(context.link)]
    yield box(this, card("Links", *links, note("Anyone with a link sees each change as it is made.")), kind="halves")
    yield None if context.link.read_only else _owners_card(view)
    yield card("Years and simulations", *reporting_form(context))
    yield _history(context, view)
