"""The order in which jobs are taken. Browsers take turns, so that one with many jobs does not hold up the rest."""

import hashlib
from collections.abc import Callable

import diskcache

from kreef_app.jobs.job import Lane


class Lines:
    """In each lane a browser has a line of job ids, and the lane has a line of those lines. Use it in a transaction."""

    def __init__(self, cache: diskcache.Cache) -> None:
        self._cache = cache

    def _is_empty(self, line: str) -> bool:
        _key, first = self._cache.peek(prefix=line)
        return first is None

    def _pull(self, line: str) -> str | None:
        _key, first = self._cache.pull(prefix=line)
        return first

    def add(self, job_id: str, lane: Lane, client: str, side: str = "back") -> None:
        name = hashlib.sha256(client.encode(errors="replace")).hexdigest()[:16]
        line = f"{lane}:{name}"
        if self._is_empty(line):
            self._cache.push(line, prefix=lane, side=side)
        self._cache.push(job_id, prefix=line, side=side)

    def take(self, lane: Lane, is_waiting: Callable[[str], bool]) -> str | None:
        """The oldest job of the browser whose turn it is. One that was withdrawn does not use up the turn."""
        while line := self._pull(lane):
            while job_id := self._pull(line):
                if is_waiting(job_id):
                    if not self._is_empty(line):
                        self._cache.push(line, prefix=lane)
                    return job_id
        return None
