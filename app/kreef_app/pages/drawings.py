"""A drawn screen, and the memory by which it is built once for all who look at it."""

import hashlib
import json
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from kreef_app.jobs.queue import Queue
from kreef_app.pages.browser import Facts
from kreef_app.pages.context import Work

SHARED_SECONDS = 3  # for which a drawing serves all who ask for the same view
MOST_KEPT = 256  # drawings
MOST_WAITING = 8  # threads that wait for another's drawing


class Region:
    """A part of the screen, as the JSON of its Dash components."""

    def __init__(self, components: Any) -> None:
        self.text = json.dumps(components, default=lambda part: part.to_plotly_json(), check_circular=False)
        self.digest = hashlib.sha256(self.text.encode()).hexdigest()[:16]

    @cached_property
    def tree(self) -> Any:
        """A browser's JSON has no NaN, so that becomes null."""
        return json.loads(self.text, parse_constant=lambda name: None)


@dataclass(frozen=True)
class Drawing:
    regions: dict[str, Region]  # one that is left out keeps what it shows
    facts: Facts
    work: Work = field(default_factory=Work)  # the jobs that it rests on


@dataclass
class _Kept:
    drawing: Future[Drawing] = field(default_factory=Future)
    until: float = float("inf")


class Busy(Exception):
    """Another thread is building the drawing, and too many wait for that already."""


class SharedDrawings:
    """The first to ask for a view builds it. It then serves everyone, until a job that it lacked has moved on."""

    def __init__(self, queue: Queue) -> None:
        self._queue = queue
        self._kept: dict[Hashable, _Kept] = {}
        self._lock = threading.Lock()
        self._seats = threading.Semaphore(MOST_WAITING)

    def get(self, key: Hashable, build: Callable[[], Drawing]) -> Drawing:
        self._expire_if_outdated(key)
        with self._lock:
            self._drop_old()
            is_first = key not in self._kept
            kept = self._kept.setdefault(key, _Kept())
        if is_first:
            return self._build(kept, build)
        if kept.drawing.done():
            return kept.drawing.result()
        if not self._seats.acquire(blocking=False):
            raise Busy
        try:
            return kept.drawing.result()
        finally:
            self._seats.release()

    def _expire_if_outdated(self, key: Hashable) -> None:
        kept = self._kept.get(key)
        if kept is None or not kept.drawing.done() or kept.drawing.exception():
            return
        unfinished = kept.drawing.result().work.unfinished
        if any(self._queue.status(job_id) != status for job_id, status in unfinished.items()):
            kept.until = 0

    def _drop_old(self) -> None:
        now = time.monotonic()
        fresh = [(key, kept) for key, kept in self._kept.items() if kept.until > now]
        self._kept = dict(fresh[-MOST_KEPT:])

    def _build(self, kept: _Kept, build: Callable[[], Drawing]) -> Drawing:
        try:
            drawing = build()
        except BaseException as error:
            kept.until = 0
            kept.drawing.set_exception(error)
            raise
        kept.until = time.monotonic() + SHARED_SECONDS
        kept.drawing.set_result(drawing)
        return drawing
