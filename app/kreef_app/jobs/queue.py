"""The job queue. It lives on disk, so that it outlasts the server, and every change is a transaction."""

import json
import threading
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from kreef.errors import InputError
from kreef_app.jobs.arrivals import Arrivals
from kreef_app.jobs.disk import ResultCache, open_cache
from kreef_app.jobs.job import Job, Lane, engine_version
from kreef_app.jobs.lines import Lines

ATTEMPTS = 3
JOBS_A_USER = 300
JOBS_IN_ALL = 10_000
FAILURE_SECONDS = 600  # how long a failure is remembered
NEVER_A_FILE = 2**30  # bytes. diskcache keeps a larger value in a file of its own, which a power cut can leave empty.
UNREADABLE = (KeyError, TypeError, ValueError)


class Cancelled(Exception):
    """Nobody wants the job any more."""


@dataclass
class Entry:
    """A job that is not done. A finished one leaves the queue and lives on as its result."""

    state: Literal["queued", "running", "failed"] = "queued"
    lane: Lane = "quick"
    clients: list[str] = field(default_factory=list)
    worker: str = ""
    attempts: int = 0
    progress: float = 0.0
    error: str = ""
    failed_at: float = 0.0


@dataclass(frozen=True)
class Status:
    state: Literal["pending", "done", "failed", "cancelled"]
    progress: float = 0.0
    result: Any = None
    error: str = ""


@dataclass(frozen=True)
class Claim:
    """A job that a worker has taken."""

    job_id: str
    task: str
    arguments: dict[str, Any]


