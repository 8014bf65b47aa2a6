"""Waking the server's threads when a worker finishes a job, so that none of them polls."""

import threading
from collections.abc import Callable

MOST_WAITING = 18  # threads. The server has more, which stay free for edits and heartbeats.


class Arrivals:
    def __init__(self) -> None:
        self._news = threading.Condition()
        self._count = 0
        self._seats = threading.Semaphore(MOST_WAITING)

    def announce(self) -> None:
        """Some job has finished or failed."""
        with self._news:
            self._count += 1
            self._news.notify_all()

    def wait(self, is_over: Callable[[], bool], seconds_left: Callable[[], float]) -> bool:
        """Whether it was over before the time was up. It does not wait at all while too many others do."""
        if not self._seats.acquire(blocking=False):
            return False
        try:
            while seconds_left() > 0:
                heard = self._count
                if is_over():
                    return True
                with self._news:
                    if self._count == heard:
                        self._news.wait(seconds_left())
            return False
        finally:
            self._seats.release()
