"""A fixed set of warm worker processes, spawned and never forked, and the thread that replaces dead ones."""

import contextlib
import importlib
import logging
import math
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from multiprocessing.process import BaseProcess
from multiprocessing.synchronize import Semaphore
from pathlib import Path
from typing import Any

from kreef.errors import OUT_OF_MEMORY, InputError
from kreef_app.jobs.disk import STORAGE_ERRORS
from kreef_app.jobs.job import Lane
from kreef_app.jobs.queue import Cancelled, Claim, Queue
from kreef_app.jobs.tasks import TASKS, Bench, warm_up
from kreef_app.store.models import ModelStore
from kreef_app.store.problems import storage_problem

log = logging.getLogger(__name__)
Crew = tuple[Lane, ...]  # the lanes that a worker serves
CREWS: dict[str, Crew] = {"quick": ("quick",), "long": ("long", "bulk")}  # so that long work never blocks the room
REPORT_SECONDS = 0.1
STARTING_SECONDS = 120  # within which a new worker must first look at the queue
IDLE_SECONDS = 30  # and an idle one must look again


def exit_with_parent() -> None:
    """Make this process end when its parent does, however that dies, and leave Ctrl-C to the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch(parent: BaseProcess) -> None:
        parent.join()
        os._exit(0)

    if parent := multiprocessing.parent_process():
        threading.Thread(target=watch, args=(parent,), daemon=True).start()


def perform(queue: Queue, models: ModelStore, worker: str, claim: Claim) -> None:
    job_id = claim.job_id
    last = time.monotonic()

    def progress(share: float) -> None:
        nonlocal last
        if time.monotonic() - last >= REPORT_SECONDS:
            queue.report(job_id, worker, share)
            last = time.monotonic()

    try:
        task = TASKS[claim.task]
        result = task(Bench(models, queue.results, progress), **claim.arguments)
        queue.finish(job_id, result)
    except Cancelled:
        pass
    except InputError as error:
        queue.fail(job_id, str(error))
    except MemoryError:
        queue.fail(job_id, OUT_OF_MEMORY)
    except STORAGE_ERRORS as error:
        queue.fail(job_id, storage_problem(error))
    except Exception as error:
        log.exception("The %s job failed", claim.task)
        queue.fail(job_id, f"The calculation failed ({type(error).__name__}: {error}). The server's log has more.")


@dataclass(frozen=True)
class _Orders:
    """What a worker is started with."""

    folder: Path
    cache_bytes: int
    slow_modules: Sequence[str]
    lanes: Crew
    bell: Semaphore  # the server rings it when there is work
    done: Semaphore  # the worker rings it after each job
    due: Any  # a shared number: the `time.monotonic()` until which this worker counts as healthy


def _serve(orders: _Orders, queue: Queue, worker: str) -> None:
    models = ModelStore(orders.folder)
    queue.release(worker)  # whatever it held when the disk last failed
    while True:
        while claimed := queue.claim(worker, orders.lanes):
            orders.due.value = math.inf
            perform(queue, models, worker, claimed)
            orders.done.release()
        orders.due.value = time.monotonic() + IDLE_SECONDS
        orders.bell.acquire(timeout=1)


def _work(orders: _Orders) -> None:
    exit_with_parent()
    if "quick" in orders.lanes:
        warm_up()
    else:
        if hasattr(os, "nice"):
            os.nice(5)  # behind the work that pages wait on, but never starved by a busy machine
        for module in orders.slow_modules:
            importlib.import_module(module)  # which adds its tasks to TASKS
    while True:
        try:
            with contextlib.closing(Queue(orders.folder, orders.cache_bytes)) as queue:
                _serve(orders, queue, str(os.getpid()))
        except STORAGE_ERRORS as error:
            orders.due.value = 0
            log.error(storage_problem(error))
            time.sleep(2)


@dataclass
class _Post:
    """A place in a crew, and the process that fills it now."""

    orders: _Orders
    process: BaseProcess

    @property
    def is_healthy(self) -> bool:
        return self.process.is_alive() and time.monotonic() < self.orders.due.value


class Workers:
    def __init__(self, folder: Path, cache_bytes: int, count: int, slow_modules: Sequence[str]) -> None:
        """`slow_modules` name the modules whose tasks only the workers for long work load."""
        self._context = multiprocessing.get_context("spawn")
        self._folder = folder
        self._cache_bytes = cache_bytes
        self._slow_modules = slow_modules
        self._count = count
        self._bells = {crew: self._context.Semaphore(0) for crew in CREWS.values()}
        self._done = self._context.Semaphore(0)
        self._posts: list[_Post] = []
        self._stopping = threading.Event()
        self._supervisor = threading.Thread(target=self._supervise, daemon=True)
        self.queue = Queue(folder, cache_bytes, self._ring)

    def _ring(self, lane: Lane) -> None:
        for crew, bell in self._bells.items():
            if lane in crew:
                with contextlib.suppress(ValueError, OSError):  # a bell can be rung only so often; workers also poll
                    bell.release()

    def _spawn(self, orders: _Orders) -> BaseProcess:
        process = self._context.Process(target=_work, args=(orders,), daemon=True)
        process.start()
        return process

    def _new_post(self, crew: Crew) -> _Post:
        due = self._context.RawValue("d", time.monotonic() + STARTING_SECONDS)
        orders = _Orders(self._folder, self._cache_bytes, self._slow_modules, crew, self._bells[crew], self._done, due)
        return _Post(orders, self._spawn(orders))

    def start(self) -> None:
        self.queue.reopen()
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)  # inherited, so Ctrl-C cannot hit them mid-import
        try:
            for crew in CREWS.values():
                for _ in range(self._count):
                    self._posts.append(self._new_post(crew))
        finally:
            signal.signal(signal.SIGINT, handler)
        self._supervisor.start()
        threading.Thread(target=self._pass_on_arrivals, daemon=True).start()

    def _pass_on_arrivals(self) -> None:
        while not self._stopping.is_set():
            if self._done.acquire(timeout=1):
                self.queue.arrivals.announce()

    def _supervise(self) -> None:
        while not self._stopping.wait(0.25):
            for post in self._posts:
                if not post.process.is_alive():
                    self._replace(post)

    def _release(self, stopped: BaseProcess) -> None:
        self.queue.release(str(stopped.pid), was_told_to_stop=stopped.exitcode == -signal.SIGTERM)

    def _replace(self, post: _Post) -> None:
        """After a fault of its own, a post counts as healthy only once the new worker has looked at the queue."""
        dead = post.process
        log.warning("Worker %s stopped (exit code %s) and is being replaced.", dead.pid, dead.exitcode)
        was_killed = dead.exitcode in (-signal.SIGTERM, -getattr(signal, "SIGKILL", signal.SIGTERM))
        post.orders.due.value = time.monotonic() + STARTING_SECONDS if was_killed else 0
        try:
            self._release(dead)
            post.process = self._spawn(post.orders)
        except STORAGE_ERRORS as error:
            log.error(storage_problem(error))
            self._stopping.wait(2)

    def lacking(self) -> list[str]:
        """The kinds of work that no healthy worker does."""
        manned = {post.orders.lanes for post in self._posts if post.is_healthy}
        return [name for name, crew in CREWS.items() if crew not in manned]

    def stop(self) -> None:
        """Whatever was running is queued again for the next start."""
        self._stopping.set()
        if self._supervisor.is_alive():
            self._supervisor.join()
        for post in self._posts:
            post.process.terminate()
        for post in self._posts:
            post.process.join(5)
            post.process.kill()
        with contextlib.suppress(*STORAGE_ERRORS):
            for post in self._posts:
                self._release(post.process)
        self.queue.close()