class Queue:
    """Keys: `job:ID` an entry, `work:ID` its task and arguments, `client:ID` a user's jobs, and those of `Lines`."""

    def __init__(self, folder: Path, cache_bytes: int, wake: Callable[[Lane], None] = lambda lane: None) -> None:
        self.cache = open_cache(folder / "queue", eviction_policy="none", disk_min_file_size=NEVER_A_FILE)
        self.results = ResultCache(folder / "results", cache_bytes)
        self.arrivals = Arrivals()
        self._lines = Lines(self.cache)
        self._wake = wake
        self._writing = threading.RLock()  # SQLite's own wait for a lock sleeps in long steps

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        with self._writing, self.cache.transact():
            yield

    def _entry(self, job_id: str) -> Entry | None:
        """One that cannot be read counts as missing, so the next request makes it anew."""
        try:
            return Entry(**json.loads(self.cache[f"job:{job_id}"]))
        except UNREADABLE:
            return None

    def _write(self, job_id: str, entry: Entry) -> None:
        expire = FAILURE_SECONDS if entry.state == "failed" else None
        self.cache.set(f"job:{job_id}", json.dumps(asdict(entry)), expire)

    def _remove(self, job_id: str) -> None:
        self.cache.delete(f"job:{job_id}")
        self.cache.delete(f"work:{job_id}")

    def kept_result(self, job: Job) -> Any:
        """A finished summary, which every redraw reads again, from memory. None for any other job."""
        return self.results.get_and_keep(job.id) if job.task == "summary" else None

    def request(self, job: Job, client: str, retry_before: float = 0.0) -> Status:
        """The job's status, after queueing it if need be. A failure older than `retry_before` is tried again."""
        if (result := self.kept_result(job)) is not None:
            return Status("done", progress=1.0, result=result)
        entry = self._entry(job.id)
        if entry is None and (result := self.results.get(job.id)) is not None:
            return Status("done", progress=1.0, result=result)
        if entry and entry.state == "failed" and entry.failed_at >= retry_before:
            return Status("failed", error=entry.error)
        if entry is None or entry.state == "failed" or client not in entry.clients:
            self._join(job, client)
        if entry and entry.state == "running":
            return Status("pending", progress=entry.progress)
        return Status("pending")

    def status(self, job_id: str) -> Status:
        """The status of a job that was queued earlier. One that is nowhere to be found counts as cancelled."""
        entry = self._entry(job_id)
        if entry and entry.state == "failed":
            return Status("failed", error=entry.error)
        if entry:
            return Status("pending", progress=entry.progress)
        result = self.results.get(job_id)
        if result is None:
            return Status("cancelled")
        return Status("done", progress=1.0, result=result)

    def wait(self, job_ids: Collection[str], deadline: float) -> bool:
        """Whether the jobs left the queue before `time.monotonic()` was at the deadline."""

        def are_over() -> bool:
            return not any(f"work:{job_id}" in self.cache for job_id in job_ids)

        return self.arrivals.wait(are_over, lambda: deadline - time.monotonic())

    def _join(self, job: Job, client: str) -> None:
        with self._transaction():
            entry = self._entry(job.id)
            if entry is None and job.id in self.results.cache:
                return
            if entry is None or entry.state == "failed":
                self._count(job.id, client)
                entry = Entry(lane=job.lane)
                self.cache.set(f"work:{job.id}", json.dumps([job.task, job.arguments]))
                self._lines.add(job.id, job.lane, client)
            entry.clients = list({*entry.clients, client})
            self._write(job.id, entry)
        self._wake(job.lane)

    def _count(self, job_id: str, client: str) -> None:
        asked_for = self.cache.get(f"client:{client}", "").split()
        waiting = [each for each in asked_for if f"work:{each}" in self.cache]
        if len(waiting) >= JOBS_A_USER:
            raise InputError(f"You have {JOBS_A_USER} jobs waiting, the most at once. Let them finish, or cancel some.")
        if len(self.cache) >= 4 * JOBS_IN_ALL:
            raise InputError("The server's queue is full. Try again in a few minutes.")
        self.cache.set(f"client:{client}", " ".join([*waiting, job_id]), expire=3600)

    def share(self, job_id: str, client: str) -> None:
        """Add one user's interest to a job that another asked for."""
        if (entry := self._entry(job_id)) is None or client in entry.clients:
            return
        with self._transaction():
            if entry := self._entry(job_id):
                entry.clients.append(client)
                self._write(job_id, entry)

    def cancel(self, job_id: str, client: str) -> None:
        """Withdraw one user's interest. The job stops only when nobody else wants it."""
        if f"work:{job_id}" not in self.cache:
            return
        with self._transaction():
            if (entry := self._entry(job_id)) and client in entry.clients:
                entry.clients.remove(client)
                if entry.clients:
                    self._write(job_id, entry)
                else:
                    self._remove(job_id)

    def _is_waiting(self, job_id: str) -> bool:
        entry = self._entry(job_id)
        return entry is not None and entry.state == "queued"

    def _start(self, job_id: str, worker: str) -> Claim | None:
        """A job that cannot be read fails, and gives None."""
        try:
            entry = Entry(**json.loads(self.cache[f"job:{job_id}"]))
            task, arguments = json.loads(self.cache[f"work:{job_id}"])
        except UNREADABLE:
            self.fail(job_id, "Its request was damaged on the server's disk. Try again.")
            return None
        entry.state = "running"
        entry.worker = worker
        entry.attempts += 1
        self._write(job_id, entry)
        return Claim(job_id, task, arguments)

    def claim(self, worker: str, lanes: Sequence[Lane]) -> Claim | None:
        """The next job in the first lane that has one."""
        with self._transaction():
            for lane in lanes:
                while job_id := self._lines.take(lane, self._is_waiting):
                    if claim := self._start(job_id, worker):
                        return claim
        return None

    def report(self, job_id: str, worker: str, progress: float) -> None:
        """Record progress. Raises `Cancelled` if the job is no longer this worker's."""
        with self._transaction():
            entry = self._entry(job_id)
            if entry is None or entry.worker != worker:
                raise Cancelled
            entry.progress = progress
            self._write(job_id, entry)

    def finish(self, job_id: str, result: Any) -> None:
        self.results.put(job_id, result)
        with self._transaction():
            self._remove(job_id)

    def fail(self, job_id: str, error: str) -> None:
        with self._transaction():
            self._remove(job_id)
            self._write(job_id, Entry("failed", error=error, failed_at=time.time()))

    def reopen(self) -> None:
        """At start-up. Nobody can ask for another version's results, so its jobs go."""
        if self.cache.get("version") != engine_version():
            self.cache.clear()
            self.cache.set("version", engine_version())
        self.release()

    def release(self, worker: str | None = None, was_told_to_stop: bool = False) -> None:
        """Queue again what a dead worker held, or else what any held, a bounded number of times."""
        with self._transaction():
            job_ids = [key.removeprefix("job:") for key in self.cache if key.startswith("job:")]
            for job_id in job_ids:
                entry = self._entry(job_id)
                if not entry or entry.state != "running" or worker not in (None, entry.worker):
                    continue
                if was_told_to_stop:
                    entry.attempts -= 1
                if entry.attempts >= ATTEMPTS:
                    self.fail(job_id, f"Its worker stopped {ATTEMPTS} times. It may need more memory than there is.")
                else:
                    entry.state = "queued"
                    entry.worker = ""
                    entry.progress = 0.0
                    self._write(job_id, entry)
                    self._lines.add(job_id, entry.lane, client="", side="front")

    def close(self) -> None:
        self.cache.close()
        self.results.cache.close()
