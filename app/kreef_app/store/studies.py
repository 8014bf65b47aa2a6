"""Shared studies in SQLite: every edit is a revision, on disk before it is acknowledged."""

import json
import os
import secrets
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from kreef import capacity
from kreef.errors import InputError, within
from kreef_app.store.database import Database
from kreef_app.store.kept_files import KeptFiles

TYPING_SECONDS = 4  # edits to one field this close together are one entry of the history
MAX_STUDIES = "KREEF_MAX_STUDIES"


class NoStudy(Exception):
    """The token opens nothing, or no longer does."""

    def __init__(self, token: str) -> None:
        super().__init__()
        self.token = token


@dataclass(frozen=True)
class Link:
    """What a token opens. A read-only link does not hold the editing token."""

    study: int
    token: str
    view_token: str

    @property
    def read_only(self) -> bool:
        return self.token == self.view_token


@dataclass(frozen=True)
class Revision:
    number: int
    time: float
    client: str
    subject: str  # what was changed, such as `procedure/ID/target`
    summary: str
    request: str

    @property
    def gesture(self) -> str:
        """What all the positions of one drag of a slider share. The id of each one's request is `GESTURE:OWN`."""
        gesture, _, _ = self.request.rpartition(":")
        return gesture


def _continues_typing(earlier: Revision, later: Revision) -> bool:
    if earlier.gesture or later.gesture:
        return False
    same_field = earlier.subject == later.subject and later.subject.count("/") >= 2
    return same_field and earlier.client == later.client and later.time - earlier.time <= TYPING_SECONDS


def _merged(earlier: Revision, later: Revision) -> Revision:
    """The later revision, described as a change from the value before the earlier one."""
    arrow = " → "
    if arrow not in earlier.summary or arrow not in later.summary:
        return later
    before, _ = earlier.summary.rsplit(arrow, 1)
    _, after = later.summary.rsplit(arrow, 1)
    return replace(later, summary=before + arrow + after)


def new_token() -> str:
    return secrets.token_urlsafe(16)


def _most_studies() -> int:
    text = os.environ.get(MAX_STUDIES, "").strip() or str(capacity.STUDIES)
    if not text.isdecimal() or int(text) < 1:
        raise InputError(f"must be a whole number above 0, not '{text}'.", MAX_STUDIES)
    return int(text)


class StudyStore:
    def __init__(self, folder: Path) -> None:
        self._most = _most_studies()
        with within(str(folder)):
            self.database = Database(folder)
        self._files = KeptFiles(self.database)
        self._turns: dict[int, threading.Lock] = {}  # by study

    @contextmanager
    def turn(self, link: Link) -> Iterator[None]:
        """From reading a study's latest revision to saving the next. Other studies do not wait for it."""
        with self._turns.setdefault(link.study, threading.Lock()):
            self.open(link.token)  # it may have been deleted or replaced meanwhile
            yield

    def require_room(self) -> None:
        if self.database.value("SELECT count(*) FROM studies WHERE deleted IS NULL") >= self._most:
            raise InputError(
                f"This server has reached its limit on studies ({self._most:,}). Delete one that is no longer needed, "
                f"on its Study page, or ask whoever runs the server to raise {MAX_STUDIES}."
            )

    def create(self, document: dict[str, Any], summary: str) -> Link:
        edit_token = new_token()
        view_token = new_token()
        query = "INSERT INTO studies (edit_token, view_token) VALUES (?, ?)"
        with self.database.transaction():
            self.require_room()
            cursor = self.database.write(query, (edit_token, view_token))
            link = Link(cursor.lastrowid or 0, edit_token, view_token)
            self.save(link, document, summary)
        return link

    def link(self, token: str) -> Link | None:
        if not token.isascii():
            return None
        query = "SELECT id, view_token FROM studies WHERE (edit_token = ? OR view_token = ?) AND deleted IS NULL"
        for study, view_token in self.database.rows(query, token, token):
            return Link(study, token, view_token)
        return None

    def open(self, token: str) -> Link:
        link = self.link(token)
        if link is None:
            raise NoStudy(token)
        return link

    def latest(self, link: Link) -> int:
        return self.database.value("SELECT coalesce(max(number), 0) FROM revisions WHERE study = ?", link.study)

    def document(self, link: Link, number: int) -> dict[str, Any]:
        query = "SELECT document FROM revisions WHERE study = ? AND number = ?"
        text = None
        if 0 < number < 2**62:  # SQLite cannot be asked for a larger one
            text = self.database.value(query, link.study, number)
        if text is None:
            raise InputError(f"This study has no version {number}.")
        return self._files.put_back(link.study, json.loads(text))

    def save(
        self, link: Link, document: dict[str, Any], summary: str, subject: str = "", client: str = "", request: str = ""
    ) -> int:
        """In the study's turn."""
        if link.read_only:
            raise PermissionError("A read-only link cannot save.")
        number = self.latest(link) + 1
        text = json.dumps(self._files.taken_out(link.study, document), allow_nan=False)
        row = (link.study, number, time.time(), client, request, subject, summary, text)
        self.database.write("INSERT INTO revisions VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)
        return number

    def has_request(self, link: Link, request: str) -> bool:
        """Whether an edit was already saved, as when poor Wi-Fi lost the answer and the browser sent it again."""
        query = "SELECT 1 FROM revisions WHERE study = ? AND request = ?"
        return bool(request and self.database.value(query, link.study, request))

    def since(self, link: Link, number: int) -> list[Revision]:
        """The revisions after `number`, newest first."""
        query = "SELECT number, time, client, subject, summary, request FROM revisions WHERE study = ? AND number > ?"
        return [Revision(*row) for row in self.database.rows(f"{query} ORDER BY number DESC", link.study, number)]

    def history(self, link: Link) -> list[Revision]:
        """Newest first. The keystrokes of one value, or one drag, are one entry, from what it was to what it became."""
        entries: list[Revision] = []
        drags: dict[str, Revision] = {}  # others may edit during one
        for each in reversed(self.since(link, 0)):
            if each.gesture in drags:
                entries.remove(drags[each.gesture])
                each = _merged(drags[each.gesture], each)
            elif entries and _continues_typing(entries[-1], each):
                each = _merged(entries.pop(), each)
            entries.append(each)
            if each.gesture:
                drags[each.gesture] = each
        return entries[::-1]
