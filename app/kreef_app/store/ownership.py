"""What only the holder of a study's link to edit can do: replace a link, delete the study, and bring it back."""

import time
from dataclasses import dataclass
from typing import Literal

from kreef.errors import InputError
from kreef_app.store.models import ModelStore
from kreef_app.store.studies import Link, StudyStore, new_token

UNDO_DAYS = 30
UNDO_SECONDS = UNDO_DAYS * 24 * 3600
SHORTEST_REQUEST = 12  # characters of a request's id that nobody can guess
AT_A_TIME = 50  # revisions that are erased under the write lock
_WORDS = {
    "unknown": "There is no study at this link",
    "replaced": "This link has been replaced",
    "deleted": "This study has been deleted",
    "erased": "This study has been deleted for good",
}


@dataclass(frozen=True)
class Fate:
    """Why a token opens nothing."""

    kind: Literal["unknown", "replaced", "deleted", "erased"]
    until: float = 0  # when a deleted study is erased
    can_undo: bool = False

    @property
    def words(self) -> str:
        return _WORDS[self.kind]


def fate_of(store: StudyStore, token: str) -> Fate:
    if not token.isascii():
        return Fate("unknown")
    if store.database.value("SELECT 1 FROM replaced_links WHERE token = ?", token):
        return Fate("replaced")
    query = "SELECT deleted, edit_token FROM studies WHERE deleted IS NOT NULL AND (edit_token = ? OR view_token = ?)"
    for deleted, edit_token in store.database.rows(query, token, token):
        until = deleted + UNDO_SECONDS
        if time.time() >= until:
            return Fate("erased")
        return Fate("deleted", until, can_undo=token == edit_token)
    return Fate("unknown")


def _replace(store: StudyStore, link: Link, column: str, summary: str, request: str) -> str:
    """The new token. It is also a revision, which the history shows and on which other editors' pages are redrawn."""
    database = store.database
    new = new_token()
    with store.turn(link):
        document = store.document(link, store.latest(link))
        old = database.value(f"SELECT {column} FROM studies WHERE id = ?", link.study)
        with database.transaction():
            database.write(f"UPDATE studies SET {column} = ? WHERE id = ?", (new, link.study))
            database.write("INSERT INTO replaced_links VALUES (?, ?, ?)", (old, new, request))
            store.save(link, document, summary, request=request)
    return new


def replace_edit_link(store: StudyStore, link: Link, request: str) -> str:
    return _replace(store, link, "edit_token", "Replaced the link to edit", request)


def replace_read_only_link(store: StudyStore, link: Link, request: str) -> None:
    if not store.has_request(link, request):
        _replace(store, link, "view_token", "Replaced the read-only link", request)


def successor_of(store: StudyStore, token: str, request: str) -> str | None:
    """The new token, for the request that replaced this one and for no other. Its first answer may have been lost."""
    if len(request) < SHORTEST_REQUEST:
        return None
    return store.database.value("SELECT successor FROM replaced_links WHERE token = ? AND request = ?", token, request)


def delete(store: StudyStore, link: Link) -> None:
    with store.turn(link):
        store.database.write("UPDATE studies SET deleted = ? WHERE id = ?", (time.time(), link.study))


def bring_back(store: StudyStore, token: str) -> None:
    """Even past the limit on studies."""
    query = "UPDATE studies SET deleted = NULL WHERE edit_token = ? AND deleted > ?"
    store.database.write(query, (token, time.time() - UNDO_SECONDS))
    if store.link(token) is None:
        raise InputError(f"Only the link to edit can bring a study back, and only for {UNDO_DAYS} days.")


def _fisheries(store: StudyStore, condition: str, study: int) -> set[str]:
    query = f"SELECT DISTINCT json_extract(document, '$.study.fishery') FROM revisions WHERE {condition}"
    return {name for (name,) in store.database.rows(query, study)}


def _erase(store: StudyStore, models: ModelStore, study: int) -> None:
    """The revisions go last, so that an erasure that is cut short is taken up again. The row stays, to say so."""
    database = store.database
    database.write("UPDATE studies SET deleted = 0 WHERE id = ?", (study,))  # past undoing, whatever the clock says
    own_models = {name for name in _fisheries(store, "study = ?", study) if models.has(name)}
    if own_models:
        for name in own_models - _fisheries(store, "study != ?", study):
            models.remove_unless_new(name)
    database.write("DELETE FROM files WHERE study = ?", (study,))
    query = "DELETE FROM revisions WHERE rowid IN (SELECT rowid FROM revisions WHERE study = ? LIMIT ?)"
    while database.write(query, (study, AT_A_TIME)).rowcount:
        time.sleep(0.005)  # so that an edit that waits gets the lock


def erase_expired(store: StudyStore, models: ModelStore, now: float) -> None:
    """Erase the studies that can no longer be brought back, and the models that only they refer to."""
    query = "SELECT id FROM studies WHERE deleted <= ? AND EXISTS (SELECT 1 FROM revisions WHERE study = id)"
    for (study,) in store.database.rows(query, now - UNDO_SECONDS):
        _erase(store, models, study)
    store.database.empty_log()
