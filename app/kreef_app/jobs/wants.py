"""Which jobs each browser tab still wants. The rest are withdrawn, unless another tab wants them."""

import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass, field

from kreef_app.jobs.queue import Queue

SILENT_SECONDS = 180  # after which a tab counts as closed. A browser may wake a hidden one only once a minute.
ByPurpose = Mapping[str, set[str]]  # job ids


@dataclass
class _Tab:
    heard_at: float
    jobs: ByPurpose = field(default_factory=dict)

    @property
    def all_jobs(self) -> set[str]:
        return set().union(*self.jobs.values())


class Wants:
    def __init__(self, queue: Queue) -> None:
        self._queue = queue
        self._tabs: dict[str, _Tab] = {}
        self._lock = threading.Lock()

    def note(self, client: str, jobs: ByPurpose) -> None:
        """These replace what the tab wanted for the same purposes. What it wants for any other goes on."""
        with self._lock:
            before = self._tabs.pop(client, _Tab(0))
            now = _Tab(time.monotonic(), {**before.jobs, **jobs})
            if now.all_jobs:
                self._tabs[client] = now
        for job_id in now.all_jobs - before.all_jobs:
            self._queue.share(job_id, client)
        for job_id in before.all_jobs - now.all_jobs:
            self._queue.cancel(job_id, client)
        self._drop_closed_tabs()

    def hear(self, client: str) -> None:
        """The tab is still open."""
        if tab := self._tabs.get(client):
            tab.heard_at = time.monotonic()
        self._drop_closed_tabs()

    def _drop_closed_tabs(self) -> None:
        since = time.monotonic() - SILENT_SECONDS
        with self._lock:
            closed = {client: tab for client, tab in self._tabs.items() if tab.heard_at < since}
            for client in closed:
                del self._tabs[client]
        for client, tab in closed.items():
            for job_id in tab.all_jobs:
                self._queue.cancel(job_id, client)
