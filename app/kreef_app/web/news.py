"""When the room hears of an edit: once its editor has the result, so that a hundred readers never hold up the chair."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager


class News:
    def __init__(self) -> None:
        self._held: list[tuple[int, int]] = []  # a study and its revision
        self._lock = threading.Lock()

    @contextmanager
    def held_back(self, study: int, revision: int) -> Iterator[None]:
        with self._lock:
            self._held.append((study, revision))
        try:
            yield
        finally:
            with self._lock:
                self._held.remove((study, revision))

    def announced(self, study: int, latest: int) -> int:
        """The last revision before any that is held back."""
        with self._lock:
            return min((revision - 1 for each, revision in self._held if each == study), default=latest)
