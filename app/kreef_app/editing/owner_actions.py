"""Actions on a study's links and on its existence. They change no revision's content."""

from abc import abstractmethod
from typing import Literal

from kreef_app.editing.message import Message, Reply
from kreef_app.store import ownership
from kreef_app.store.studies import StudyStore


class OwnerAction(Message):
    """Its token is not that of a read-only link, but may open nothing. The route accepts every direct subclass."""

    @abstractmethod
    def carry_out(self, store: StudyStore, token: str) -> Reply: ...


class ReplaceReadOnlyLink(OwnerAction):
    action: Literal["replace read-only link"] = "replace read-only link"

    def carry_out(self, store: StudyStore, token: str) -> Reply:
        link = store.open(token)
        ownership.replace_read_only_link(store, link, self.request)
        return Reply(revision=store.latest(link), notice="The read-only link is new. The old one opens nothing.")


class ReplaceEditLink(OwnerAction):
    action: Literal["replace edit link"] = "replace edit link"

    def carry_out(self, store: StudyStore, token: str) -> Reply:
        new = ownership.successor_of(store, token, self.request)
        if new is None:
            new = ownership.replace_edit_link(store, store.open(token), self.request)
        return Reply(token=new, notice="The link to edit is new. It is the only key, so keep it.")


class DeleteStudy(OwnerAction):
    action: Literal["delete study"] = "delete study"

    def carry_out(self, store: StudyStore, token: str) -> Reply:
        if not ownership.fate_of(store, token).can_undo:  # or else this is the same message again
            ownership.delete(store, store.open(token))
        return Reply()


class BringBack(OwnerAction):
    action: Literal["bring back"] = "bring back"

    def carry_out(self, store: StudyStore, token: str) -> Reply:
        ownership.bring_back(store, token)
        return Reply(notice="The study is back, with its links and its history.")
