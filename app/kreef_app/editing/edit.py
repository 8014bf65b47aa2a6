"""One edit: applied to the latest revision, checked whole, and saved before it is acknowledged."""

import copy
from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Any, Literal

from kreef.errors import InputError
from kreef.study.schema import Study
from kreef_app.editing.message import Message, Reply
from kreef_app.services import Services
from kreef_app.store.document import Document, find_entry, study_of
from kreef_app.store.studies import Link


@dataclass
class Edit:
    """An edit under way. An action changes `document` in place, says what it did, and may add to the reply."""

    services: Services
    link: Link
    document: Document
    seen: int  # the revision that the user was looking at
    summary: str = ""  # for the history
    subject: str = ""  # what was changed, as part/entry/field
    reply: Reply = field(default_factory=Reply)

    @property
    def study(self) -> Study:
        return study_of(self.document, self.services.models)

    @property
    def seen_document(self) -> Document:
        return self.services.studies.document(self.link, self.seen)

    def offer_undo(self, undo: Message | None = None) -> None:
        """Show the summary, with a way back: `undo`, or else the whole version before this edit."""
        self.reply.notice = f"{self.summary}."
        self.reply.undo = undo or Restore(revision=self.services.studies.latest(self.link), is_undo=True)

    def entry(self, kind: str, entry_id: str) -> dict[str, Any]:
        """A CMP, scenario or objective. One that somebody deleted meanwhile comes back, so the edit is not lost."""
        if entry := find_entry(self.document, kind, entry_id):
            return entry
        if entry := find_entry(self.seen_document, kind, entry_id):
            self.document["study"][kind].append(entry)
            return entry
        raise InputError("It has been deleted. Restore it from the history on the Study page.")


class Change(Message):
    """An action on an existing study. The route accepts every direct subclass."""

    @abstractmethod
    def apply(self, edit: Edit) -> None: ...


class Restore(Change):
    """Going back is itself a new revision, so nothing is lost by it."""

    action: Literal["restore"] = "restore"
    revision: int
    is_undo: bool = False  # of the one edit after that revision, so it must not take a later one with it

    def apply(self, edit: Edit) -> None:
        if self.is_undo and edit.services.studies.latest(edit.link) > self.revision + 1:
            raise InputError("The study has changed since, so that cannot be undone. The history has every version.")
        edit.document = edit.services.studies.document(edit.link, self.revision)
        edit.summary = f"Restored version {self.revision}"
        edit.offer_undo()


def apply_edit(services: Services, link: Link, change: Change) -> Reply:
    """Raises `InputError`, and saves nothing, if the study would not be valid."""
    store = services.studies
    with store.turn(link):
        latest = store.latest(link)
        if store.has_request(link, change.request):
            return Reply(revision=latest)
        before = store.document(link, latest)
        edit = Edit(services, link, copy.deepcopy(before), change.seen or latest)
        change.apply(edit)
        if edit.document == before:
            edit.reply.revision = latest
            return edit.reply
        study_of(edit.document, services.models)
        _tell_of_rival(edit, change.client)
        edit.reply.revision = store.save(link, edit.document, edit.summary, edit.subject, change.client, change.request)
        return edit.reply


def _entry_of(subject: str) -> list[str]:
    return subject.split("/")[:2]


def _tell_of_rival(edit: Edit, client: str) -> None:
    """Say so if someone else has changed the same entry since the revision that the user saw."""
    if not edit.subject:
        return
    for revision in edit.services.studies.since(edit.link, edit.seen):
        if revision.client != client and _entry_of(revision.subject) == _entry_of(edit.subject):
            edit.reply.notice = (
                f"Someone else changed this while you were editing ({revision.summary}). Your change is saved "
                "too. Every version is in the history on the Study page."
            )
            return
