"""All that a page may know, and its way of asking the queue for results."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from kreef.errors import InputError
from kreef.study.procedure import Procedure
from kreef.study.schema import Study
from kreef_app.jobs.job import Job
from kreef_app.jobs.queue import Status
from kreef_app.jobs.summaries import Summary
from kreef_app.pages.axes import KeptAxes
from kreef_app.pages.view import Flag, JobsView, Stored
from kreef_app.services import Services
from kreef_app.store.document import Document, ids_of, study_of
from kreef_app.store.studies import Link

Part = TypeVar("Part")
SCREEN = ""  # the purpose of a job that is wanted only while the screen shows that it waits for it


class Waiting(Exception):
    """The page needs a result that is not there."""


@dataclass(frozen=True)
class Asked:
    id: str
    label: str  # what the status bar calls it
    status: Status
    is_quick: bool


@dataclass
class Work:
    """The jobs that one drawing asked for, by id."""

    asked: dict[str, Asked] = field(default_factory=dict)
    wanted: dict[str, set[str]] = field(default_factory=lambda: {SCREEN: set()})  # the pending ones, by purpose
    unfinished: dict[str, Status] = field(default_factory=dict)  # a change in any of these outdates the drawing

    def having(self, state: str) -> list[Asked]:
        return [job for job in self.asked.values() if job.status.state == state]

    def add(self, job: Asked, purpose: str) -> None:
        self.asked[job.id] = job
        wanted = self.wanted.setdefault(purpose, set())
        if job.status.state == "pending":
            wanted.add(job.id)
        if job.status.state != "done":
            self.unfinished[job.id] = job.status


@dataclass(frozen=True)
class Context:
    services: Services
    link: Link
    revision: int
    view: Stored  # read it through the fields of `view.py`
    jobs_view: JobsView  # always the present one, even in the context of an earlier press of a button
    client: str = ""
    prefix: str = "/"
    font: float = 16  # pixels
    width: float = 900  # of the page's content, in pixels
    zone: int = 0  # minutes ahead of UTC
    purpose: str = SCREEN  # of the jobs that it asks for
    work: Work = field(default_factory=Work)
    axes: KeptAxes = field(default_factory=KeptAxes)
    built: dict[tuple[int, str], Any] = field(default_factory=dict)  # by `once`

    @property
    def document(self) -> Document:
        return self.once("document", lambda: self.services.studies.document(self.link, self.revision))

    @cached_property
    def study(self) -> Study:
        """The study as this browser sees it: a reader's own hidden CMPs are not shown."""
        study = self.once("study", lambda: study_of(self.document, self.services.models))
        if not self.hidden_here:
            return study
        procedures = []
        for key, procedure in zip(ids_of(self.document, "procedure"), study.procedures, strict=True):
            if key in self.hidden_here:
                procedure = replace(procedure, card=procedure.card.model_copy(update={"shown": False}))
            procedures.append(procedure)
        return replace(study, procedures=tuple(procedures))

    def once(self, name: str, build: Callable[[], Part]) -> Part:
        """For a part that waits on no job. One redraw may draw again when a result comes, and then reuses it."""
        key = (self.revision, name)
        if key not in self.built:
            self.built[key] = build()
        return self.built[key]

    def hiding(self, key: str) -> Flag:
        return Flag(self.view, f"hide.{key}")

    @cached_property
    def hidden_here(self) -> list[str]:
        """The ids of the CMPs that the study shows, and this reader has hidden."""
        if not self.link.read_only:
            return []
        shown = [entry["id"] for entry in self.document["study"]["procedure"] if entry.get("shown", True)]
        return [key for key in shown if self.hiding(key).value]

    @cached_property
    def procedures(self) -> dict[str, Procedure]:
        """By id."""
        return dict(zip(ids_of(self.document, "procedure"), self.study.procedures, strict=True))

    @property
    def shown(self) -> dict[str, Procedure]:
        return {key: procedure for key, procedure in self.procedures.items() if procedure.card.shown}

    def require_procedures(self) -> None:
        if not self.procedures:
            raise InputError("This study has no CMP. Add one in the side panel.")

    def local_time(self, seconds: float) -> datetime.datetime:
        return datetime.datetime.fromtimestamp(seconds + 60 * self.zone, datetime.UTC)

    def url(self, what: str) -> str:
        return f"{self.prefix}api/{self.link.token}/download/{what}"

    def working_on(self, purpose: str) -> "Context":
        """For what a user has asked for. Its jobs go on under other pages, until this page is drawn without them."""
        self.work.wanted.setdefault(purpose, set())
        return replace(self, purpose=purpose)

    def peek(self, job: Job) -> Any:
        """The result if there is one. The job is not queued."""
        if (result := self.services.queue.kept_result(job)) is not None:
            return result
        status = self.services.queue.status(job.id)
        if status.state != "done":
            self.work.unfinished[job.id] = status
        return status.result

    def _status(self, job: Job) -> Status:
        queue = self.services.queue
        if self.jobs_view.is_cancelled(job.id):
            queue.cancel(job.id, self.client)
            result = queue.results.get(job.id)
            return Status("cancelled") if result is None else Status("done", 1.0, result)
        return queue.request(job, self.client, self.jobs_view.retry.value or 0)

    def ask(self, jobs: Sequence[tuple[str, Job]]) -> list[Status]:
        """Queue labelled jobs. The status bar reports on them."""
        statuses = []
        for label, job in jobs:
            status = self._status(job)
            self.work.add(Asked(job.id, label, status, is_quick=job.lane == "quick"), self.purpose)
            statuses.append(status)
        return statuses

    def results(self, jobs: Sequence[tuple[str, Job]]) -> list[Any] | None:
        """The result of each labelled job, or None until all are done."""
        statuses = self.ask(jobs)
        if any(status.state != "done" for status in statuses):
            return None
        return [status.result for status in statuses]

    def result(self, label: str, job: Job) -> Any:
        """The result, or None until there is one."""
        (status,) = self.ask([(label, job)])
        return status.result

    def need(self, label: str, job: Job) -> Any:
        if (result := self.result(label, job)) is None:
            raise Waiting
        return result

    def summaries(self, job: Callable[[Study, Procedure], Job], procedures: Sequence[Procedure] = ()) -> list[Summary]:
        """A result for each shown CMP. One that failed or was cancelled is left out, and the rest still show."""
        procedures = procedures or self.study.shown
        if not procedures:
            raise InputError("No CMP is shown. Add one, or tick one, in the side panel.")
        if all(procedure.why_not_simulated() for procedure in procedures):
            raise InputError(f"{procedures[0].name}: {procedures[0].why_not_simulated()}")
        procedures = [procedure for procedure in procedures if not procedure.why_not_simulated()]
        statuses = self.ask([(procedure.name, job(self.study, procedure)) for procedure in procedures])
        found = []
        for procedure, status in zip(procedures, statuses, strict=True):
            if status.state == "done":
                found.append(Summary(procedure, status.result))
        if not found or any(status.state == "pending" for status in statuses):
            raise Waiting
        return found
