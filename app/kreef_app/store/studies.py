"""Shared studies in SQLite: every edit is a revision, on disk before it is acknowledged."""

import json
import secrets
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from kreef.errors import InputError

FORMAT = 1
TYPING_SECONDS = 4  # edits to one field this close together are one entry of the history
_SCHEMA = f"""
BEGIN;
CREATE TABLE studies (id INTEGER PRIMARY KEY, edit_token TEXT UNIQUE NOT NULL, view_token TEXT UNIQUE NOT NULL);
CREATE TABLE revisions (
    study INTEGER NOT NULL REFERENCES studies, number INTEGER NOT NULL, time REAL NOT NULL,
    client TEXT NOT NULL, request TEXT NOT NULL, subject TEXT NOT NULL, summary TEXT NOT NULL,
    document TEXT NOT NULL, PRIMARY KEY (study, number)
);
CREATE INDEX requests ON revisions (study, request);
PRAGMA user_version = {FORMAT};
COMMIT;
"""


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


class StudyStore:
    def __init__(self, folder: Path) -> None:
        self._path = folder / "studies.sqlite"
        self._local = threading.local()
        self._writing = threading.RLock()  # SQLite's own wait for a lock sleeps in long steps
        self._turns: dict[int, threading.Lock] = {}  # by study
        [found] = self._database.execute("PRAGMA user_version").fetchone()
        if found > FORMAT:
            raise InputError(f"holds studies of format {found}, from a newer Kreef. Upgrade Kreef.", str(folder))
        if not found:
            self._database.executescript(_SCHEMA)

    @property
    def _database(self) -> sqlite3.Connection:
        if not hasattr(self._local, "database"):
            database = sqlite3.connect(self._path, timeout=20, isolation_level=None)
            database.execute("PRAGMA journal_mode = WAL")
            database.execute("PRAGMA synchronous = FULL")
            self._local.database = database
        return self._local.database

    def turn(self, link: Link) -> threading.Lock:
        """Held from reading a study's latest revision to saving the next. Other studies do not wait for it."""
        return self._turns.setdefault(link.study, threading.Lock())

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        """Every study waits for this one lock, so nothing but SQL is done under it."""
        if self._database.in_transaction:
            yield
            return
        with self._writing, self._database:
            self._database.execute("BEGIN IMMEDIATE")
            yield

    def create(self, document: dict[str, Any], summary: str) -> Link:
        edit_token = secrets.token_urlsafe(16)
        view_token = secrets.token_urlsafe(16)
        query = "INSERT INTO studies (edit_token, view_token) VALUES (?, ?)"
        with self._transaction():
            cursor = self._database.execute(query, (edit_token, view_token))
            link = Link(cursor.lastrowid or 0, edit_token, view_token)
            self.save(link, document, summary)
        return link

    def link(self, token: str) -> Link | None:
        if not token.isascii():
            return None
        query = "SELECT id, view_token FROM studies WHERE edit_token = ? OR view_token = ?"
        row = self._database.execute(query, (token, token)).fetchone()
        if row is None:
            return None
        study, view_token = row
        return Link(study, token, view_token)

    def latest(self, link: Link) -> int:
        query = "SELECT coalesce(max(number), 0) FROM revisions WHERE study = ?"
        [number] = self._database.execute(query, (link.study,)).fetchone()
        return number

    def document(self, link: Link, number: int) -> dict[str, Any]:
        query = "SELECT document FROM revisions WHERE study = ? AND number = ?"
        row = None
        if 0 < number < 2**62:  # SQLite cannot be asked for a larger one
            row = self._database.execute(query, (link.study, number)).fetchone()
        if row is None:
            raise InputError(f"This study has no version {number}.")
        [text] = row
        return json.loads(text)

    def save(
        self, link: Link, document: dict[str, Any], summary: str, subject: str = "", client: str = "", request: str = ""
    ) -> int:
        if link.read_only:
            raise PermissionError("A read-only link cannot save.")
        number = self.latest(link) + 1
        text = json.dumps(document, allow_nan=False)
        row = (link.study, number, time.time(), client, request, subject, summary, text)
        with self._writing:  # one statement is its own transaction
            self._database.execute("INSERT INTO revisions VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)
        return number

    def has_request(self, link: Link, request: str) -> bool:
        """Whether an edit was already saved, as when poor Wi-Fi lost the answer and the browser sent it again."""
        query = "SELECT 1 FROM revisions WHERE study = ? AND request = ?"
        return bool(request and self._database.execute(query, (link.study, request)).fetchone())

    def since(self, link: Link, number: int) -> list[Revision]:
        """The revisions after `number`, newest first."""
        query = "SELECT number, time, client, subject, summary, request FROM revisions WHERE study = ? AND number > ?"
        rows = self._database.execute(f"{query} ORDER BY number DESC", (link.study, number))
        return [Revision(*row) for row in rows]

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
