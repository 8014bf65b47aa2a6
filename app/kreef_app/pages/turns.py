"""Drawings are built one at a time. Python runs one thread at once, and many that vie for it slow each other."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

LONGEST_TURN = 0.1  # seconds, after which the next starts too, so that a slow page holds up no other


@dataclass(frozen=True, order=True)
class Rank:
    """Editors come before readers, and then whoever asked first."""

    is_reader: bool = False
    asked_at: float = field(default_factory=time.monotonic)


FIRST = Rank(asked_at=0)


@dataclass(eq=False)
class _Waiter:
    rank: Rank
    call: threading.Condition


class Turns:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._waiting: list[_Waiter] = []
        self._holder: _Waiter | None = None
        self._lapses_at = 0.0

    def _next(self) -> _Waiter:
        return min(self._waiting, key=lambda waiter: waiter.rank)

    def _is_free(self) -> bool:
        return self._holder is None or time.monotonic() > self._lapses_at

    def _wait_for_turn(self, waiter: _Waiter) -> None:
        with self._lock:
            self._waiting.append(waiter)
            while not (self._is_free() and self._next() is waiter):
                waiter.call.wait(LONGEST_TURN)
            self._waiting.remove(waiter)
            self._holder = waiter
            self._lapses_at = time.monotonic() + LONGEST_TURN

    def _end_turn(self, waiter: _Waiter) -> None:
        with self._lock:
            if self._holder is waiter:
                self._holder = None
                if self._waiting:
                    self._next().call.notify()

    @contextmanager
    def take(self, rank: Rank) -> Iterator[None]:
        waiter = _Waiter(rank, threading.Condition(self._lock))
        self._wait_for_turn(waiter)
        try:
            yield
        finally:
            self._end_turn(waiter)
