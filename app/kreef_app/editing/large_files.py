"""An action that meets a large file lets go of its study, waits for a worker to read the file, and starts again."""

import threading
import time
from collections.abc import Callable

from kreef.errors import InputError
from kreef_app.editing.message import Message, Reply
from kreef_app.jobs.job import Job
from kreef_app.services import Services
from kreef_app.store.readers import Data, Order, large_files_read_by

MOST_WAITING = 3  # threads. The browsers of any further actions are told to ask again.
UPLOAD_SECONDS = 50  # that one request waits: less than a proxy does, and sending the file again is dear
EDIT_SECONDS = 10  # the same for an edit with no file: less than the browser waits
POLL_SECONDS = 0.1
_seats = threading.Semaphore(MOST_WAITING)


class StillReading(Exception):
    """Nothing was saved. The job goes on, so the same message will get further next time."""

    def __init__(self, job: Job) -> None:
        super().__init__(job.id)
        self.job = job


def reading_job(services: Services, order: Order) -> Job:
    files = [[name, services.models.uploads.add(content)] for name, content in order.files.items()]
    return Job("reading", {"reader": order.reader, "files": files, "options": order.options}, "long")


def _wait(is_pending: Callable[[], bool], deadline: float) -> bool:
    """Whether it ended in time."""
    if not _seats.acquire(blocking=False):
        return False
    try:
        while is_pending():
            if time.monotonic() > deadline:
                return False
            time.sleep(POLL_SECONDS)
        return True
    finally:
        _seats.release()


def with_large_files_read(services: Services, message: Message, act: Callable[[], Reply]) -> Reply:
    began = time.time()
    deadline = time.monotonic() + (UPLOAD_SECONDS if message.file else EDIT_SECONDS)
    client = f"reading {message.client}"  # what the tab's pages withdraw is not this

    def answer(order: Order) -> Data:
        job = reading_job(services, order)
        status = services.queue.request(job, client, retry_before=began)
        if status.state == "failed":
            raise InputError(status.error)
        if status.state != "done":
            raise StillReading(job)
        return status.result

    def is_pending() -> bool:
        if awaited.id in services.queue.results.cache:  # without unpacking it
            return False
        return services.queue.request(awaited, client, retry_before=began).state == "pending"

    while True:
        try:
            with large_files_read_by(answer):
                return act()
        except StillReading as unread:
            awaited = unread.job
        if not _wait(is_pending, deadline):
            raise StillReading(awaited)
