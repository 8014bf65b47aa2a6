"""The data folder's SQLite file: its formats, and the one lock under which it is written."""

import sqlite3
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from kreef.errors import InputError

FILE = "studies.sqlite"
_MIGRATIONS = [  # each leads to the next format, from an empty file
    """
    CREATE TABLE studies (id INTEGER PRIMARY KEY, edit_token TEXT UNIQUE NOT NULL, view_token TEXT UNIQUE NOT NULL);
    CREATE TABLE revisions (
        study INTEGER NOT NULL REFERENCES studies, number INTEGER NOT NULL, time REAL NOT NULL,
        client TEXT NOT NULL, request TEXT NOT NULL, subject TEXT NOT NULL, summary TEXT NOT NULL,
        document TEXT NOT NULL, PRIMARY KEY (study, number)
    );
    CREATE INDEX requests ON revisions (study, request);
    """,
    """
    ALTER TABLE studies ADD COLUMN deleted REAL;
    CREATE TABLE replaced_links (token TEXT PRIMARY KEY, successor TEXT NOT NULL, request TEXT NOT NULL);
    CREATE TABLE files (
        study INTEGER NOT NULL REFERENCES studies, digest TEXT NOT NULL, content TEXT NOT NULL,
        PRIMARY KEY (study, digest)
    );
    """,
]
FORMAT = len(_MIGRATIONS)


def format_of(connection: sqlite3.Connection) -> int:
    [found] = connection.execute("PRAGMA user_version").fetchone()
    if found > FORMAT:
        raise InputError(f"holds studies of format {found}, from a newer Kreef. Upgrade Kreef.")
    return found


def _try_writing_in(folder: Path) -> None:
    """Permissions do not tell of a full disk or a read-only mount. Only writing does."""
    for place in (folder, folder / "models", folder / "uploads"):
        if place.exists():
            with tempfile.TemporaryFile(dir=place, buffering=0) as file:
                file.write(b"Kreef")


class Database:
    def __init__(self, folder: Path) -> None:
        """Raises `OSError` or `sqlite3.Error` if nothing could be saved in the folder."""
        self._path = folder / FILE
        self._local = threading.local()
        self._writing = threading.RLock()  # SQLite's own wait for a lock sleeps in long steps
        _try_writing_in(folder)
        steps = "".join(_MIGRATIONS[format_of(self._connection) :])
        # The format is written even if it is unchanged, since SQLite opens a read-only file without a word.
        self._connection.executescript(f"BEGIN IMMEDIATE; {steps} PRAGMA user_version = {FORMAT}; COMMIT;")

    @property
    def _connection(self) -> sqlite3.Connection:
        if not hasattr(self._local, "connection"):
            connection = sqlite3.connect(self._path, timeout=20, isolation_level=None)
            connection.execute("PRAGMA journal_mode = WAL")
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA secure_delete = ON")
            self._local.connection = connection
        return self._local.connection

    def rows(self, query: str, *values: Any) -> list[Any]:
        return self._connection.execute(query, values).fetchall()

    def value(self, query: str, *values: Any) -> Any:
        """The first column of the first row, or None."""
        row = self._connection.execute(query, values).fetchone()
        return row[0] if row else None

    def write(self, query: str, values: Sequence[Any] = ()) -> sqlite3.Cursor:
        """On disk when it returns, unless it is part of a transaction."""
        with self._writing:
            return self._connection.execute(query, values)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Every study waits for this one lock, so nothing slow is done under it."""
        with self._writing, self._connection:
            self._connection.execute("BEGIN IMMEDIATE")
            yield

    def empty_log(self) -> None:
        """What was deleted lingers in the write-ahead log. If a backup is reading that, it is left for next time."""
        with self._writing:
            self._connection.execute("PRAGMA busy_timeout = 100")
            self._connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            self._connection.execute("PRAGMA busy_timeout = 20000")
